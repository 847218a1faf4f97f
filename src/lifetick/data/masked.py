"""The records of series systems, reduced to a table of counts."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetick.data.causes import Causes, read_causes
from lifetick.data.columns import as_ages, as_counts, refuse
from lifetick.data.life_data import LifeData
from lifetick.data.source import Lives, count_steps
from lifetick.display.numbers import counted
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.types import Floats, Indices, Mask

_MOST_SUSPECTS = 400_000  # distinct sets of suspects, times components
_MOST_UNITS = 1e12  # beyond this, rounding in the log-likelihood is no longer small


@dataclass(frozen=True, eq=False, repr=False)
class MaskedRecords:
    """Lives of series systems with their causes, as `read_masked` gives them."""

    _causes: Causes
    _cause: Indices  # ascending; this and the next three have an entry for each distinct record
    _cycles: Floats  # counted from 1, whatever the origin
    _entry: Floats
    _units: Floats
    origin: int
    notes: tuple[str, ...]

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components."""
        return self._causes.components

    @property
    def units(self) -> int:
        """The number of systems."""
        return int(self._units.sum())

    @property
    def failures(self) -> int:
        """The number of systems that failed."""
        return int(self._counts @ self._causes.members.any(axis=1))

    @property
    def masked(self) -> int:
        """The number of failures for which there are only suspects."""
        return int(self._counts @ self._causes.masked)

    def __repr__(self) -> str:
        return (
            f"<MaskedRecords: {self.units} systems of {len(self.components)} components, "
            f"{self.failures} failures, {self.masked} masked>"
        )

    @cached_property
    def _counts(self) -> Floats:
        """The units with each cause."""
        return np.bincount(self._cause, self._units, len(self._causes.masked))

    @cached_property
    def _sets(self) -> Indices:
        """The causes that are sets of suspects, the commonest first."""
        (sets,) = np.nonzero(self._causes.masked & (self._counts > 0))
        return sets[np.argsort(-self._counts[sets], kind="stable")]

    @property
    def _known(self) -> Floats:
        """For each component, the failures that are certainly its own."""
        return (self._counts * ~self._causes.masked) @ self._causes.members

    @property
    def _named(self) -> Floats:
        """For each component, the failures that are its own or may be."""
        return self._counts @ self._causes.members

    @property
    def _sound(self) -> Floats:
        """For each component, the cycles that it certainly survived."""
        return self._units @ (self._cycles - self._entry) - self._named

    def _inseparable(self, among: Mask) -> list[list[str]]:
        """Groups of components between which hazard can move with no change in the likelihood."""
        members = self._causes.members[self._sets][:, among].astype(float)
        gram = members.T @ members + np.diag(self._known[among] > 0) + 1
        sizes, directions = np.linalg.eigh(gram)
        flat = directions[:, sizes < 1e-12 * sizes[-1]]
        linked = np.abs(flat @ flat.T) > 1e-6
        for _ in range(len(linked).bit_length()):
            linked = linked @ linked
        names = np.array(self.components, dtype=object)[among]
        return [names[group].tolist() for group in np.unique(linked, axis=0)[::-1] if group.any()]


def as_records(
    time: ArrayLike | MaskedRecords,
    cause: Any,
    *,
    event: Mask | None = None,
    survivors: Mask = False,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    origin: int | None = None,
    step: float | None = None,
    components: Iterable[Any] | None = None,
    expected: Collection[str] = (),
) -> MaskedRecords:
    """Check the user's columns and reduce them. `expected` is as in `read_causes`.

    A file may also have a status, `event`, or mark the times of `survivors`. The causes must agree.
    """
    if isinstance(time, MaskedRecords):
        if any(given is not None for given in (cause, event, count, entry, origin, components)):
            raise DataError("These records are complete. Give their columns to `read_masked`.")
        return time
    if cause is None:
        raise DataError("The causes are missing. Give one for each time, such as 'pump|valve'.")
    times = as_ages(time, "time", None, blank=None)
    entries, units = as_ages(entry, "entry", times.size, -np.inf), as_counts(count, times.size)
    causes, codes, notes = read_causes(cause, times.size, components, expected)
    failed = (causes.members.sum(axis=1) > 0)[codes]
    problem = "marks a unit still working, but the row has a cause. Correct one of the two."
    refuse(failed & survivors, "time", times, problem)
    if event is not None:
        refuse(failed & ~event, "event", event * 1.0, problem)
        problem = "marks a failure with no cause. Name the suspects; ? stands for all of them."
        refuse(event & ~failed, "event", event * 1.0, problem)
    columns = {"time": times, "event": failed, "entry": entries}
    if step:
        count_steps(Lives(columns, np.arange(times.size), np.ones(times.size), notes), step)
    times, entries = columns["time"], columns["entry"]
    for name, ages in (("time", times), ("entry", entries)):
        refuse(ages != np.floor(ages), name, ages, "is not whole. Count in cycles, or give --step.")
    lives = LifeData(times, failed, count=units, entry=entries, origin=origin)
    move, present = 1 - lives.origin, units > 0
    keys = np.stack([codes, times + move, np.maximum(entries + move, 0)])[:, present]
    order = np.lexsort(keys[::-1])
    (firsts,) = np.nonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    codes, cycles, entries = keys[:, order[firsts]]
    totals = np.add.reduceat(units[present][order], firsts)
    notes += [*lives.notes, *_lookalikes(causes.components)]
    records = MaskedRecords(
        causes, codes.astype(np.intp), cycles, entries, totals, lives.origin, tuple(notes)
    )
    _check_size(records)
    return records


def _lookalikes(names: tuple[str, ...]) -> list[str]:
    firsts: dict[str, str] = {}
    notes = [
        f"{quoted(first)} and {quoted(name)} are taken as two components. If they are one, spell "
        "it one way."
        for name in names
        if (first := firsts.setdefault("".join(filter(str.isalnum, name.casefold())), name)) != name
    ]
    if lists := [name for name in names if set(name) & set(",;/&")]:
        notes.append(f"Each of {listed(lists)} is taken as one name. Join suspects with |.")
    return notes


def _check_size(records: MaskedRecords) -> None:
    if records._sets.size * len(records.components) > _MOST_SUSPECTS:
        raise DataError(
            f"{counted(records._sets.size, 'distinct set')} of suspects are too many for "
            f"{len(records.components)} components: the limit on their product is "
            f"{_MOST_SUSPECTS:,}. Group the components into fewer assemblies."
        )
    if records.failures > _MOST_UNITS:
        raise DataError(
            f"{records.failures:,} failures are more than the limit of {_MOST_UNITS:.0e}. "
            "Check the counts."
        )
