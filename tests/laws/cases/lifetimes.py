import mpmath as mp
from mpmath import exp, mpf, ncdf, rf

from tests.laws.oracle import Case, from_hazard, from_mass


def weibull(scale, shape):
    return lambda t: exp(-((t / scale) ** shape))


def geometric(p):
    return lambda k: (1 - mpf(p)) ** k


def negative_binomial(r, p):
    r, p = mpf(r), mpf(p)
    return from_mass(lambda k: rf(r, k - 1) * p**r * (1 - p) ** (k - 1) / mp.factorial(k - 1))


def beta_geometric(alpha, beta):
    return lambda k: rf(beta, k) / rf(mpf(alpha) + beta, k)


def polya_ifr(theta, delta):
    return lambda k: ((1 - mpf(theta)) / delta) ** k / rf(1 / mpf(delta), k)


def logistic(c, d):
    return lambda k: (1 + exp(-mpf(c) / d)) / (1 + exp((k - c) / d))


def gamma(scale, shape):
    return lambda t: mp.gammainc(shape, t / scale, regularized=True)


def lognormal(scale, sigma):
    return lambda t: ncdf(-mp.log(t / scale) / sigma)


def burr(scale, shape, tail):
    return lambda t: (1 + (t / scale) ** shape) ** -mpf(tail)


def normal(mu, sigma):
    return lambda t: ncdf((mu - t) / sigma) / ncdf(mpf(mu) / sigma)


def weibull_hazard(scale, shape):
    return lambda k: 1 - weibull(scale, shape)(k) / weibull(scale, shape)(k - 1)


def power_hazard(c, shape):
    def sf(k):
        with mp.workdps(70):
            powers = (j ** mpf(shape) for j in range(1, int(k) + 1))
            total = mp.fsum(powers) if k < 40_000 else mp.zeta(-shape) - mp.zeta(-shape, k + 1)
        return exp(-c * total)

    return sf


def naive_hazard(k):
    return 1 - exp(-((k / 100) ** -0.5) / 200 - 3 * (k / 10) ** 2 / 10)


def either(*parts):
    return lambda t: 1 - mp.fprod(1 - sf(t) for sf in parts)


ADDITIVE = "(scale1=100, shape1=0.5, scale2=10, shape2=3)"

CONTINUOUS = [
    Case("Exponential(scale=30)", weibull(30, 1), (1e9,)),
    Case("Weibull(scale=1e6, shape=30)", weibull(1e6, 30), (2, 3e6)),
    Case("Rayleigh(scale=7)", lambda t: exp(-t * t / 98)),
    Case("Gamma(scale=30, shape=4)", gamma(30, 4), (1e9,)),
    Case("Gamma(scale=1e9, shape=0.2)", gamma(1e9, 0.2), (1, 1e13)),
    Case("Gamma(scale=2, shape=300)", gamma(2, 300), (20, 2000)),
    Case("LogNormal(scale=1e5, sigma=0.5)", lognormal(1e5, 0.5), (2, 1e14)),
    Case("TruncatedNormal(mu=500, sigma=20)", normal(500, 20), (1, 1e6)),
    Case("TruncatedNormal(mu=-3e9, sigma=1e8)", normal(-3e9, 1e8), (1, 1e11)),
    Case("Burr(scale=20, shape=3, tail=2.5)", burr(20, 3, 2.5), (1e14,)),
    Case("Pareto(scale=1e8, shape=1.5)", burr(1e8, 1, 1.5), (1,)),
    Case("LogLogistic(scale=40, shape=6)", burr(40, 6, 1), (1e12,)),
    Case(
        "InverseWeibull(scale=12, shape=5)",
        lambda t: -mp.expm1(-((12 / t) ** 5)) if t else 1,
        (1e12,),
    ),
    Case(f"AdditiveWeibull{ADDITIVE}", lambda t: weibull(100, 0.5)(t) * weibull(10, 3)(t), (1e3,)),
    Case(
        "Mixture(Weibull(5, 3), Gamma(30, 4), weights=[0.25, 0.75])",
        lambda t: weibull(5, 3)(t) / 4 + 3 * gamma(30, 4)(t) / 4,
        (1e6,),
    ),
    Case(
        "Parallel(Weibull(5, 3), Exponential(9))",
        lambda t: weibull(5, 3)(t) * (1 - exp(-t / 9)) + exp(-t / 9),
        (1e8,),
    ),
    Case("LimitedFailure(Weibull(5, 3), share=0.25)", lambda t: 0.75 + weibull(5, 3)(t) / 4, (25,)),
]

CASES = [
    *CONTINUOUS,
    *(case._replace(text=f"Discretized({case.text})") for case in CONTINUOUS),
    Case("Geometric(p=0.3)", geometric(0.3), (1e15,)),
    Case("Geometric(p=1e-18)", geometric(1e-18), (1,)),
    Case("NegativeBinomial(r=2.5, p=0.3)", negative_binomial(2.5, 0.3), (1500,)),
    Case("NegativeBinomial(r=400, p=0.6)", negative_binomial(400, 0.6), (1, 1200)),
    Case(
        "NegativeBinomial(r=3, p=1e-9)",
        lambda k: sum(
            mp.binomial(k + 2, j) * mpf(1e-9) ** j * geometric(1e-9)(k + 2 - j) for j in range(3)
        ),
        (1, 1e15),
    ),
    Case("EggenbergerPolya(g=6, d=3)", negative_binomial(2, 0.25)),
    Case("DiscreteWeibull(scale=50, shape=1.7)", weibull(50, 1.7), (1e9,)),
    Case("DiscreteWeibull(scale=77021, shape=0.2)", weibull(77021, 0.2), (1e15,)),
    Case("DiscreteWeibull(scale=1000088.25, shape=7747.4)", weibull(1000088.25, 7747.4), (950000,)),
    Case("DiscreteWeibull2(m=300, shape=2.5)", from_hazard(lambda k: (k / 300) ** 1.5), (299, 300)),
    Case(
        "DiscreteWeibull3(c=0.01, shape=0.5)",
        from_hazard(lambda k: 1 - exp(-0.01 * k**0.5)),
        (2000,),
    ),
    Case("DiscreteWeibull3(c=4, shape=-1)", lambda k: exp(-4 * mp.harmonic(k)), (1e12,)),
    Case(
        "DiscreteWeibull3(scale=900, shape=120)",
        from_hazard(lambda k: 1 - exp(-((k / 900) ** 120))),
        (10,),
    ),
    Case("DiscreteWeibull3(c=0.08, shape=-0.75)", power_hazard(0.08, -0.75), (19, 1500, 1e14)),
    Case("DiscreteWeibull3(c=1e-32, shape=9.5)", power_hazard(1e-32, 9.5), (30, 4000)),
    Case("Discretized(TruncatedNormal(mu=1e9, sigma=10))", normal(1e9, 10), (999999924,)),
    Case("Soler(p=0.3, w=0.99)", from_hazard(lambda k: 0.3 * (1 - mpf(0.99) ** k)), (3000,)),
    Case("Soler(p=1, scale=1e12)", lambda k: exp(-k * (k + 1) / 2e12), (1, 1e15)),
    Case("DiscreteLogistic(c=500, d=20)", logistic(500, 20), (1, 1e12)),
    Case("DiscreteLogistic(c=-1e10, d=3e9)", logistic(-1e10, 3e9), (1,)),
    Case(
        "GeometricWeibull(rate=0.01, shape=3, tau=40)",
        lambda k: exp(-0.01 * k - (0.01 * max(k - 40, mpf(0))) ** 3),
        (40, 41, 1e6),
    ),
    Case("PolyaIFR(theta=0.1, delta=0.2)", polya_ifr(0.1, 0.2), (1e9,)),
    Case("PolyaIFR(theta=1e-12, delta=1e-15)", polya_ifr(1e-12, 1e-15), (1, 2, 1e15)),
    Case("SalviaBollingerIFR(c=0.7)", lambda k: mpf(0.7) ** k / mp.factorial(k), (1000,)),
    Case("GeneralizedSalviaBollingerIFR(c=0.75, a=0.01)", polya_ifr(0.25, 0.01)),
    Case("BetaGeometric(alpha=5, beta=8)", beta_geometric(5, 8), (1e15,)),
    Case("BetaGeometric(alpha=0.8, beta=1e-3)", beta_geometric(0.8, 1e-3), (1e15,)),
    Case("BetaGeometric(alpha=1e9, beta=1e12)", beta_geometric(1e9, 1e12), (1e15,)),
    Case("Waring(a=7.5, b=2)", beta_geometric(5.5, 2)),
    Case("Yule(a=2.5)", beta_geometric(1.5, 1)),
    Case("PolyaDFR(theta=0.375, delta=0.0625)", beta_geometric(6, 10)),
    Case("SalviaBollingerDFR(c=0.75)", lambda k: rf(0.25, k) / mp.factorial(k)),
    Case("GeneralizedSalviaBollingerDFR(c=0.75, a=0.125)", beta_geometric(6, 2)),
    Case("Xekalaki(c=0.4, m=1000)", from_hazard(lambda k: 1 / (1 + 0.4 * (1000 - k))), (1000,)),
    Case("Xekalaki(c=1, m=1e12)", lambda k: 1 - k / 1e12, (1, 1e12 - 1)),
    Case(
        "NegativeHypergeometric(k=2.5, n=10)",
        from_mass(lambda x: mp.binomial(12.5 - x, 11 - x) / mp.binomial(12.5, 10)),
    ),
    Case(f"DiscreteAdditiveWeibull{ADDITIVE}", lambda k: weibull(100, 0.5)(k) * weibull(10, 3)(k)),
    Case(f"NaiveAdditiveWeibull{ADDITIVE}", from_hazard(naive_hazard), (200,)),
    Case(
        f"SummedHazardAdditiveWeibull{ADDITIVE}",
        from_hazard(lambda k: min(weibull_hazard(100, 0.5)(k) + weibull_hazard(10, 3)(k), 1)),
        (41,),
    ),
    Case("Shifted(DiscreteWeibull(9, 2), by=-1)", lambda k: weibull(9, 2)(k + 1)),
    Case(
        "Mixture(Geometric(1e-9), Shifted(Xekalaki(1, 8), by=3), weights=[0.5, 0.5])",
        lambda k: (geometric(1e-9)(k) + min(max(1 - (k - 3) / 8, 0), 1)) / 2,
        (2, 11, 12, 1e15),
    ),
    Case(
        "Series(BetaGeometric(2, 30), Soler(0.3, 0.99))",
        from_hazard(lambda k: 1 - (1 - 2 / (31 + k)) * (1 - 0.3 * (1 - mpf(0.99) ** k))),
    ),
    Case(
        "Parallel(Geometric(0.2), DiscreteWeibull(9, 2), Geometric(0.5))",
        either(geometric(0.2), weibull(9, 2), geometric(0.5)),
        (2000,),
    ),
    Case(
        "LimitedFailure(Geometric(0.2), share=0.125)",
        lambda k: 0.875 + geometric(0.2)(k) / 8,
        (900,),
    ),
]

REDUCTIONS = [
    ("NegativeBinomial(r=1, p=0.2)", "Geometric(p=0.2)"),
    ("DiscreteWeibull(scale=4, shape=1)", "DiscreteWeibull3(c=0.25, shape=0)"),
    ("Discretized(Exponential(scale=4))", "DiscreteWeibull(scale=4, shape=1)"),
    ("PolyaIFR(theta=0.2, delta=0)", "Geometric(p=0.2)"),
    ("PolyaDFR(theta=0.2, delta=0)", "Geometric(p=0.2)"),
    ("Soler(p=1, scale=50)", "DiscreteWeibull3(c=0.02, shape=1)"),
    ("Gamma(scale=3, shape=1)", "Exponential(scale=3)"),
    ("Series(Geometric(0.5), Geometric(0.2))", "Geometric(0.6)"),
    ("Mixture(Geometric(0.2), Yule(3), weights=[1, 0])", "Geometric(0.2)"),
    ("DiscreteAdditiveWeibull(3, 2, 4, 2)", "DiscreteWeibull(2.4, 2)"),
    (
        "NaiveAdditiveWeibull(100, 0.5, 10, 3)",
        "Series(DiscreteWeibull3(0.05, -0.5), DiscreteWeibull3(0.003, 2))",
    ),
]
