"""The log-rank test that several groups share one law."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from lifetick.data.life_data import LifeData
from lifetick.data.records import Records
from lifetick.display.numbers import degrees_of_freedom, pvalue_text
from lifetick.numerics.types import Floats
from lifetick.results.checks.goodness import SIGNIFICANCE, Significance


def group_test(method: str, statistic: float, df: int) -> Significance:
    """A chi-square test that the groups do not differ."""
    if df < 1 or np.isnan(statistic):
        sentence = f"The {method} test is not possible with these groups."
        return Significance(method, np.nan, 0, np.nan, sentence)
    statistic = max(float(statistic), 0.0)
    pvalue = float(chdtrc(df, statistic))
    finding = "that the groups differ" if pvalue <= SIGNIFICANCE else "no clear difference"
    evidence = f"chi-square {statistic:.1f} on {degrees_of_freedom(df)}, {pvalue_text(pvalue)}"
    return Significance(
        method, statistic, df, pvalue, f"The {method} test finds {finding}: {evidence}."
    )


def log_rank(tables: Sequence[LifeData]) -> Significance:
    """With late entry and ties. It needs exact failures that are not right-truncated."""
    from scipy.sparse.linalg import LinearOperator, cg

    lower, upper, entry, cutoff, units = Records.stacked(table._records for table in tables)
    failed = upper < np.inf
    inexact = failed & (upper - lower != (not tables[0].continuous))
    if inexact.any() or (cutoff < np.inf).any() or not failed.any():
        return group_test("log-rank", np.nan, 0)
    owner = np.arange(len(tables)).repeat([table._records.units.size for table in tables])
    ages, place = np.unique(upper[failed], return_inverse=True)
    first, stop = (ages.searchsorted(a, "right") for a in (entry, np.where(failed, upper, lower)))

    # The table of units at risk, ages by groups, is only ever applied, never built.
    def by_age(of_groups: Floats) -> Floats:
        weight, size = units * of_groups[owner], ages.size + 1
        return (np.bincount(first, weight, size) - np.bincount(stop, weight, size)).cumsum()[:-1]

    def by_group(of_ages: Floats) -> Floats:
        totals = np.append(0, of_ages.cumsum())
        return np.bincount(owner, units * (totals[stop] - totals[first]))

    failures, at_risk = np.bincount(place, units[failed]), by_age(np.ones(len(tables)))
    excess = np.bincount(owner, units * failed) - by_group(failures / at_risk)
    weight = failures * (at_risk - failures) / (at_risk * np.maximum(at_risk - 1, 1))
    own = by_group(weight)
    scale = np.divide(1, np.sqrt(own), out=np.zeros(own.size), where=own > 0)

    def covariance(x: Floats) -> Floats:
        shared = by_group(weight / at_risk * by_age(scale * x))
        return x * (1 + 1e-12) - scale * shared  # the excesses add to 0, so it is all but singular

    solution, _ = cg(
        LinearOperator((own.size,) * 2, covariance), scale * excess, rtol=1e-10, atol=1e-12
    )
    return group_test("log-rank", scale * excess @ solution, int(np.count_nonzero(own)) - 1)
