"""The laws that a ranking tries."""

import inspect

from lifetick.data.life_data import LifeData, has_ages, require_ages
from lifetick.errors import LifetickError
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.core.family import declared_parameters
from lifetick.laws.core.law import Law
from lifetick.laws.core.registry import OURS, USERS
from lifetick.laws.families.weibull import Exponential
from lifetick.laws.parser import parse

_COUNTED = """
    Geometric; NegativeBinomial; DiscreteWeibull; DiscreteWeibull3; Soler; DiscreteLogistic;
    GeometricWeibull; PolyaIFR; BetaGeometric; DiscreteAdditiveWeibull; Gamma; LogNormal;
    LogLogistic; Mixture(Geometric, Geometric); Mixture(DiscreteWeibull, DiscreteWeibull);
    LimitedFailure(DiscreteWeibull)"""
_CONTINUOUS = """
    Exponential; Weibull; Gamma; LogNormal; LogLogistic; Pareto; InverseWeibull; TruncatedNormal;
    AdditiveWeibull; ExponentialGeometric; ExponentialPoisson; ExponentialLogarithmic;
    WeibullPoisson; Mixture(Exponential, Exponential); Mixture(Weibull, Weibull);
    LimitedFailure(Weibull)"""
# Counted in whole cycles, each of these is a law that the ranking has already.
_ALREADY_COUNTED = ("Exponential", "Weibull", "AdditiveWeibull")


def candidates(data: LifeData, everything: bool) -> list[Law]:
    if not has_ages(data):
        return [Exponential()]
    laws = [parse(text) for text in (_CONTINUOUS if data.continuous else _COUNTED).split(";")]
    if everything:
        for law in _self_contained():
            fits = not law.discrete if data.continuous else repr(law) not in _ALREADY_COUNTED
            if fits and law not in laws:
                laws.append(law)
    return laws


def allowed(law: Law, data: LifeData) -> Law:
    """The law that the user named, unless it needs ages that the data do not have."""
    if not isinstance(law, Exponential):
        require_ages(data, f"{law!r:.60}")
    return law


def _self_contained() -> list[Law]:
    """Every distinct family, users' own included, that needs nothing but data to be fitted."""
    laws = []
    for family in (*OURS.values(), *USERS.values()):
        if inspect.isabstract(family) or family._same_as or not declared_parameters(family):
            continue
        try:
            law = family()
        except (LifetickError, TypeError):  # it needs an inner law or a setting
            continue
        if len(ParameterSpace(law).integer_keys) < 2:  # data alone cannot fix several whole numbers
            laws.append(law)
    return laws
