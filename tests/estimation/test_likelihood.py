"""The one likelihood, against probabilities that SciPy gives."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

import lifetick as lt
from lifetick.data.life_data import records_of
from lifetick.data.records import numbered
from lifetick.estimation.likelihood import Likelihood

RECORDS = records_of(
    lt.LifeData.from_intervals(
        [2, 3, 6, 4, 5, 8, 1],
        [3, 9, None, 5, 7, None, 2],
        [1, 2, 3, 4, 5, 6, 7],
        entry=[0, 0, 0, 2, 3, 4, 0],
        cutoff=[None, None, None, None, 12, None, 6],
    )
)
SCALES = np.array([5.0, 9.0])
LAWS = lt.DiscreteWeibull(SCALES[:, None, None], 1.7)


def by_scipy(records):
    sf = stats.weibull_min(1.7, scale=SCALES[:, None]).sf
    return np.log(
        (sf(records.lower) - sf(records.upper)) / (sf(records.entry) - sf(records.cutoff))
    )


@np.errstate(all="ignore")
def test_each_record_and_their_total():
    for row, expected in enumerate(by_scipy(RECORDS).T):
        alone = Likelihood(RECORDS.select(np.s_[row : row + 1]))
        assert_allclose(alone(LAWS)[:, 0], expected * RECORDS.units[row])
    assert_allclose(Likelihood(RECORDS)(LAWS)[:, 0], by_scipy(RECORDS) @ RECORDS.units)


@np.errstate(all="ignore")
def test_reweighted_and_separate_tables():
    weights, both = np.arange(14.0).reshape(2, 7), np.arange(2)
    expected = np.vecdot(by_scipy(RECORDS), weights)
    assert_allclose(Likelihood(RECORDS, weights)(LAWS, both)[:, 0], expected)
    tables = [RECORDS.select(np.s_[:2]), RECORDS.select(np.s_[2:])]
    expected = [by_scipy(table)[i] @ table.units for i, table in enumerate(tables)]
    assert_allclose(Likelihood(numbered(tables))(LAWS, both)[:, 0], expected)
