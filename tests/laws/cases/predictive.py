from functools import cache

import mpmath as mp
from mpmath import beta, binomial, hyp2f1, mpf

from tests.laws.oracle import Case, from_mass


def cut_beta(s, a, b, v):
    """The integral of t^(a - 1) (1 - t)^(b - 1) (1 - s t)^v up to 1 / s."""
    return s**-a * beta(a, v + 1) * hyp2f1(1 - b, a, a + v + 1, 1 / s)


def size_biased_geeta(s, a, b, failures, total):
    s = mpf(s)
    a, b = a + total - failures, b + (s - 1) * total - failures
    whole = cache(lambda: cut_beta(s, a, b, failures))

    def pmf(y):
        average = cut_beta(s, a + y - 1, b + (s - 1) * y - 1, failures + 1)
        return binomial(s * y - 2, y - 1) * average / whole()

    return from_mass(pmf)


def negative_binomial(r, a, b):
    return from_mass(lambda k: binomial(k + r - 2, k - 1) * beta(a + r, b + k - 1) / beta(a, b))


CASES = [
    Case(
        "Predictive(SizeBiasedGeeta(s=3), a=2, b=3, failures=30, total=45)",
        size_biased_geeta(3, 2, 3, 30, 45),
    ),
    Case(
        "Predictive(NegativeBinomial(r=2.5), a=2, b=3, failures=4, total=15)",
        negative_binomial(mpf(2.5), 12, 14),
    ),
    Case(
        "Predictive(Geometric, a=0.5, b=1, outlived=[[9, 1]])",
        lambda k: mp.rf(10, k) / mp.rf(10.5, k),
        ages=(1e150,),
    ),
]

REDUCTIONS = [
    (
        "Predictive(Geometric, a=2, b=3, failures=3, total=10, outlived=[[4, 2]])",
        "BetaGeometric(alpha=5, beta=18)",
    ),
    ("Predictive(Consul(s=1), a=3, b=6)", "BetaGeometric(alpha=6, beta=3)"),
]
