import mpmath as mp
from mpmath import mpf

from tests.laws.oracle import Case, from_hazard


def weibull(k, scale=10, shape=1.7):
    return mp.exp(-((k / mpf(scale)) ** mpf(shape)))


def log_logistic(t):
    return 1 / (1 + (t / 6) ** 5)


def doubled_odds(k):
    return 1 / (1 + 1 / (2 * (weibull(k - 1) / weibull(k) - 1)))


CASES = [
    Case("Accelerated(DiscreteWeibull(10, 1.7), factor=2.5)", lambda k: weibull(k / mpf(2.5))),
    Case(
        "Accelerated(LimitedFailure(DiscreteWeibull(10, 1.7), share=0.25), factor=4)",
        lambda k: (3 + weibull(k / 4)) / 4,
    ),
    Case("Accelerated(LogLogistic(6, 5), factor=0.5)", lambda t: log_logistic(2 * t)),
    Case("ProportionalHazards(LogLogistic(6, 5), ratio=3)", lambda t: log_logistic(t) ** 3),
    Case("ProportionalHazards(DiscreteWeibull(10, 1.7), ratio=0.5)", lambda k: weibull(k) ** 0.5),
    Case("ProportionalOdds(DiscreteWeibull(10, 1.7), ratio=2)", from_hazard(doubled_odds)),
]

REDUCTIONS = [
    ("Accelerated(Geometric(0.75), factor=2)", "Geometric(0.5)"),
    ("ProportionalHazards(Geometric(0.5), ratio=2)", "Geometric(0.75)"),
    ("ProportionalOdds(Geometric(0.5), ratio=3)", "Geometric(0.75)"),
]
