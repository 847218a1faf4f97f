"""The likelihood of masked records, for geometric or discrete Weibull components."""

from collections.abc import Iterator

import numpy as np

from lifetick.data.masked import MaskedRecords
from lifetick.errors import FitError
from lifetick.numerics.special.powers import log_power_difference
from lifetick.numerics.types import Floats, Indices, Mask

_CELLS_AT_ONCE = 8_000_000
_MOST_PARAMETERS = 40
_MOST_CELLS = 2e8  # worked out for one Newton step, over all starts


class MaskedLikelihood:
    """An objective for `maximise`, in which only the `active` components can fail.

    A component's coordinates are the log of its cumulative hazard at the `oldest` age and, if it
    is `shaped`, the log of its shape.
    """

    def __init__(self, records: MaskedRecords, active: Mask, shaped: bool) -> None:
        self.records, self.active, self.shaped = records, active.copy(), shaped
        self.size = int(active.sum())
        self.oldest = float(records._cycles.max())
        self.cycles_seen = self.oldest - records._entry.min()
        # The cycles that units were watched, as a sum of cumulative hazards from age 0.
        self.ages, place = np.unique([records._cycles, records._entry], return_inverse=True)
        self.watched = np.bincount(place.ravel(), np.append(records._units, -records._units))
        self.terms = list(self._terms())
        self.cells = sum(parts.size * cycles.size for parts, cycles, _ in self.terms)
        self.cells += shaped * self.size * self.ages.size
        parameters = self.size * (1 + shaped)
        self.most_starts = int(_MOST_CELLS / (self.cells * parameters * (parameters + 1)))
        if parameters > _MOST_PARAMETERS or not self.most_starts:
            raise FitError(
                f"{parameters} parameters and {records._units.size:,} distinct records are too "
                "much for a masked fit. Group the components, or count in a larger --step."
            )

    def _terms(self) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Sets of components, each with the cycles and numbers of its failures."""
        records = self.records
        members, masked = records._causes.members[:, self.active], records._causes.masked
        edges = records._cause.searchsorted(np.arange(masked.size + 1))
        own = np.zeros((self.size, self.ages.size))
        for cause in np.flatnonzero(records._counts):
            rows, (suspects,) = slice(*edges[cause : cause + 2]), members[cause].nonzero()
            cycles, units = records._cycles[rows], records._units[rows]
            if masked[cause]:
                yield self._term(suspects, cycles, units)
            else:
                own[suspects] += np.bincount(self.ages.searchsorted(cycles), units, self.ages.size)
        for j, units in enumerate(own):
            if units.any():
                yield self._term(np.array([j]), self.ages[units > 0], units[units > 0])

    def _term(
        self, parts: Indices, cycles: Floats, units: Floats
    ) -> tuple[Indices, Floats, Floats]:
        return (parts, cycles, units) if self.shaped else (parts, cycles[:1], units.sum()[None])

    def starts(self) -> Floats:
        records = self.records
        members = records._causes.members[:, self.active]
        shares = np.where(records._causes.masked, 1 / np.maximum(members.sum(axis=1), 1), 1)
        failures = (records._counts * shares) @ members
        shapes = np.ones((1, self.size))
        if self.shaped and records.masked:  # masking can give several maxima
            mixed = np.random.default_rng(0).choice([0.5, 1, 3], (4, self.size))
            turns = np.where(np.arange(self.size) % 2, 0.7, 2.5)
            shapes = np.vstack([shapes, turns, 1.75 / turns, mixed])[: 1 + self.most_starts // 4]
        exposure = (self.ages / self.oldest) ** shapes[..., None] @ self.watched
        x = np.stack([np.log(failures / exposure), np.log(shapes)], axis=-1)
        return x[..., : 1 + self.shaped].reshape(len(shapes), -1)

    def __call__(self, points: Floats, _: Indices) -> Floats:
        x = points.reshape(-1, self.size, 1 + self.shaped)
        batches = min(1 + len(x) * self.cells // _CELLS_AT_ONCE, len(x))
        values = np.concatenate([self._values(batch) for batch in np.array_split(x, batches)])
        return np.where(np.isfinite(values), values, -np.inf).reshape(points.shape[:-1])

    def _values(self, x: Floats) -> Floats:
        levels = np.exp(x[..., 0])
        if not self.shaped:
            total = -levels.sum(axis=1) * (self.ages @ self.watched / self.oldest)
        else:
            powers = (
                np.exp(np.log(self.ages / self.oldest) * np.exp(s)) for s in x.T[1, ..., None]
            )
            total = -sum(map(np.multiply, levels.T, (power @ self.watched for power in powers)))
        for parts, cycles, units in self.terms:
            # The last cycle's survival, counted above, gives way to its chance of failure.
            step = sum(self._steps(x[:, j], cycles) for j in parts)
            total += (step + np.log(-np.expm1(-step))) @ units
        return total

    def _steps(self, x: Floats, cycles: Floats) -> Floats:
        """The second failure rates of one component."""
        if not self.shaped:
            return np.exp(x) / self.oldest
        return np.exp(
            x[:, :1] + log_power_difference(cycles - 1, 1.0, self.oldest, np.exp(x[:, 1:]))
        )

    def failures(self, point: Floats) -> Floats:
        """The number of failures that each component is expected to have had, given the records."""
        x, failures = point.reshape(1, self.size, -1), np.zeros(self.size)
        for parts, cycles, units in self.terms:
            steps = np.vstack([self._steps(x[:, j], cycles) for j in parts])
            failures[parts] += np.expm1(-steps) / np.expm1(-steps.sum(axis=0)) @ units
        return failures
