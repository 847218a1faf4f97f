"""The modes of failure in words, for the terminal and the report alike."""

from typing import Any, NamedTuple

from lifetick.data.life_data import records_of
from lifetick.display.text import TextTable, age_text, number
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.results.modes.mode_fit import ModeFit, mode_table


class ModeSection(NamedTuple):
    fit: ModeFit
    rows: list[dict[str, Any]]
    ageing: dict[str, str]
    lead: str
    table: TextTable
    notes: list[str]
    warnings: list[str]


def _described(law: Law) -> str:
    return f"{title(law)} ({', '.join(f'{k} {number(v)}' for k, v in law.params.items())})"


def mode_section(modes: ModeFit, age: float | None) -> ModeSection:
    data, rows = modes.data, modes.table(age)
    age = rows[0]["age"]
    beyond = ", a guess beyond the data" * (age > data.oldest)
    lead = (
        f"The share of units that each mode takes by {age_text(age, records_of(data).unit)}"
        f"{beyond}, when reliability is {number(modes.law.sf(age), 3)}:"
    )
    laws = "; ".join(f"{name}, {_described(law)}" for name, law in modes.laws.items())
    notes = [
        f"The laws: {laws}.",
        "The intervals are at 95%. Those for reliability take the laws as known and the modes as "
        "independent, which the data cannot test.",
        *modes.notes,
    ]
    ageing = {name: found.sentence for name, found in modes.trends.items()}
    warnings = [line for line in modes.warnings if line not in data.warnings]
    return ModeSection(modes, rows, ageing, lead, mode_table(rows), notes, warnings)


def mode_findings(section: ModeSection) -> dict[str, Any]:
    """For JSON."""
    facts = {name: getattr(section.fit, name) for name in ("loglik", "status", "notes", "warnings")}
    return {"law": repr(section.fit.law), **facts, "table": section.rows}
