import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lifetick as lt
from lifetick.data.life_data import records_of
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.three_spans import ThreeSpans, by_spans
from tests.designs import looked_at_once

BATHTUB = lt.DiscreteAdditiveWeibull(400, 0.5, 80, 4)


def observed(law, design, units=600, seed=0):
    rng = np.random.default_rng(seed)
    lives, watched = law.rvs(units, rng), rng.integers(20, 150, units)
    time, failed = np.minimum(lives, watched), lives <= watched
    if design == "late entry":
        entry = rng.integers(0, 15, units) * (rng.random(units) < 0.5)
        return lt.LifeData(time[time > entry], failed[time > entry], entry=entry[time > entry])
    if design == "inspections":
        return lt.LifeData.from_intervals((lives - 1) // 5 * 5, (lives + 4) // 5 * 5)
    if design == "one look":
        return looked_at_once(lives, watched - 19)
    if design == "cutoffs":
        return lt.LifeData(lives[failed], cutoff=watched[failed])
    return lt.LifeData(time, failed, continuous=design == "continuous")


DESIGNS = ["censored", "continuous", "late entry", "inspections", "one look", "cutoffs"]


@pytest.mark.parametrize("design", DESIGNS)
def test_reducing_to_spans_keeps_the_likelihood(design):
    records = records_of(observed(BATHTUB, design))
    law = aligned(ThreeSpans(7, 40, early=0.03, middle=0.004, late=0.02), records)
    few = by_spans(records, np.array([7.0, 20, 40]))
    with np.errstate(all="ignore"):
        assert Likelihood(few)(law) == pytest.approx(Likelihood(records)(law), rel=1e-12)


@pytest.mark.parametrize("design", DESIGNS)
def test_wear_is_named_in_every_design(design):
    assert lt.trend(observed(lt.DiscreteWeibull(50, 2.5), design)).shape == "increasing"


@pytest.mark.parametrize(
    ("law", "shape"),
    [
        (lt.DiscreteWeibull(60, 0.6), "decreasing"),
        (BATHTUB, "bathtub"),
        (lt.Discretized(lt.LogLogistic(20, 2.5)), "upside-down"),
    ],
)
def test_other_shapes(law, shape):
    found = lt.trend(observed(law, "censored", 1500))
    assert found.shape == shape
    assert all(ratio.low > 1 or ratio.high < 1 for ratio in found.ratios)


def test_a_constant_hazard_seldom_shows_a_trend():
    said = [lt.trend(observed(lt.Geometric(0.02), DESIGNS[i % 6], 150, i)).shape for i in range(48)]
    assert said.count(None) >= 42  # fails once in 100 at a true rate of 5%


def test_the_size_is_the_ratio_of_failures_to_cycles_at_risk():
    lives = lt.DiscreteWeibull(12, 1.6).rvs(400, rng=2)
    (ratio,) = lt.trend(lt.LifeData(lives)).ratios
    first, second = np.quantile(lives, [0.25, 0.5], method="inverted_cdf")
    early = np.sum(lives <= first), np.minimum(lives, first).sum()
    late = np.sum(lives > second), (lives - second).clip(0).sum()
    assert (ratio.baseline, ratio.span) == ((0, first), (second, lives.max()))
    assert ratio.value == pytest.approx(late[0] / late[1] / (early[0] / early[1]), rel=1e-5)

    def profile(times):
        def loss(hazard):
            return -stats.binom.logpmf(*early, hazard) - stats.binom.logpmf(*late, times * hazard)

        return optimize.minimize_scalar(loss, bounds=(1e-3, 0.2), options={"xatol": 1e-9}).fun

    falls = [profile(end) - profile(ratio.value) for end in (ratio.low, ratio.high)]
    assert falls == pytest.approx([1.92, 1.92], abs=0.01)


def test_aarset_is_a_bathtub_in_its_own_unit(examples):
    found = lt.trend(lt.read(examples / "aarset.csv"))
    assert (found.shape, "72 cycles" in found.sentence) == ("bathtub", True)
    assert pickle.loads(pickle.dumps(found)) == found
    assert pd.DataFrame(found.table())["ratio"].tolist() == [r.value for r in found.ratios]
    assert "bathtub" in found._repr_html_()


def test_no_trend_says_how_large_one_could_be():
    found = lt.trend(lt.LifeData(lt.Geometric(0.02).rvs(40, rng=3)))
    (ratio,) = found.ratios
    assert (found.shape, ratio.low < 1 < ratio.high) == (None, True)
    assert f"fall by {1 - ratio.low:.0%}, or rise by a factor of {ratio.high:.2g}" in found.sentence
    assert "constant" not in found.sentence


@pytest.mark.parametrize(
    "data",
    [lt.LifeData([5, 9], [0, 0]), lt.LifeData([3, 8, 20]), lt.LifeData([1], count=[50])],
    ids=["no failures", "three failures", "one age"],
)
def test_too_little_to_test(data):
    found = lt.trend(data)
    assert (found.shape, found.ratios, np.isnan(found.pvalue)) == (None, (), True)


def test_the_last_failure_of_a_small_sample_is_no_rise():
    samples = (lt.DiscreteWeibull(1e7, 0.3).rvs(15, rng=seed) for seed in range(8))
    assert {lt.trend(lt.LifeData(lives)).shape for lives in samples} == {"decreasing"}


def exposure(lives, span):
    """The failures within a span of age, and the time that all the units spent in it."""
    after, up_to = span
    return np.sum((lives > after) & (lives <= up_to)), (lives.clip(after, up_to) - after).sum()


def bartletts_pvalue(lives, *spans):
    """Of equal hazards in two spans, from SciPy's test of equal variances.

    The mean time between d failures has the law of a variance on 2d degrees of freedom.
    """
    samples = []
    for span in spans:
        failures, time = exposure(lives, span)
        samples.append(stats.zscore(np.arange(2 * failures + 1), ddof=1) * np.sqrt(time / failures))
    return stats.bartlett(*samples).pvalue


def test_few_failures_get_bartletts_correction():
    lives = np.array([11.5, 19.25, 24.5, 28.75, 31.5, 35.25, 38.5, 44.75])
    found = lt.trend(lt.LifeData(lives))
    (ratio,) = found.ratios
    assert (ratio.baseline, ratio.span) == ((0, 19.25), (28.75, 44.75))
    expected = bartletts_pvalue(lives, ratio.baseline, ratio.span)
    assert found.pvalue == pytest.approx(expected, rel=1e-4)


def test_the_pvalue_of_a_turn_allows_for_every_pair_of_ages_tried():
    lives = lt.AdditiveWeibull(200, 0.5, 80, 4).rvs(101, rng=1)
    shares = [0.05, 0.15, 0.25, 0.5, 0.7, 0.85, 0.95]
    pairs = list(combinations(np.quantile(lives, shares, method="inverted_cdf"), 2))
    turns = []
    for first, second in pairs:
        early, middle, late = spans = (0, first), (first, second), (second, lives.max())
        rates = [np.divide(*exposure(lives, span)) for span in spans]
        if (rates[0] > rates[1]) == (rates[2] > rates[1]):
            turns.append(max(bartletts_pvalue(lives, end, middle) for end in (early, late)))
    assert len(turns) < len(pairs)
    found = lt.trend(lt.LifeData(lives))
    assert found.shape == "bathtub"
    assert found.pvalue == pytest.approx(min(turns) * len(pairs), rel=1e-3)
