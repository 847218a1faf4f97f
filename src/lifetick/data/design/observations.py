"""Lives with their covariates: what is asked of a source, what it gives, and the checked whole."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import RowError, among
from lifetick.data.cells.status import is_status_name
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import plain_name
from lifetick.data.codes import Code
from lifetick.data.design.formula import Formula
from lifetick.data.design.histories import Histories, histories_of
from lifetick.data.design.matrix import Column, Design, as_texts, design_of, selected
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.data.records import Records
from lifetick.data.records.checking import Checked
from lifetick.data.records.lives import Columns, Lives, checked_lives
from lifetick.data.records.spells import doubt_repeats
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray

MOST_SET_VALUES = 12  # of a quantity that was set, as a stress is, and not merely recorded
_OUTCOMES = ("time", "event", "censored", "lower", "upper")
# A covariate plays no other part, unless an option gives it one or it has one of these names.
ROLE_NAMES = (*_OUTCOMES, "entry")


class Request(NamedTuple):
    """The columns wanted besides the lives. Those in `labels` are text, however they look.

    For `scoring`, every row is kept, in order and with every column; ages are optional, and the
    `usual` column for a role is used if it is there.
    """

    covariates: list[str]
    labels: Collection[str]
    unit: str | None
    options: Given
    scoring: bool = False
    usual: Given = MappingProxyType({})

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.covariates + ([] if self.unit is None else [self.unit])))

    def options_for(self, header: Iterable[str]) -> Given:
        """The options, with any `usual` ones that apply to these columns."""
        given = {name: value for name, value in self.options.items() if value is not None}
        if str(given.get("id", "none")).lower() != "none":
            raise DataError(
                "In a regression a unit's rows stay apart. Give --unit in place of --id."
            )
        header = [name for name in header if isinstance(name, str)]
        if not given.keys() & set(_OUTCOMES):
            given = {k: v for k, v in self.usual.items() if self._applies(k, header)} | given
        return given

    def _applies(self, option: str, header: list[str]) -> bool:
        about = {"failed_value": ("event", "censored"), "date_unit": ("start_date",)}
        roles = about.get(option, (option,))
        return option == "step" or any(self.usual.get(role) in header for role in roles)


@dataclass
class Rows:
    """What a source gives. A `RowError` about a column in `columns` is restated by the source."""

    lives: Lives | None  # None if no ages were found, for scoring
    repeats: FloatArray
    columns: dict[str, Column]
    roles: dict[str, str]  # the name of the column in each
    options: Given
    reading: Reading  # whose messages are still in the `lives`
    cells: dict[str, NDArray[Any]] = field(default_factory=dict)  # every column, for scoring
    repeated: str | None = None  # an unused column that names some unit in several rows


@dataclass(frozen=True, eq=False)
class Observations:
    """Records, each with a column of `matrix` and the `covariates` behind it.

    Counted lives are moved to start at 1; `origin` is where the user's start.
    """

    records: Records
    matrix: FloatArray
    design: Design
    covariates: dict[str, Column]
    origin: int
    histories: Histories | None
    roles: dict[str, str]
    reading: Reading
    repeated: str | None  # as in `Rows`

    @property
    def untied(self) -> bool:
        """Whether the rows look like stretches of lives, with nothing to say whose they are."""
        stretches = self.repeated or "start" in plain_name(self.roles.get("entry", ""))
        return bool(stretches) and self.histories is None and bool(self.records.late.any())

    @cached_property
    def is_stress_test(self) -> bool:
        """Whether units were run at a temperature, or at a few set levels of a stress in logs."""
        if self.reading.customers:
            return False
        return any(
            factor.function == "arrhenius"
            or np.unique(np.asarray(self.covariates[factor.column])).size <= MOST_SET_VALUES
            for factor in self.design.formula.factors
            if factor.function
        )

    def condition_at(self, row: int) -> dict[str, str | float]:
        """One record's value of each covariate."""
        return {
            name: column.at(row) if isinstance(column, Texts) else float(column[row])
            for name, column in self.covariates.items()
        }

    @cached_property
    def lives(self) -> Records:
        """A record for each unit, where histories are whole; else one for each row."""
        records = self.records
        histories = self.histories
        if histories is None or histories.gap:
            return records
        entry = np.where(histories.previous < 0, records.entry, 0)
        return records.replace(entry=entry + histories.earlier(entry)).select(histories.last)

    @property
    def units(self) -> int:
        last = slice(None) if self.histories is None else self.histories.last
        return int(self.records.units[last].sum())


def moved(records: Records, origin: int) -> Records:
    """The same counted lives, from another origin."""
    if records.continuous or origin == records.origin:
        return records
    ages = {name: ages + (origin - records.origin) for name, ages in records.table().items()}
    del ages["count"]
    return records.replace(**ages, origin=origin)


def observed(
    rows: Rows, formula: Formula, unit: str | None, design: Design | None = None
) -> Observations:
    """Check the lives, and code the covariates by `design` or by one learned from them."""
    assert rows.lives
    for role, name in rows.roles.items():
        if role in _OUTCOMES and name in formula.columns:
            raise DataError(
                f"Column {quoted(name)} is read as the {role}, so it cannot also explain the "
                "lives. Leave it out of the formula."
            )
    records, checks = _checked(rows.lives, rows.options)
    messages = list(checks)
    kept = rows.lives.rows
    fitting = design is None
    if fitting and not records.units.all():
        kept = kept[records.units > 0]
        records = records.select(records.units > 0)
    columns = rows.columns
    if not np.array_equal(kept, np.arange(rows.repeats.size)):
        columns = {name: selected(column, kept) for name, column in columns.items()}
    with among(kept):
        design = design or design_of(formula, columns, records.total)
        matrix = design.matrix(columns)
        histories = None
        if unit is not None:
            histories = histories_of(records, as_texts(columns[unit]), rows.repeats[kept], unit)
    covariates = {name: columns[name] for name in formula.columns}
    if rows.repeated and unit is None and "entry" not in rows.roles:
        messages.append(doubt_repeats(rows.repeated, "name their starting ages with --entry"))
    if fitting and records.failed.all():
        messages += _statuses_among(design, rows)
    return Observations(
        records=moved(records, 1),
        matrix=matrix,
        design=design,
        covariates=covariates,
        origin=records.origin,
        histories=histories,
        roles=rows.roles,
        reading=rows.reading.with_messages(messages),
        repeated=rows.repeated,
    )


def _statuses_among(design: Design, rows: Rows) -> tuple[Message, ...]:
    """Warn where every unit was taken as failed because the formula took the status."""
    told = rows.roles.keys() & {"event", "censored", "lower", "start_date"}
    if told or rows.options.get("all_failed"):
        return ()
    flags = [name for name, ends in design.ranges.items() if ends in ((0, 1), (1, 2))]
    flags += [name for name, levels in design.levels.items() if len(levels) == 2]
    return tuple(
        warning(
            Code.MAY_BE_STATUS,
            f"Every unit was taken as failed, but the covariate {quoted(name)} is named like a "
            "status. If it is one, leave it out of the formula; if not, give --all-failed.",
            columns=[name],
            remedies=[{"all_failed": True}],
        )
        for name in flags
        if is_status_name(name)
    )


def _checked(lives: Lives, options: Given) -> Checked:
    """As `checked_lives`, but checking each whole age once, where many rows share a few of them."""
    size = lives.repeats.size
    if lives.columns.keys() == {"time", "event"} and not options.keys() & {"step", "from_age"}:
        time = lives.columns["time"]
        failed = lives.columns["event"] == 1
        few = 0 <= time.min() <= time.max() < size / 10 and (failed == lives.columns["event"]).all()
        if few and ((ages := time.astype(np.intp)) == time).all():
            seen = np.bincount(codes := 2 * ages + failed) > 0
            (kinds,) = seen.nonzero()
            columns: Columns = {"time": kinds // 2, "event": kinds % 2}
            distinct = Lives(columns, kinds, np.ones(kinds.size), lives.messages, unit=lives.unit)
            with suppress(RowError):  # it is raised again below, of the source's own rows
                records, messages = checked_lives(distinct, options)
                records = records.select((seen.cumsum() - 1)[codes])
                return Checked(records.replace(units=lives.repeats), messages)
    return checked_lives(lives, options)
