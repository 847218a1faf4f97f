"""Populations made of several kinds of unit."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.composite import Composite, sorted_places, stacked
from lifetick.laws.combinators.conditional import residual_of
from lifetick.laws.combinators.weighted import equilibrium_of, log_moment, size_biased_of
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_events, at_exact_ages
from lifetick.laws.core.components import Component, rivals
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, fixed_floats, setting
from lifetick.laws.core.parametrization import Choose, Fields, TupleParametrization
from lifetick.laws.core.pgf import mixed_pgf_drop
from lifetick.laws.core.residual_moments import log_binomial_moments, residual_variance
from lifetick.laws.core.unknowns import require_values, unknowns
from lifetick.numerics.floats import ArrayLike, Floats
from lifetick.numerics.special.logspace import (
    log_chance,
    log_cumhazard_from,
    log_dot,
    log_total,
    normalised,
    relative,
)

_CLUSTERS = ((0.1, 0.3), (0.3, 0.55), (0.5, 0.75), (0.7, 0.9))  # a tight group within the rest


def _weights(value: Any) -> tuple[Floats, ...] | None:
    return None if value is None else tuple(fixed_floats(weight, "weight") for weight in value)


class _Odds(TupleParametrization):
    """Searches the weights as odds against the last component, which keeps small ones exact."""

    follows_parts = True

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        if law.weights is not None:
            return {"weights": law.weights}
        odds = [choose(f"{prefix}{i}.weight", POSITIVE) for i in range(1, len(law.laws))]
        total = sum(odds, np.float64(1))
        return {"weights": tuple(share / total for share in (*odds, 1.0))}

    def searched(self, law: Any) -> dict[str, Floats]:
        return {key: weight / law.weights[-1] for key, weight in self.values(law).items()}

    def canonical(self, law: Any, template: Any) -> Fields:
        places = sorted_places(law, template) if template.weights is None else range(len(law.laws))
        return {name: tuple(vars(law)[name][i] for i in places) for name in ("laws", "weights")}


class Mixture(Composite):
    """A mixture: sf = weight1 sf1 + weight2 sf2 + ...

    Hazard: decreasing if none of the components' hazards rises; otherwise any shape.

    Parameters
    ----------
    *laws : laws or families
        One for each kind of unit; all discrete, or all continuous.
    weights : list of float, optional
        The share of each kind, adding to 1. Left out, they are estimated by a fit.

    Examples
    --------
    A weak tenth of the units gives early failures:

    >>> import lifetick as lt
    >>> law = lt.Mixture(lt.Geometric(p=0.2), lt.Geometric(p=0.01), weights=[0.1, 0.9])
    >>> print(law.hazard([1, 10, 50]).round(3))
    [0.029 0.013 0.01 ]
    """

    _parametrization = _Odds("weights", "{}.weight", first=1)

    weights: tuple[Floats, ...] = setting(_weights)

    def __init__(self, *laws: Law | type[Law], weights: Sequence[ArrayLike] | None = None) -> None:
        super().__init__(*laws, weights=weights)

    def _check(self) -> None:
        super()._check()
        if self.weights is None:
            return
        valid = len(self.weights) == len(self.laws) and all(np.all(w >= 0) for w in self.weights)
        if not (valid and np.all(np.abs(sum(self.weights) - 1) < 1e-8)):
            raise ParameterError(
                f"Mixture: weights={[w.tolist() for w in self.weights]} are not shares. Give "
                f"{len(self.laws)} that are 0 or more and add to 1, or leave them out."
            )

    def survivor_weights(self, k: ArrayLike) -> Floats:
        """Each component's share of the units that outlive age k.

        Parameters
        ----------
        k : float or array
            The ages survived.

        Returns
        -------
        array
            With the components along the last axis.

        Examples
        --------
        >>> law = lt.Mixture(lt.Geometric(p=0.2), lt.Geometric(p=0.01), weights=[0.1, 0.9])
        >>> print(law.survivor_weights(10).round(3))
        [0.013 0.987]
        """
        return self.membership(k, event=0)

    def membership(self, time: ArrayLike, event: ArrayLike = 1) -> Floats:
        """For each unit, the probability that it is of each component, given its record.

        Parameters
        ----------
        time : float or array
            Each unit's age at failure, or when last seen.
        event : int or array
            1 for a failure at `time`, and 0 for a unit that survived it.

        Returns
        -------
        array
            With the components along the last axis.

        Examples
        --------
        >>> law = lt.Mixture(lt.Geometric(p=0.2), lt.Geometric(p=0.01), weights=[0.1, 0.9])
        >>> print(law.membership([2, 30])[:, 0].round(3))  # that each failure was of a weak unit
        [0.642 0.005]
        """
        failed = as_events(event)
        require_values(self)
        logs = [
            np.where(failed, at_exact_ages(law, bounded.log_density, time), law.logsf(time))
            for law in self.laws
        ]
        with np.errstate(all="ignore"):
            return np.exp(np.stack(np.broadcast_arrays(*self._log_shares(logs)), axis=-1))

    @cached_property
    def _log_weights(self) -> list[Floats]:
        total = sum(self.weights)
        return [np.log(weight / total) for weight in self.weights]

    def _mixed(self, logs: Sequence[Floats]) -> Floats:
        return log_total(weight + log for weight, log in zip(self._log_weights, logs, strict=True))

    def _log_shares(self, logs: list[Floats]) -> list[Floats]:
        return normalised(list(map(np.add, self._log_weights, relative(logs))))

    def _among_survivors(self, age: Floats) -> list[Floats]:
        return self._log_shares([bounded.logsf(law, age) for law in self.laws])

    def _support(self) -> tuple[Floats, Floats]:
        starts, ends = zip(*(law._support() for law in self.laws), strict=True)
        return reduce(np.minimum, starts), reduce(np.maximum, ends)

    def _log_cure_fraction(self) -> Floats:
        shares = [law._log_cure_fraction() for law in self.laws]
        return -np.inf if all(np.all(share == -np.inf) for share in shares) else self._mixed(shares)

    def _blend(self, logs: list[Floats]) -> Floats:
        """The mixed probability, taken through its complement where it is close to 1."""
        total = sum(self.weights)
        rest = sum(w / total * np.expm1(log) for w, log in zip(self.weights, logs, strict=True))
        if not np.count_nonzero(small := rest < -0.99):
            return np.log1p(rest)
        return np.where(small, self._mixed(logs), np.log1p(rest))

    def _logsf(self, k: Floats) -> Floats:
        return self._blend([bounded.logsf(law, k) for law in self.laws])

    def _logcdf(self, k: Floats) -> Floats:
        return self._blend([bounded.logcdf(law, k) for law in self.laws])

    def _log_density(self, k: Floats) -> Floats:
        return self._mixed([bounded.log_density(law, k) for law in self.laws])

    def _loghazard(self, k: Floats) -> Floats:
        hazards = (bounded.loghazard(law, k) for law in self.laws)
        return log_dot(self._among_survivors(k - self.discrete), hazards)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        shares = self._among_survivors(age)
        increments = [bounded.log_cumhazard_over(law, age, span) for law in self.laws]
        fails = log_dot(shares, map(log_chance, increments))
        lasts = log_dot(shares, (-np.exp(increment) for increment in increments))
        return log_cumhazard_from(fails, lasts)

    def _log_joint(self, lower: Floats, upper: Floats) -> list[Floats]:
        """The log chance of being of each kind and failing in (lower, upper]."""
        chances = (bounded.log_interval(law, lower, upper) for law in self.laws)
        return list(map(np.add, self._log_weights, chances))

    def _components(self) -> list[Component]:
        return rivals(self.laws, self._log_joint, "any one failure")

    def _mean(self) -> Floats:
        start = self._support()[0]
        return start + _average(self._log_weights, [law._mean() - start for law in self.laws])

    def _var(self) -> Floats:
        moments = [(law._mean(), law._var()) for law in self.laws]
        return _total_variance(self._log_weights, moments, self._support()[0])

    def _residual_var(self, age: Floats) -> Floats:
        moments = [(law.mrl(age), residual_variance(law, age)) for law in self.laws]
        return _total_variance(self._among_survivors(age), moments, 0.0)

    def _mrl(self, k: Floats) -> Floats:
        return _average(self._among_survivors(k), [law.mrl(k) for law in self.laws])

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        shares = self._among_survivors(age)
        parts = (log_binomial_moments(law, age, order)[1:] for law in self.laws)
        return [log_dot(shares, logs) for logs in zip(*parts, strict=True)]

    def _pgf(self, z: Floats, by: float) -> Floats:
        parts = zip(self._log_weights, self.laws, strict=True)
        return sum(np.exp(weight) * law._pgf(z, by) for weight, law in parts)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        leads = [(law, law._support()[0] - self._support()[0]) for law in self.laws]
        shares = self._log_shares([-law._pgf_drop(0.0, s) - lead * s for law, lead in leads])
        drops = [np.maximum(law._pgf_drop(s, more), 0) + lead * more for law, lead in leads]
        return mixed_pgf_drop(shares, drops)

    def _residual_law(self, age: float) -> Law | None:
        return self._remixed(lambda law: law.logsf(age), partial(residual_of, age=age))

    def _equilibrium_law(self) -> Law | None:
        return self._remixed(partial(log_moment, order=1), equilibrium_of)

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        if by:
            return None
        return self._remixed(partial(log_moment, order=order), partial(size_biased_of, order=order))

    def _remixed(self, log_factor: Callable[..., Floats], change: Callable[..., Law]) -> Law | None:
        """The changed components, each with its weight multiplied by a factor."""
        if batch_shape(self):
            return None
        parts = zip(self.weights, self.laws, strict=True)
        logs = [log_factor(law) if weight else 0.0 for weight, law in parts]
        shares = zip(self._log_shares(logs), self.laws, strict=True)
        kept = [(change(law), np.exp(share)) for share, law in shares if share > -np.inf]
        laws, weights = zip(*kept, strict=True)
        return Mixture(*laws, weights=weights) if len(laws) > 1 else kept[0][0]

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        uniform = rng.random(shape)
        lives = self.laws[-1]._draw(shape, rng)
        for weight, law in zip(self.weights, self.laws[:-1], strict=False):
            lives = np.where((uniform >= 0) & (uniform < weight), law._draw(shape, rng), lives)
            uniform = uniform - weight
        return lives

    def _shape(self) -> Shape | None:
        shapes = {law._shape() for law in self.laws}
        if not (self._start_together() and shapes <= {"constant", "decreasing"}):
            return None
        present = {law for law, weight in zip(self.laws, self.weights, strict=True) if weight}
        return present.pop()._shape() if len(present) == 1 else "decreasing"

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        splits = list(self._splits())
        if len(self.laws) == 2 and len(unknowns(self.laws[0])) > 1:
            splits += [[cluster, (0.0, 1.0)] for cluster in _CLUSTERS]
        return stacked(self._start(summary, split) for split in splits)

    def _start(self, summary: EmpiricalSummary, split: list[tuple[float, float]]) -> Starts:
        seen = summary.failed[-1]
        sizes = [1 - low * seen if high == 1 else (high - low) * seen for low, high in split]
        odds = {f"{i}.weight": size / sizes[-1] for i, size in enumerate(sizes, 1)}
        return self._first_starts(summary.between(*band) for band in split) | odds


def _average(log_shares: list[Floats], values: Iterable[Floats]) -> Floats:
    """The mean, weighted by the shares, of values that are 0 or more."""
    return np.exp(log_dot(log_shares, map(np.log, values)))


def _total_variance(log_shares: list[Floats], moments: list[Any], least: Floats) -> Floats:
    """A mixture's variance, from each component's mean (`least` or more) and variance."""
    mean = least + _average(log_shares, (own - least for own, _ in moments))
    spread = _average(log_shares, (var + (own - mean) ** 2 for own, var in moments))
    return np.where(mean == np.inf, mean, spread)
