"""The sections of a family's docstring that follow from its declaration."""

import inspect

from lifetick.laws.catalogue import domains
from lifetick.laws.core.law import Law
from lifetick.laws.core.registry import OURS

_EXAMPLE = """

Examples
--------
The ages by which 10%, 50% and 90% of units have failed, and the hazard at each:

>>> import lifetick as lt
>>> law = lt.{}
>>> ages = law.ppf([0.1, 0.5, 0.9])
>>> print(*(f"{{age:.3g}}" for age in ages))
{}
>>> print(*(f"{{hazard:.3g}}" for hazard in law.hazard(ages)))
{}"""

# The three blanks of each example. Stored answers cost nothing at import, and can fail a test.
_BLANKS = """\
Accelerated(lt.DiscreteWeibull(50, 2), factor=2) | 33 84 152 | 0.00648 0.0166 0.0298
AdditiveWeibull(400, 0.5, 80, 4) | 4.44 59.6 92.9 | 0.0119 0.0239 0.081
Arithmetic(m=50) | 16 36 48 | 0.0139 0.0558 0.327
BetaBinomial(n=50, alpha=2, beta=3) | 6 19 35 | 0.0248 0.0636 0.151
BetaDiscreteWeibull(alpha=1, beta=450, shape=2) | 8 22 64 | 0.0292 0.046 0.0279
BetaGeometric(alpha=2, beta=40) | 3 17 88 | 0.0455 0.0345 0.0155
Binomial(n=50, p=0.3) | 11 15 19 | 0.0653 0.221 0.397
Burr(scale=50, shape=3, tail=0.8) | 26 55.6 128 | 0.0114 0.025 0.0177
ConstantReversedMRL(c=1.5, m=20) | 18 20 20 | 0.103 1 1
Consul(theta=0.44, s=2) | 1 3 20 | 0.314 0.179 0.0552
DeltaBinomial(theta=0.4, s=2, n=5) | 9 20 47 | 0.0368 0.059 0.0567
DiscreteAdditiveWeibull(400, 0.5, 80, 4) | 5 60 93 | 0.0117 0.0235 0.0768
DiscreteLogistic(c=50, d=10) | 29 51 73 | 0.0104 0.05 0.0865
DiscreteUniform(m=45) | 5 23 41 | 0.0244 0.0435 0.2
DiscreteWeibull(scale=50, shape=2) | 17 42 76 | 0.0131 0.0327 0.0586
DiscreteWeibull2(m=100, shape=3) | 15 27 40 | 0.0225 0.0729 0.16
DiscreteWeibull3(c=0.005, shape=0.5) | 10 35 78 | 0.0157 0.0291 0.0432
EggenbergerPolya(g=30, d=10) | 11 28 55 | 0.021 0.0464 0.0636
Exponential(scale=50) | 5.27 34.7 115 | 0.02 0.02 0.02
ExponentialGeometric(scale=50, p=0.3) | 1.64 13.1 65.4 | 0.062 0.0433 0.0247
ExponentialLogarithmic(scale=50, c=0.8) | 2.23 18.5 84.1 | 0.045 0.0307 0.0217
ExponentialPoisson(scale=50, mu=2) | 2.31 16.6 69.9 | 0.0448 0.0377 0.0253
Gamma(scale=20, shape=3) | 22 53.5 106 | 0.0112 0.0247 0.0346
Geeta(theta=0.6, s=1.6) | 1 1 14 | 0.577 0.577 0.0476
GeetaN(theta=0.4, s=2, n=5) | 6 11 29 | 0.101 0.103 0.0734
GeneralizedLogSeries(theta=0.75, s=1.2) | 1 2 13 | 0.41 0.277 0.0869
GeneralizedNegativeBinomial(theta=0.3, s=2, n=20) | 6 14 26 | 0.0422 0.103 0.14
GeneralizedPoisson(theta=10, lam=0.5) | 10 19 32 | 0.0357 0.091 0.134
GeneralizedSalviaBollingerDFR(c=0.08, a=0.03) | 2 10 44 | 0.0777 0.063 0.0349
GeneralizedSalviaBollingerIFR(c=0.99, a=0.002) | 7 23 45 | 0.0217 0.0517 0.0901
Geometric(p=0.02) | 6 35 114 | 0.02 0.02 0.02
GeometricOfOrder(p=0.4, order=3) | 4 18 53 | 0.041 0.0439 0.0439
GeometricWeibull(rate=0.02, shape=3, tau=20) | 6 34 69 | 0.0198 0.0241 0.0736
Gompertz(rate=0.001, growth=0.1) | 24.5 42.5 54.4 | 0.0115 0.0703 0.231
Haight(theta=0.45, n=3) | 3 7 38 | 0.166 0.103 0.0334
Hypergeometric(population=200, marked=60, draws=50) | 11 15 19 | 0.0558 0.249 0.477
InverseWeibull(scale=50, shape=2) | 33 60.1 154 | 0.0155 0.0231 0.0123
LogLogistic(scale=50, shape=3) | 24 50 104 | 0.0125 0.03 0.026
LogNormal(scale=50, sigma=0.8) | 17.9 50 139 | 0.0136 0.0199 0.0157
Logarithmic(c=0.98) | 1 4 33 | 0.251 0.108 0.0383
LostGames(theta=0.4, a=5) | 6 11 29 | 0.101 0.103 0.0734
NaiveAdditiveWeibull(400, 0.5, 80, 4) | 8 61 93 | 0.00885 0.025 0.0779
NegativeBinomial(r=3, p=0.1) | 10 25 50 | 0.0234 0.0508 0.0702
NegativeHypergeometric(k=2, n=100) | 6 30 70 | 0.0206 0.0274 0.0606
Normal(mu=100, sigma=10) | 87.2 100 113 | 0.0195 0.0798 0.175
Pareto(scale=50, shape=2) | 2.7 20.7 108 | 0.0379 0.0283 0.0126
Poisson(mu=20) | 14 20 26 | 0.0415 0.168 0.306
PolyaDFR(theta=0.08, delta=0.03) | 2 10 44 | 0.0777 0.063 0.0349
PolyaIFR(theta=0.01, delta=0.002) | 7 23 45 | 0.0217 0.0517 0.0901
PowerLaw(theta=2, m=50) | 16 36 48 | 0.0139 0.0558 0.327
ProportionalHazards(lt.DiscreteWeibull(50, 2), ratio=2) | 12 30 54 | 0.0182 0.0461 0.082
ProportionalOdds(lt.DiscreteWeibull(50, 2), ratio=2) | 12 30 55 | 0.0181 0.0456 0.0818
Rayleigh(scale=50) | 23 58.9 107 | 0.00918 0.0235 0.0429
ReversedGeometric(c=0.1, m=50) | 26 43 49 | 0.0102 0.0874 0.476
SalviaBollingerDFR(c=0.45) | 1 2 58 | 0.45 0.225 0.00776
SalviaBollingerIFR(c=0.96) | 2 2 4 | 0.52 0.52 0.76
SizeBiasedGeeta(theta=0.4, s=2) | 1 6 34 | 0.2 0.0753 0.0499
SmallestExtremeValue(mu=100, sigma=10) | 77.5 96.3 108 | 0.0105 0.0693 0.23
Soler(p=0.1, w=0.95) | 7 19 39 | 0.0302 0.0623 0.0865
SummedHazardAdditiveWeibull(400, 0.5, 80, 4) | 5 60 93 | 0.0117 0.0236 0.077
TruncatedNormal(mu=50, sigma=30) | 18 51.8 89.3 | 0.00878 0.0279 0.0593
Waring(a=30, b=28) | 2 12 62 | 0.0645 0.0488 0.022
Weibull(scale=50, shape=2) | 16.2 41.6 75.9 | 0.013 0.0333 0.0607
WeibullPoisson(scale=50, shape=2, mu=2) | 10.8 28.8 59.1 | 0.0193 0.0434 0.0599
Xekalaki(c=0.4, m=50) | 3 13 31 | 0.0505 0.0633 0.116
Yule(a=1.7) | 1 2 23 | 0.412 0.259 0.0295
"""


def complete_docstrings() -> None:
    """Give each family in `_BLANKS` whichever of Parameters and Examples it does not have."""
    families = {family.__name__: family for family in OURS.values()}
    for line in _BLANKS.splitlines():
        family = families[line.partition("(")[0]]
        if not family.__doc__:  # as under python -OO
            continue
        text, heading, example = inspect.cleandoc(family.__doc__).partition("\n\nExamples\n")
        if "\nParameters\n" not in text:
            text += _parameters(family)
        family.__doc__ = text + (heading + example or _EXAMPLE.format(*line.split(" | ")))


def _parameters(family: type[Law]) -> str:
    lines = ["\n\nParameters", "----------"]
    lines += [f"{name} : law or family" for name in family._parts]
    for name, rule in domains(family).items():
        declared = family._parameters[name]
        kind = "int" if declared.limits.integer is True else "float"
        estimated = "" if declared.instead_of else " Left out, it is estimated by a fit."
        lines += [f"{name} : {kind}, optional", f"    `{rule}`.{estimated}"]
    return "\n".join(lines)
