"""Tests of the properties that characterise a law, made on the data before any fit.

All compare failures with the cycles that units ran, so censoring and late entry are allowed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import nan
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, digamma, ndtr, ndtri, polygamma

from lifetick.data.life_data import LifeData, reading_of, records_of
from lifetick.data.records.risk_sets import RiskSets, risk_sets
from lifetick.display.document import Document, Section, warnings_among
from lifetick.display.result import Result
from lifetick.errors import FitError
from lifetick.estimation.two_geometrics import MixtureLine, mixture_line
from lifetick.laws.core.hooks import monotone
from lifetick.measures.samples import counted_sample
from lifetick.message import Message, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray, Indices, quiet
from lifetick.numerics.optimize.roots import rising_root
from lifetick.results.checks import identification_wording as wording
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.validation import checked_level

_FAILURES_IN_A_BAND, _MOST_BANDS = 20, 12


class HazardTrend(NamedTuple):
    """A test of constant against monotone hazard. `statistic` is normal, and positive under wear.

    `direction` is "increasing" or "decreasing" if p < 0.05, else "constant".
    """

    statistic: float
    pvalue: float
    direction: str


class LinearMRL(NamedTuple):
    """The `slope` of mean residual life, and a chi-square test that it is a straight line.

    `family` is None if the line is rejected at 5%. Otherwise the slope names it: "Waring" if
    rising, "NegativeHypergeometric" if falling, and "Geometric" if neither is clear.
    """

    slope: float
    stderr: float
    statistic: float
    df: int
    pvalue: float
    family: str | None


class ConstantReversedHazard(NamedTuple):
    """The mean reversed hazard after the first age, and a chi-square test that it is constant."""

    rate: float
    statistic: float
    df: int
    pvalue: float


class ConstantReversedProduct(NamedTuple):
    """Reversed hazard times reversed mean residual life, and a chi-square test that it is constant.

    It is then theta / (theta + 1), and the law is `PowerLaw` with that `theta`.
    """

    product: float
    theta: float
    statistic: float
    df: int
    pvalue: float


@dataclass(frozen=True, eq=False)
class Identification(Result):
    """The diagnostics. One that these data cannot give is None, and `notes` say why."""

    trend: HazardTrend | None
    linear_mrl: LinearMRL | None
    mixture_line: MixtureLine | None
    reversed_hazard: ConstantReversedHazard | None
    notes: tuple[str, ...]
    reversed_product: ConstantReversedProduct | None = None
    _messages: tuple[Message, ...] = field(default=(), repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful in reading the data."""
        return warning_texts(self._messages)

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each test that could be made, ready for a data frame.

        Parameters
        ----------
        level : float
            The confidence of the interval for the slope of the mean residual life.

        Returns
        -------
        list of dict
            With `test`, `statistic`, `df`, `pvalue`, and any `estimate` with its `low` and `high`.

        Examples
        --------
        >>> found = lt.identify(lt.Waring(a=12, b=8).rvs(2000, rng=1))
        >>> [row["test"] for row in found.table()][:2]
        ['trend', 'linear_mrl']
        """
        rows = []
        if self.trend:
            rows.append(_row("trend", self.trend))
        if self.linear_mrl:
            rows.append(_row("linear_mrl", self.linear_mrl, *_slope(self.linear_mrl, level)))
        if self.reversed_hazard:
            rows.append(_row("reversed_hazard", self.reversed_hazard, self.reversed_hazard.rate))
        if product := self.reversed_product:
            rows.append(_row("reversed_product", product, product.product))
        return rows

    def _document(self) -> Document:
        return identification_document(self, 0.95)


def _slope(mrl: LinearMRL, level: float) -> tuple[float, float, float]:
    """The slope of the mean residual life, and the ends of its interval."""
    reach = float(ndtri((1 + checked_level(level)) / 2)) * mrl.stderr
    return mrl.slope, mrl.slope - reach, mrl.slope + reach


def _row(
    name: str, test: Any, estimate: float = nan, low: float = nan, high: float = nan
) -> dict[str, Any]:
    outcome = {"statistic": test.statistic, "df": getattr(test, "df", None), "pvalue": test.pvalue}
    return {"test": name, **outcome, "estimate": estimate, "low": low, "high": high}


def identification_document(found: Identification, level: float) -> Document:
    """The diagnostics in words, with the slope's interval at this level."""
    sentences = []
    if mrl := found.linear_mrl:
        sentences.append(wording.linear_mrl(mrl.pvalue, mrl.family, _slope(mrl, level), level))
    if found.mixture_line:
        sentences.append(wording.mixture_line(found.mixture_line))
    if found.reversed_hazard:
        sentences.append(wording.reversed_hazard(found.reversed_hazard.pvalue))
    if product := found.reversed_product:
        sentences.append(wording.reversed_product(product.pvalue, product.theta))
    title = wording.NO_TREND_TEST
    if found.trend:
        title = wording.trend(found.trend.direction, found.trend.pvalue)
    return Document(
        title, [Section("", [*sentences, *warnings_among(found._messages), *found.notes])]
    )


@quiet
def identify(data: LifeData | ArrayLike) -> Identification:
    """Test a sample, before any fit, for the properties that mark out certain laws.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives, which may be censored or enter late.

    Returns
    -------
    Identification
        Tests for a `trend` in the hazard, a `linear_mrl`, the `mixture_line` of two geometric laws,
        and a reversed hazard that is constant, alone (`reversed_hazard`) or times the reversed mean
        residual life (`reversed_product`).

    Examples
    --------
    >>> import lifetick as lt
    >>> found = lt.identify(lt.Waring(a=12, b=8).rvs(2000, rng=1))
    >>> found.trend.direction, found.linear_mrl.family
    ('decreasing', 'Waring')
    """
    sample = counted_sample(data, "identification")
    notes = []
    found: list[Any] = []
    for name, test in _TESTS.items():
        try:
            found.append(test(sample))
        except FitError as error:
            found.append(None)
            notes.append(f"No {name}. {error}")
    trend, mrl, line, rate, product = found
    return Identification(
        trend, mrl, line, rate, tuple(notes), product, reading_of(sample).messages
    )


def _trend(data: LifeData) -> HazardTrend:
    """The total time on test statistic, with ties.

    Under a constant hazard the failures are spread at random among the cycles run, in order of age.
    """
    sets = risk_sets(records_of(data), "It")
    at_risk, failures = sets.at_risk.copy(), sets.failures.copy()
    exposure = sets.exposure
    if failures.size and failures[-1] == at_risk[-1]:  # the very last cycle had to be a failure
        for counts in (at_risk, failures, exposure):
            counts[-1] -= 1
    cycles, failed = exposure.sum(), failures.sum()
    rank = (exposure.cumsum() - at_risk / 2) / cycles
    ties = (sets.length - 1) @ (sets.at_risk / cycles) ** 3 + ((at_risk / cycles) ** 3).sum()
    variance = failed * (cycles - failed) / (cycles - 1) * (1 - ties) / 12
    if not (variance > 0 and failed >= 3):
        raise FitError("It needs at least four failures, and units at risk at two ages.")
    z = float(failures @ (rank - 0.5) / np.sqrt(variance))
    p = float(2 * ndtr(-abs(z)))
    return HazardTrend(z, p, monotone(z if p < SIGNIFICANCE else 0))


def _bands(sets: RiskSets, least: int) -> Indices:
    """For each run of cycles its band of ages. The bands have about equal numbers of failures."""
    total = sets.failures.sum()
    quota = max(_FAILURES_IN_A_BAND, total / _MOST_BANDS)
    failed = sets.failures.cumsum()
    ends = [-1]
    while True:
        done = failed[ends[-1]] if len(ends) > 1 else 0
        end = int(np.searchsorted(failed, done + quota))
        if end >= failed.size or total - failed[end] < _FAILURES_IN_A_BAND:
            break
        ends.append(end)
    if len(ends) < least:
        raise FitError(
            f"It needs {least} bands of ages with {_FAILURES_IN_A_BAND} failures in each."
        )
    return np.searchsorted(ends[1:], np.arange(failed.size))


def _linear_mrl(data: LifeData) -> LinearMRL:
    """Mean residual life is linear exactly when 1 / hazard is, and that needs no view of the tail.

    Then the cycles run in a band of ages have the same mean as the sum of 1 / hazard over its
    failures, which is linear in the line's two coefficients.
    """
    sets = risk_sets(records_of(data), "It")
    band = _bands(sets, 3)
    scale = sets.exposure.sum() / sets.failures.sum()
    ages = sets.last / scale
    middles = (sets.last - (sets.length - 1) / 2) / scale
    exposure = np.bincount(band, sets.exposure)
    design = np.column_stack([np.bincount(band, sets.failures * ages**j) for j in (0, 1)])
    typical = np.bincount(band, sets.exposure * middles) / exposure
    observed = exposure / design[:, 0]
    waits = np.full(exposure.size, scale)
    for _ in range(20):
        deviation = np.sqrt(exposure * np.maximum(waits - 1, 1 / design[:, 0]))
        solver = np.linalg.pinv(design / deviation[:, None])
        line = solver @ (exposure / deviation)
        waits = (waits + np.maximum(line[0] + line[1] * typical, observed / 2)) / 2
    statistic = float((((exposure - design @ line) / deviation) ** 2).sum())
    df = exposure.size - 2
    rise, error = float(line[1] / scale), float(np.hypot.reduce(solver[1]) / scale)
    p = float(chdtrc(df, statistic))
    level = 2 * ndtr(-abs(rise) / error) >= SIGNIFICANCE
    family = "Waring" if rise > 0 else "NegativeHypergeometric"
    if level:
        family = "Geometric"
    slope, stderr = (rise / (1 - rise), error / (1 - rise) ** 2) if rise < 1 else (np.inf, np.nan)
    return LinearMRL(slope, stderr, statistic, df, p, family if p >= SIGNIFICANCE else None)


def _backward(data: LifeData) -> RiskSets:
    """Backward from the oldest age the reversed hazard is a hazard, and the first age censors."""
    records = records_of(data)
    if (~records.exact | records.late | records.truncated).any():
        raise FitError("It needs the cycle on which every unit failed, and no truncation.")
    later = records.upper > data.origin
    mirrored = LifeData(data.oldest - records.upper + later, later, count=records.units, origin=1)
    return risk_sets(records_of(mirrored), "It")


def _reversed_hazard(data: LifeData) -> ConstantReversedHazard:
    sets = _backward(data)
    band = _bands(sets, 2)
    rate = sets.failures.sum() / sets.exposure.sum()
    failures = np.bincount(band, sets.failures)
    expected = rate * np.bincount(band, sets.exposure)
    statistic = float(((failures - expected) ** 2 / expected).sum() / (1 - rate))
    df = int(band[-1])
    return ConstantReversedHazard(float(rate), statistic, df, float(chdtrc(df, statistic)))


def _reversed_product(data: LifeData) -> ConstantReversedProduct:
    """Test whether the reversed hazard times the reversed mean residual life is constant.

    It is so exactly when the reversed hazard is theta / (theta + k - 1).

    The likeliest theta is the one that expects as many failures as there were.
    """
    sets = _backward(data)
    band = _bands(sets, 2)
    nearest = data.oldest - data.origin + 1 - sets.last  # k - 1

    def moments(log_theta: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """The mean and the variance of the failures in each run of cycles."""
        theta = np.exp(log_theta)
        ends = theta + nearest, theta + nearest + sets.length
        mean = theta * (digamma(ends[1]) - digamma(ends[0]))
        squares = theta**2 * (polygamma(1, ends[0]) - polygamma(1, ends[1]))
        return sets.at_risk * mean, sets.at_risk * (mean - squares)

    log_theta = rising_root(lambda x: float((moments(x)[0] - sets.failures).sum()), 0.0, 1.0, 14)
    if not np.isfinite(log_theta):
        raise FitError("Nearly every unit failed at the first age, or at the last.")
    failures, mean, variance = (np.bincount(band, x) for x in (sets.failures, *moments(log_theta)))
    statistic = float(((failures - mean) ** 2 / variance).sum())
    df = int(band[-1])
    theta, pvalue = float(np.exp(log_theta)), float(chdtrc(df, statistic))
    return ConstantReversedProduct(theta / (theta + 1), theta, statistic, df, pvalue)


_TESTS: dict[str, Callable[[LifeData], Any]] = {
    "test of trend": _trend,
    "test of linear mean residual life": _linear_mrl,
    "mixture line": mixture_line,
    "test of constant reversed hazard": _reversed_hazard,
    "test of the reversed hazard times the reversed mean residual life": _reversed_product,
}
