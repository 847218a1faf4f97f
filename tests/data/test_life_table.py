import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt


def product_limit(time, event, entry, ages):
    curve, left = [], 1.0
    for age in ages:
        if at_risk := np.sum((entry < age) & (time >= age)):
            left *= 1 - np.sum((time == age) & (event == 1)) / at_risk
        curve.append(left)
    return curve


def test_the_remission_times_of_freireich():
    time = [6, 6, 6, 7, 10, 13, 16, 22, 23, 6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35]
    table = lt.LifeData(time, [1] * 9 + [0] * 12).life_table()
    failed = table.failures > 0
    assert_allclose(table.at_risk[failed], [21, 17, 15, 12, 11, 7, 6])
    assert_allclose(
        table.survival[failed], [0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448], atol=5e-4
    )
    assert_allclose(table.stderr[failed][[0, -1]], [0.0764, 0.1346], atol=5e-5)
    assert_allclose(table.sf([0, 6.5, 36]), [1, 18 / 21, np.nan])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("unit", [1, 0.25])
def test_late_entry_against_counting(seed, unit):
    entry, span, event = np.random.default_rng(seed).integers([0, 1, 0], [6, 12, 2], (60, 3)).T
    time, entry = (entry + span) * unit, entry * unit
    table = lt.LifeData(time, event, entry=entry).life_table()
    assert_allclose(table.survival, product_limit(time, event, entry, table.age))


@pytest.mark.parametrize("seed", range(5))
def test_right_truncation_against_the_product_in_reversed_time(seed):
    time, cutoff = np.random.default_rng(seed).integers(1, 9, (2, 200))
    time, cutoff = time[time <= cutoff], cutoff[time <= cutoff]
    ages = np.arange(2, 9)
    back = [1 - np.sum(time == k) / np.sum((time <= k) & (k <= cutoff)) for k in ages]
    table = lt.LifeData(time, cutoff=cutoff).life_table()
    assert_allclose(1 - table.sf(ages - 1), np.cumprod(back[::-1])[::-1], atol=1e-6)
    assert table.sf(100) == 0


def test_one_inspection_each_gives_the_pooled_shares():
    # Failed by ages 2, 4, 6 and 8: 1, 5, 3 and 8 of 10. The middle two are out of order, and pool.
    data = lt.LifeData.from_intervals(
        [0, 0, 0, 0, 2, 4, 6, 8], [2, 4, 6, 8, *[None] * 4], [1, 5, 3, 8, 9, 5, 7, 2]
    )
    assert_allclose(data.life_table().sf([2, 4, 6, 8]), [0.9, 0.6, 0.6, 0.2], atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_turnbull_meets_the_conditions_for_a_maximum(seed):
    lower, width = np.random.default_rng(seed).integers([0, 1], [10, 6], (40, 2)).T
    upper = np.where((width == 5) & (seed % 2 == 1), np.inf, lower + width)
    table = lt.LifeData.from_intervals(lower, upper).life_table()
    curve = np.append(1, table.survival)
    ages, mass = np.append(table.age, np.inf), -np.diff(curve, append=0)
    holds = (lower[:, None] < ages) & (ages <= upper[:, None])
    # The likelihood is concave, so this bounds its distance from the maximum.
    assert (holds.T @ (1 / (holds @ mass))).max() <= 40 * (1 + 1e-5)
    if np.isfinite(upper).all():
        assert table.sf(100) == 0


@pytest.mark.parametrize("seed", range(5))
def test_turnbull_with_late_entry_agrees_with_kaplan_meier(seed):
    entry, span, event = np.random.default_rng(seed).integers([0, 1, 0], [4, 9, 2], (80, 3)).T
    time = entry + span
    # A failure known only to follow age 0 and precede age 99 tells nothing about the early ages.
    lower, upper = np.append(time - event, 0), np.append(np.where(event, time, np.inf), 99)
    table = lt.LifeData.from_intervals(lower, upper, entry=np.append(entry, 0)).life_table()
    ages = np.arange(1, time.max() + 1)
    assert table.estimated
    assert_allclose(table.sf(ages), product_limit(time, event, entry, ages), atol=1e-6)


def test_channing_house_honours_entry(shared):
    path = shared / "data/channing_house.csv"
    time, event, entry = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
    table = lt.read(path).life_table()
    assert_allclose(table.survival, product_limit(time, event, entry, table.age))


def test_editing_what_is_handed_out_changes_no_later_result():
    data = lt.LifeData([2, 2, 3, 5], [1, 1, 0, 1])
    fit, table = lt.fit(data, lt.Geometric), data.life_table()
    for column in (table.age, table.at_risk, table.failures, *data.table().values()):
        column *= 7
    fit.stderr.clear()
    assert data.life_table().sf(3) == 0.5
    assert (data.units, list(fit.stderr)) == (4, ["p"])
