import mpmath as mp
from mpmath import binomial, exp, factorial, mpf

from tests.laws.oracle import Case, from_mass


def delta_binomial(theta, s, n=1):
    t, s = mpf(theta), mpf(s)
    return lambda y: n / y * binomial(s * y, y - n) * t ** (y - n) * (1 - t) ** ((s - 1) * y + n)


def geeta(theta, s, n=1):
    t, s = mpf(theta), mpf(s)
    return lambda y: n / y * binomial(s * y - n - 1, y - n) * t ** (y - n) * (1 - t) ** (s * y - y)


def generalized_negative_binomial(theta, s, n):
    t = mpf(theta)
    return lambda x: n / (n + s * x) * binomial(n + s * x, x) * t**x * (1 - t) ** (n + s * x - x)


def log_series(theta, s):
    t = mpf(theta)
    return lambda x: binomial(s * x, x) * t**x * (1 - t) ** (s * x - x) / (s * x * -mp.log1p(-t))


def generalized_poisson(theta, lam):
    return lambda x: theta * (theta + lam * x) ** (x - 1) * exp(-theta - lam * x) / factorial(x)


def hypergeometric(population, marked, draws):
    ways = binomial
    return lambda x: (
        ways(marked, x) * ways(population - marked, draws - x) / ways(population, draws)
    )


CASES = [
    Case("Poisson(mu=7.5)", from_mass(generalized_poisson(7.5, 0), 0), (150,)),
    Case(
        "Binomial(n=200, p=0.25)",
        from_mass(generalized_negative_binomial(0.25, 0, 200), 0),
        (0, 199),
    ),
    Case("Logarithmic(c=0.6)", from_mass(log_series(0.6, 1)), (600,)),
    Case(
        "Hypergeometric(population=900, marked=500, draws=450)",
        from_mass(hypergeometric(900, 500, 450), 50),
        (50, 449),
    ),
    Case("Consul(theta=0.2, s=2.5)", from_mass(delta_binomial(0.2, 2.5)), (900,)),
    Case("Geeta(theta=0.2, s=1.5)", from_mass(geeta(0.2, 1.5)), (400,)),
    Case(
        "SizeBiasedGeeta(theta=0.25, s=1.5)",
        from_mass(lambda y: y * geeta(0.25, 1.5)(y) * 5 / 6),
        (500,),
    ),
    Case(
        "DeltaBinomial(theta=0.125, s=3, n=20)", from_mass(delta_binomial(0.125, 3, 20), 20), (700,)
    ),
    Case("GeetaN(theta=0.2, s=2.5, n=3)", from_mass(geeta(0.2, 2.5, 3), 3)),
    Case("Haight(theta=0.3, n=4)", from_mass(geeta(0.3, 2, 4), 4)),
    Case(
        "LostGames(theta=0.25, a=2)",
        from_mass(lambda x: 2 * binomial(2 * x - 2, x) * 16 * (mpf(3) / 16) ** x / (2 * x - 2), 2),
    ),
    Case("GeneralizedLogSeries(theta=0.25, s=1.5)", from_mass(log_series(0.25, 1.5)), (400,)),
    Case(
        "GeneralizedNegativeBinomial(theta=0.25, s=1.5, n=3)",
        from_mass(generalized_negative_binomial(0.25, 1.5, 3), 0),
        (400,),
    ),
    Case(
        "GeneralizedPoisson(theta=4, lam=0.375)",
        from_mass(generalized_poisson(4, 0.375), 0),
        (800,),
    ),
]

REDUCTIONS = [
    ("Consul(theta=0.75, s=1)", "Geometric(p=0.25)"),
    ("DeltaBinomial(theta=0.75, s=1, n=3)", "Shifted(NegativeBinomial(r=3, p=0.25), by=2)"),
    ("GeneralizedLogSeries(theta=0.9, s=1)", "Logarithmic(c=0.9)"),
    ("GeneralizedPoisson(theta=3, lam=0)", "Poisson(mu=3)"),
    ("GeneralizedNegativeBinomial(theta=0.3, s=0, n=40)", "Binomial(n=40, p=0.3)"),
]
