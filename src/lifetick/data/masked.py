"""The records of series systems, whose causes may be masked."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from lifetick.data.cells.columns import as_ages, refuse
from lifetick.data.codes import Code
from lifetick.data.reading import Reading
from lifetick.data.records import Records
from lifetick.data.records.causes import read_causes
from lifetick.data.records.lives import Lives, checked_lives
from lifetick.display.text import counted, listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message, note, note_texts, warning_texts
from lifetick.numerics.floats import ArrayLike, Mask

_MOST_SUSPECTS = 400_000  # distinct sets of suspects, times components
_MOST_UNITS = 1e12  # beyond this, rounding in the log-likelihood is no longer small


class CauseCounts:
    """Masked `records`, summed by cause and by component, and the `reading` that gave them.

    `counts` has the units with each cause, and `sets` the masked causes, commonest first. For each
    component, `known` has the failures that are certainly its own, `named` those that are or may
    be, and `sound` the cycles that it certainly survived.
    """

    def __init__(self, records: Records, reading: Reading) -> None:
        assert records.causes
        self.records = records
        self.reading = reading
        self.causes = records.causes
        self.components, self.members, masked, _ = records.causes
        self.counts = np.bincount(records.cause_codes, records.units, masked.size)
        (sets,) = np.nonzero(masked & (self.counts > 0))
        self.sets = sets[np.argsort(-self.counts[sets], kind="stable")]
        self.known = (self.counts * ~masked) @ self.members
        self.named = self.counts @ self.members
        self.sound = records.units @ (records.last_seen - records.entry) - self.named

    def inseparable(self, among: Mask) -> list[list[str]]:
        """Groups of components between which hazard can move with no change in the likelihood."""
        members = self.members[self.sets][:, among].astype(float)
        gram = members.T @ members + np.diag(self.known[among] > 0) + 1
        sizes, directions = np.linalg.eigh(gram)
        flat = directions[:, sizes < 1e-12 * sizes[-1]]
        linked = np.abs(flat @ flat.T) > 1e-6
        for _ in range(len(linked).bit_length()):
            linked = linked @ linked
        names = np.array(self.components, dtype=object)[among]
        return [names[group].tolist() for group in np.unique(linked, axis=0)[::-1] if group.any()]


class MaskedRecords:
    """Lives of series systems with their causes, as `read_masked` gives them.

    Attributes
    ----------
    components : tuple of str
        The names of the parts.
    units, failures, masked : int
        The systems, those that failed, and the failures for which there are only suspects.
    origin : int
        The first possible life.
    notes, warnings : tuple of str
        How the records were read, and what was doubtful about that.

    Examples
    --------
    >>> import io
    >>> records = lt.bayes.read_masked(io.StringIO("time,cause\\n5,pump\\n7,pump|valve\\n9,\\n"))
    >>> records.components, records.masked
    (('pump', 'valve'), 1)
    """

    warnings: tuple[str, ...] = ()

    def __init__(self, records: Records, reading: Reading) -> None:
        assert records.causes
        self.components = records.causes.components
        reading = reading.with_messages(_lookalikes(self.components))
        self._counts = counts = CauseCounts(records, reading)
        self.origin = records.origin
        self.units = records.total
        self.failures = records.failures
        self.masked = int(counts.counts @ counts.causes.masked)
        self.notes = note_texts(reading.messages)
        self.warnings = warning_texts(reading.messages)
        _check_size(counts)

    def __repr__(self) -> str:
        return (
            f"<MaskedRecords: {self.units} systems of {len(self.components)} components, "
            f"{self.failures} failures, {self.masked} masked>"
        )


def cause_counts(records: MaskedRecords) -> CauseCounts:
    """The inside of the user's records: their counts, their table and their reading."""
    return records._counts


def as_masked(
    time: ArrayLike | MaskedRecords,
    cause: Any,
    count: ArrayLike | None,
    entry: ArrayLike | None,
    origin: int | None,
    components: Iterable[Any] | None,
    expected: Collection[str] = (),
) -> MaskedRecords:
    """Check the user's columns and reduce them. `expected` is as in `read_causes`."""
    if isinstance(time, MaskedRecords):
        if any(given is not None for given in (cause, count, entry, origin, components)):
            raise DataError("These records are complete. Give their columns to `read_masked`.")
        return time
    if cause is None:
        raise DataError("The causes are missing. Give one for each time, such as 'pump|valve'.")
    times = as_ages(time, "time", None, blank=None)
    columns: dict[str, Any] = {
        "time": times,
        "count": count,
        "entry": as_ages(entry, "entry", times.size, -np.inf),
    }
    lives = Lives(columns, np.arange(times.size), np.ones(times.size))
    refuse_fractions(add_causes(lives, cause, components, expected))
    records, messages = checked_lives(lives, {"origin": origin}).merged()
    return MaskedRecords(records, Reading(messages=messages))


def add_causes(
    lives: Lives, cause: Any, components: Iterable[Any] | None, expected: Collection[str] = ()
) -> Lives:
    """Give the lives their causes. The units that have one are those that failed."""
    lives.causes, lives.cause, notes = read_causes(cause, lives.rows.size, components, expected)
    lives.columns["event"] = lives.causes.members.sum(axis=1)[lives.cause] > 0
    lives.messages += notes
    return lives


def refuse_fractions(lives: Lives) -> None:
    for name in ("time", "entry"):
        ages = lives.columns.get(name, np.zeros(1))
        refuse(ages > np.floor(ages), name, ages, "is not whole. Count in cycles, or give --step.")


def _lookalikes(names: tuple[str, ...]) -> list[Message]:
    """Notes on names that may be two spellings of one component, or one name for several."""
    firsts: dict[str, str] = {}
    texts = []
    for name in names:
        first = firsts.setdefault("".join(filter(str.isalnum, name.casefold())), name)
        if first != name:
            texts.append(
                f"{quoted(first)} and {quoted(name)} are taken as two components. If they are one, "
                "spell it one way."
            )
    if lists := [name for name in names if set(name) & set(",;/&")]:
        texts.append(f"Each of {listed(lists)} is taken as one name. Join suspects with |.")
    return [note(Code.CAUSE_SPELLING, text) for text in texts]


def _check_size(counts: CauseCounts) -> None:
    if counts.sets.size * len(counts.components) > _MOST_SUSPECTS:
        raise DataError(
            f"{counted(counts.sets.size, 'distinct set')} of suspects are too many for "
            f"{len(counts.components)} components: the limit on their product is "
            f"{_MOST_SUSPECTS:,}. Group the components into fewer assemblies."
        )
    if counts.records.failures > _MOST_UNITS:
        raise DataError(
            f"{counts.records.failures:,} failures are more than the limit of {_MOST_UNITS:.0e}. "
            "Check the counts."
        )
