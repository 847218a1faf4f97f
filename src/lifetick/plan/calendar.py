"""What the calendar of a file means for a forecast that rests on one law."""

from math import inf

from lifetick.data.life_data import LifeData, reading_of
from lifetick.display.text import counted, pvalue_text
from lifetick.plan.base import PlanCode
from lifetick.plan.context import Context
from lifetick.results.checks.calendar import unevenness

_USE_FORECAST = "Use `lifetick forecast` (lt.forecast)"


def warranty_of(context: Context, data: LifeData, replace: bool) -> float:
    """The age after which failures are not counted; infinite if there is none."""
    calendar = reading_of(data).calendar
    if calendar is None or calendar.warranty is None:
        return inf
    if replace:
        context.warn(
            PlanCode.PAST_THE_WARRANTY,
            "With --replace, the units now under warranty are followed after it ends, so not every "
            f"failure here is a claim. {_USE_FORECAST} to count claims.",
        )
        return inf
    # The data's ages may be counted in steps of several periods.
    periods_in_a_step = max(calendar.outcomes.age.max(), 1) / max(data.oldest, 1)
    return float(round(calendar.warranty / periods_in_a_step) + context.offset)


def warn_of_calendar(context: Context, data: LifeData) -> None:
    """Warn of cohorts or periods that differ, and of cohorts that are still to come."""
    calendar = reading_of(data).calendar
    if calendar is None:
        return
    if uneven := unevenness(calendar):
        context.warn(
            PlanCode.COHORTS_DIFFER,
            f"At the same ages, {context.words.units} {context.words.fail} more in some "
            f"{uneven.across} than in others ({pvalue_text(uneven.pvalue)}). This forecast takes "
            "one law to hold for all, so it may be far off, and its intervals are too narrow. "
            f"{_USE_FORECAST}, which allows for such differences.",
        )
    if to_come := sum(cohort.units for cohort in calendar.planned()):
        context.warn(
            PlanCode.NOT_YET_SHIPPED,
            f"The file lists {counted(int(to_come), context.words.unit)} still to start, which are "
            f"left out here. {_USE_FORECAST} to add each cohort in its own period.",
        )
