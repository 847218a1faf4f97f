"""How many will fail or leave in each coming period."""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.analyses.sources import data_or_source
from lifetick.display.document import Document, Figure
from lifetick.display.text import capitalised, percent
from lifetick.forecasts.forecast import outlook_for
from lifetick.forecasts.outlook import Outlook, projection_of
from lifetick.forecasts.projection import NARROW_LEVEL, Projection
from lifetick.forecasts.request import Request
from lifetick.forecasts.wording import outlook_document
from lifetick.plots import forecasts as plots


@dataclass(frozen=True)
class ForecastFindings(Findings):
    """An outlook, with its pictures."""

    outlook: Outlook

    def document(self, complete: bool = False) -> Document:
        return outlook_document(projection_of(self.outlook), _figures(self.outlook), complete)

    def as_json(self) -> dict[str, Any]:
        request = projection_of(self.outlook).request
        groups = self.outlook.groups.items()
        return {
            "periods": request.periods,
            "warranty": None if request.warranty == inf else int(request.warranty),
            "level": request.level,
            **_figures_as_json(self.outlook),
            "groups": [{"group": label} | _figures_as_json(group) for label, group in groups],
        }

    def table(self) -> Rows:
        """The periods of the whole, and then those of each group with its label."""
        if not self.outlook.groups:
            return self.outlook.table()
        each = {"": self.outlook, **self.outlook.groups}
        return [row | {"group": label} for label, one in each.items() for row in one.table()]


def analyse_forecast(
    source: str,
    reading: ReadingOptions,
    request: Request,
    *,
    by: str | None = None,
    progress: Progress = no_progress,
) -> ForecastFindings:
    """Forecast from a data file, or from the data within a saved result."""
    return ForecastFindings(outlook_for(data_or_source(source), request, by, reading, progress))


def _figures_as_json(outlook: Outlook) -> dict[str, Any]:
    found = projection_of(outlook)
    backtest = outlook.backtest
    scores = {"tried": backtest.tried, "held": backtest.held, "error": backtest.error}
    return {
        **{
            name: getattr(outlook, name)
            for name in ("units", "total", "remaining", "reserve", "value")
        },
        "table": outlook.table(),
        "cohorts": outlook.cohorts(),
        **_past_as_json(found),
        "backtest": scores | {"table": backtest.table()},
        "notes": outlook.notes,
        "warnings": outlook.warnings,
        "messages": found.messages,
    }


def _past_as_json(found: Projection) -> dict[str, Any]:
    if found.past is None or found.timeline is None:
        return {"trend": None, "season": None, "unusual_periods": []}
    label = found.timeline.label
    season = None
    if found.past.season:
        worst, best, ratio = found.past.season
        season = {"worst": label(worst), "best": label(best), "ratio": ratio}
    unusual = [one._asdict() | {"period": label(one.period)} for one in found.past.unusual]
    return {"trend": found.past.trend, "season": season, "unusual_periods": unusual}


def _figures(outlook: Outlook) -> dict[str, Figure]:
    found = projection_of(outlook)
    words, level = found.words, percent(outlook.level, 10)
    figures = {
        "answer": Figure(
            f"{capitalised(words.failures)} in each {words.period}",
            f"Each {words.period} has a {percent(NARROW_LEVEL)} chance of lying in the darker "
            f"band, and a {level} chance of lying in the lighter one.",
            partial(plots.forecast, outlook),
        )
    }
    if outlook.groups:
        title = f"{capitalised(words.failures)} in each group"
        caption = "Thin lines are the past, and thick ones the forecast."
        figures["groups"] = Figure(title, caption, partial(plots.group_forecasts, found))
    if found.past and len(found.past.cohorts) > 1:
        caption = (
            f"Red cells had more {words.failures} than is usual at their age, and blue ones "
            f"fewer. A red row is a bad cohort, and a red column a bad {words.period}. Cells with "
            f"few {words.failures} are paler."
        )
        title = f"Each cohort in each {words.period}, against the curve by age"
        figures["departures"] = Figure(title, caption, partial(plots.departures, found))
    if outlook.backtest.tried:
        caption = f"Each bar is a {level} interval, and each point is what then came."
        figures["backtest"] = Figure("Earlier forecasts", caption, partial(plots.backtest, found))
    return figures
