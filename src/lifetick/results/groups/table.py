"""The table of groups, as rows for a data frame."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import records_of
from lifetick.data.records import joined
from lifetick.numerics.floats import FloatArray
from lifetick.results.evidence import Reach, evidence_of
from lifetick.results.groups.findings import FEW_GROUPS
from lifetick.results.groups.league import League
from lifetick.results.groups.lives import approximate_estimates
from lifetick.results.life_estimates import B10, MEDIAN, Bounds, life_estimates, reliability_at
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.quantities import Measure

_OUTSIDE_THE_LEAGUE = dict.fromkeys(("expected", "ratio", "ratio_low", "ratio_high"), nan) | {
    "verdict": None
}


class _Extent(NamedTuple):
    units: int
    failures: int
    reach: Reach


def group_rows(
    fits: Mapping[str, Fit],
    compared: Sequence[str],
    league: League | None,
    ages: Sequence[float],
    level: float,
    bounds: Bounds,
) -> list[dict[str, Any]]:
    """A row for each group. The `league` is that of the groups which are `compared`."""
    measures = [B10, MEDIAN, *map(reliability_at, ages)]
    estimates = _estimates(
        list(fits.values()), measures, level, bounds, len(compared) <= FEW_GROUPS
    )
    if bounds.side == "upper":
        estimates[..., 1] *= 0  # which leaves NaN for a group with no estimate
    elif bounds.side == "lower":
        greatest = [1 if measure.method == "sf" else np.inf for measure in measures]
        estimates[..., 2] = np.where(np.isnan(estimates[..., 0]), nan, greatest)
    params = [fit.params for fit in fits.values()]
    keys = list(dict.fromkeys(key for own in params for key in own))
    standings = {}
    if league is not None:
        columns = league.columns()
        for label, *cells in zip(compared, *columns.values(), strict=True):
            standings[label] = dict(zip(columns, cells, strict=True))
    rows = []
    each = zip(fits.items(), params, _extents(fits.values()), estimates.tolist(), strict=True)
    for (label, fit), values, extent, (b10, median, *reliabilities) in each:
        row = _row(label, fit, {key: values.get(key, nan) for key in keys}, extent, b10, median)
        row |= standings.get(label, _OUTSIDE_THE_LEAGUE)
        for age, (value, low, high) in zip(ages, reliabilities, strict=True):
            name = f"reliability_{age:.15g}"
            row |= {name: value, f"{name}_low": low, f"{name}_high": high}
            row[f"{name}_beyond_data"] = extent.reach.misses(age)
        rows.append(row)
    return rows


def _extents(fits: Iterable[Fit]) -> list[_Extent]:
    """Count every group at once, which is far quicker than one by one."""
    tables = [records_of(fit.data) for fit in fits]
    records = joined(tables)
    firsts = np.cumsum([0] + [table.size for table in tables[:-1]])
    columns = (
        np.add.reduceat(records.units, firsts),
        np.add.reduceat(records.units * records.failed, firsts),
        np.minimum.reduceat(records.entry, firsts),
        np.maximum.reduceat(records.last_seen, firsts),
    )
    return [
        _Extent(int(units), int(failures), Reach(records.before, entry, oldest))
        for units, failures, entry, oldest in np.column_stack(columns).tolist()
    ]


def _estimates(
    fits: Sequence[Fit], measures: Sequence[Measure], level: float, bounds: Bounds, are_few: bool
) -> FloatArray:
    """The value and the two ends, by group and by measure. A few groups get profile intervals."""
    if not are_few:
        return approximate_estimates(
            [solution_of(fit) for fit in fits], measures, bounds.two_sided(level)
        )
    estimates = np.full((len(fits), len(measures), 3), nan)
    for place, fit in enumerate(fits):
        if fit.status == "converged":
            found = life_estimates(evidence_of(fit), measures, level, bounds)
            estimates[place] = [(one.value, one.low, one.high) for one in found]
    return estimates


def _row(
    label: str,
    fit: Fit,
    params: Mapping[str, float],
    extent: _Extent,
    b10: list[float],
    median: list[float],
) -> dict[str, Any]:
    """One group's own columns. Each life is its value and the two ends of its interval."""
    row: dict[str, Any] = {"group": label, "units": extent.units, "failures": extent.failures}
    stderr = solution_of(fit).stderr
    for key, value in params.items():
        name = f"law.{key}" if key in _OUTSIDE_THE_LEAGUE else key  # a law may have a ratio too
        row[name] = value
        row[f"{name}_stderr"] = stderr.get(key, nan)
    return row | {
        "b10": b10[0],
        "median": median[0],
        "loglik": fit.loglik,
        "status": fit.status,
        "law": repr(fit.law),
        "note": " ".join(fit.notes),
        "b10_beyond_data": not isnan(b10[0]) and extent.reach.misses(b10[0]),
        "median_beyond_data": not isnan(median[0]) and extent.reach.misses(median[0]),
        "b10_low": b10[1],
        "b10_high": b10[2],
        "median_low": median[1],
        "median_high": median[2],
    }
