"""A continuous life, counted in whole cycles."""

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.bases import DiscreteLaw
from lifetick.laws.core.family import part
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Inner
from lifetick.laws.core.transformed import Transformed
from lifetick.numerics.floats import Floats


class Discretized(Transformed, DiscreteLaw):
    """A continuous life T counted in whole cycles: K = floor(T) + 1, with the same sf at each k.

    Hazard: monotone if that of T is.

    Parameters
    ----------
    law : law or family
        The continuous life T.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Discretized(lt.LogNormal(scale=5, sigma=1))
    >>> print(law.pmf([1, 2, 3]).round(3))
    [0.054 0.126 0.125]
    """

    law: Inner = part(prefixed=False)

    def _check(self) -> None:
        if self.law.discrete:
            raise ParameterError(f"Discretized: {self.law!r} is discrete already. Use it as it is.")

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self.law._support()
        return np.floor(start) + 1, np.ceil(end)

    def _logsf(self, k: Floats) -> Floats:
        return self.law._logsf(k)

    def _logcdf(self, k: Floats) -> Floats:
        return self.law._logcdf(k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return bounded.log_cumhazard_over(self.law, age, span)

    def _log_density(self, k: Floats) -> Floats:
        return self.law._log_cycle_mass(k)

    def _shape(self) -> Shape | None:
        shape = self.law._shape()
        turns = shape in ("bathtub", "upside-down")
        return None if turns or bounded.age_before(self.law) % 1 else shape

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return np.floor(self.law._draw(shape, rng)) + 1
