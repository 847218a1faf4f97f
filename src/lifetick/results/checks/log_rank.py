"""The log-rank test that several groups share one law."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import Records, numbered
from lifetick.data.records.risk_sets import watched
from lifetick.display.text import degrees_of_freedom, pvalue_text
from lifetick.numerics.floats import FloatArray
from lifetick.results.checks.significance import SIGNIFICANCE, Significance


def group_test(method: str, statistic: float, df: int) -> Significance:
    """A chi-square test that the groups do not differ."""
    if df < 1 or np.isnan(statistic):
        sentence = f"The {method} test is not possible with these groups."
        return Significance(method, np.nan, 0, np.nan, sentence)
    statistic = max(float(statistic), 0.0)
    pvalue = float(chdtrc(df, statistic))
    finding = "that the groups differ" if pvalue <= SIGNIFICANCE else "no clear difference"
    evidence = f"chi-square {statistic:.1f} on {degrees_of_freedom(df)}, {pvalue_text(pvalue)}"
    sentence = f"The {method} test finds {finding}: {evidence}."
    return Significance(method, statistic, df, pvalue, sentence)


def log_rank(tables: Sequence[Records]) -> Significance:
    """Test whether the tables share one law, allowing for late entry and ties.

    It needs exact failures that are not right-truncated.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    records = numbered(tables)
    failed, units, owner = records.failed, records.units, records.pattern_codes
    if not (records.has_risk_sets and failed.any()):
        return group_test("log-rank", np.nan, 0)
    ages, place = np.unique(records.upper[failed], return_inverse=True)
    ranges = watched(records, ages)

    # The table of units at risk, ages by groups, is only ever applied, never built.
    def by_age(of_groups: FloatArray) -> FloatArray:
        return ranges.covering(units * of_groups[owner])

    def by_group(of_ages: FloatArray) -> FloatArray:
        return np.bincount(owner, units * ranges.totals(of_ages)).astype(float, copy=False)

    failures = np.bincount(place, units[failed])
    at_risk = by_age(np.ones(len(tables)))
    excess = np.bincount(owner, units * failed) - by_group(failures / at_risk)
    weight = failures * (at_risk - failures) / (at_risk * np.maximum(at_risk - 1, 1))
    own = by_group(weight)
    scale = np.divide(1, np.sqrt(own), out=np.zeros(own.size), where=own > 0)

    def covariance(x: FloatArray) -> FloatArray:
        shared = by_group(weight / at_risk * by_age(scale * x))
        return x * (1 + 1e-12) - scale * shared  # the excesses add to 0, so it is all but singular

    matrix = LinearOperator((own.size,) * 2, covariance)
    solution, _ = cg(matrix, scale * excess, rtol=1e-10, atol=1e-12)
    return group_test("log-rank", scale * excess @ solution, int(np.count_nonzero(own)) - 1)
