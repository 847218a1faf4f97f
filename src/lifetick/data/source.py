"""From the distinct rows of a file or a frame to one table of counts, or one for each group."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.causes import Causes
from lifetick.data.checking import Checked, checked_intervals, checked_times
from lifetick.data.columns import NO_UNITS, RowError, among
from lifetick.data.doubts import Doubt, warn_of
from lifetick.data.modes import as_modes, coded_modes
from lifetick.data.options import Given
from lifetick.data.records import Records
from lifetick.data.risk_sets import watched
from lifetick.data.rounding import count_steps
from lifetick.data.words import alike_but_for_case, natural_order, tidy
from lifetick.display.text import counted, listed, number, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import ArrayLike, Floats, Indices, Mask

MOST_RECORDS = 10_000_000


def check_records(distinct: int) -> None:
    if distinct > MOST_RECORDS:
        raise DataError(
            f"There are more than {MOST_RECORDS:,} distinct records, which is the limit. "
            "Round the times first, or use fewer groups."
        )


class Texts(NamedTuple):
    """A column, as its distinct texts and the one that each row holds."""

    distinct: list[str]
    codes: Indices

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Texts":
        seen: defaultdict[str, int] = defaultdict()
        seen.default_factory = seen.__len__
        codes = np.fromiter(map(seen.__getitem__, texts), dtype=np.intp)
        return cls(list(seen), codes)

    def select(self, rows: Indices) -> "Texts":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        distinct = [self.distinct[code] for code in np.flatnonzero(used).tolist()]
        return Texts(distinct, (np.cumsum(used) - 1)[codes])

    def each(self, meanings: ArrayLike) -> Floats:
        """For each row, the meaning of its text, given that of each distinct one."""
        return np.asarray(meanings)[self.codes]

    def at(self, row: int) -> str:
        return self.distinct[int(self.codes[row])]

    def refuse(self, bad: Mask, name: str, problem: str) -> None:
        """Raise for the rows where `bad` holds, quoting the first."""
        if bad.any():
            rows = np.flatnonzero(bad)
            raise RowError(rows, name, quoted(self.at(rows[0])), problem)


@dataclass
class Lives:
    """Numbers not yet checked, under the names that `LifeData` or `from_intervals` gives them."""

    columns: dict[str, Floats]
    rows: Indices  # the source's row behind each life
    repeats: Floats  # how often that row occurs
    notes: list[str] = field(default_factory=list)
    cause: Indices = None
    causes: Causes | None = None
    unit: str = ""


class RowSource(ABC):
    """Distinct rows that can be read as lives, and traced back when one is impossible."""

    def __init__(self, options: Given, repeats: Floats, by: Texts | None) -> None:
        self.options, self.repeats = options, repeats
        self.labels, self.group, self._label_notes = _groups(by, repeats)

    @abstractmethod
    def lives(self, rows: Indices) -> Lives:
        """Interpret these rows. A `RowError` counts rows among them."""

    @abstractmethod
    def restate(self, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
        """For each set of rows that break a rule, an error in the user's own terms."""

    def whole(self) -> Checked:
        """One table of every row."""
        try:
            records, notes = self._checked(np.arange(self.repeats.size))
        except RowError as fault:
            raise self.restate([(fault.rows, fault)])[0] from None
        records = records.replace(pattern=None).merged()
        notes += _gap_in_watch(records)
        warn_of(notes)
        return Checked(records, notes)

    def groups(self) -> dict[str, Checked | DataError]:
        """A table for each label, on one scale. A group with bad rows has its error instead."""
        found: dict[int, Checked | DataError] = {}
        faults: dict[int, tuple[Indices, RowError]] = {}
        rows = np.arange(self.repeats.size)
        while rows.size and not found:  # each pass drops every group that breaks one rule
            try:
                records, notes = self._checked(rows)
            except RowError as fault:
                bad = rows[fault.rows]
                bad = bad[np.argsort(self.group[bad], kind="stable")]
                spoiled, firsts = np.unique(self.group[bad], return_index=True)
                for code, own in zip(spoiled.tolist(), np.split(bad, firsts[1:]), strict=True):
                    faults[code] = own, fault
                rows = rows[~np.isin(self.group[rows], spoiled)]
            else:
                found = {code: Checked(table, notes) for code, table in records.split().items()}
                warn_of(notes)
        if faults:
            errors = self.restate(list(faults.values()))
            if not found:
                raise errors[0]
            found.update(zip(faults, errors, strict=True))
        return {
            label: found[code] if code in found else DataError(NO_UNITS)
            for code, label in enumerate(self.labels)
        }

    def _checked(self, rows: Indices) -> Checked:
        """The records of these rows, with their groups as patterns."""
        lives = self.lives(rows)
        records, notes = checked_lives(lives, self.options)
        records = records.replace(pattern=self.group[rows[lives.rows]]).select(records.units > 0)
        if not records.size:
            raise DataError("No unit is left to count. Check --from-age and --as-of.")
        return Checked(records, (*lives.notes, *self._label_notes, *notes))


def checked_lives(lives: Lives, options: Given) -> Checked:
    """A record for each life, on the scale that the options ask for."""
    origin, continuous = options.get("origin"), options.get("continuous")
    if "step" in options:
        step, units = float(options["step"]), lives.repeats * lives.columns.get("count", 1)
        rule = "failures round up and survivors round down"
        lives.notes.append(f"Ages are counted in steps of {step:g}: {rule}.")
        remedy = "Give a smaller --step, or --continuous in its place."
        lives.notes += count_steps(lives.columns, step, units, remedy)
    if "lower" in lives.columns and not continuous:
        _open_exact_failures(lives)
    check: Any = checked_intervals if "lower" in lives.columns else checked_times
    with among(lives.rows):
        records, notes = check(**lives.columns, origin=origin, continuous=continuous)
    records = records.replace(unit=lives.unit if options.get("step", 1) == 1 else "")
    units = records.units * lives.repeats
    records = records.replace(units=units, cause=lives.cause, causes=lives.causes)
    if "from_age" in options:
        records = _from_age(records, float(options["from_age"]))
        notes += (f"Only units known to have outlived age {options['from_age']:g} count.",)
    return Checked(records, notes)


def _from_age(records: Records, age: float) -> Records:
    """The watch as if it had begun at `age`."""
    if not (records.continuous or age.is_integer()):
        raise DataError(f"--from-age {age:g} is not whole, but the lives are counted. Round it.")
    if ((records.lower < age) & (age < records.upper) & records.failed)[records.units > 0].any():
        raise DataError(f"--from-age {age:g} is within a failure's interval. Give one of its ends.")
    reached = (records.lower >= age) & (records.upper > age)
    return records.replace(entry=np.maximum(records.entry, age), units=records.units * reached)


def _gap_in_watch(records: Records) -> tuple[str, ...]:
    """A doubt, if everybody at risk fails before later units come under watch."""
    if not (records.late.any() and records.has_risk_sets):
        return ()
    ages, place = np.unique(records.last_seen, return_inverse=True)
    failures = np.bincount(place, records.units * records.failed)
    emptied = (failures > 0) & (watched(records, ages).covering(records.units) == failures)
    if not emptied[:-1].any():
        return ()
    age = ages[:-1][emptied[:-1]][-1]
    restart = records.entry[records.entry >= age].min()
    doubt = (
        f"Nobody is left at risk after age {number(age)}, so the Kaplan-Meier curve falls to 0 "
        f"there, though other units enter later. Give --from-age {restart:.15g} to start with them."
    )
    return (Doubt(doubt),)


def _open_exact_failures(lives: Lives) -> None:
    """Tables of whole-number intervals write a failure on cycle k with both ends k."""
    columns = lives.columns
    exact = columns["lower"] == columns["upper"]
    present = columns.get("count", 1) != 0
    if exact.any() and not any(
        (present & (ages > np.floor(ages))).any() for ages in columns.values()
    ):
        before = np.where(columns["upper"] > 0, columns["upper"] - 1, np.nan)
        columns["lower"] = np.where(exact, before, columns["lower"])
        lives.notes.append("An interval with equal ends is a failure at exactly that age.")


def _groups(by: Texts | None, repeats: Floats) -> tuple[list[str], Indices, list[str]]:
    """The labels in natural order, the group of each row, and a note of any that were joined."""
    if by is None:
        return [""], np.zeros(repeats.size, dtype=np.intp), []
    spellings = [tidy(text) or "(blank)" for text in by.distinct]
    keys = [spelling.replace(" ", "") for spelling in spellings]
    commonest: dict[str, str] = {}
    joined = set()
    uses = np.bincount(by.codes, repeats).tolist()
    for _, spelling, key in sorted(zip((-use for use in uses), spellings, keys, strict=True)):
        if key in commonest:
            joined.add(commonest[key])
        commonest.setdefault(key, spelling)
    labels = sorted(commonest.values(), key=natural_order)
    place = {label: code for code, label in enumerate(labels)}
    group = np.array([place[commonest[key]] for key in keys])[by.codes]
    note = (
        "Labels that differ only in spaces or Unicode form were joined, in "
        f"{counted(len(joined), 'group')}: {listed(sorted(joined))}."
    )
    notes = [note] if joined else []
    if alike := alike_but_for_case(labels):
        notes.append(f"Labels that differ only in case are separate groups: {listed(alike)}.")
    return labels, group, notes


def add_modes(lives: Lives, cause: Texts, header: str, stated: bool, removals: bool) -> None:
    """Give each life its row's mode. Unless a status was `stated`, the mode is the status."""
    modes = cause.each(as_modes(cause.distinct, len(cause.distinct)))[lives.rows]
    lives.notes.append(f"The modes of failure are in column {quoted(header)}.")
    columns = lives.columns
    if "time" in columns and not stated:
        columns["event"] = modes != ""
        lives.notes = [note for note in lives.notes if not note.startswith("There is no status")]
        lives.notes.append("There is no status, so a unit with no mode is still working.")
    failed = columns["event"] == 1 if "time" in columns else columns["upper"] < np.inf
    with among(lives.rows):
        lives.cause, lives.causes = coded_modes(modes, failed, removals)
