"""`trend`: what the data themselves show of ageing, with no law assumed."""

from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from math import nan
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy.special import chdtrc, chdtri

from lifetick.data.life_data import LifeData, has_ages, reading_of, records_of
from lifetick.data.records import Records
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.search import searched
from lifetick.estimation.solution import Solution
from lifetick.estimation.solve import solve
from lifetick.estimation.three_spans import ThreeSpans, by_spans
from lifetick.message import Message
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.checks.trend_wording import HazardRatio, trend_document, trend_sentence
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.intervals import intervals, likelihood_ratio_cutoff

_Shape: TypeAlias = Literal["increasing", "decreasing", "bathtub", "upside-down"]
_Span: TypeAlias = Literal["early", "middle", "late"]

_FEWEST_FAILURES = 4
# Shares of the failures. A hazard like Weibull's changes fastest at first, so "early" is short.
_EARLY_AND_LATE = (0.25, 0.5)
_TURNS = (0.05, 0.15, 0.25, 0.5, 0.7, 0.85, 0.95)


@dataclass(frozen=True, repr=False)
class Trend(Result):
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
    _messages: tuple[Message, ...] = field(default=(), compare=False)
    _words: Vocabulary = field(default=Vocabulary(), compare=False)

    def table(self) -> list[dict[str, float]]:
        """One row for each of the `ratios`, ready for a data frame."""
        names = "after", "up_to", "baseline_after", "baseline_up_to", "ratio", "low", "high"
        rows = ((*span, *baseline, *size) for span, baseline, *size in self.ratios)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def __str__(self) -> str:
        return self.sentence

    def __repr__(self) -> str:
        return f"<Trend: {self.sentence}>"

    def _document(self) -> Document:
        return trend_document(self.sentence, self.ratios, self._words, self._messages)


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
    finding: _Finding = None, nan, ()
    testable = records.failures >= _FEWEST_FAILURES and has_ages(data)
    if testable and (cuts := _cuts(records, _TURNS)).size:
        spans = _Spans(records, cuts)
        # Under cutoffs a late fall in the hazard looks just like more units that were never seen.
        turn = None if records.units @ records.truncated > records.total / 2 else _turn(spans)
        finding = turn or _slope(spans, _cuts(records, _EARLY_AND_LATE))
    words = vocabulary_of(data)
    sentence = trend_sentence(*finding, records, words)
    if not has_ages(data):
        sentence = f"Totals cannot show how the {words.hazard} changes with age."
    return Trend(*finding, sentence, data.notes, data.warnings, reading_of(data).messages, words)


def _cuts(records: Records, shares: tuple[float, ...]) -> FloatArray:
    """The recorded ages by which about these shares of the failures came, short of the oldest."""
    failed = records.select(records.failed)
    # Never the cycle before a failure: a span cut to hold only that would show a false rise.
    ages = np.union1d(records.last_seen, failed.lower[~failed.exact])
    ages = ages[ages > records.entry.min()]
    middles = (failed.lower + failed.upper + records.tick) / 2
    order = middles.argsort()
    count = failed.units[order].cumsum()
    places = ages.searchsorted(middles[order][count.searchsorted(np.multiply(shares, count[-1]))])
    chosen = np.unique(places.clip(max=ages.size - 2)) if ages.size > 1 else places[:0]
    return np.take(ages, chosen)


class _Spans:
    """Fits of a hazard that is constant on three spans, which meet at two of the `cuts`."""

    def __init__(self, records: Records, cuts: FloatArray) -> None:
        self.records = records
        self.cuts = cuts
        self.problem = Problem(by_spans(records, cuts))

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
        start = float(self.records.entry.min())
        end = self.records.oldest
        return {"early": (start, first), "middle": (first, second), "late": (second, end)}

    def correction(self, *compared: tuple[float, float]) -> float:
        """Bartlett's factor, by which a likelihood ratio runs high when spans have few failures."""
        ends = self.records.upper
        failures = (float(self.records.units @ ((a < ends) & (ends <= b))) for a, b in compared)
        one, other = (max(count, 1) for count in failures)
        return float(1 + (1 / one + 1 / other - 1 / (one + other)) / 6)

    def ratio(
        self, solution: Solution, span: tuple[float, float], base: tuple[float, float], alpha: float
    ) -> HazardRatio:
        """Estimate a ratio of hazards. Its interval holds 1 just when a test at `alpha` passes."""

        def quotient(law: Any) -> Any:
            return law.hazard(span[1]) / law.hazard(base[1])

        fall = chdtri(1, alpha) / 2 * self.correction(span, base)
        deficit = likelihood_ratio_cutoff(solution, 0.95) - fall
        (ends,) = intervals(solution, [quotient], 0.95, deficit=deficit)
        return HazardRatio(span, base, float(quotient(solution.law)), *ends)


_Finding: TypeAlias = tuple[_Shape | None, float, tuple[HazardRatio, ...]]


def _slope(spans: _Spans, cuts: FloatArray) -> _Finding:
    """Test late life against early life."""
    first, second = cuts[[0, -1]].tolist()
    solution = solve(spans.problem, spans.model(first, second))
    ages = spans.ages(first, second)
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
        ages = spans.ages(first, second)
        found = searched(ParameterSpace(spans.model(first, second)), spans.problem)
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
    solution = solve(spans.problem, spans.model(first, second))
    ages = spans.ages(first, second)
    early, late = (
        spans.ratio(solution, ages[end], ages["middle"], SIGNIFICANCE / len(pairs))
        for end in ("early", "late")
    )
    return "bathtub" if late.value > 1 else "upside-down", pvalue, (early, late)
