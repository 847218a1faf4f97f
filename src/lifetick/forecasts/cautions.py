"""What a forecast assumes, and the reasons to doubt it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

import numpy as np
from scipy.special import bdtrc

from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, reading_of, records_by_mode
from lifetick.data.reading import Reading
from lifetick.data.records.calendar import NOT_STARTED, Calendar
from lifetick.data.records.modes import modes_in
from lifetick.display.document import warnings_among
from lifetick.display.text import counted, grouped, joined, percent, quoted, shortened
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import DataError
from lifetick.forecasts.backtest import FEWEST_FAILURES, trials_of
from lifetick.forecasts.codes import ForecastCode
from lifetick.forecasts.model import SEASONS
from lifetick.forecasts.projection import Projection
from lifetick.forecasts.request import Request
from lifetick.laws.core.law import Law
from lifetick.message import Message, note, warning

# The reader's doubts about how ages were rounded. A calendar has the periods themselves.
_ABOUT_ROUNDING = Code.LAST_PERIOD_CUT, Code.SHORT_FIRST_PERIOD, Code.ROUNDING_BIAS
_MUCH_BEYOND_DATA, _SOME_BEYOND_DATA = 0.25, 0.05  # of the failures forecast
_MANY_WITHDRAWN = 0.05  # of the units in service, within as many periods as are forecast
_TOO_MANY_MISSES = 0.05  # the chance of as many, if the intervals were right
_FEWEST_PERIODS = 4
_LATEST_AGES = 5  # whose middle hazard is the usual one, so that one renewal date does not set it
_SURELY_SOME = 7.0  # failures expected; none would come once in a thousand times
_TRIFLING = 0.05  # of the failures of all the groups
_MOST_NAMED = 5  # groups in one sentence


def doubts_of_reading(reading: Reading, warranty: float, date_unit: str | None) -> list[Message]:
    """The reader's warnings, less those that do not bear on a forecast with this warranty."""
    doubts = warnings_among(reading.messages)
    calendar = reading.calendar
    if calendar is None:
        return doubts
    settled = [*_ABOUT_ROUNDING]
    if calendar.warranty is not None and warranty <= calendar.warranty:
        settled.append(Code.WARRANTY_ASSUMED)
    doubts = [message for message in doubts if message.code not in settled]
    unit = calendar.period.unit
    if date_unit and unit and not unit.startswith(date_unit.lower()):
        text = (
            f"The periods of this forecast are {unit}, and not {date_unit}, since a calendar of "
            f"those would be too large. Give the periods and any warranty in {unit}."
        )
        doubts.append(warning(ForecastCode.OTHER_PERIODS, text))
    return doubts


def about_calendar(
    found: Projection,
    recorded: Calendar,
    used: Calendar,
    planned: Mapping[int, float],
    summed: bool,
) -> list[Message]:
    """The messages of a forecast by calendar, which may be `summed` over groups."""
    return [
        *_missed_backtest(found),
        *_low_last_period(found),
        *_thin_history(found, used),
        *_beyond_data(found, used.outcomes.age.max()),
        *_failures_stop(found, used),
        *_withdrawals(found, used),
        *_unfinished_period(found, recorded),
        *_cohorts_to_come(found, recorded, planned, summed),
    ]


def about_law(found: Projection, planned: Mapping[int, float]) -> list[Message]:
    """The messages of a forecast that has no calendar to learn from."""
    words = found.words
    no_calendar = warning(
        ForecastCode.NO_CALENDAR,
        f"The data do not say when each {words.unit} started, so this forecast takes one law to "
        "hold for ever. It leaves out differences between cohorts, trends, seasons and shocks, and "
        "it could not be tested on the past. On real data such intervals are often far too narrow. "
        "For a better forecast, give dates or a table of cohorts.",
    )
    messages = [no_calendar, *_beyond_data(found, found.data.oldest)]
    if planned:
        text = (
            f"The forecast includes {counted(int(sum(planned.values())), f'planned {words.unit}')}."
        )
        messages.append(note(ForecastCode.PLANNED, f"{text} The first cohort starts in period 1."))
    return messages


def law_note(law: Law) -> Message:
    """Name the law behind a forecast with no calendar."""
    text = (
        f"The law is {shortened(repr(law))}, and the intervals allow for others that are plausible."
    )
    return note(ForecastCode.NO_CALENDAR, text)


def about_groups(total: Projection, groups: Mapping[str, Projection]) -> list[Message]:
    """One warning for each kind that some groups have and their sum does not, naming the groups.

    A group that is too small to move the sum keeps its warnings to itself.
    """
    said = {message.code for message in warnings_among(total.messages)}
    kinds: dict[str, dict[str, Message]] = {}
    for label, group in groups.items():
        for message in warnings_among(group.messages):
            if message.code not in said and group.total.high > _TRIFLING * total.total.value:
                kinds.setdefault(message.code, {}).setdefault(label, message)
    messages = []
    for each in kinds.values():
        (first, message), *others = each.items()
        text = f"In {quoted(first)}: {message.text}"
        if others:
            names = [quoted(label) for label, _ in others[:_MOST_NAMED]]
            names += [counted(len(others) - len(names), "other")] * (len(others) > _MOST_NAMED)
            text += f" Much the same holds for {joined(names)}."
        messages.append(replace(message, text=text))
    return messages


def nobody_in_service(words: Vocabulary, request: Request) -> DataError:
    """The refusal of a forecast that has no units to count."""
    state = words.in_service if request.warranty == inf else "still under the warranty"
    return DataError(
        f"No {words.unit} in the data is {state}, so there is nothing to forecast. Give the sizes "
        "of cohorts to come with --planned; or for dates, the day of the records with --as-of."
    )


def _missed_backtest(found: Projection) -> Iterator[Message]:
    backtest = found.backtest
    misses = backtest.tried - backtest.held
    if not misses or bdtrc(misses - 1, backtest.tried, 1 - found.request.level) >= _TOO_MANY_MISSES:
        return
    above = sum(trial.actual > trial.high for trial in trials_of(backtest))
    side = {misses: "too low", 0: "too high"}.get(above, "too low at times and too high at others")
    yield warning(
        ForecastCode.BACKTEST_MISSED,
        f"On this file's own past, only {backtest.held} of {backtest.tried} such intervals held, "
        f"and the others were {side}. Things have changed here with no earlier sign of it, so "
        "allow more room than these intervals do.",
    )


def _low_last_period(found: Projection) -> Iterator[Message]:
    """Warn if the last period has far fewer failures than the periods before it foretold."""
    trials = trials_of(found.backtest)
    if not trials or trials[-1].cut != found.last - 1 or found.timeline is None:
        return
    last = trials[-1]
    share = last.actual / max(last.forecast, 1)
    surely_lower = share < 0.85 and last.chance_of_as_few <= 0.01
    far_lower = share < 0.6 and last.chance_of_as_few <= 0.05 and last.forecast >= 30
    if surely_lower or far_lower:
        words = found.words
        yield warning(
            ForecastCode.LAST_PERIOD_LOW,
            f"The last {words.period}, {found.timeline.label(found.last)}, may be incomplete. It "
            f"has {counted(int(last.actual), words.failure)}, where about {last.forecast:,.0f} "
            "were to be expected. If some are not yet recorded, this forecast is too low: leave "
            f"that {words.period} out of the file. If it has a date for each {words.unit}, you can "
            "give an earlier --as-of instead.",
        )


def _thin_history(found: Projection, calendar: Calendar) -> Iterator[Message]:
    words = found.words
    cells = calendar.cells()
    failures = int(cells.failures.sum())
    periods = calendar.last + 1 - int(cells.period.min(initial=calendar.last + 1))
    if failures < FEWEST_FAILURES:
        yield warning(
            ForecastCode.FEW_FAILURES,
            f"With {counted(failures, words.failure)} in the data, this forecast rests as much on "
            "its assumptions as on them. Plan on the upper ends of the intervals.",
        )
    elif periods < _FEWEST_PERIODS:
        yield warning(
            ForecastCode.SHORT_HISTORY,
            f"The data cover only {words.span(periods)}, too few to show how much one differs "
            "from the next. Allow more room than the intervals do, and forecast again each "
            f"{words.period}.",
        )
    elif periods <= SEASONS[calendar.period] and calendar.period.unit:
        text = f"The data cover {words.span(periods)}, so a season could not be seen in them."
        yield note(ForecastCode.SHORT_HISTORY, text)


def _beyond_data(found: Projection, oldest: float) -> Iterator[Message]:
    share = min(found.bands["beyond_data"].value[0] / max(found.total.value, 1e-12), 1)
    words = found.words
    text = (
        f"{percent(share, 2)} of the {words.failures} forecast come at ages beyond the data, "
        f"which end at {words.age(max(oldest, 0))}. There the forecast rests on a law, and would "
        "miss any new kind of wear or a renewal date."
    )
    if share > _MUCH_BEYOND_DATA:
        advice = f"Leave a margin, and forecast again as older {words.units} come in."
        yield warning(ForecastCode.BEYOND_DATA, f"{text} {advice}")
    elif share > _SOME_BEYOND_DATA:
        yield note(ForecastCode.BEYOND_DATA, text)


def _failures_stop(found: Projection, calendar: Calendar) -> Iterator[Message]:
    """Warn if failures stop dead at some age, as when zeros stand for what was never recorded."""
    cells = calendar.cells()
    if not cells.failures.any():
        return
    last = int(cells.age[cells.failures > 0].max())
    at_risk, failures = (np.bincount(cells.age, of) for of in (cells.at_risk, cells.failures))
    hazards = (failures / np.maximum(at_risk, 1))[max(last + 1 - _LATEST_AGES, 1) : last + 1]
    missing = float(np.median(hazards) * at_risk[last + 1 :].sum()) if hazards.size else 0.0
    if missing < _SURELY_SOME:
        return
    words = found.words
    yield warning(
        ForecastCode.FAILURES_STOP,
        f"No {words.failure} is recorded after {words.span(last)}, where the rate until then "
        f"would give about {grouped(missing, 2)}. This forecast takes it that they really stop. If "
        f"they are only not recorded, it is too low: leave out the later ages, or give --warranty "
        f"{last} to count none after that.",
    )


def _has_other_modes(data: LifeData) -> bool:
    """Whether units that failed in some other way count as survivors."""
    if reading_of(data).has(Code.OTHER_MODES_COUNT_AS_SURVIVORS):
        return True
    records = records_by_mode(data)
    return records is not None and bool((~records.failed & (modes_in(records) != "")).any())


def _withdrawals(found: Projection, calendar: Calendar) -> Iterator[Message]:
    start, age, failed, units = calendar.outcomes
    followed = min(found.request.warranty, calendar.warranty or inf)
    gone = ~failed & (age != NOT_STARTED) & (age < followed) & (start + age < calendar.last)
    if not gone.any():
        return
    words = found.words
    text = (
        f"The records of {counted(int(units @ gone), words.unit)} stop before the last "
        f"{words.period} without a {words.failure}. They are left out, and the forecast takes it "
        "that no others will drop out in that way."
    )
    lately = units @ (gone & (start + age >= calendar.last - found.request.periods))
    if lately > _MANY_WITHDRAWN * found.units and _has_other_modes(found.data):
        yield warning(
            ForecastCode.OTHER_MODES,
            f"This forecast is too high, since it takes it that no {words.unit} will be lost in "
            f"any other way, as {int(units @ gone):,} in the data were. To forecast every kind of "
            f"{words.failure} together, leave out --failed-value. For one kind, `lifetick plan "
            "forecast` with --cause allows for the others.",
        )
    elif lately > _MANY_WITHDRAWN * found.units:
        advice = (
            "If they are still in use, the forecast is too low, so add their later "
            f"{words.age_unit}. If they were taken out and more will be, it is too high."
        )
        yield warning(ForecastCode.WITHDRAWN, f"{text} {advice}")
    else:
        yield note(ForecastCode.WITHDRAWN, text)


def _unfinished_period(found: Projection, recorded: Calendar) -> Iterator[Message]:
    if recorded.last == found.last:
        return
    start, age, failed, units = recorded.outcomes
    so_far = units @ (failed & (start + age == recorded.last) & (age <= found.request.warranty))
    words = found.words
    yield note(
        ForecastCode.UNFINISHED_PERIOD,
        f"The data end on {recorded.as_of}, partway through {found.labels[0]}. That {words.period} "
        f"is forecast whole, so its figure includes the {counted(int(so_far), words.failure)} that "
        "it has had so far.",
    )


def _cohorts_to_come(
    found: Projection, recorded: Calendar, planned: Mapping[int, float], summed: bool
) -> Iterator[Message]:
    words = found.words
    until = found.last + found.request.periods
    listed = {cohort.start: cohort.units for cohort in recorded.planned() if cohort.start <= until}
    label = recorded.timeline.label
    for sizes, source in ((listed, "that the file lists"), (planned, "planned")):
        if sizes:
            first, last = min(sizes), max(sizes)
            when = (
                f"in {label(first)}" if first == last else f"from {label(first)} to {label(last)}"
            )
            units = counted(int(sum(sizes.values())), words.unit)
            text = f"The forecast includes {units} {source} {when}."
            if sizes is planned and summed:
                text += " They are shared among the groups as the last three cohorts were."
            if sizes is listed:
                text += f" The file's cohorts up to {label(recorded.last)} count as already there."
            yield note(ForecastCode.PLANNED, text)
    if not listed and not planned:
        text = f"No new {words.units} are included. To add them, give --planned."
        yield note(ForecastCode.PLANNED, text)
