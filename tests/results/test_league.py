import numpy as np
import pytest
from scipy import integrate, stats

from lifetick.display.vocabulary import Vocabulary
from lifetick.results.groups.league import league
from lifetick.results.groups.league_wording import league_blocks, league_headline

FAILURES = np.array([0, 3, 12, 40, 9, 2500, 1])
EXPECTED = np.array([2.5, 0.8, 11, 13, 30, 1800, 1.1])


def test_the_ratios_against_a_plain_double_integral():
    logs = np.linspace(-15, 15, 30_001)
    scales = np.tile(np.geomspace(0.01, 5, 100), 2)
    prior = stats.t.pdf(logs, np.repeat([3, 30], 100)[:, None], scale=scales[:, None])
    likelihood = stats.poisson.pmf(FAILURES[:, None], EXPECTED[:, None] * np.exp(logs))
    evidence = likelihood @ prior.T
    weights = scales**2 / (0.25 + scales**2) ** 1.5 * evidence.prod(axis=0)
    cdfs = integrate.cumulative_trapezoid(likelihood * (weights / evidence @ prior), initial=0)
    found = league(FAILURES, EXPECTED, level=0.9)
    for group, cdf in enumerate(cdfs):
        right = np.interp([0.05, 0.5, 0.95], cdf / cdf[-1], logs)
        ours = np.log([found.ratio_low[group], found.ratio[group], found.ratio_high[group]])
        assert ours == pytest.approx(right, abs=0.02 * (right[2] - right[0]))


def test_the_verdicts_against_scipy():
    tails = stats.poisson.cdf(FAILURES, EXPECTED), stats.poisson.sf(FAILURES - 1, EXPECTED)
    pvalues = np.minimum(2 * np.minimum(*tails), 1)
    found = league(FAILURES, EXPECTED)
    assert found.pvalue == pytest.approx(pvalues)
    flagged = stats.false_discovery_control(pvalues) <= 0.05
    assert [verdict is not None for verdict in found.verdict] == flagged.tolist()
    assert found.verdict == [None, None, None, "worse", "better", "worse", None]


def test_dispersion_divides_both_counts():
    spread = league(FAILURES, EXPECTED, dispersion=4)
    assert spread.ratio_high == pytest.approx(league(FAILURES / 4, EXPECTED / 4).ratio_high)
    assert spread.failures.tolist() == FAILURES.tolist()


def test_a_group_that_was_never_at_risk_is_typical():
    found = league([0, 10, 11], [0, 10, 11])
    assert (found.ratio[0], found.pvalue[0]) == pytest.approx((1, 1), abs=0.01)


def test_the_worst_come_first_in_words():
    found = league(FAILURES, EXPECTED)
    headline = league_headline(found, "abcdefg", "lot")
    assert headline == "2 of the 7 lots are worse than the typical one: d and f"
    table = league_blocks(found, "abcdefg", Vocabulary(), most=7)[0]
    names = [row[0] for row in table.rows]
    assert names[:2] + names[-1:] == ["d", "f", "e"]


def test_a_near_miss_is_marked_in_its_row():
    found = league([12] + [5] * 59, [4.5] + [5] * 59)
    table = league_blocks(found, range(60), Vocabulary(), most=2)[0]
    assert found.verdict[0] is None
    assert [row[-1] for row in table.rows] == ["watch", ""]
