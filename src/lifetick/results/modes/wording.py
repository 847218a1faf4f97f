"""The modes of failure, in words."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from lifetick.display.document import Block, notes_among, warnings_among
from lifetick.display.rounding import rounded_share
from lifetick.display.text import (
    TextTable,
    capitalised,
    counted,
    number,
    percent,
    pvalue_text,
    quoted,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation import thresholds
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.message import Message, warning
from lifetick.results.cautions import gap_phrase
from lifetick.results.checks.misfit import Misfit


class ModeCode(StrEnum):
    """What a message about modes of failure has found."""

    RARE = "rare_mode"
    UNKNOWN = "unknown_mode"
    MISFIT = "mode_misfit"


class ModeFindings(NamedTuple):
    """The `rows` of `ModeFit.table` at one `age`, and each mode's law and `ageing`."""

    rows: list[dict[str, Any]]
    age: float
    beyond_data: bool
    reliability: float
    level: float
    laws: Mapping[str, Law]
    ageing: Mapping[str, str]
    messages: Sequence[Message]
    words: Vocabulary


def mode_warnings(failures: Mapping[str, int], unknown: int) -> Iterator[Message]:
    """Warn of modes with too few failures, and of failures with no mode."""
    for name, count in failures.items():
        if count < thresholds.FEWEST_FAILURES:
            yield warning(
                ModeCode.RARE,
                f"Mode {quoted(name)} has {counted(count, 'failure')}, too few to show how it "
                "ages. Its hazard is taken as constant, so beyond the data rely on the intervals "
                "alone, which allow for ageing.",
            )
    if unknown:
        yield warning(
            ModeCode.UNKNOWN,
            f"The mode is unknown for {counted(unknown, 'failure')}. The fitted shares include "
            "those, but the shares in the data do not, so use the fitted ones.",
        )


def misfit_warnings(misfits: Mapping[str, Misfit], words: Vocabulary) -> Iterator[Message]:
    """Warn of the modes whose own failures their law misses."""
    for name, misfit in misfits.items():
        yield warning(
            ModeCode.MISFIT,
            f"The law of mode {quoted(name)} fits badly ({pvalue_text(misfit.test.pvalue)}): if it "
            f"were the only mode, {gap_phrase(misfit, words, 'the law')}. Trust the share in the "
            "data, and treat what rests on the law as rough.",
        )


def headline(findings: ModeFindings) -> str:
    """Name the mode that takes the most units."""
    worst = max(findings.rows, key=lambda row: row["incidence"])
    words = findings.words
    share = percent(worst["incidence"], 2)
    return (
        f"The leading mode is {quoted(worst['mode'])}, which takes {share} of the {words.units} by "
        f"{words.age(findings.age)}"
    )


def mode_blocks(findings: ModeFindings) -> list[Block]:
    """Each mode's share and what removing it would gain, and then how each ages."""
    words = findings.words
    when = words.age(findings.age)
    if findings.beyond_data:
        when += " (a guess beyond the data)"
    laws = "; ".join(
        f"{name}, {_described(law, words.age_unit)}" for name, law in findings.laws.items()
    )
    return [
        f"At {when}, {words.reliability} is {percent(findings.reliability)}. The table gives the "
        f"share of {words.units} that each mode has taken by then, and the {words.reliability} if "
        "that mode were removed.",
        *warnings_among(findings.messages),
        _table(findings.rows, words),
        _independence_sentence(findings),
        *(f"{name}: {sentence}" for name, sentence in findings.ageing.items()),
        f"The laws: {laws}.",
        f"The intervals are at {percent(findings.level, 10)}, and take the families of these laws "
        "as known.",
        *notes_among(findings.messages),
    ]


def _independence_sentence(findings: ModeFindings) -> str:
    """Say what the last column assumes, and what can be said of the leading mode without that."""
    worst = max(findings.rows, key=lambda row: row["incidence"])
    most = min(findings.reliability + worst["incidence"], 1)
    return (
        "The last column takes the modes as independent, which the data cannot test. If they are "
        f"not, removing {quoted(worst['mode'])} could leave the {findings.words.reliability} "
        f"anywhere from {percent(findings.reliability, 2)} to {percent(most, 2)}."
    )


def _described(law: Law, unit: str) -> str:
    params = ", ".join(f"{key} {number(value, 3)}" for key, value in law.params.items())
    return f"{title(law, unit)} ({params})"


def _table(rows: Sequence[dict[str, Any]], words: Vocabulary) -> TextTable:
    cells = [
        [
            row["mode"],
            f"{row['failures']:,}",
            percent(row["incidence"], 2),
            str(rounded_share(row["observed"], row["low"], row["high"])),
            str(rounded_share(row["without"], row["without_low"], row["without_high"])),
        ]
        for row in rows
    ]
    without = f"{capitalised(words.reliability)} without it"
    header = ["Mode", capitalised(words.failures), "Fitted share", "Share in the data", without]
    return TextTable(header, cells, "lrrrr")
