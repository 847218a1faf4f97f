"""The classes of ageing to which a law belongs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.text import number
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.hooks import monotone
from lifetick.laws.core.law import Law
from lifetick.measures.adaptive_grid import adaptive_grid
from lifetick.measures.arguments import age_when_new, single
from lifetick.measures.bounds import Bound, bounds
from lifetick.measures.hazard_shape import (
    NOISE,
    Basis,
    HazardShape,
    hazard_shape,
    last_checked,
    traced,
)
from lifetick.measures.wording import ageing_document
from lifetick.numerics.floats import Floats, quiet

DUALS = {
    "IFR": "DFR",
    "IFRA": "DFRA",
    "NBU": "NWU",
    "DMRL": "IMRL",
    "NBUE": "NWUE",
    "HNBUE": "HNWUE",
}
# Each class with those that imply it, weakest first. The duals follow the same order.
_IMPLIED_BY = {
    "HNBUE": ("NBUE",),
    "NBUE": ("NBU", "DMRL"),
    "DMRL": ("IFR",),
    "NBU": ("IFRA",),
    "IFRA": ("IFR",),
}
_OF_MEANS = ("DMRL", "NBUE", "HNBUE")
_PAIRED_AGES = 300


@dataclass(frozen=True)
class Verdict:
    """Whether a law is in a class, and how that is known. It is true if the law is.

    `holds` is None where the class is defined by a mean that is infinite.
    """

    holds: bool | None
    basis: Basis
    checked_to: Floats | None = None

    def __bool__(self) -> bool:
        return bool(self.holds)


@dataclass(frozen=True)
class Ageing(HazardShape, Result):
    """How a law ages.

    Attributes
    ----------
    shape, turning_points, course, basis, checked_to
        Of the hazard, as in `HazardShape`.
    classes : dict
        A `Verdict` for each class, by name.
    bounds : tuple of Bound
        The inequalities that follow from the classes.
    log_concave, log_convex : Verdict
        Of the mass or density.
    mrl_shape : HazardShape or None
        That of the mean residual life from new; None if that is infinite.
    """

    classes: dict[str, Verdict]
    bounds: tuple[Bound, ...]
    log_concave: Verdict
    log_convex: Verdict
    mrl_shape: HazardShape | None

    @property
    def notes(self) -> tuple[str, ...]:
        """How far the findings were checked, if no theorem settles them."""
        if self.checked_to is None:
            return ()
        return (f"The hazard's shape was checked up to age {number(self.checked_to)}.",)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Always empty, as a law that is given has no data to doubt."""
        return ()

    def table(self) -> list[dict[str, Any]]:
        """A row for each class of ageing, ready for a data frame.

        Returns
        -------
        list of dict
            With `class`, and the verdict's `holds`, `basis` and `checked_to`.

        Examples
        --------
        >>> lt.ageing(lt.DiscreteWeibull(50, 2)).table()[0]
        {'class': 'IFR', 'holds': True, 'basis': 'theorem', 'checked_to': None}
        """
        return [{"class": name, **vars(verdict)} for name, verdict in self.classes.items()]

    def _document(self) -> Document:
        logs = self.log_concave, self.log_convex
        return ageing_document(self, self.mrl_shape, logs, self.classes, DUALS, self.bounds)


@quiet
def ageing(law: Law | str, upto: float | None = None) -> Ageing:
    """How a law ages: the shape of its hazard, its classes of ageing, and the bounds they give.

    The classes of wear are IFR, IFRA, NBU, DMRL, NBUE and HNBUE. Their duals, in which survivors
    improve, are DFR, DFRA, NWU, IMRL, NWUE and HNWUE.

    Parameters
    ----------
    law : Law or str
        With one number for every parameter.
    upto : float, optional
        What no theorem settles is checked up to this age: by default the last possible age, or
        until a billionth of the failures is left.

    Returns
    -------
    Ageing
        With the hazard's `shape` and `turning_points`, the `classes` and the `bounds`.

    Examples
    --------
    >>> import lifetick as lt
    >>> found = lt.ageing(lt.DiscreteAdditiveWeibull(400, 0.5, 80, 4))
    >>> print(found.shape, *found.turning_points, found.classes["IFR"].holds)
    bathtub 22 False
    """
    law = single(law)
    shape = hazard_shape(law, upto)
    evidence = _Evidence(law, last_checked(law, upto))
    wear, hardening = (_verdicts(shape, evidence, sign) for sign in (1, -1))
    classes = {name: wear[name] for name in DUALS} | {DUALS[n]: hardening[n] for n in DUALS}
    held = {name: verdict.checked_to for name, verdict in classes.items() if verdict}
    return Ageing(
        **vars(shape),
        classes=classes,
        bounds=bounds(law, held),
        log_concave=_log_curvature(shape, evidence, 1),
        log_convex=_log_curvature(shape, evidence, -1),
        mrl_shape=_mrl_shape(classes, evidence),
    )


def _mrl_shape(classes: dict[str, Verdict], evidence: "_Evidence") -> HazardShape | None:
    if evidence.mean == np.inf:
        return None
    falls, rises = (classes[name] == Verdict(True, "theorem") for name in ("DMRL", "IMRL"))
    if falls or rises:
        sign = rises - falls
        return HazardShape(monotone(sign), (), (sign,) if sign else (), "theorem", None)
    return traced(evidence.law, evidence.law.mrl, evidence.ages, evidence.log_lives)


def _log_curvature(shape: HazardShape, evidence: "_Evidence", sign: int) -> Verdict:
    """Whether the law is log-concave (`sign` 1) or log-convex (-1)."""
    law = evidence.law
    if shape.shape == "constant":
        return Verdict(True, shape.basis, shape.checked_to)
    # A log-concave law's hazard never falls, nor an endless log-convex law's rises.
    if -sign in shape.course:
        return Verdict(False, shape.basis, shape.checked_to)
    ages = evidence.grid
    logs = bounded.log_density(law, ages)
    slopes = sign * np.diff(logs) / np.diff(ages)
    widths = np.diff(ages)
    doubt = np.nan_to_num(1e-11 * (1 + np.abs(logs[1:]) + np.abs(logs[:-1])) / widths, posinf=0)
    bends_back = slopes - doubt > np.fmin.accumulate(slopes + doubt)
    return Verdict(not bends_back.any(), "check", as_age(law, evidence.last))


def _verdicts(shape: HazardShape, evidence: "_Evidence", sign: int) -> dict[str, Verdict]:
    """The verdicts on the classes of wear (`sign` 1), or on their duals (-1) by the same names."""
    law = evidence.law
    before = bounded.age_before(evidence.law)
    course = set(shape.course) if law._support()[1] > before + law.discrete else set()
    if before > evidence.new:  # the hazard rises from 0 at the first possible age
        course.add(1)
    verdicts = {"IFR": Verdict(-sign not in course, shape.basis, shape.checked_to)}
    for name in reversed(_IMPLIED_BY):
        if name in _OF_MEANS and evidence.mean == np.inf:
            verdicts[name] = Verdict(None, "theorem")
        elif shape.basis == "theorem" and len(course) < 2:
            # A monotone hazard gives all the classes on its side; only a constant one gives both.
            verdicts[name] = verdicts["IFR"]
        else:
            holds = bool(np.all(~(sign * evidence.excess(name, sign) < -NOISE)))
            verdicts[name] = Verdict(holds, "check", as_age(law, evidence.last))
    # A check sees only so far, but a weaker class can show that it would fail farther out.
    impossible = Verdict(False, "theorem")
    if sign > 0 and evidence.mean == np.inf and verdicts["NBU"]:
        verdicts["NBU"] = impossible
    if sign < 0 and law._support()[1] < np.inf and evidence.mean > law.discrete:
        verdicts |= dict.fromkeys(("NBU", "DMRL", "NBUE", "HNBUE"), impossible)
    for name, stronger in _IMPLIED_BY.items():
        if verdicts[name].holds is False:
            verdicts |= {other: verdicts[name] for other in stronger if verdicts[other]}
    return verdicts


class _Evidence:
    """A law's measures on an adaptive grid of ages up to `last`."""

    def __init__(self, law: Law, last: float) -> None:
        self.law = law
        self.last = last
        self.new = float(age_when_new(law))
        self.mean = law.mrl(self.new)

    @cached_property
    def grid(self) -> Floats:
        return adaptive_grid(self.law, self.last)[0]

    @cached_property
    def ages(self) -> Floats:
        """Ages that some units outlive, from new."""
        ages = np.append([self.new, bounded.age_before(self.law)], self.grid)
        # A long span without failures ends on the cycle before an age of the grid.
        ages = np.unique(np.append(ages, np.maximum(ages - self.law.discrete, self.new)))
        return ages[(bounded.logsf(self.law, ages) > -np.inf) & (ages >= self.new)]

    @cached_property
    def log_lives(self) -> Floats:
        return np.log(self.law.mrl(self.ages))

    def excess(self, name: str, sign: int) -> Floats:
        """Relative margins that are all at least 0 in a class of wear, at most 0 in its dual."""
        law = self.law
        ages = self.ages
        used = self.ages - self.new
        if name == "IFRA":
            return _rises(np.log(law.cumhazard(ages[1:]) / used[1:]), sign)
        if name == "NBU":
            return self._new_against_used()
        if name == "DMRL":
            return _rises(-self.log_lives, sign)
        if name == "NBUE":
            return np.log(self.mean) - self.log_lives
        geometric = used * (np.log1p(-1 / self.mean) if law.discrete else -1 / self.mean)
        margin = geometric + np.log(self.mean) - self.log_lives + law.cumhazard(ages)
        return margin / (1 - geometric)

    def _new_against_used(self) -> Floats:
        used = self.ages[1:] - self.new
        used = used[np.unique(np.linspace(0, used.size - 1, _PAIRED_AGES).astype(int))[: used.size]]
        first, second = np.triu_indices(used.size)
        both = self.new + used[first] + used[second]
        apart = self.law.cumhazard(self.new + used)
        seen = both <= self.last
        return np.log(self.law.cumhazard(both[seen]) / (apart[first] + apart[second])[seen])


def _rises(values: Floats, sign: int) -> Floats:
    """Each value less the highest so far, or less the lowest if `sign` is -1."""
    return values - sign * np.fmax.accumulate(sign * values)
