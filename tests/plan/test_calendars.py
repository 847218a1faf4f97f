"""A forecast from one law, for a file that has a calendar."""

import io

import numpy as np
import pytest

import lifetick as lt
from lifetick.data.life_data import reading_of
from lifetick.results.checks.calendar import unevenness

UNDER_WARRANTY = """month,shipped,2024-02,2024-03,2024-04,2024-05,2024-06,2024-07
2024-01,1000,10,10,10,,,
2024-02,1000,,10,10,10,,
2024-03,1000,,,10,10,10,
2024-04,1000,,,,10,10,10
2024-05,1000,,,,,10,10
2024-06,1000,,,,,,10
"""
STILL_TO_SHIP = """month,shipped,2024-02,2024-03,2024-04
2024-01,1000,10,10,10
2024-02,1000,,10,10
2024-03,1000,,,10
2024-04,1000,,,
2024-05,1000,,,
2024-06,1000,,,
"""
WORSE_OF_LATE = """month,shipped,2024-02,2024-03,2024-04,2024-05,2024-06,2024-07
2024-01,10000,20,20,20,20,20,20
2024-02,10000,,20,20,20,20,20
2024-03,10000,,,20,20,20,20
2024-04,10000,,,,20,20,20
2024-05,10000,,,,,60,60
2024-06,10000,,,,,,60
"""


def geometric_fit(text, **options):
    return lt.fit(lt.read(io.StringIO(text), **options), lt.Geometric)


@pytest.fixture
def warranty_fit():
    with pytest.warns(lt.DataWarning, match="under a warranty"):
        return geometric_fit(UNDER_WARRANTY)


def test_only_failures_under_the_warranty_are_counted(warranty_fit):
    p = warranty_fit.law.cdf(1)
    plan = lt.plan.forecast(warranty_fit, 3)
    assert plan.units == 980 + 990
    assert plan.expected == pytest.approx([1970 * p, 990 * (1 - p) * p, 0])
    assert plan.total[-1] == pytest.approx(29.8, abs=0.05)
    assert plan.high[-1] == 0
    assert not any("beyond the data" in text for text in plan.warnings)


def test_units_that_are_given_have_no_warranty(warranty_fit):
    p = warranty_fit.law.cdf(1)
    plan = lt.plan.forecast(warranty_fit, 6, count=100)
    assert plan.total[-1] == pytest.approx(100 * (1 - (1 - p) ** 6))


def test_replacements_are_said_to_outlast_the_warranty(warranty_fit):
    plan = lt.plan.forecast(warranty_fit, 3, replace=True)
    assert plan.units == 1970
    assert any("not every failure here is a claim" in text for text in plan.warnings)


def test_shipments_still_to_come_are_not_in_service():
    plan = lt.plan.forecast(geometric_fit(STILL_TO_SHIP), 1)
    assert plan.units == 3940
    assert plan.total[0] == pytest.approx(39.7, abs=0.05)
    assert any("2,000 units still to start" in text for text in plan.warnings)


def test_cohorts_that_differ_point_to_the_forecast_by_period():
    warnings = lt.plan.forecast(geometric_fit(WORSE_OF_LATE), 3).warnings
    assert any("some cohorts" in text and "lifetick forecast" in text for text in warnings)


@pytest.mark.parametrize(("hazard", "size"), [(0.002, 300), (0.01, 2000), (0.2, 500)])
def test_like_cohorts_are_seldom_doubted(hazard, size):
    rng = np.random.default_rng(1)
    doubted = 0
    for _ in range(25):
        lines = ["month,shipped," + ",".join(str(age) for age in range(1, 13))]
        for month in range(1, 13):
            returns = np.bincount(rng.geometric(hazard, size), minlength=13)[1 : 14 - month]
            lines.append(f"2024-{month:02},{size}," + ",".join(map(str, returns)))
        data = lt.read(io.StringIO("\n".join(lines)), layout="nevada")
        doubted += unevenness(reading_of(data).calendar) is not None
    assert doubted <= 1
