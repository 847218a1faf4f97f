"""The posterior density of a law's one unknown, in the coordinate z of its kernel."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.special import logit

from lifetick.bayes.kernel import FARTHEST, kernel_of, open_parameter
from lifetick.data.records import untruncated
from lifetick.errors import FitError
from lifetick.estimation.likelihood import Likelihood
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.optimize.roots import rising_root
from lifetick.numerics.quadrature.chebyshev import PiecewiseChebyshev
from lifetick.numerics.quadrature.sinh import STEP, SinhRule, log_integrals
from lifetick.numerics.special.logspace import log1pexp

_HALF_EDGES = np.array([3, 6, 10, 15, 22, 32, 50, 100, FARTHEST])
_EDGES = np.concatenate([-_HALF_EDGES[::-1], [0], _HALF_EDGES])
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
_POINTS_AT_ONCE = 18  # sums share their blocks, so they are quickest for values of z that are alike
_MOST_HALVINGS = 5


class Density:
    """The posterior density of a law's one unknown. Its arguments are those of `Predictive`."""

    @quiet
    def __init__(
        self,
        law: Law,
        a: float,
        b: float,
        failures: float,
        total: float,
        outlived: Sequence[Sequence[int]],
        between: Sequence[Sequence[int]],
    ) -> None:
        self.name = open_parameter(law)
        self.kernel = kernel_of(law)
        self.a, self.b = self.for_t(a, b)
        self.failures = failures
        self.excess = total - failures * self.kernel.start
        rows = [*([age, np.inf, units] for age, units in outlived), *between]
        self.inexact = None
        if rows:
            records = untruncated(*np.array(rows, dtype=float).T)
            noise = 1e-15 * float(np.abs(records.units).sum())
            likelihood = Likelihood(records)
            self.inexact = PiecewiseChebyshev(partial(self._loglik, likelihood), _EDGES, noise)
        self.log_total = 0.0
        self.log_total = float(log_integrals(self.log)[0])
        if not np.isfinite(self.log_total):
            raise FitError(
                f"The posterior of {self.name} is improper: these data do not make up for the "
                f"prior Beta({a:.6g}, {b:.6g}). Give a prior with a > 0 and b > 0."
            )
        magnitude = abs(self.log_total) + failures * self.kernel.seed / self.kernel.s + a + b
        self.noise = 1e-15 * magnitude

    def for_t(self, own: Floats, rest: Floats) -> tuple[Floats, Floats]:
        """What goes with the parameter and with 1 less it, as what goes with t and 1 - t."""
        return (own, rest) if self.name == "theta" else (rest, own)

    def _loglik(self, likelihood: Likelihood, z: Floats) -> Floats:
        batches = np.array_split(z[:, None], -(-z.size // _POINTS_AT_ONCE))
        logliks = [likelihood(self.kernel.given(x)) + np.zeros(len(x)) for x in batches]
        return np.concatenate(logliks)

    def log(self, z: Floats) -> Floats:
        """The log of the density of z."""
        log_t, log_rest = self.kernel.log_parameter(z)
        slope, level = self.kernel.tilt(z)
        prior = self.a * log_t + self.b * log_rest - (log1pexp(z) + log_rest)
        value = prior + self.excess * slope + self.failures * level - self.log_total
        return value if self.inexact is None else value + self.inexact(z)

    def parameter(self, z: Floats) -> Floats:
        """The law's own parameter."""
        return np.exp(self.for_t(*self.kernel.log_parameter(z))[0])

    @cached_property
    def _rule(self) -> SinhRule:
        return SinhRule.of(self.log)

    def _mass(self, first: Floats, last: Floats) -> Floats:
        """The mass in short ranges of the rule's coordinate."""
        half = np.reshape(last - first, (-1, 1)) / 2
        z, log_slopes = self._rule.at(np.reshape(first, (-1, 1)) + half * (_GAUSS_NODES + 1))
        return (half * np.exp(self.log(z) + log_slopes)) @ _GAUSS_WEIGHTS

    def _tail(self, side: int) -> Callable[[Floats], Floats]:
        """The mass below v in the rule's coordinate or, with `side` -1, above -v."""
        edges = (side * self._rule.grid(2 * STEP)[0])[::side]
        before = np.append(0, (side * self._mass(side * edges[:-1], side * edges[1:])).cumsum())

        def mass(v: Floats) -> Floats:
            v = np.clip(v, edges[0], edges[-1])
            i = edges.searchsorted(v, side="right") - 1
            return (before[i] + side * self._mass(side * edges[i], side * v)) / before[-1]

        return mass

    def pdf(self, values: Floats) -> Floats:
        """The density of the law's own parameter."""
        shares = values * self.kernel.s
        inside = (shares > 0) & (shares < 1)
        z = logit(np.where(inside, shares, 0.5)) * (1 if self.name == "theta" else -1)
        density = np.exp(self.log(z.ravel())).reshape(z.shape) / (values * (1 - shares))
        return np.where(inside, density, np.where(np.isnan(values), np.nan, 0.0))[()]

    def cdf(self, values: Floats) -> Floats:
        """The chance that the law's own parameter is below each of `values`."""
        side = 1 if self.name == "theta" else -1
        rule = self._rule
        z = side * logit((values * self.kernel.s).clip(0, 1))
        return self._tail(side)(side * np.arcsinh((z - rule.mode) / rule.width)[0])

    def limits(self, tail: float) -> Floats:
        """The z below which, and the z above which, lies the share `tail`."""

        def limit(side: int) -> float:
            mass = self._tail(side)
            return side * rising_root(lambda v: mass(v).item() - tail, 0.0, 1.0, np.inf)

        return self._rule.at(np.array([limit(1), limit(-1)]))[0][0]

    def moments(self, function: Callable[[Floats], Floats]) -> tuple[float, float]:
        """The mean and variance of a bounded function of z."""
        # A tiny mean, such as a reliability at a great age, comes from far out in a tail.
        rule = SinhRule.of(self.log, depth=700)
        rule = rule if rule.bounded else self._rule
        v = rule.grid(2 * STEP)[0]
        values = function(rule.at(v)[0][0])
        found = np.full(2, np.nan)
        for _ in range(_MOST_HALVINGS):
            z, log_slopes = rule.at(v)
            weights = np.exp(self.log(z) + log_slopes)[0]
            mean = np.average(values, weights=weights)
            var = np.average((values - mean) ** 2, weights=weights)
            earlier = found
            found = np.array([mean, var])
            if np.allclose(found, earlier, rtol=1e-9 + 10 * self.noise, atol=0):
                break
            middles = (v[1:] + v[:-1]) / 2
            places = np.arange(1, v.size)
            values = np.insert(values, places, function(rule.at(middles)[0][0]))
            v = np.insert(v, places, middles)
        return float(found[0]), float(found[1])
