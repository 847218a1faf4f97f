import mpmath as mp
from mpmath import binomial, mpf

from tests.laws.cases.counting import generalized_poisson
from tests.laws.cases.lifetimes import gamma, geometric, weibull
from tests.laws.oracle import Case, from_mass


def geometric_count(p):
    return lambda z: p * z / (1 - (1 - mpf(p)) * z)


def poisson_count(mu):
    return lambda z: mp.expm1(mu * z) / mp.expm1(mu)


def logarithmic_count(c):
    return lambda z: mp.log1p(-c * z) / mp.log1p(-mpf(c))


def binomial_count(n, p):
    q = 1 - mpf(p)
    return lambda z: mp.expm1(n * mp.log1p(p * z / q)) / (q**-n - 1)


def run_count(p, order):
    q = 1 - mpf(p)
    return lambda z: (p * z) ** order / (1 - q * z * sum((p * z) ** j for j in range(order)))


def first(life, count):
    return lambda t: count(life(t))


def last(life, count):
    return lambda t: 1 - count(1 - life(t))


def chain(initial, transitions):
    return lambda k: sum(mp.matrix([initial]) * mp.matrix(transitions) ** int(k))


def runs(p, order):
    rows = [[1 - mpf(p)] + [p * (j == i) for j in range(order - 1)] for i in range(order)]
    return chain([1] + [0] * (order - 1), rows)


LOOPS = [[0.25, 0.75, 0], [0.125, 0.5, 0.25], [0, 0.0625, 0.875]]

CASES = [
    Case(
        "ZeroTruncated(Poisson(mu=3))",
        from_mass(lambda k: generalized_poisson(3, 0)(k) / -mp.expm1(-3)),
        (120,),
    ),
    Case(f"PhaseType([0.5, 0.5, 0], {LOOPS})", chain([0.5, 0.5, 0], LOOPS), (1e9,)),
    Case("GeometricOfOrder(p=0.6, order=3)", runs(0.6, 3), (4, 1e7)),
    Case(
        "Ord(a=15.75, b0=0, b1=0.25, b2=0)", from_mass(lambda k: binomial(20, k) * 3**k / 4**20, 0)
    ),
    Case(
        "ExponentialGeometric(scale=3, p=1e-6)", first(weibull(3, 1), geometric_count(1e-6)), (1e9,)
    ),
    Case(
        "ExponentialPoisson(scale=3, mu=1e6)",
        first(weibull(3, 1), poisson_count(1e6)),
        (3, 40, 1e9),
    ),
    Case(
        "ExponentialLogarithmic(scale=3, c=0.6)",
        first(weibull(3, 1), logarithmic_count(0.6)),
        (1e-200, 1e9),
    ),
    Case(
        "WeibullPoisson(scale=9, shape=2.5, mu=1e-9)",
        first(weibull(9, 2.5), poisson_count(1e-9)),
        (1e-90, 1e4),
    ),
    Case(
        "RandomMinimum(Gamma(2, 3), ZeroTruncated(Binomial(5, 0.4)))",
        first(gamma(2, 3), binomial_count(5, 0.4)),
        (1e6,),
    ),
    Case(
        "RandomMinimum(Geometric(0.01), GeometricOfOrder(0.6, 3))",
        first(geometric(0.01), run_count(0.6, 3)),
        (1e12,),
    ),
    Case(
        "RandomMaximum(Weibull(5, 2), ZeroTruncated(Poisson(30)))",
        last(weibull(5, 2), poisson_count(30)),
        (1e-30, 130),
    ),
    Case(
        "RandomMaximum(Geometric(0.01), GeometricOfOrder(0.6, 3))",
        last(geometric(0.01), run_count(0.6, 3)),
        (1, 7e4),
    ),
]

REDUCTIONS = [
    ("RandomMinimum(Weibull(2, 2), ZeroTruncated(Binomial(n=4, p=1)))", "Weibull(1, 2)"),
    (
        "RandomMaximum(Geometric(0.1), Shifted(Geometric(1), 1))",
        "Parallel(Geometric(0.1), Geometric(0.1))",
    ),
    ("ExponentialGeometric(scale=2, p=1)", "Exponential(2)"),
    ("PhaseType([1], [[0.75]])", "Geometric(0.25)"),
    ("Ord(a=6, b0=0, b1=1, b2=0)", "Poisson(6)"),
    ("Ord(a=3.375, b0=0, b1=0.125, b2=0.0625)", "Hypergeometric(population=14, marked=5, draws=8)"),
]
