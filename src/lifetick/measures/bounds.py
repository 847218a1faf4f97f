"""The inequalities that follow from the classes of ageing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from lifetick.laws.core.law import Law
from lifetick.measures.arguments import age_when_new
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.validation import as_floats


@dataclass(frozen=True)
class Bound:
    """An inequality on a `measure` that the class `source` implies.

    Call it with ages for its right-hand side, which is NaN at ages that it does not cover.
    """

    source: str
    measure: Literal["sf", "mrl", "residual_var", "partial_mean"]
    relation: Literal["<=", ">="]
    formula: str
    _limit: Callable[[Floats], Floats] = field(repr=False, compare=False)

    @quiet
    def __call__(self, k: ArrayLike) -> Floats:
        return np.asarray(self._limit(as_floats(k, "age")))[()]

    def __str__(self) -> str:
        return f"{self.measure}(k) {self.relation} {self.formula}"


# The right-hand sides are named functions, as a closure would not pickle.


def _decayed(top: Floats, rate: Floats, new: float, k: Floats) -> Floats:
    return top * np.where((k == new) | (rate == 0), 1.0, np.exp(-rate * (k - new)))


def _between(first: float, last: float, limit: Callable[[Floats], Floats], k: Floats) -> Floats:
    return np.where((k >= first) & (k <= last), limit(k), np.nan)


def _inverse_hazard(law: Law, k: Floats) -> Floats:
    return 1 / law.hazard(k + law.discrete)


def _memoryless_variance(law: Law, k: Floats) -> Floats:
    life = law.mrl(k)
    return life * (life - law.discrete)


class _Bounds:
    """Works out a law's bounds under wear (`sign` 1), or hardening (-1), which reverses each."""

    def __init__(self, law: Law, sign: int, checked_to: Floats | None) -> None:
        self.last = np.inf if checked_to in (None, law._support()[1]) else checked_to
        self.law = law
        self.new = float(age_when_new(law))
        self.relations = ("<=", ">=")[::sign]
        self.used = f"(k + {-self.new:.15g})" if self.new else "k"

    def bound(
        self, name: str, measure: str, formula: str, limit: Callable[..., Floats], flip: int = 0
    ) -> Bound:
        formula += f" (checked to {self.last:.6g})" if self.last < np.inf else ""
        covered = partial(self.where_covered, limit)
        return Bound(name, measure, self.relations[flip], formula, covered)  # type: ignore[arg-type]

    def where_covered(self, limit: Callable[[Floats], Floats], k: Floats) -> Floats:
        covered = (k >= self.new) & ((k == np.floor(k)) | (not self.law.discrete))
        return np.where(covered & (k <= self.last), limit(k), np.nan)

    def decay(self, rate: Floats, top: Floats = 1.0) -> tuple[str, Callable[[Floats], Floats]]:
        return f"exp(-{rate:.6g} {self.used})", partial(_decayed, top, rate, self.new)

    def rate(self, hazard: Floats) -> float:
        return float(-np.log1p(-hazard) if self.law.discrete else hazard)

    def of_hazard(self, name: str) -> Iterator[Bound]:
        law = self.law
        step = int(self.law.discrete)
        if 0 < (rate := self.rate(law.hazard(self.new + step))) < np.inf:
            yield self.bound(name, "sf", *self.decay(rate))
        formula = "1 / hazard(k + 1)" if step else "1 / hazard(k)"
        yield self.bound(name, "mrl", formula, partial(_inverse_hazard, law))

    def of_average_hazard(self, name: str) -> Iterator[Bound]:
        median = float(self.law.ppf(0.5))
        if not 0 < (rate := self.law.cumhazard(median) / (median - self.new)) < np.inf:
            return
        text, limit = self.decay(rate)
        early, late = (f"{text} for k {side} {median:.15g}" for side in ("<=", ">="))
        yield self.bound(name, "sf", early, partial(_between, -np.inf, median, limit), 1)
        yield self.bound(name, "sf", late, partial(_between, median, np.inf, limit))

    def of_residual_life(self, name: str) -> Iterator[Bound]:
        law = self.law
        formula = "mrl(k) (mrl(k) - 1)" if law.discrete else "mrl(k)^2"
        yield self.bound(name, "residual_var", formula, partial(_memoryless_variance, law))

    def of_expectation(self, name: str) -> Iterator[Bound]:
        life = self.law.mrl(self.new)
        yield self.bound(name, "mrl", f"{life:.6g}", self.decay(0.0, life)[1])

    def of_harmonic_expectation(self, name: str) -> Iterator[Bound]:
        life = self.law.mrl(self.new)
        if (rate := self.rate(1 / life)) < np.inf:
            text, limit = self.decay(rate, life)
            yield self.bound(name, "partial_mean", f"{life:.6g} {text}", limit)


_RULES = {
    ("IFR", "DFR"): _Bounds.of_hazard,
    ("IFRA", "DFRA"): _Bounds.of_average_hazard,
    ("DMRL", "IMRL"): _Bounds.of_residual_life,
    ("NBUE", "NWUE"): _Bounds.of_expectation,
    ("HNBUE", "HNWUE"): _Bounds.of_harmonic_expectation,
}


def bounds(law: Law, classes: dict[str, Floats | None]) -> tuple[Bound, ...]:
    """The bounds that hold for a law in these classes, each as far as it was checked."""
    return tuple(
        bound
        for pair, rule in _RULES.items()
        for name, sign in zip(pair, (1, -1), strict=True)
        if name in classes
        for bound in rule(_Bounds(law, sign, classes[name]), name)
    )
