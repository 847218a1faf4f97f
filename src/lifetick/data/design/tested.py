"""The conditions that a regression's data cover, and those that lie outside them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifetick.data.design.columns import Column
from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import MOST_SET_VALUES, Observations
from lifetick.numerics.floats import FloatArray, Mask

# How far a condition may lie, in squared distance, as a multiple of the furthest in the data. Where
# conditions were recorded and not set, new units often lie a little further.
_MARGIN_IF_SET, _MARGIN_IF_RECORDED = 1.05, 1.5
_MOST_SET_CONDITIONS = 24
_RARE = (
    0.02  # a share of the conditions; a level as rare would make every other distance look small
)


class Cloud(NamedTuple):
    """The tested conditions as an ellipsoid about their `centre`, as leverage measures them.

    `whitening` turns a column of the design matrix, less the centre, into a point whose squared
    length is at most 1 for every condition that is near enough to those tested.
    """

    centre: FloatArray
    whitening: FloatArray

    def is_far(self, matrix: FloatArray) -> Mask:
        """Which columns of a design matrix lie well outside."""
        distances = ((self.whitening @ (matrix - self.centre[:, None])) ** 2).sum(axis=0)
        far: Mask = distances > 1
        return far


class Tested(NamedTuple):
    """What the data hold beyond the levels and ranges of the design.

    Each column of numbers has a `typical` value that occurs in the data. One that was set to a few
    values has the range over which units were `failing`, if that is less than its whole range. Each
    category has the `failures` at each level. With several covariates there is their `cloud`.
    """

    typical: dict[str, float]
    failing: dict[str, tuple[float, float]]
    failures: dict[str, list[float]]
    cloud: Cloud | None


class Outside(NamedTuple):
    """Which of some conditions lie outside the data, and in what way."""

    of_range: dict[str, Mask]
    of_failures: dict[str, Mask]  # within the range, but beyond where any unit failed
    of_cloud: Mask  # within every range, but in a combination that is far from any tested

    @property
    def anyhow(self) -> Mask:
        every: Mask = np.any(
            [*self.of_range.values(), *self.of_failures.values(), self.of_cloud], 0
        )
        return every


def tested_in(data: Observations) -> Tested:
    """Sum up the conditions of some observations."""
    typical, failing = {}, {}
    failed = data.records.failed
    for name, whole_range in data.design.ranges.items():
        numbers = data.numbers(name)
        values, place = np.unique(numbers, return_inverse=True)
        units = np.bincount(place, data.records.units).cumsum()
        typical[name] = float(values[units.searchsorted(units[-1] / 2)])
        if values.size <= MOST_SET_VALUES and failed.any():
            ends = float(numbers[failed].min()), float(numbers[failed].max())
            if ends != whole_range:
                failing[name] = ends
    failures = {name: counts.tolist() for name, counts in data.failures_by_level.items()}
    return Tested(typical, failing, failures, _cloud(data))


def outlined_by(design: Design) -> Tested:
    """What can be said from the design alone, for a fit that saved no more."""
    return Tested(
        {name: (low + high) / 2 for name, (low, high) in design.ranges.items()}, {}, {}, None
    )


def _cloud(data: Observations) -> Cloud | None:
    design = data.design
    if len({factor.column for factor in design.formula.factors}) < 2:
        return None
    points = data.matrix[:, data.conditions[0]]
    of_levels = np.array([any(one.levels) for one in design.coefficients])
    common = ~of_levels | (np.mean(points != 0, axis=1) >= _RARE)
    if not common.any():
        return None
    centre = points.mean(axis=1)
    scales = np.diag(1 / np.ptp(points, axis=1))[common]
    scaled = scales @ (points - centre[:, None])
    spreads, axes = np.linalg.eigh(scaled @ scaled.T)
    firm = spreads > 1e-14 * spreads[-1]
    turn = (axes[:, firm] / np.sqrt(spreads[firm])).T
    furthest = ((turn @ scaled) ** 2).sum(axis=0).max()
    margin = _MARGIN_IF_SET if points.shape[1] <= _MOST_SET_CONDITIONS else _MARGIN_IF_RECORDED
    return Cloud(centre, turn @ scales / np.sqrt(furthest * margin))


def outside(
    design: Design, tested: Tested, columns: Mapping[str, Column], matrix: FloatArray
) -> Outside:
    """Judge some conditions, given as their `columns` and as their design `matrix`."""

    def beyond(name: str, ends: tuple[float, float]) -> Mask:
        numbers = design.numbers(name, columns[name])
        return (numbers < ends[0]) | (numbers > ends[1])

    of_range = {name: beyond(name, ends) for name, ends in design.ranges.items()}
    of_failures = {
        name: beyond(name, ends) & ~of_range[name] for name, ends in tested.failing.items()
    }
    found = Outside(of_range, of_failures, np.zeros(matrix.shape[1], dtype=bool))
    return (
        found._replace(of_cloud=tested.cloud.is_far(matrix) & ~found.anyhow)
        if tested.cloud
        else found
    )
