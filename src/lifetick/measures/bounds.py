"""The inequalities that follow from the classes of ageing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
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


class _Bounds:
    """For wear (`sign` 1) or for hardening (-1), which reverses every inequality."""

    def __init__(self, law: Law, sign: int, checked_to: Floats | None) -> None:
        self.last = np.inf if checked_to in (None, law._support()[1]) else checked_to
        self.law, self.new = law, float(age_when_new(law))
        self.relations = ("<=", ">=")[::sign]
        self.used = f"(k + {-self.new:.15g})" if self.new else "k"

    def bound(
        self, name: str, measure: str, formula: str, limit: Callable[..., Floats], flip: int = 0
    ) -> Bound:
        def from_new(k: Floats) -> Floats:
            covered = (k >= self.new) & ((k == np.floor(k)) | (not self.law.discrete))
            return np.where(covered & (k <= self.last), limit(k), np.nan)

        formula += f" (checked to {self.last:.6g})" if self.last < np.inf else ""
        return Bound(name, measure, self.relations[flip], formula, from_new)  # type: ignore[arg-type]

    def decay(self, rate: Floats) -> tuple[str, Callable[[Floats], Floats]]:
        def limit(k: Floats) -> Floats:
            return np.where(k == self.new, 1.0, np.exp(-rate * (k - self.new)))

        return f"exp(-{rate:.6g} {self.used})", limit

    def rate(self, hazard: Floats) -> float:
        return float(-np.log1p(-hazard) if self.law.discrete else hazard)

    def of_hazard(self, name: str) -> Iterator[Bound]:
        law, step = self.law, int(self.law.discrete)
        if 0 < (rate := self.rate(law.hazard(self.new + step))) < np.inf:
            yield self.bound(name, "sf", *self.decay(rate))
        formula = "1 / hazard(k + 1)" if step else "1 / hazard(k)"
        yield self.bound(name, "mrl", formula, lambda k: 1 / law.hazard(k + step))

    def of_average_hazard(self, name: str) -> Iterator[Bound]:
        median = float(self.law.ppf(0.5))
        if not 0 < (rate := self.law.cumhazard(median) / (median - self.new)) < np.inf:
            return
        text, limit = self.decay(rate)
        early, late = (f"{text} for k {side} {median:.15g}" for side in ("<=", ">="))
        yield self.bound(name, "sf", early, lambda k: np.where(k <= median, limit(k), np.nan), 1)
        yield self.bound(name, "sf", late, lambda k: np.where(k >= median, limit(k), np.nan))

    def of_residual_life(self, name: str) -> Iterator[Bound]:
        law = self.law
        formula = "mrl(k) (mrl(k) - 1)" if law.discrete else "mrl(k)^2"

        def limit(k: Floats) -> Floats:
            life = law.mrl(k)
            return life * (life - law.discrete)

        yield self.bound(name, "residual_var", formula, limit)

    def of_expectation(self, name: str) -> Iterator[Bound]:
        life = self.law.mrl(self.new)
        yield self.bound(name, "mrl", f"{life:.6g}", lambda _: life)

    def of_harmonic_expectation(self, name: str) -> Iterator[Bound]:
        life = self.law.mrl(self.new)
        if (rate := self.rate(1 / life)) < np.inf:
            text, limit = self.decay(rate)
            yield self.bound(name, "partial_mean", f"{life:.6g} {text}", lambda k: life * limit(k))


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
