"""The shape of a hazard and the ages at which it turns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.measures.adaptive_grid import adaptive_grid, horizon, on_lattice
from lifetick.measures.arguments import single
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.optimize.zoom import zoom
from lifetick.validation import as_floats

_Curve: TypeAlias = Callable[[Floats], Floats]
Basis: TypeAlias = Literal["theorem", "check"]

NOISE = 1e-9  # a relative change smaller than this is put down to rounding
_BY_COURSE: dict[tuple[int, ...], Shape] = {
    (): "constant",
    (1,): "increasing",
    (-1,): "decreasing",
    (-1, 1): "bathtub",
    (1, -1): "upside-down",
}


@dataclass(frozen=True)
class HazardShape:
    """What a hazard does with age. Rising and falling both allow flat spans.

    `course` lists its monotone runs in order, 1 for a rise and -1 for a fall, and `turning_points`
    the ages between them. `checked_to` is the last age examined, or None under a theorem.
    """

    shape: Shape | Literal["other"]
    turning_points: tuple[Floats, ...]
    course: tuple[int, ...]
    basis: Basis
    checked_to: Floats | None


@quiet
def hazard_shape(law: Law | str, upto: float | None = None) -> HazardShape:
    """The shape of the hazard: by a theorem if there is one, else by a check up to age `upto`.

    By default the check runs to the last possible age, or until a billionth of failures is left.
    """
    law = single(law)
    if (shape := law._shape()) is not None:
        course = next(course for course, name in _BY_COURSE.items() if name == shape)
        turns = (as_age(law, _proven_turn(law, course[0])),) if len(course) == 2 else ()
        return HazardShape(shape, turns, course, "theorem", None)
    ages, loghazard = adaptive_grid(law, last_checked(law, upto))
    return traced(law, partial(bounded.loghazard, law), ages, loghazard)


def traced(law: Law, log_curve: _Curve, ages: Floats, logs: Floats) -> HazardShape:
    """The shape of any curve of a law, from its `logs` on a grid of ages."""
    ages, logs = ages[~np.isnan(logs)], logs[~np.isnan(logs)]
    course, places = _monotone_runs(logs)
    turns = zip((ages[i - 1 : i + 2] for i in places), course, strict=False)
    found = tuple(as_age(law, _extremum(law, log_curve, near, sign)) for near, sign in turns)
    return HazardShape(
        _BY_COURSE.get(course, "other"), found, course, "check", as_age(law, ages[-1])
    )


def last_checked(law: Law, upto: float | None) -> float:
    """The age at which a check stops."""
    if upto is None:
        return horizon(law)
    age = as_floats(upto, "upto")
    age = np.floor(age) if law.discrete else age
    if age.ndim or not bounded.age_before(law) < age < np.inf:
        raise ParameterError(
            f"upto={upto!r:.80} is not an age at which a unit can fail. Give one finite age "
            f"beyond {bounded.age_before(law):g}, or leave it out."
        )
    return float(min(age, law._support()[1]))


def _monotone_runs(loghazard: Floats) -> tuple[tuple[int, ...], list[int]]:
    """The rises and falls that stand out from rounding, and the place at which each is reversed."""
    levels = np.clip(loghazard, -1e300, 1e300).tolist()
    course: list[int] = []
    places: list[int] = []
    extreme = 0
    for i, level in enumerate(levels):
        change = level - levels[extreme]
        direction = 1 if change > 0 else -1
        if course and direction == course[-1]:
            extreme = i if abs(change) > 1e-15 * abs(level) else extreme
        elif abs(change) > NOISE + 1e-13 * abs(level):
            places += [extreme] if course else []
            course.append(direction)
            extreme = i
    return tuple(course), places


def _extremum(law: Law, curve: _Curve, ages: Floats, sign: int) -> float:
    """The age, among or between `ages`, at which `sign` times the curve is greatest."""

    def resolved(near: Floats, _: Floats) -> bool:
        return bool(np.diff(near).max() <= max(law.discrete, 5e-10 * abs(near[1])))

    return float(zoom(lambda k: sign * curve(k), ages, resolved, 33, law.discrete))


def _proven_turn(law: Law, sign: int) -> float:
    """The one turn that a theorem promises, however far out in a tail it lies."""
    if (turn := law._turning_point()) is not None:
        return turn
    offsets = 2.0 ** np.arange(0 if law.discrete else -1000, 1000, 2)
    ages = on_lattice(law, np.minimum(bounded.age_before(law) + offsets, law._support()[1]))
    return _extremum(law, partial(bounded.loghazard, law), ages, sign)
