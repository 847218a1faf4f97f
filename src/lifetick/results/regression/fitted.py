"""`Fitted`: a regression's models with their data, and what is worked out from them when asked."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, moved
from lifetick.data.life_data import LifeData, life_data
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.display.vocabulary import Vocabulary, vocabulary
from lifetick.errors import FitError
from lifetick.estimation.regression.chances import extra_age
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.message import Severity
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.significance import Significance
from lifetick.results.regression import checks
from lifetick.results.regression.ranking import contenders
from lifetick.uncertainty.coefficients import contrast_interval
from lifetick.uncertainty.intervals import Interval, Side, intervals, two_sided


class Scoring(NamedTuple):
    """How to read units to score like the data: with these options, and this column of units."""

    options: Given
    unit: str | None


@dataclass(frozen=True, eq=False)
class Fitted:
    """What lies behind a `Regression`. Its `estimate` is the recommended one in the `ranking`.

    A fit that was loaded has no `data`. It has instead the `saved` findings that need them.
    """

    design: Design
    ranking: tuple[Estimate, ...]
    estimate: Estimate
    reading: Reading
    scoring: Scoring
    data: Observations | None
    saved: dict[str, Any] = field(default_factory=dict)

    def alone(self, estimate: Estimate) -> "Fitted":
        """One model of the ranking, taken as known."""
        saved = self.saved if estimate is self.estimate else {}
        return replace(self, ranking=(estimate,), estimate=estimate, saved=saved)

    @property
    def answer(self) -> Estimate:
        """The recommended estimate, for whatever cannot do without one."""
        if not self.estimate.answered:
            raise FitError(f"The regression has no answer. {' '.join(self.estimate.notes)}")
        return self.estimate

    @property
    def contenders(self) -> list[tuple[Estimate, float]]:
        """The recommended model and then its rivals, each with its deficit in log-likelihood."""
        return contenders(self.ranking, self.answer)

    @property
    def words(self) -> Vocabulary:
        """The user's own words for these units and their ages."""
        return vocabulary(self.estimate.extent.unit, self.reading.customers)

    # The parameters

    @property
    def params(self) -> dict[str, float]:
        estimate = self.estimate
        coefficients = dict(zip(self.design.names, estimate.coefficients.tolist(), strict=True))
        return coefficients | {f"baseline.{key}": v for key, v in estimate.params_at_zero.items()}

    @property
    def covariance(self) -> FloatArray:
        return self.estimate.covariance(self.estimate.gradients_at_zero())

    @property
    def stderr(self) -> dict[str, float]:
        keys = self.design.names + [f"baseline.{key}" for key in self.estimate.estimated]
        return dict(zip(keys, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

    def interval(
        self, key: str, level: float, method: Literal["profile", "wald"], side: Side = "both"
    ) -> Interval:
        """The interval for a key of `params`, under the recommended model."""
        names = np.array(self.design.names)
        if key not in names:
            zero = at_condition(self.answer, np.zeros(names.size))
            own_key = key.removeprefix("baseline.")
            return intervals(zero, [own_key], level, method=method, side=side)[0]
        found = contrast_interval(self.answer, names == key, two_sided(level, side), method)
        ends = -np.inf if side == "upper" else found.low, np.inf if side == "lower" else found.high
        return Interval(ends, np.array(found.unbounded) & [side != "upper", side != "lower"])

    @cached_property
    def _known_intervals(self) -> dict[tuple[str, float], tuple[float, float]]:
        """Those found so far, by key and level. A loaded fit starts with those that it saved."""
        return dict(self.saved.get("intervals", {}))

    @quiet
    def usual_interval(self, key: str, level: float) -> tuple[float, float]:
        """The two-sided profile interval, which is found only once."""
        if (key, level) not in self._known_intervals:
            low, high = self.interval(key, level, "profile")
            self._known_intervals[key, level] = low, high
        return self._known_intervals[key, level]

    def table(self, level: float) -> list[dict[str, Any]]:
        """The rows of `Regression.table`."""
        params = self.params
        errors = self.stderr
        rows = []
        for name in self.design.names if self.estimate.answered else ():
            low, high = self.usual_interval(name, level)
            with np.errstate(over="ignore"):
                ratio, ratio_low, ratio_high = np.exp([params[name], low, high]).tolist()
            row = {"term": name, "estimate": params[name], "stderr": errors[name]}
            row |= {"low": low, "high": high}
            rows.append(row | {"ratio": ratio, "ratio_low": ratio_low, "ratio_high": ratio_high})
        return rows

    # The findings that need the data

    @property
    def has_tests(self) -> bool:
        """Whether the findings that need the data can be made, or were saved."""
        return self.estimate.answered and bool(self.data or self.saved)

    def _finding(self, name: str) -> Any:
        if name not in self.saved:
            raise FitError(f"The {name} needs the data, which are not saved. Fit this model again.")
        return self.saved[name]

    @cached_property
    def tests(self) -> dict[str, Significance]:
        if self.data is None:
            return dict(self._finding("tests"))
        return checks.term_tests(self.answer, self.design)

    @cached_property
    def assumption(self) -> Significance:
        if self.data is None:
            saved: Significance = self._finding("assumption")
            return saved
        return checks.assumption_test(self.answer, self.data)

    @cached_property
    def concordance(self) -> float:
        if self.data is None:
            return float(np.float64(self._finding("concordance")))
        return checks.concordance(self.answer, self.data)

    @cached_property
    def reach(self) -> float | None:
        """The age at the centre that is as worn as the most worn unit of an accelerated test.

        It is None for other data, which say nothing of any age beyond their oldest.
        """
        if self.data is None:
            return self.saved.get("reach")
        estimate = self.estimate
        accelerated = estimate.answered and estimate.model.effect == "accelerated"
        if not (accelerated and self.data.is_stress_test):
            return None
        eta = estimate.predictor(self.data.matrix)
        ages = self.data.records.last_seen + extra_age(estimate, self.data, eta)
        with np.errstate(over="ignore", invalid="ignore"):
            reach = float(np.max(ages * np.exp(-eta)))
        return reach if reach < np.inf else None

    @cached_property
    def lives(self) -> LifeData:
        """All the lives or, after loading, their outline."""
        if self.data is None:
            return life_data(self.estimate.extent.records(), replace(self.reading, messages=()))
        records = moved(self.data.lives, self.data.origin)
        notes = tuple(one for one in self.reading.messages if one.severity is Severity.NOTE)
        return life_data(records.merged(), replace(self.reading, messages=notes))
