"""The residual, equilibrium and size-biased laws, as the named family where there is one."""

from collections.abc import Callable, Iterable
from functools import singledispatch

import numpy as np

from lifetick.laws.combinators.discretized import Shifted
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.combinators.weighted import Equilibrium, Residual, SizeBiased
from lifetick.laws.core.law import Law
from lifetick.laws.families.continuous import Pareto
from lifetick.laws.families.counting import Binomial, Logarithmic, Poisson
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.laws.families.lagrangian import Geeta, SizeBiasedGeeta
from lifetick.laws.families.reversed_time import Arithmetic, DiscreteUniform
from lifetick.laws.families.saturating import DiscreteLogistic
from lifetick.laws.families.tabulated import Tabulated, tabulate
from lifetick.laws.families.urns import (
    BetaGeometric,
    NegativeHypergeometric,
    PolyaIFR,
    Waring,
    Xekalaki,
    Yule,
    _BetaGeometricCase,
)
from lifetick.laws.families.weibull import Exponential
from lifetick.measures.arguments import complete
from lifetick.measures.moments import moment
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats


@quiet
def residual(law: Law | str, k: float) -> Law:
    """The law of the life left, K - k, to a unit that has survived age k."""
    general = Residual(complete(law), k)
    if np.all(general.age <= general.law._before()):
        return general.law.shift(-general.age)  # type: ignore[arg-type]
    return _residual(general.law, general.age) or general


@quiet
def equilibrium(law: Law | str) -> Law:
    """The law of the life left to a unit found in service, when failures are replaced.

    Its mass at k is P(K >= k) / mean, or P(K > k) / mean for lives that are counted from 0.
    """
    general = Equilibrium(complete(law))
    if np.all(general._first == 0):
        # Lives of 0 are never found in service, and the rest are counted from 1.
        named = _equilibrium(residual(general.law, 0))
        return named.shift(-1) if named else general
    return (_equilibrium(general.law) if np.all(general._first == 1) else None) or general


@quiet
def size_biased(law: Law | str, order: int = 1) -> Law:
    """The law with mass k^order pmf(k) / E[K^order]: long lives are the likelier to be picked."""
    general = SizeBiased(complete(law), order)
    return _size_biased(general.law, general.order) or general


# Each table answers None where no named family does. Ages are inside the support.


@singledispatch
def _residual(law: Law, age: float) -> Law | None:
    rule = _RESIDUALS.get(type(law))
    return rule(law, age) if rule else None


@singledispatch
def _equilibrium(law: Law) -> Law | None:
    """Of a life counted from 1."""
    rule = _EQUILIBRIA.get(type(law))
    return rule(law) if rule else None


@singledispatch
def _size_biased(law: Law, order: int) -> Law | None:
    rule = _SIZE_BIASED.get(type(law))
    return rule(law) if rule and order == 1 else None


def _polya_residual(law: PolyaIFR, age: float) -> Law:
    growth = age * law.delta
    return PolyaIFR((law.theta + growth) / (1 + growth), law.delta / (1 + growth))


_RESIDUALS: dict[type, Callable[..., Law]] = {
    Geometric: lambda law, age: law,
    Exponential: lambda law, age: law,
    Pareto: lambda law, age: law._replaced(scale=law.scale + age),
    BetaGeometric: lambda law, age: BetaGeometric(law.alpha, law.beta + age),
    Xekalaki: lambda law, age: Xekalaki(law.c, law.m - age),
    NegativeHypergeometric: lambda law, age: NegativeHypergeometric(law.k, law.n - age),
    DiscreteUniform: lambda law, age: DiscreteUniform(m=law.m - age),
    DiscreteLogistic: lambda law, age: DiscreteLogistic(law.c - age, law.d),
    PolyaIFR: _polya_residual,
    Residual: lambda law, age: residual(law.law, law.age + age),
    Shifted: lambda law, age: residual(law.law, age - law.by),
}
_EQUILIBRIA: dict[type, Callable[..., Law]] = {
    Geometric: lambda law: law,
    BetaGeometric: lambda law: BetaGeometric(law.alpha - 1, law.beta),
    Xekalaki: lambda law: Xekalaki(law.c / (1 + law.c), law.m),
    NegativeHypergeometric: lambda law: NegativeHypergeometric(law.k + 1, law.n),
    DiscreteUniform: lambda law: Xekalaki(0.5, law.m),
}
_SIZE_BIASED: dict[type, Callable[..., Law]] = {
    Geometric: lambda law: NegativeBinomial(2, law.p) if np.all(law.p < 1) else law,
    DiscreteUniform: lambda law: Arithmetic(m=law.m),
    Logarithmic: lambda law: Geometric(1 - law.c),
    Poisson: lambda law: law.shift(1),
    Geeta: lambda law: SizeBiasedGeeta(law.theta, law.s),
}


def _in_terms_of(law: _BetaGeometricCase, alpha: Floats, beta: Floats) -> Law:
    """A beta-geometric law, under the name and parameters of `law` if they can express it."""
    if isinstance(law, Yule):
        return Yule(alpha + 1) if np.all(beta == 1) else Waring(alpha + beta, beta)
    two = len(law._parameters) == 2
    return type(law)(**law._own_terms(alpha, beta)) if two else BetaGeometric(alpha, beta)


@_residual.register
def _(law: _BetaGeometricCase, age: float) -> Law:
    alpha, beta = law._alpha_beta()
    return _in_terms_of(law, alpha, beta + age)


@_equilibrium.register
def _(law: _BetaGeometricCase) -> Law:
    alpha, beta = law._alpha_beta()
    return _in_terms_of(law, alpha - 1, beta)


@_size_biased.register
def _(law: Binomial, order: int) -> Law | None:
    return Binomial(law.n - 1, law.p).shift(1) if order == 1 and np.all(law.n > 1) else None


@_size_biased.register
def _(law: Shifted, order: int) -> Law | None:
    inner = law.law
    if order == 1 and law.by == -1 and isinstance(inner, Geometric | NegativeBinomial):
        return NegativeBinomial(getattr(inner, "r", 1) + 1, inner.p)
    return None


@_residual.register
def _(law: Tabulated, age: float) -> Law:
    table = law._table
    later = table.ages > age
    return tabulate(table.ages[later] - age, np.exp(table.log_masses[later] - law.logsf(age)))


@_size_biased.register
def _(law: Tabulated, order: int) -> Law:
    logs = law._table.log_masses + order * np.log(law._table.ages)
    return tabulate(law._table.ages, np.exp(logs - logs.max()))


def _remixed(law: Mixture, logs: Iterable[Floats], change: Callable[[Law], Law]) -> Law | None:
    """The changed components, with their weights multiplied by the exponentials of `logs`."""
    if law._batch_shape():
        return None
    shares = zip(law._log_shares(list(logs)), law.laws, strict=True)
    kept = [(change(part), np.exp(share)) for share, part in shares if share > -np.inf]
    parts, weights = zip(*kept, strict=True)
    return Mixture(*parts, weights=weights) if len(parts) > 1 else kept[0][0]


@_residual.register
def _(law: Mixture, age: float) -> Law | None:
    return _remixed(law, (part.logsf(age) for part in law.laws), lambda part: residual(part, age))


@_equilibrium.register
def _(law: Mixture) -> Law | None:
    return _remixed(law, map(np.log, _moments(law, 1)), equilibrium)


@_size_biased.register
def _(law: Mixture, order: int) -> Law | None:
    return _remixed(law, map(np.log, _moments(law, order)), lambda part: size_biased(part, order))


def _moments(law: Mixture, order: int) -> Iterable[Floats]:
    parts = zip(law.weights, law.laws, strict=True)
    return (moment(part, order) if weight else 0.0 for weight, part in parts)
