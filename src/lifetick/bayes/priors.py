"""Beta priors, given by their parameters or by a best guess and an upper bound."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import betainc

from lifetick.errors import ParameterError
from lifetick.numerics.floats import Floats, Mask
from lifetick.numerics.optimize.roots import first_true

_STRONGEST = 1e15


class Beta(NamedTuple):
    """The prior with density proportional to t^(a - 1) (1 - t)^(b - 1)."""

    a: float
    b: float

    def __str__(self) -> str:
        return f"Beta({self.a:.6g}, {self.b:.6g})"


UNIFORM = Beta(1.0, 1.0)


@dataclass(frozen=True)
class Guess:
    """A Beta prior for a chance, from a best guess and an upper bound.

    Parameters
    ----------
    best : float
        The likeliest value, at which the prior peaks.
    upper : float
        A value that the chance is unlikely to exceed.
    level : float
        How sure that is: the share of the prior's mass below `upper`.

    Examples
    --------
    >>> import lifetick as lt
    >>> prior = lt.bayes.Guess(best=0.02, upper=0.05)
    >>> [round(x) for x in lt.bayes.known_shape([3, 8, 12, 20, 41], prior=prior).prior]
    [4, 152]
    """

    best: float
    upper: float
    level: float = 0.95

    def __post_init__(self) -> None:
        numbers = all(isinstance(value, Real) for value in (self.best, self.upper, self.level))
        if not (numbers and 0 <= self.best < self.upper < 1 and 0 < self.level < 1):
            raise ParameterError(
                f"{self!r} is not a prior. Give 0 <= best < upper < 1 and 0 < level < 1."
            )

    def _beta(self, limit: float) -> Beta:
        """The Beta prior that says this once it is cut off at `limit`."""
        if self.upper >= self.level * limit:
            raise ParameterError(
                f"{self!r} says less than the uniform prior, whose own bound is "
                f"{self.level * limit:.6g}. Give a lower bound, or leave the prior out."
            )

        def of_weight(weight: Floats) -> Beta:
            return Beta(float(1 + weight * self.best), float(1 + weight * (1 - self.best)))

        def sure_enough(weight: Floats) -> Mask:
            prior = of_weight(weight)
            enough: Mask = betainc(*prior, self.upper) >= self.level * betainc(*prior, limit)
            return enough

        return of_weight(first_true(sure_enough, whole=False))


Prior: TypeAlias = Guess | Sequence[float] | None


def as_beta(prior: Prior, owner: str, limit: float = 1.0) -> Beta:
    """The prior that the user gave for `owner`, a parameter that lies below `limit`."""
    if prior is None:
        return UNIFORM
    try:
        pair = np.asarray(prior._beta(limit) if isinstance(prior, Guess) else prior, dtype=float)
    except ParameterError:
        raise
    except (TypeError, ValueError):
        pair = np.empty(0)
    if pair.shape != (2,) or not np.all((pair >= 0) & (pair <= _STRONGEST)):
        raise ParameterError(
            f"The prior {prior!r:.80} for {owner} is not valid. Give Beta parameters (a, b), each "
            f"from 0 to {_STRONGEST:g}, or a best guess and an upper bound."
        )
    return Beta(*pair.tolist())
