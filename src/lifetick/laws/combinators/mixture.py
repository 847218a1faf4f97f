"""Populations made of several kinds of unit."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lifetick.errors import ParameterError
from lifetick.laws.combinators.composite import (
    Composite,
    log_cumhazard_from,
    log_total,
    relative,
    stacked,
    weighted,
)
from lifetick.laws.combinators.discretized import Reparametrised
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import Choose, part
from lifetick.laws.core.formulas import Shape, Starts
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, parameter, setting
from lifetick.numerics.special.logspace import log_chance
from lifetick.numerics.types import Floats
from lifetick.validation import as_floats

_CLUSTERS = ((0.1, 0.3), (0.3, 0.55), (0.5, 0.75), (0.7, 0.9))  # a tight group within the rest


def _weights(value: Any) -> tuple[Floats, ...] | None:
    return None if value is None else tuple(as_floats(weight, "weight")[()] for weight in value)


class Mixture(Composite):
    """A mixture: sf = weight1 sf1 + weight2 sf2 + ...

    Hazard: decreasing if none of the components' hazards rises; otherwise any shape.
    """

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
        """Each component's share of the units that outlive age k, along the last axis."""
        return self.membership(k, event=0)

    def membership(self, time: ArrayLike, event: ArrayLike = 1) -> Floats:
        """For each unit, the probability of each component, along the last axis.

        `event` is 1 for a failure at `time` and 0 for a unit that survived it.
        """
        failed = as_floats(event, "event")
        if (bad := (failed != 0) & (failed != 1)).any():
            raise ParameterError(f"event={failed[bad][0]:g} is not a status. Use 1 or 0.")
        self._require_values()
        logs = [
            np.where(failed, law._at_exact(law._bounded_density, time), law.logsf(time))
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
        terms = list(map(np.add, self._log_weights, relative(logs)))
        total = log_total(terms)
        return [term - total for term in terms]

    def _among_survivors(self, age: Floats) -> list[Floats]:
        return self._log_shares([law._bounded_logsf(age) for law in self.laws])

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
        return self._blend([law._bounded_logsf(k) for law in self.laws])

    def _logcdf(self, k: Floats) -> Floats:
        return self._blend([law._bounded_logcdf(k) for law in self.laws])

    def _log_density(self, k: Floats) -> Floats:
        return self._mixed([law._bounded_density(k) for law in self.laws])

    def _loghazard(self, k: Floats) -> Floats:
        hazards = (law._bounded_hazard(k) for law in self.laws)
        return log_total(map(weighted, self._among_survivors(k - self.discrete), hazards))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        shares, increments = (
            self._among_survivors(age),
            [law._bounded_gap(age, span) for law in self.laws],
        )
        fails = log_total(map(weighted, shares, map(log_chance, increments)))
        return log_cumhazard_from(
            fails,
            log_total(map(weighted, shares, (-np.exp(increment) for increment in increments))),
        )

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        return list(
            map(np.add, self._log_weights, (law._log_between(lower, upper) for law in self.laws))
        )

    def _average(self, values: Sequence[Floats]) -> Floats:
        return np.exp(log_total(map(weighted, self._log_weights, map(np.log, values))))

    def _mean(self) -> Floats:
        start = self._support()[0]
        return start + self._average([law._mean() - start for law in self.laws])

    def _var(self) -> Floats:
        mean = self._mean()
        spread = self._average([law._var() + (law._mean() - mean) ** 2 for law in self.laws])
        return np.where(mean == np.inf, mean, spread)

    def _mrl(self, k: Floats) -> Floats:
        lives = (np.log(law.mrl(k)) for law in self.laws)
        return np.exp(log_total(map(weighted, self._among_survivors(k), lives)))

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        luck, lives = rng.random(shape), self.laws[-1]._draw(shape, rng)
        for weight, law in zip(self.weights, self.laws[:-1], strict=False):
            lives = np.where((luck >= 0) & (luck < weight), law._draw(shape, rng), lives)
            luck = luck - weight
        return lives

    def _shape(self) -> Shape | None:
        shapes = {law._shape() for law in self.laws}
        together = len({float(law._before()) for law in self.laws}) == 1
        if not (together and shapes <= {"constant", "decreasing"}):
            return None
        present = {law for law, weight in zip(self.laws, self.weights, strict=True) if weight}
        return present.pop()._shape() if len(present) == 1 else "decreasing"

    # The weights are searched as odds against the last component, which keeps small ones exact.

    def _own_values(self) -> dict[str, Any]:
        return {f"{i}.weight": weight for i, weight in enumerate(self.weights or (), 1)}

    def _mapped(self, change: Callable[[Floats], Floats]) -> Self:
        weights = tuple(change(weight) if np.ndim(weight) else weight for weight in self.weights)
        return super()._mapped(change)._replaced(weights=weights)

    def _unknowns(self) -> list[str]:
        return super()._unknowns() + (["weights"] if self.weights is None else [])

    def _filled(self, choose: Choose, prefix: str = "") -> Self:
        law = super()._filled(choose, prefix)
        if self.weights is not None:
            return law
        odds = [choose(f"{prefix}{i}.weight", POSITIVE) for i in range(1, len(self.laws))]
        total = sum(odds, np.float64(1))
        return law._replaced(weights=tuple(share / total for share in (*odds, 1.0)))

    def _sought(self) -> dict[str, Floats]:
        odds = {key: weight / self.weights[-1] for key, weight in self._own_values().items()}
        return super()._sought() | odds

    def _settled(self, template: Any) -> Self:
        law = super()._settled(template)
        if template.weights is not None:
            return law
        order = law._order(template)
        laws, weights = ([items[i] for i in order] for items in (law.laws, law.weights))
        return law._replaced(laws=tuple(laws), weights=tuple(weights))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        splits = list(self._splits())
        if len(self.laws) == 2 and len(self.laws[0]._unknowns()) > 1:
            splits += [[cluster, (0.0, 1.0)] for cluster in _CLUSTERS]
        return stacked(self._start(summary, split) for split in splits)

    def _start(self, summary: EmpiricalSummary, split: list[tuple[float, float]]) -> Starts:
        seen = summary.failed[-1]
        sizes = [1 - low * seen if high == 1 else (high - low) * seen for low, high in split]
        odds = {f"{i}.weight": size / sizes[-1] for i, size in enumerate(sizes, 1)}
        return self._first_starts(summary.between(*band) for band in split) | odds

    def _simpler(self) -> list[Any]:
        return self._with_one_fewer()


class _Everlasting(Law):
    """The law of a unit that never fails, of the same kind as `like`."""

    like: Law = part()

    @property
    def discrete(self) -> bool:
        return self.like.discrete

    def _support(self) -> tuple[Floats, Floats]:
        return self.like._support()[0], np.inf

    def _log_cure_fraction(self) -> Floats:
        return 0.0

    def _logsf(self, k: Floats) -> Floats:
        return np.zeros(np.shape(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return np.full(np.broadcast(age, span).shape, -np.inf)

    def _loghazard(self, k: Floats) -> Floats:
        return np.full(np.shape(k), -np.inf)

    def _mrl(self, k: Floats) -> Floats:
        return np.full(np.shape(k), np.inf)

    def _age_at(self, cumhazard: Floats) -> Floats:
        return np.full(np.shape(cumhazard), np.inf)


class LimitedFailure(Reparametrised):
    """A limited failure population, in which only a share can fail: cdf = share cdf_life.

    Hazard: falls to 0 in the end.
    """

    life: Law = part()
    share: Floats = parameter(above=0, below=1)

    @property
    def discrete(self) -> bool:
        return self.life.discrete

    def _equivalent(self) -> Law:
        laws = (self.life, _Everlasting._unchecked(like=self.life))
        return Mixture._unchecked(laws=laws, weights=(self.share, 1 - self.share))

    def _log_density(self, k: Floats) -> Floats:
        return np.log(self.share) + self.life._bounded_density(k)

    def _log_blame(self, lower: Floats, upper: Floats) -> list[Floats]:
        # Those that never fail are no component: by their nature they rest on no failures.
        return self.life._log_blame(lower, upper) or [np.zeros(np.shape(lower))]

    def _mean(self) -> Floats:
        return np.inf

    def _var(self) -> Floats:
        return np.inf

    def _mrl(self, k: Floats) -> Floats:
        return np.full(np.shape(k), np.inf)

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        seen = summary.failed[-1]
        shares = (seen + (1 - seen) * extra for extra in (0.02 * seen, 0.5 * seen))
        return stacked(self._start(summary, share) for share in shares)

    def _start(self, summary: EmpiricalSummary, share: Floats) -> Starts:
        failing = EmpiricalSummary(summary.ages, -np.log1p(-summary.failed / share), summary.oldest)
        starts = self.life._starts(failing).items()
        return {f"life.{key}": np.ravel(value)[0] for key, value in starts} | {"share": share}

    def _simpler(self) -> list[Any]:
        return [*self.life._simpler(), self.life]

    def _origin(self) -> int | None:
        return self.life._origin()
