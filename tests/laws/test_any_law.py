"""Every way of building a law, through everything that takes one: an answer, or a clear error."""

import pickle
import signal
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import lifetick as lt

LIVES = [
    lt.empirical([3, 3, 3]),
    lt.Tabulated([0, 7], [0.5, 0.5]),
    lt.from_hazard([0.1, 0.2], endless=True),
    lt.from_mrl([3, 4], endless=True),
    lt.Geometric(1),
    lt.DiscreteWeibull(20, 2),
    lt.BetaDiscreteWeibull(3, 40, 1.6),
    lt.Coxian(p=[0.5, 0.1], weights=[0.3, 0.7]),
    lt.BetaBinomial(5, 2, 1),
    lt.PolynomialHazard([2 / 17, -1 / 34, 1 / 272], n=20),
    lt.Geeta(0.2, 2.5),
    lt.Exponential(2),
    lt.Normal(30, 4),
    lt.SmallestExtremeValue(30, 4),
    lt.Gompertz(0.01, 0.2),
    lt.ContinuousPolynomialHazard([1.25, -1, 0.25]),
]
COUNTS = [
    lt.DeltaBinomial(0.4, 1, 3),
    lt.Haight(0.3, 2),
    lt.ZeroTruncated(lt.Binomial(5, 0.4)),
    lt.GeometricOfOrder(0.6, 2),
    lt.Coxian(p=[0.9, 0.3], weights=[0.5, 0.5]),
    lt.Threshold(lt.Geometric(0.5), 2),
    lt.ZeroTruncated(lt.BetaBinomial(5, 2, 1)),
    lt.DiscreteWeibull(3, 1.5),
]
WRAPPERS = [
    lambda law, rng: law,
    lambda law, rng: law.shift(int(rng.integers(-1, 4))),
    lambda law, rng: lt.Threshold(law, 5),
    lambda law, rng: lt.residual(law, 2),
    lambda law, rng: lt.equilibrium(law) if law.discrete else lt.Discretized(law),
    lambda law, rng: lt.size_biased(law) if law.discrete else law,
    lambda law, rng: lt.LimitedFailure(law, 0.7),
    lambda law, rng: lt.Mixture(law, law.shift(3), weights=[0.4, 0.6]),
    lambda law, rng: lt.Series(law, law.shift(1)),
    lambda law, rng: lt.Parallel(law, law.shift(1)),
    lambda law, rng: lt.RandomMinimum(law, COUNTS[rng.integers(len(COUNTS))]),
    lambda law, rng: lt.RandomMaximum(law, COUNTS[rng.integers(len(COUNTS))]),
]
AGES = np.array([0, 1, 3, 8, 40])
AT_AGES = [lt.Law.sf, lt.Law.hazard, lt.Law.mrl, lt.vitality, lt.residual_var, lt.memory]
AT_AGES += [lt.residual_factorial_moment, lt.reversed_hazard, lt.reversed_mrl, lt.reversed_var]
OF_A_LAW = [lt.Law.mean, lt.Law.std, lt.Law.median, lt.memory_index, lt.entropy, lt.ageing]
OF_A_LAW += [
    lt.limiting_hazard,
    lambda law: lt.moment(law, 3),
    lambda law: lt.partial_moment(law, 2, AGES),
    lambda law: lt.pgf(law, [-1, 0, 0.5, 1]),
    lambda law: lt.summed_hazard(law, 0, AGES),
    lambda law: lt.residual(law, [0, 2]).mean(),
    lambda law: lt.plan.replacement(law, 1, 10),
    lambda law: lt.plan.remaining_life(law, 3, ages=[0, 2]),
    lambda law: lt.fit(lt.LifeData(law.rvs(30, rng=1).clip(max=1e6)), law),
]
MODELS = [
    "RandomMinimum(Exponential, DeltaBinomial(s=1))",
    "RandomMaximum(DiscreteWeibull, ZeroTruncated(Binomial))",
    "RandomMinimum(Exponential, GeometricOfOrder)",
    "RandomMinimum(Geometric, Haight)",
    "RandomMinimum(Exponential, Coxian(order=2))",
    "RandomMinimum(Exponential, Threshold(Geometric))",
    "Threshold(LimitedFailure(Weibull))",
    "Threshold(Coxian(order=2))",
    "LimitedFailure(Normal)",
    "BetaBinomial",
    "ContinuousPolynomialHazard(degree=2)",
    "RandomMinimum(Exponential, ZeroTruncated(BetaBinomial))",
    "SizeBiased(Geeta, order=2)",
]


@contextmanager
def no_hang(seconds=120):
    """A limit on processor time, far beyond what any case needs."""

    def stop(*_):
        pytest.fail("no answer")

    if not hasattr(signal, "SIGVTALRM"):
        pytest.skip("this system has no timer")
    earlier = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)


def answer(question, *arguments):
    """What comes back, which must survive a pickle; None for a clear refusal."""
    with suppress(lt.LifetickError):
        result = question(*arguments)
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        return result
    return None


@pytest.mark.parametrize("seed", range(2 * len(LIVES)))
def test_every_measure_and_a_plan(seed):
    rng, (turn, place) = np.random.default_rng(seed), divmod(seed, len(LIVES))
    wrap = WRAPPERS[(place + 5 * turn) % len(WRAPPERS) if turn else 0]
    with no_hang():
        law = answer(wrap, LIVES[place], rng) or LIVES[place]
        assert lt.parse(repr(law)) == law
        assert law.mean() >= law.support()[0] and law.var() >= 0
        for measure in AT_AGES:
            values = answer(measure, law, AGES)
            assert values is None or values.shape == AGES.shape
        for question in OF_A_LAW:
            answer(question, law)


@pytest.mark.parametrize("seed", range(len(MODELS)))
def test_a_fit_and_its_plan(seed):
    rng, model = np.random.default_rng(seed), lt.parse(MODELS[seed])
    lives = lt.Weibull(8, rng.choice([0.7, 1, 3])).rvs(40, rng)
    data = lt.LifeData(np.ceil(lives) if model.discrete else lives, rng.random(40) < 0.8)
    with no_hang():
        fit = answer(lt.fit, data, model)
        assert fit.status == "converged" or fit.notes
        assert fit.covariance.shape == (len(fit.stderr),) * 2
        if fit.status != "failed":
            assert lt.fit(data, fit.law).loglik == pytest.approx(fit.loglik, abs=1e-3)
        # A plan tests its fit by refitting, which at a limit takes some seconds.
        answer(lt.plan.warranty, fit if fit.status == "converged" else fit.law, 3)
