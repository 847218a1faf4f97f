import mpmath as mp
from mpmath import exp, mpf

from tests.laws.cases.lifetimes import weibull
from tests.laws.oracle import Case, from_mass


def beta_weibull(alpha, beta, shape):
    return lambda k: mp.beta(alpha, beta + k**shape) / mp.beta(alpha, beta)


def beta_binomial(n, a, b):
    a, b = mpf(a), mpf(b)
    return from_mass(lambda k: mp.binomial(n, k) * mp.beta(a + k, b + n - k) / mp.beta(a, b), 0)


def coxian(p, weights):
    """The wait until a chain is absorbed, by powers of its matrix."""

    def sf(k):
        moves, reach = mp.diag([1 - mpf(chance) for chance in p]), list(map(mpf, weights))
        for i in range(len(p) - 1):
            moves[i, i + 1] = p[i] * sum(reach[i + 1 :]) / sum(reach[i:])
        return sum((moves ** int(k))[0, :])

    return sf


def polynomial(*a):
    return lambda t: exp(-sum(c * t ** (j + 1) / (j + 1) for j, c in enumerate(a)))


def after(by, sf):
    return lambda k: sf(max(k - by, 0))


CASES = [
    Case("BetaDiscreteWeibull(3, 40, 1.6)", beta_weibull(3, 40, 1.6), (1e9,)),
    Case("BetaDiscreteWeibull(0.7, 2, 0.8)", beta_weibull(0.7, 2, 0.8)),
    Case("BetaDiscreteWeibull(2, 1e6, 4)", beta_weibull(2, 1e6, 4), (1e15,)),
    Case("BetaBinomial(5, 2, 1)", beta_binomial(5, 2, 1)),
    Case("BetaBinomial(300, 0.4, 2.5)", beta_binomial(300, 0.4, 2.5), (299,)),
    Case("BetaBinomial(40, 3e9, 1e9)", beta_binomial(40, 3e9, 1e9), (0,)),
    Case(
        "Coxian(3, [0.5, 0.1, 0.02], [0.2, 0.3, 0.5])",
        coxian([0.5, 0.1, 0.02], [0.2, 0.3, 0.5]),
        (1e7,),
    ),
    Case(
        "Coxian(3, [1, 0.2, 0.2], [0, 0.25, 0.75])", coxian([1, 0.2, 0.2], [0, 0.25, 0.75]), (5000,)
    ),
    Case("Coxian(2, [2e-7, 1e-7], [0, 1])", coxian([2e-7, 1e-7], [0, 1]), (2,)),
    Case("Threshold(DiscreteWeibull(20, 2), by=100)", after(100, weibull(20, 2))),
    Case("Threshold(Weibull(20, 3), by=7.5)", after(7.5, weibull(20, 3))),
    Case("Normal(100, 10)", lambda t: mp.ncdf((100 - t) / 10), (1, 400)),
    Case("SmallestExtremeValue(100, 4)", lambda t: exp(-exp((t - 100) / 4)), (1, 125)),
    Case("Gompertz(0.001, 0.1)", lambda t: exp(-mpf(0.001) / 0.1 * mp.expm1(0.1 * t)), (110,)),
    Case("ContinuousPolynomialHazard([1.25, -1, 0.25])", polynomial(1.25, -1, 0.25), (2, 19)),
    Case("ContinuousPolynomialHazard([0, 2, -1.5, 0.4])", polynomial(0, 2, -1.5, 0.4)),
]

REDUCTIONS = [
    ("BetaDiscreteWeibull(4, 9, 1)", "BetaGeometric(4, 9)"),
    ("BetaBinomial(10, 1, 2.5)", "Shifted(NegativeHypergeometric(2.5, 10), by=-1)"),
    ("Coxian(1, [0.3], [1])", "Geometric(0.3)"),
    ("Coxian(3, [0.3, 0.3, 0.3], [0, 0, 1])", "Shifted(NegativeBinomial(3, 0.3), by=2)"),
    ("ContinuousPolynomialHazard([0.5, 2])", "Series(Exponential(2), Weibull(1, 2))"),
]
