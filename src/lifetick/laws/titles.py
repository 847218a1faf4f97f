"""A law's name in words, from the first line of its docstring."""

import re

from lifetick.laws.combinators.compounds import Compound, RandomMinimum
from lifetick.laws.combinators.conditional import Residual, ZeroTruncated
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.limited_failure import LimitedFailure
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.combinators.threshold import Threshold
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.families.compound_exponential import (
    ExponentialGeometric,
    ExponentialLogarithmic,
    ExponentialPoisson,
    WeibullPoisson,
)
from lifetick.laws.families.counting import Logarithmic, Poisson
from lifetick.laws.families.coxian import Coxian
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.polynomial_rate import ContinuousPolynomialHazard
from lifetick.laws.families.weibull import Exponential, Weibull

_COUNTS = {2: "two", 3: "three", 4: "four"}
_NAMED: dict[tuple[type[Law], type[Law]], type[Law]] = {
    (Exponential, Geometric): ExponentialGeometric,
    (Exponential, Logarithmic): ExponentialLogarithmic,
    (Exponential, Poisson): ExponentialPoisson,
    (Weibull, Poisson): WeibullPoisson,
}


def title(law: Law, unit: str = "") -> str:
    """A law's name as it stands in a sentence, such as "the geometric law".

    `unit` is that of the ages, as a plural, if it is known.
    """
    if isinstance(law, Shifted):
        return title(law.law, unit)
    if isinstance(law, Discretized):
        return f"{title(law.law, unit)}, counted in whole {unit or 'cycles'}"
    if isinstance(law, Residual):
        return f"{title(law.law, unit)}, from age {law.age:.15g} on"
    if isinstance(law, ZeroTruncated):
        return f"{title(law.count)}, without its zeros"
    if isinstance(law, Mixture):
        return _mixture_title([title(part, unit) for part in law.laws])
    if isinstance(law, LimitedFailure):
        return f"{title(law.life, unit)}, with a share that never fails"
    if isinstance(law, Threshold):
        return f"{title(law.law, unit)}, after a failure-free period"
    if isinstance(law, Compound):
        return _compound_title(law, unit)
    return _family_title(law)


def _mixture_title(titles: list[str]) -> str:
    alike = len(titles) in _COUNTS and len(set(titles)) == 1
    if alike and (kind := re.fullmatch(r"the (.* law)", titles[0])) and "," not in kind[1]:
        return f"a mixture of {_COUNTS[len(titles)]} {kind[1]}s"
    return f"a mixture of {' and '.join(titles)}"


def _family_title(law: Law) -> str:
    if isinstance(law, Coxian):
        return f"the Coxian law of order {law.order}"
    if isinstance(law, ContinuousPolynomialHazard):
        return f"the continuous polynomial hazard law of degree {law.degree}"
    heading, colon, _ = (type(law).__doc__ or "").partition("\n")[0].partition(":")
    if not colon:
        return f"the {type(law).__name__} law"
    return heading[0].lower() + heading[1:] if heading.startswith(("The ", "A ")) else heading


def _compound_title(law: Compound, unit: str) -> str:
    count = law.count.count if isinstance(law.count, ZeroTruncated) else law.count
    if isinstance(law, RandomMinimum) and (named := _NAMED.get((type(law.life), type(count)))):
        return title(named())
    which = "first" if isinstance(law, RandomMinimum) else "last"
    life = title(law.life, unit)
    return f"the {which} of several lives from {life}, in number by {title(law.count)}"
