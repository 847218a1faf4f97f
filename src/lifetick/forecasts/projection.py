"""`Projection`: everything that a forecast has found, for one group or for all of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lifetick.data.life_data import LifeData
from lifetick.data.records.periods import Timeline
from lifetick.display.vocabulary import Vocabulary
from lifetick.forecasts.backtest import Backtest
from lifetick.forecasts.measures import Amount, Band, Measures
from lifetick.forecasts.past import Past
from lifetick.forecasts.request import Request
from lifetick.message import Message

NARROW_LEVEL = 0.5  # of a second band, since honest intervals on real data are wide
_WITH_RUNNING_TOTALS = "cost", "revenue", "discounted_cost", "discounted_revenue"


@dataclass(frozen=True, eq=False, kw_only=True)
class Projection:
    """The `bands` of each measure, for the periods with these `labels`, and their grounds.

    `units` are in service at the end of the period `last`. A new unit's value is counted over
    `value_periods`. Data with no calendar have no `timeline` and no `past`.
    """

    data: LifeData
    request: Request
    words: Vocabulary
    labels: Sequence[str]
    units: int
    bands: Mapping[str, Band]
    value_periods: int
    messages: Sequence[Message]
    timeline: Timeline | None = None
    last: int = 0
    past: Past | None = None
    backtest: Backtest = field(default_factory=Backtest)
    groups: Mapping[str, "Projection"] = field(default_factory=dict)

    def final(self, name: str) -> Amount | None:
        """A measure's last figure, if the forecast has that measure."""
        return self.bands[name].at(-1) if name in self.bands else None

    @property
    def total(self) -> Amount:
        """The failures of all the periods."""
        return self.bands["total"].at(-1)


def bands_of(measures: Measures, level: float) -> dict[str, Band]:
    """The interval of each measure, and of the running totals."""
    bands = {name: measure.band(level) for name, measure in measures.items()}
    failures = measures["failures"]
    bands["total"] = failures.running().band(level)
    bands["narrow"] = failures.band(NARROW_LEVEL)
    bands["narrow_total"] = failures.running().band(NARROW_LEVEL)
    for name in _WITH_RUNNING_TOTALS:
        if name in measures:
            bands[f"total_{name}"] = measures[name].running().band(level)
    return bands


def words_for(words: Vocabulary, request: Request) -> Vocabulary:
    """The data's own words; but a failure under a warranty is a claim."""
    if words.customers or request.warranty == float("inf"):
        return words
    return words._replace(failure="claim", hazard="claim rate", in_service="under warranty")
