"""What a forecast found in the past, and how it fared there, in words."""

from collections.abc import Iterator

import numpy as np

from lifetick.data.cells.dates import MONTH_NAMES
from lifetick.data.records.periods import Period, Timeline
from lifetick.display.document import Block
from lifetick.display.rounding import rounded_ratio, rounded_share
from lifetick.display.text import TextTable, capitalised, counted, grouped, joined, percent
from lifetick.display.vocabulary import Vocabulary
from lifetick.forecasts.amounts import amount_text, interval_text, prediction_name
from lifetick.forecasts.backtest import FEWEST_FAILURES, trials_of
from lifetick.forecasts.measures import Amount
from lifetick.forecasts.past import Past, Season
from lifetick.forecasts.projection import Projection
from lifetick.results.groups import league_wording

_IN_A_YEAR = {Period.WEEK: 52, Period.MONTH: 12, Period.QUARTER: 4, Period.YEAR: 1}
_MOST_NAMED = 3  # cohorts or periods
_MOST_COHORTS_SHOWN, _MOST_COHORTS_IN_A_REPORT = 12, 24


def backtest_sentence(found: Projection) -> list[str]:
    """Say how the forecast fared on the past, or why it could not be tried."""
    backtest = found.backtest
    if found.timeline is None:
        return []
    if not backtest.tried:
        return [
            "The forecast could not be tested on this file's own past. That needs an earlier date "
            f"with {FEWEST_FAILURES} {found.words.failures} before it, and few records that stop "
            "after it."
        ]
    return [
        f"Tested on this file's own past, {backtest.held} of "
        f"{counted(backtest.tried, 'such interval')} held, and the forecasts were off by "
        f"{percent(np.expm1(backtest.error), 2)} on average."
    ]


def backtest_blocks(found: Projection) -> list[Block]:
    """Each interval that was tried."""
    words = found.words
    rows = []
    for trial in trials_of(found.backtest):
        amount = Amount(trial.forecast, trial.low, trial.high)
        figures = [amount_text(amount, in_full=True), interval_text(amount, in_full=True)]
        outcome = [f"{trial.actual:,.0f}", "held" if trial.held else "missed"]
        rows.append([trial.label, str(trial.periods), *figures, *outcome])
    header = ["Data up to", f"{capitalised(words.age_unit)} ahead", "Forecast"]
    header += [prediction_name(found.request.level), "What came", "Outcome"]
    method = (
        "Each row uses only the data up to its date, and forecasts the total "
        f"{words.failures} of the {words.units} that were then {words.in_service}."
    )
    return [TextTable(header, rows, "lrrrrl"), method]


def findings(found: Projection, past: Past) -> list[Block]:
    """A paragraph each on the cohorts, the trend, the season and any unusual periods."""
    assert found.timeline is not None
    blocks: list[Block] = []
    if len(past.cohorts) > 1:
        blocks += [" ".join(_cohort_sentences(found, past)), _trend(found, found.timeline, past)]
    if past.season:
        blocks.append(_season(found, found.timeline, past.season))
    if past.unusual:
        blocks.append(_unusual_periods(found, found.timeline, past))
    sought = {"no season": past.season, f"no unusual {found.words.period}": past.unusual}
    absent = [name for name, finding in sought.items() if not finding]
    if absent:
        blocks.append(f"There is {joined(absent)} that the data make clear.")
    return blocks


def cohorts(found: Projection, past: Past, complete: bool) -> list[Block]:
    """The league table of the cohorts."""
    labels = [cohort.label for cohort in past.cohorts]
    sizes = [cohort.units for cohort in past.cohorts]
    most = _MOST_COHORTS_IN_A_REPORT if complete else _MOST_COHORTS_SHOWN
    shown = past.league.worst_first()[:most].tolist()
    table = league_wording.league_table(past.league, labels, found.words, shown, "cohort", sizes)
    blocks: list[Block] = [table]
    if hidden := len(labels) - len(shown):
        blocks.append(f"The worst come first. {hidden:,} more are in --json.")
    return [*blocks, league_wording.league_legend(found.words, "cohort")]


def _cohort_sentences(found: Projection, past: Past) -> Iterator[str]:
    league, words = past.league, found.words
    labels = [_named("cohort", cohort.label) for cohort in past.cohorts]
    yield f"{league_wording.league_headline(league, labels, 'cohort')}."
    worse = [place for place in league.worst_first() if league.verdict[place] == "worse"]
    for place in worse[:_MOST_NAMED]:
        ratio = rounded_ratio(
            league.ratio[place], league.ratio_low[place], league.ratio_high[place]
        )
        yield (
            f"Cohort {past.cohorts[place].label} has had "
            f"{_against(league.failures[place], league.expected[place], words)}, and its "
            f"{words.hazard} is {ratio.value} times the typical one "
            f"({ratio.interval(league.level)})."
        )
    yield capitalised(league_wording.others_sentence(league, labels, "cohort"))


def _named(kind: str, label: str) -> str:
    """A label that can stand in a sentence. A small number alone would be read as a count."""
    return f"{kind} {label}" if len(label) < 4 and label.isdigit() else label


def _against(failures: float, expected: float, words: Vocabulary) -> str:
    return f"{counted(int(failures), words.failure)} against {grouped(expected, 2)} expected"


def _trend(found: Projection, timeline: Timeline, past: Past) -> str:
    words = found.words
    if past.trend is None:
        return "Newer cohorts are not clearly better or worse than older ones."
    steps = _IN_A_YEAR.get(timeline.period, 1)
    each = "year" if timeline.period in _IN_A_YEAR else words.period
    changes = np.array(past.trend) ** steps - 1
    better = changes[0] < 0
    value, low, high = -changes[[0, 2, 1]] if better else changes
    change = rounded_share(value, low, high)
    return (
        f"Newer cohorts do {'better' if better else 'worse'}. At the same age, the {words.hazard} "
        f"is {change.value} {'lower' if better else 'higher'} for each later {each} of starting "
        f"({change.interval(found.request.level)}). The data cannot tell whether the "
        f"{words.units} or the times have changed."
    )


def _season(found: Projection, timeline: Timeline, season: Season) -> str:
    ratio = rounded_ratio(*season.ratio)
    worst, best = (_time_of_season(timeline, period) for period in (season.worst, season.best))
    return (
        f"There is a season, which the forecast continues. The {found.words.hazard} is highest "
        f"{worst}, at {ratio.value} times its lowest, {best} "
        f"({ratio.interval(found.request.level)})."
    )


def _time_of_season(timeline: Timeline, period: int) -> str:
    if timeline.period is Period.MONTH:
        return f"in {MONTH_NAMES[period % 12].title()}"
    if timeline.period is Period.NUMBERED:
        return f"in period {period} and every twelfth from it"
    return f"in {timeline.period.unit} such as {timeline.label(period)}"


def _unusual_periods(found: Projection, timeline: Timeline, past: Past) -> str:
    words = found.words
    phrases = [
        f"{_named('period', timeline.label(one.period))} had "
        f"{_against(one.failures, one.expected, words)}"
        for one in past.unusual[:_MOST_NAMED]
    ]
    number = len(past.unusual)
    opening = f"One {words.period} was unusual"
    if number > 1:
        opening = f"{number} {words.age_unit} were unusual"
    if number > _MOST_NAMED:
        return f"{opening}. Among them, {joined(phrases)}."
    return f"{opening}: {joined(phrases)}."
