"""From the distinct rows of a file or a frame to one table of counts, or one for each group."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from lifetick.data.cells.columns import NO_UNITS, RowError
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import alike_but_for_case, natural_order, tidy
from lifetick.data.doubts import Doubt, warn_of
from lifetick.data.options import Given
from lifetick.data.records import Records
from lifetick.data.records.checking import Checked
from lifetick.data.records.lives import Lives, checked_lives
from lifetick.data.records.risk_sets import watched
from lifetick.display.text import counted, listed, number
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices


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
