import mpmath as mp
from mpmath import mpf, rf

from tests.laws.cases.lifetimes import beta_geometric, weibull
from tests.laws.oracle import Case, from_hazard, from_mass


def backward(cdf, m):
    return lambda k: 1 - cdf(k) if 1 <= k < m else mpf(k < 1)


def power_law(theta, m):
    theta = mpf(theta)
    return backward(lambda k: rf(k, theta) / rf(m, theta), m)


def reversed_geometric(c, m):
    return backward(lambda k: (1 + mpf(c)) ** (k - m), m)


def constant_reversed_mrl(c, m):
    return backward(lambda k: (1 + mpf(c)) ** (max(k, 2) - m) / (c if k == 1 else 1), m)


def weighted(mass, last=400):
    total = mp.memoize(lambda: mp.fsum(mass(mpf(k)) for k in range(1, last)))
    return from_mass(lambda k: mass(k) / total())


def residual(sf, age):
    return lambda k: sf(k + age) / sf(mpf(age))


WEAR = weibull(8, 2)
TABLE = {2: mpf(1) / 4, 3: mpf(1) / 8, 40: mpf(5) / 8}

CASES = [
    Case("PowerLaw(theta=2.5, m=40)", power_law(2.5, 40), (39,)),
    Case("PowerLaw(theta=0.3, m=1000000000)", power_law(0.3, 10**9), (2, 10**9 - 1)),
    Case("DiscreteUniform(m=12)", backward(lambda k: k / 12, 12)),
    Case("Arithmetic(m=12)", backward(lambda k: k * (k + 1) / 156, 12)),
    Case("ReversedGeometric(c=0.2, m=30)", reversed_geometric(0.2, 30), (1, 2)),
    Case("ReversedGeometric(c=1e-6, m=5000000)", reversed_geometric(1e-6, 5_000_000), (2,)),
    Case("ConstantReversedMRL(c=1.5, m=9)", constant_reversed_mrl(1.5, 9), (1, 2, 3)),
    Case(
        "PolynomialHazard(coefficients=[0.25, -0.046875, 0.005859375], n=16)",
        from_hazard(lambda k: mpf(1) / 4 - 3 * (k - 1) / 64 + 3 * (k - 1) ** 2 / 512),
        (16, 17),
    ),
    Case(
        "Tabulated(ages=[2, 3, 40], masses=[0.25, 0.125, 0.625])",
        from_mass(lambda k: TABLE.get(int(k), 0)),
        (10,),
    ),
    Case(
        "Tabulated(ages=[1, 2, 3], hazards=[0.5, 1e-30, 1])",
        from_hazard(lambda k: [0, mpf(0.5), mpf(1e-30), 1][int(k)]),
        (2,),
    ),
    Case("Residual(DiscreteWeibull(scale=8, shape=2), age=300)", residual(WEAR, 300)),
    Case("Residual(Weibull(scale=8, shape=2), age=2.5)", residual(WEAR, 2.5)),
    Case("Equilibrium(DiscreteWeibull(scale=8, shape=2))", weighted(lambda k: WEAR(k - 1)), (150,)),
    Case("Equilibrium(BetaGeometric(alpha=5.5, beta=2))", beta_geometric(4.5, 2), (10**9,)),
    Case(
        "SizeBiased(DiscreteWeibull(scale=8, shape=2), order=2)",
        weighted(lambda k: k**2 * (WEAR(k - 1) - WEAR(k))),
        (150,),
    ),
]

REDUCTIONS = [
    ("DiscreteUniform(m=9)", "Xekalaki(c=1, m=9)"),
    ("SizeBiased(DiscreteUniform(m=9))", "Arithmetic(m=9)"),
    ("SizeBiased(Geometric(p=0.01))", "NegativeBinomial(r=2, p=0.01)"),
]
