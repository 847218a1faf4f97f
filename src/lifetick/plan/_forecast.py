"""The failures to come among the units in service, and the spares that cover them."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lifetick.data.life_data import reading_of
from lifetick.display.document import Document
from lifetick.display.text import counted, grouped
from lifetick.errors import ParameterError
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.plan import wording
from lifetick.plan._renewals import predicted_renewals
from lifetick.plan._spares import expected_failures, outlook
from lifetick.plan.base import Plan, PlanCode
from lifetick.plan.calendar import warn_of_calendar, warranty_of
from lifetick.plan.context import CHANCE, Context, PlanInput
from lifetick.plan.failure_count import FailureCount
from lifetick.plan.fleet import Fleet, data_of_fleet, doubt_removals, in_service, in_use
from lifetick.plan.other_modes import chance_of_failing

_PERIODS = Domain(1.0, 1000.0, True, True, integer=True)
_MOST_CHANCES = 24_000  # laws times groups of ages, in one prediction interval
_SPARES_FAIL_TOO = 0.05
_FEW_FAILURES = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast(Plan):
    """The failures to come, as `forecast` returns them. Each array has an entry for each period.

    Attributes
    ----------
    units : int
        How many are now in service.
    ends : array
        The cycles from now at which each period ends; with rates of use, its number.
    expected, low, high : array
        The failures in each period, and their prediction interval.
    total, total_low, total_high : array
        The same for the running total.
    spares : array
        The stock that lasts to the period's end with a chance of at least `service_level`.
    planned : array
        The planned replacements to expect in each period. The `spares` cover these too.
    service_level, interval
        As given.
    replace : bool
        Whether all of these count the failures of the spares too.
    intervals : dict
        Empty, as the intervals are in the arrays above.
    law, level
        The law on which the plan rests, and the confidence of its intervals.
    notes, warnings : tuple of str
        Reasons for doubt or care. The two are the same.

    Examples
    --------
    >>> import lifetick as lt
    >>> plan = lt.plan.forecast(lt.DiscreteWeibull(50, 2), 3, period=5, ages=30, count=100)
    >>> print(plan.total.round(), plan.total_low, plan.total_high)
    [12. 24. 36.] [ 6 16 27] [19 33 46]
    """

    units: int
    ends: Floats
    expected: Floats
    low: Floats
    high: Floats
    total: Floats
    total_low: Floats
    total_high: Floats
    spares: Floats
    service_level: float = field(repr=False)
    replace: bool = field(repr=False)
    planned: Floats = field(repr=False)
    interval: float | None = field(repr=False, default=None)
    _warranty: float = field(repr=False, default=np.inf)
    _ahead: str = field(repr=False, default="")  # the unit of `ends`, if it is not that of ages

    def table(self) -> list[dict[str, Any]]:
        """A row for each period, ready for a data frame.

        Returns
        -------
        list of dict
            With the period's `end`, its expected `failures` with their `low` and `high`, the
            running `total` with `total_low` and `total_high`, and the `spares`. Under a
            replacement interval, the `planned` replacements come last.

        Examples
        --------
        >>> rows = lt.plan.forecast(lt.Geometric(0.5), 2, count=8).table()
        >>> [(row["end"], round(row["failures"]), row["spares"]) for row in rows]
        [(1, 4, 6), (2, 2, 8)]
        """
        columns = {"end": self.ends, "failures": self.expected}
        for name in ("low", "high", "total", "total_low", "total_high", "spares"):
            columns[name] = getattr(self, name)
        if self.interval is not None:
            columns["planned"] = self.planned
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _document(self) -> Document:
        rows = self.table()
        terms = wording.Terms(
            self.units, self.service_level, self.replace, self._warranty, self.interval, self._ahead
        )
        advice = wording.forecast(self._basis, rows, terms)
        return wording.plan_document(
            self._basis, advice, wording.forecast_table(self._basis, rows, terms)
        )


@quiet
def forecast(
    law: PlanInput,
    periods: int = 12,
    *,
    period: float = 1,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
    service_level: float = 0.95,
    replace: bool = False,
    level: float = 0.95,
    interval: float | None = None,
    rates: ArrayLike | None = None,
) -> Forecast:
    """The failures to expect among the units in service, and the spares that cover them.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit.
    periods : int
        How many periods to look ahead, up to 1,000.
    period : float
        The cycles in each.
    ages, count : float or array, optional
        There are `count` units in service at each of the `ages`; a count alone means new units.
        With neither, a fit or a ranking answers for the units still in service in its data.
        If those data end at a warranty's length, later failures are not counted.
    service_level : float
        The wanted chance that the spares do not run out.
    replace : bool
        Whether each unit that fails is replaced by a new one, which can fail too.
    level : float
        Of the prediction intervals.
    interval : float, optional
        The age at which a unit that has not failed is replaced. It implies `replace`.
    rates : float or array, optional
        In place of `period`, the cycles that the units at each of the `ages` run in a period. If
        neither is given, any rates of use in the data are taken.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> plan = lt.plan.forecast(law, 3, period=5, ages=[10, 40], count=[200, 50])
    >>> print(plan.expected.round(), plan.spares)
    [18. 20. 22.] [24 47 71]
    """
    context = Context(law, level)
    periods = int(checked_number(periods, "periods", _PERIODS))
    period = context.span(period, "period")
    service_level = checked_number(service_level, "service_level", CHANCE)
    age_limit = np.inf if interval is None else context.span(interval, "interval")
    replace = bool(replace) or interval is not None
    fleet, ahead = _fleet_and_its_periods(context, ages, count, rates, period)
    tails = np.array([(1 - context.level) / 2, (1 + context.level) / 2, service_level])
    ends = period * np.arange(1.0, periods + 1)
    warranty = np.inf
    if data := data_of_fleet(context, ages, count):
        warn_of_calendar(context, data)
        warranty = warranty_of(context, data, replace)
        if replace:
            doubt_removals(context, data)
    oldest_reached = min((fleet.ages + fleet.rates * ends[-1]).max(), warranty, age_limit)
    context.warn_beyond_data(oldest_reached, f"The forecast takes the oldest {context.words.units}")
    _warn_of_few_failures(context)
    if replace and (ahead or interval is not None):
        each, running, used = outlook(context, fleet, ends, age_limit, tails)
    elif replace:
        each, running = predicted_renewals(context, fleet, period, periods, tails)
        used = running
    else:
        others = context.allow_for_other_modes()
        predict = partial(_predict, context, fleet, others, warranty=warranty, tails=tails)
        each = np.array([predict(end - period, period) for end in ends]).T
        running = np.array([predict(0.0, end) for end in ends]).T
        used = running
        if warranty == np.inf and others is None:
            _warn_that_spares_fail_too(context, fleet, ends[-1], running[0, -1])
    low, high, _ = each[1:].astype(np.int64)
    total_low, total_high, _ = running[1:].astype(np.int64)
    whole = (context.life.discrete or ahead) and ends[-1] < 2**63
    return Forecast(
        units=int(fleet.units.sum()),
        ends=ends.astype(np.int64) if whole else ends,
        expected=each[0],
        low=low,
        high=high,
        total=running[0],
        total_low=total_low,
        total_high=total_high,
        spares=used[-1].astype(np.int64),
        planned=np.diff(used[0] - running[0], prepend=0).clip(0),
        interval=None if interval is None else as_age(context.law, age_limit),
        _ahead=ahead,
        service_level=service_level,
        replace=replace,
        _warranty=warranty,
        **context.shared(),
    )


def _fleet_and_its_periods(
    context: Context,
    ages: ArrayLike | None,
    count: ArrayLike | None,
    rates: ArrayLike | None,
    period: float,
) -> tuple[Fleet, str]:
    """The units to plan for; and if they have rates of use, the plural name of their period."""
    data = data_of_fleet(context, ages, count)
    if rates is not None:
        if period != 1:
            raise ParameterError("--rate and --period each give the cycles in a period. Give one.")
        if data and np.size(rates) > 1:
            raise ParameterError(
                "Several rates need the ages that they go with. Give those, or --usage."
            )
        return in_service(context, ages, count, rates), "periods"
    if data and period == 1 and (usage := reading_of(data).usage):
        return in_use(context, data, usage), f"{usage.period}s"
    return in_service(context, ages, count), ""


def _predict(
    context: Context,
    fleet: Fleet,
    others: Law | None,
    wait: float,
    span: float,
    warranty: float,
    tails: Floats,
) -> Floats:
    """The mean and some quantiles of the failures in a `span` that begins after a `wait`."""

    def chances(life: Law, units: Fleet) -> Floats:
        ages, before, by_the_end = units.ages, units.rates * wait, units.rates * (wait + span)
        if life.discrete:  # a part of a cycle is not yet run
            before, by_the_end = np.floor(before + 1e-9), np.floor(by_the_end + 1e-9)
        covered = np.clip(warranty - ages - before, 0, by_the_end - before)
        return chance_of_failing(life, others, ages, before, covered)

    failures = chances(context.life, fleet) * fleet.units
    draws = sum(batch_shape(lives)[0] for lives in context.plausible)
    groups, firsts = fleet.pooled(_MOST_CHANCES // max(draws, 1))
    pooled = np.add.reduceat(failures, firsts)[None] / groups.units
    if draws:
        # One age stands for each group, and shows how far each law departs from the estimate.
        theirs = np.vstack([chances(lives, groups) for lives in context.plausible])
        own = chances(context.life, groups)
        theirs = np.where(own > 1e-200, theirs * pooled / own, theirs + pooled)
        pooled = np.where(np.isnan(theirs), pooled, theirs)
    return np.append(
        failures.sum(), FailureCount.of_chances(pooled.clip(0, 1), groups.units).ppf(tails)
    )


def _warn_of_few_failures(context: Context) -> None:
    if context.evidence and context.plausible and context.evidence.data.failures < _FEW_FAILURES:
        seen = counted(context.evidence.data.failures, context.words.failure)
        doubt = "the prediction intervals may be too narrow"
        if not context.words.customers:
            doubt += ", and the spares too few"
        text = f"With {seen} in the data, {doubt}. Allow for more than their upper ends."
        context.warn(PlanCode.FEW_FAILURES, text)


def _warn_that_spares_fail_too(
    context: Context, fleet: Fleet, horizon: float, total: float
) -> None:
    """Warn if counting the failures of the spares would add much. Customers have no spares."""
    life = context.life
    adds_little = life.cdf(horizon * fleet.rates.max()) < _SPARES_FAIL_TOO / (1 + _SPARES_FAIL_TOO)
    if context.words.customers or adds_little:
        return
    try:
        renewed = expected_failures(life, fleet, horizon)
    except ParameterError:
        effect = "They would add thousands of times as many failures, so look less far ahead."
    else:
        if not renewed > (1 + _SPARES_FAIL_TOO) * total:
            return
        effect = (
            f"With them, expect {grouped(renewed, 2)} failures and not {grouped(total, 2)}. If "
            "failed units are replaced, give --replace (replace=True)."
        )
    text = f"The spares that you fit can fail too, and are not counted here. {effect}"
    context.warn(PlanCode.SPARES_FAIL_TOO, text)
