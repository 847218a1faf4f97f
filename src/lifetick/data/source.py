"""From the distinct rows of a file or a frame to one table of counts, or one for each group."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.causes import Causes
from lifetick.data.checking import Checked, checked_intervals, checked_times
from lifetick.data.columns import NO_UNITS, RowError
from lifetick.data.options import Given
from lifetick.data.words import natural_order, tidy
from lifetick.display.text import counted, listed
from lifetick.errors import DataError
from lifetick.numerics.floats import ArrayLike, Floats, Indices

MOST_RECORDS = 10_000_000
_STEP_SLACK = 4 * np.finfo(float).eps  # 0.3 / 0.1 is 3 steps, though it comes to 2.999...96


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
        return Checked(records.replace(pattern=None).merged(), notes)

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
        return Checked(records, (*lives.notes, *self._label_notes, *notes))


def checked_lives(lives: Lives, options: Given) -> Checked:
    """A record for each life, on the scale that the options ask for."""
    origin, continuous = options.get("origin"), options.get("continuous")
    if "step" in options:
        _count_steps(lives, options["step"])
    if "lower" in lives.columns and not continuous:
        _open_exact_failures(lives)
    check: Any = checked_intervals if "lower" in lives.columns else checked_times
    try:
        records, notes = check(**lives.columns, origin=origin, continuous=continuous)
    except RowError as fault:
        fault.rows = np.unique(lives.rows[fault.rows])
        raise
    records = records.replace(unit=lives.unit if options.get("step", 1) == 1 else "")
    units = records.units * lives.repeats
    return Checked(records.replace(units=units, cause=lives.cause, causes=lives.causes), notes)


def _count_steps(lives: Lives, step: float) -> None:
    """Failures round up and survivors round down, so that no record claims more than was seen."""
    columns = lives.columns
    exact = columns["lower"] == columns["upper"] if "lower" in columns else False
    up = {"time": columns.get("event", 1) == 1, "lower": exact, "upper": True, "cutoff": True}
    for name in columns.keys() - {"event", "count"}:
        ages = columns[name]
        with np.errstate(over="ignore"):
            steps = np.minimum(ages / step, np.where(np.isinf(ages), np.inf, 1e300))
        down, above = np.floor(steps * (1 + _STEP_SLACK)), np.ceil(steps * (1 - _STEP_SLACK))
        whole = np.where(up.get(name, False) & (steps >= 0), above, down)
        columns[name] = np.where(steps == np.floor(steps), steps, whole)
    lives.notes.append(
        f"Ages are counted in steps of {float(step):g}: failures round up and survivors round down."
    )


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
    return labels, group, [note] if joined else []
