"""Whether one power law describes the repairs of some systems."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from lifetick.data.repair_records import RepairRecords, Spans
from lifetick.estimation.repair_shape import ShapeWithinSystems
from lifetick.estimation.repairs import PowerLawProcess, expected_repairs
from lifetick.numerics.floats import FloatArray, quiet

MISFIT_LEVEL = 0.01
_FEWEST_EXPECTED, _MOST_SPANS = 5, 8
_HARMLESS = 0.1  # a share of a span's repairs; with very many, a test rejects any law
_CONFOUNDED = 2.6  # standard errors between the shapes within and across systems
_RECENT = 0.25  # the last share of each record


class PowerLawTest(NamedTuple):
    """A chi-square test over spans of age, with the span in which the law is furthest off."""

    statistic: float
    df: int
    pvalue: float
    start: float
    end: float
    repairs: float
    expected: float

    @property
    def misfits(self) -> bool:
        """Whether the law is rejected, by enough to matter."""
        gap = abs(self.repairs - self.expected)
        return self.pvalue <= MISFIT_LEVEL and gap > _HARMLESS * self.expected


@quiet
def power_law_test(within: ShapeWithinSystems) -> PowerLawTest | None:
    """Set the repairs in each span of age against those expected, given each system's total.

    None if they are too few.
    """
    if not within.is_known:
        return None
    records = within.records
    rates = within.rates(within.x, within.counts)

    def shared_out(spans: Spans, weights: FloatArray, ages: FloatArray) -> FloatArray:
        """The law's repairs in the spans up to each age, added with these weights."""
        parts = (np.minimum(spans.end, age) - spans.start for age in ages)
        return np.array([weights @ expected_repairs(within.x, spans.start, p) for p in parts])

    ages = _possible_edges(records)
    running = shared_out(records.watched, rates[records.watched.system], ages)
    spans = int(min(running[-1] // _FEWEST_EXPECTED, _MOST_SPANS))
    wanted = running[-1] * np.arange(1, spans) / max(spans, 1)
    places = np.unique([*np.abs(running[:, None] - wanted).argmin(axis=0), ages.size - 1])
    if places.size < 3:
        return None
    edges = ages[places]
    repaired = records.repaired
    exact = repaired.length == 0
    whole = np.where(exact, np.inf, expected_repairs(within.x, repaired.start, repaired.length))
    seen = shared_out(repaired, within.repairs / whole, edges)
    seen += [within.repairs @ (exact & (repaired.end <= edge)) for edge in edges]
    observed, expected = np.diff(seen, prepend=0), np.diff(running[places], prepend=0)
    terms = np.nan_to_num((observed - expected) ** 2 / expected) / within.bunching
    worst = int(terms.argmax())
    start = edges[worst - 1] if worst else records.watched.start.min()
    df = places.size - 2
    span = float(start - records.offset), float(edges[worst] - records.offset)
    counts = float(observed[worst]), float(expected[worst])
    return PowerLawTest(float(terms.sum()), df, float(chdtrc(df, terms.sum())), *span, *counts)


def _possible_edges(records: RepairRecords) -> FloatArray:
    """The ages at which a span may end: where repairs are counted by period, at a period's end."""
    oldest = records.end.max()
    if (records.repaired.length > records.tick).any():
        ages = np.unique([*records.repaired[1:]])
        ages = ages[np.linspace(0, ages.size - 1, 200).astype(int)]
    else:
        first = records.watched.start.min()
        ages = first + (oldest - first) * np.union1d(*(np.linspace(0, 1, 60) ** p for p in (1, 4)))
        ages = np.ceil(ages) if records.tick else ages
    return np.union1d(ages[(ages > 0) & (ages < oldest)], oldest)


def is_confounded(process: PowerLawProcess, within: ShapeWithinSystems) -> bool:
    """Whether differences between the systems have bent the shape that was fitted across them.

    This is Hausman's test. The two shapes should differ by no more than the extra noise in one.
    """
    if not within.is_known or np.count_nonzero(within.counts) < 2:
        return False
    variance = 1 / within.information
    extra = max(variance - process.covariance[1, 1], 0.02 * variance) * within.bunching
    return bool(abs(process.x[1] - within.log_shape) > _CONFOUNDED * np.sqrt(extra))


def recent_rate(records: RepairRecords) -> float:
    """The repairs for each system in a unit of time, over the last quarter of each record."""
    watched, repaired = records.watched, records.repaired
    entry = watched.start[np.unique(watched.system, return_index=True)[1]]
    since = records.end - _RECENT * (records.end - entry)

    def recent_length(spans: Spans) -> FloatArray:
        return (spans.end - np.maximum(spans.start, since[spans.system])).clip(0)

    exact = repaired.length == 0
    share = recent_length(repaired) / np.where(exact, 1, repaired.length)
    share[exact] = (repaired.end > since[repaired.system])[exact]
    return float(records.repairs @ share / recent_length(watched).sum())
