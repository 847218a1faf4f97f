"""`trend`: what the data themselves show of ageing, with no law assumed."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import inf, nan
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import chdtrc, chdtri

from lifetick.data.life_data import LifeData, records_of
from lifetick.data.records import Records
from lifetick.display.html import notebook_html
from lifetick.display.text import TextTable, age_text, in_units, number, pvalue_text
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.search import searched
from lifetick.estimation.solution import Solution
from lifetick.estimation.solve import solve
from lifetick.estimation.three_spans import ThreeSpans, by_spans
from lifetick.numerics.floats import Floats, quiet
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.uncertainty.intervals import intervals, likelihood_ratio_cutoff

_Shape: TypeAlias = Literal["increasing", "decreasing", "bathtub", "upside-down"]
_Span: TypeAlias = Literal["early", "middle", "late"]

_FEWEST_FAILURES = 4
# Shares of the failures. A hazard like Weibull's changes fastest at first, so "early" is short.
_EARLY_AND_LATE = (0.25, 0.5)
_TURNS = (0.05, 0.15, 0.25, 0.5, 0.7, 0.85, 0.95)
_TURNING: dict[_Shape | None, str] = {
    "bathtub": "a bathtub: it falls, then rises",
    "upside-down": "an upside-down bathtub: it rises, then falls",
}


class HazardRatio(NamedTuple):
    """The hazard over the ages `span` against that over `baseline`, with its 95% interval."""

    span: tuple[float, float]
    baseline: tuple[float, float]
    value: float
    low: float
    high: float


@dataclass(frozen=True, repr=False)
class Trend:
    """What the data show of ageing, within the ages seen.

    Attributes
    ----------
    shape : {"increasing", "decreasing", "bathtub", "upside-down"} or None
        None where the data show no trend, which is not to say that the hazard is constant.
    pvalue : float
        The evidence against there being no such trend; NaN if the data allow no test.
    ratios : tuple of HazardRatio
        Late against early life; or, where the hazard turns, early and late against mid-life.
        A span (a, b) holds the ages after a, up to b.
    sentence : str
        The finding in words.
    notes, warnings : tuple of str
        Those of the data.
    """

    shape: _Shape | None
    pvalue: float
    ratios: tuple[HazardRatio, ...]
    sentence: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def table(self) -> list[dict[str, float]]:
        """One row for each of the `ratios`, ready for a data frame."""
        names = "after", "up_to", "baseline_after", "baseline_up_to", "ratio", "low", "high"
        rows = ((*span, *baseline, *size) for span, baseline, *size in self.ratios)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def __str__(self) -> str:
        return self.sentence

    def __repr__(self) -> str:
        return f"<Trend: {self.sentence}>"

    def _repr_html_(self) -> str:
        header = ["After", "Up to", "Against after", "Up to", "Hazard ratio", "Low", "High"]
        rows = [list(map(number, row.values())) for row in self.table()]
        lines = [*self.warnings, *self.notes]
        table = TextTable(header, rows, "r" * len(header))
        return notebook_html(heading=self.sentence, table=table, lines=lines)


@quiet
def trend(data: LifeData) -> Trend:
    """Test whether the hazard changes with age, and say by how much. No law is assumed.

    The hazard is taken as constant on three spans of age. It turns if, for some choice of spans,
    the middle differs clearly from both ends. Otherwise the ages of the last half of the failures
    are set against those of the first quarter.

    Parameters
    ----------
    data : LifeData
        With any censoring or truncation.

    Returns
    -------
    Trend
        Its `shape`, the evidence, the size, and a sentence.

    Examples
    --------
    >>> import lifetick as lt
    >>> lives = lt.DiscreteWeibull(scale=50, shape=2).rvs(200, rng=1)
    >>> lt.trend(lt.LifeData(lives)).shape
    'increasing'
    """
    records = records_of(data)
    shape, pvalue, ratios = None, nan, tuple[HazardRatio, ...]()
    if records.failures >= _FEWEST_FAILURES and (cuts := _cuts(records, _TURNS)).size:
        spans = _Spans(records, cuts)
        # Under cutoffs a late fall in the hazard looks just like more units that were never seen.
        turn = None if records.units @ records.truncated > records.total / 2 else _turn(spans)
        shape, pvalue, ratios = turn or _slope(spans, _cuts(records, _EARLY_AND_LATE))
    sentence = _sentence(shape, pvalue, ratios, records)
    return Trend(shape, pvalue, ratios, sentence, data.notes, data.warnings)


def _cuts(records: Records, shares: tuple[float, ...]) -> Floats:
    """The recorded ages by which about these shares of the failures came, short of the oldest."""
    failed = records.select(records.failed)
    # Never the cycle before a failure: a span cut to hold only that would show a false rise.
    ages = np.union1d(records.last_seen, failed.lower[~failed.exact])
    ages = ages[ages > records.entry.min()]
    middles = (failed.lower + failed.upper + records.tick) / 2
    order = middles.argsort()
    count = failed.units[order].cumsum()
    places = ages.searchsorted(middles[order][count.searchsorted(np.multiply(shares, count[-1]))])
    return ages[np.unique(places.clip(max=ages.size - 2))] if ages.size > 1 else ages[:0]


class _Spans:
    """Fits of a hazard that is constant on three spans, which meet at two of the `cuts`."""

    def __init__(self, records: Records, cuts: Floats) -> None:
        self.records, self.cuts, self.problem = records, cuts, Problem(by_spans(records, cuts))

    def model(self, first: float, second: float, *equal: _Span) -> Any:
        rates: dict[str, Any] = dict.fromkeys(equal, "shared")
        if first == second and "middle" not in equal:
            rates["middle"] = 1.0
        start = self.records.before
        return aligned(ThreeSpans(first - start, second - start, **rates), self.records)

    def loglik(self, first: float, second: float, *equal: _Span) -> float:
        space = ParameterSpace(self.model(first, second, *equal))
        return float(searched(space, self.problem).value.max())

    def ages(self, first: float, second: float) -> dict[_Span, tuple[float, float]]:
        start, end = float(self.records.entry.min()), self.records.oldest
        return {"early": (start, first), "middle": (first, second), "late": (second, end)}

    def correction(self, *compared: tuple[float, float]) -> float:
        """Bartlett's factor, by which a likelihood ratio runs high when spans have few failures."""
        ends = self.records.upper
        one, other = (max(self.records.units @ ((a < ends) & (ends <= b)), 1) for a, b in compared)
        return float(1 + (1 / one + 1 / other - 1 / (one + other)) / 6)

    def ratio(
        self, solution: Solution, span: tuple[float, float], base: tuple[float, float], alpha: float
    ) -> HazardRatio:
        """With the interval that holds 1 just when the test at `alpha` does not reject."""

        def quotient(law: Any) -> Floats:
            return law.hazard(span[1]) / law.hazard(base[1])

        fall = chdtri(1, alpha) / 2 * self.correction(span, base)
        deficit = likelihood_ratio_cutoff(solution, 0.95) - fall
        (ends,) = intervals(solution, [quotient], 0.95, deficit=deficit)
        return HazardRatio(span, base, float(quotient(solution.law)), *ends)


_Finding: TypeAlias = tuple[_Shape | None, float, tuple[HazardRatio, ...]]


def _slope(spans: _Spans, cuts: Floats) -> _Finding:
    first, second = cuts[[0, -1]].tolist()
    solution, ages = solve(spans.problem, spans.model(first, second)), spans.ages(first, second)
    if solution.status == "failed":
        return None, nan, ()
    gain = max(solution.loglik - spans.loglik(first, second, "early", "late"), 0)
    pvalue = float(chdtrc(1, 2 * gain / spans.correction(ages["early"], ages["late"])))
    ratio = spans.ratio(solution, ages["late"], ages["early"], SIGNIFICANCE)
    shape: _Shape = "increasing" if ratio.value > 1 else "decreasing"
    return shape if pvalue <= SIGNIFICANCE else None, pvalue, (ratio,)


def _turn(spans: _Spans) -> _Finding | None:
    """The clearest fall and rise, or rise and fall. Its p-value allows for every one tried."""
    pairs = list(combinations(spans.cuts.tolist(), 2))
    one_step = cache(lambda cut: spans.loglik(cut, cut))
    turns = []
    for first, second in pairs:
        space, ages = ParameterSpace(spans.model(first, second)), spans.ages(first, second)
        found = searched(space, spans.problem)
        early, middle, late = found.x[found.highest()]
        if (early - middle) * (late - middle) > 0:
            gains = {"early": one_step(second), "late": one_step(first)}
            weaker = min(
                2 * (found.value.max() - gains[end]) / spans.correction(ages[end], ages["middle"])
                for end in ("early", "late")
            )
            turns.append((weaker, first, second))
    if not turns:
        return None
    statistic, first, second = max(turns)
    if not (pvalue := float(chdtrc(1, max(statistic, 0))) * len(pairs)) <= SIGNIFICANCE:
        return None
    solution, ages = solve(spans.problem, spans.model(first, second)), spans.ages(first, second)
    early, late = (
        spans.ratio(solution, ages[end], ages["middle"], SIGNIFICANCE / len(pairs))
        for end in ("early", "late")
    )
    return "bathtub" if late.value > 1 else "upside-down", pvalue, (early, late)


def _times(ratio: HazardRatio) -> str:
    low, high = number(ratio.low, 2), number(ratio.high, 2)
    digits = 2
    while digits < 6 and (low == high or "1" in (low, high)):
        digits += 1
        low, high = number(ratio.low, digits), number(ratio.high, digits)
    if ratio.high == inf:
        return f"at least {low} times"
    return f"at most {high} times" if ratio.low == 0 else f"{low} to {high} times"


def _ages(span: tuple[float, float], records: Records) -> str:
    """A span that is not the last."""
    start, end = span
    if end - start == records.tick:
        return f"at {age_text(end, records.unit)}"
    if start == records.entry.min():
        return f"up to {age_text(end, records.unit)}"
    return f"from {'age ' * (not records.unit)}{number(start)} to {in_units(end, records.unit)}"


def _sentence(
    shape: _Shape | None, pvalue: float, ratios: tuple[HazardRatio, ...], records: Records
) -> str:
    if not ratios or (ratios[0].low, ratios[0].high) == (0, inf):
        return "The data hold too few failures, or too few ages, to show how the hazard changes."
    evidence, level = pvalue_text(pvalue), f"its level {_ages(ratios[0].baseline, records)}"
    if shape in _TURNING:
        return (
            f"The hazard is {_TURNING[shape]} ({evidence}). Against {level}, it is "
            f"{_times(ratios[0])} as high earlier and {_times(ratios[1])} later."
        )
    late, size = f"after {age_text(ratios[0].span[0], records.unit)}", _times(ratios[0])
    if shape is None:
        finding = f"The data show no clear trend in the hazard ({evidence})"
        return f"{finding}: {late} it could be {size} {level}."
    return f"The hazard is {shape} on the whole ({evidence}): {late} it is {size} {level}."
