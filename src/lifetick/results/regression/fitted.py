"""`Fitted`: a regression's models with their data, and what is worked out from them when asked."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from lifetick.data.design.contrasts import Contrast, contrasts_of
from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations, moved
from lifetick.data.design.tested import Tested, outlined_by, tested_in
from lifetick.data.life_data import LifeData, life_data
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.display.vocabulary import Vocabulary, vocabulary
from lifetick.errors import FitError
from lifetick.estimation.regression.chances import extra_age
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.trouble import baseline_names
from lifetick.message import Severity
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.significance import Significance
from lifetick.results.regression.checks.check import Check
from lifetick.results.regression.checks.concordance import concordance
from lifetick.results.regression.checks.diagnosis import Diagnosis
from lifetick.results.regression.checks.terms import term_tests
from lifetick.results.regression.effects import Change
from lifetick.results.regression.ranking import contenders
from lifetick.uncertainty.coefficients import contrast_interval
from lifetick.uncertainty.intervals import Interval, Side, intervals, two_sided


class Scoring(NamedTuple):
    """How to read units to score like the data: with these options, and this column of units."""

    options: Given
    unit: str | None
    missing: str = "refuse"


@dataclass(frozen=True, eq=False)
class Fitted:
    """What lies behind a `Regression`. Its `estimate` is the recommended one in the `ranking`.

    A fit that was loaded has no `data` and no `diagnosis`. It has instead the `saved` findings that
    need them.
    """

    design: Design
    ranking: tuple[Estimate, ...]
    estimate: Estimate
    reading: Reading
    scoring: Scoring
    diagnosis: Diagnosis | None
    saved: dict[str, Any] = field(default_factory=dict)
    saved_tested: Tested | None = None

    def alone(self, estimate: Estimate) -> "Fitted":
        """One model of the ranking, taken as known."""
        if estimate is self.estimate:
            return replace(self, ranking=(estimate,))
        diagnosis = Diagnosis(self.diagnosis.problem, estimate) if self.diagnosis else None
        return replace(self, ranking=(estimate,), estimate=estimate, diagnosis=diagnosis, saved={})

    @property
    def data(self) -> Observations | None:
        return self.diagnosis.data if self.diagnosis else None

    @cached_property
    def tested(self) -> Tested:
        """The conditions that the data cover."""
        if self.data:
            return tested_in(self.data)
        return self.saved_tested or outlined_by(self.design)

    @property
    def answer(self) -> Estimate:
        """The recommended estimate, for whatever cannot do without one."""
        if not self.estimate.answered:
            raise FitError(f"The regression has no answer. {' '.join(self.estimate.notes)}")
        return self.estimate

    @property
    def contenders(self) -> list[tuple[Estimate, float]]:
        """The recommended model and then its rivals, each with its deficit in log-likelihood."""
        return contenders(self.ranking, self.answer, self.design)

    @property
    def words(self) -> Vocabulary:
        """The user's own words for these units and their ages."""
        return vocabulary(self.estimate.extent.unit, self.reading.customers)

    # The parameters

    @property
    def _baselines(self) -> dict[str, Estimate]:
        """The estimate of each baseline, by what comes before the keys of its parameters."""
        if not self.estimate.answered:
            return {}
        return dict(zip(baseline_names(self.estimate), self.estimate.by_stratum, strict=True))

    @property
    def params(self) -> dict[str, float]:
        params = dict(zip(self.design.names, self.estimate.coefficients.tolist(), strict=True))
        for name, own in self._baselines.items():
            params |= {name + key: value for key, value in own.params_at_zero.items()}
        return params

    @property
    def covariance(self) -> FloatArray:
        estimate = self.estimate
        gradients = [estimate.gradient_of(np.eye(len(self.design.names)))]
        for place, own in enumerate(self._baselines.values()):
            within = np.eye(estimate.x.size)[estimate.coordinates_within(place)]
            gradients.append(own.gradients_at_zero() @ within)
        return estimate.covariance(np.vstack(gradients))

    @cached_property
    def stderr(self) -> dict[str, float]:
        keys = [name + key for name, own in self._baselines.items() for key in own.estimated]
        errors = np.sqrt(self.covariance.diagonal()).tolist()
        return dict(zip(self.design.names + keys, errors, strict=True))

    def interval(
        self, key: str, level: float, method: Literal["profile", "wald"], side: Side = "both"
    ) -> Interval:
        """The interval for a key of `params`, under the recommended model."""
        names = np.array(self.design.names)
        if key not in names:
            name = max((name for name in self._baselines if key.startswith(name)), key=len)
            zero = at_condition(self._baselines[name], np.zeros(names.size))
            return intervals(zero, [key.removeprefix(name)], level, method=method, side=side)[0]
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

    @cached_property
    def _known_changes(self) -> dict[float, list[Change]]:
        return {}

    @quiet
    def changes(self, level: float) -> list[Change]:
        """The effect of each coefficient, as a change that a reader can picture."""
        if level not in self._known_changes:
            contrasts = contrasts_of(self.design, self.tested) if self.estimate.answered else []
            self._known_changes[level] = [self._change(one, level) for one in contrasts]
        return self._known_changes[level]

    def _change(self, contrast: Contrast, level: float) -> Change:
        estimate, weights = self.estimate, contrast.weights
        if (used := np.flatnonzero(weights)).size == 1:
            ends = weights[used[0]] * np.array(
                self.usual_interval(self.design.names[used[0]], level)
            )
        else:
            ends = np.array(contrast_interval(estimate, weights, level))
        low, high = np.sort(ends).tolist()
        estimated = not np.isnan(estimate.covariance(estimate.gradient_of(weights)[None]).item())
        return Change(contrast, float(weights @ estimate.coefficients), low, high, estimated)

    # The findings that need the data

    @property
    def has_tests(self) -> bool:
        """Whether the findings that need the data can be made, or were saved."""
        return self.estimate.answered and bool(self.data or self.saved)

    def _finding(self, key: str, name: str = "") -> Any:
        if key not in self.saved:
            raise FitError(
                f"The {name or key} needs the data, which are not saved. Fit this model again."
            )
        return self.saved[key]

    @cached_property
    def tests(self) -> dict[str, Significance]:
        if self.data is None:
            return dict(self._finding("tests"))
        return term_tests(self.answer, self.design)

    @property
    def checks(self) -> dict[str, Check]:
        """The checks of the model that were made or saved, by their names."""
        if not self.has_tests:
            return {}
        return dict(self.diagnosis.checks if self.diagnosis else self.saved["checks"])

    @property
    def assumption(self) -> Significance:
        if self.diagnosis is None:
            saved: Check = self._finding("checks", "assumption")["assumption"]
            return saved.test
        return self.diagnosis.assumption.test

    @cached_property
    def concordance(self) -> float:
        if self.data is None:
            return float(np.float64(self._finding("concordance")))
        return concordance(self.answer, self.data)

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

    def lives_within(self, stratum: int) -> LifeData:
        """The outline of one stratum's lives."""
        outline = self.estimate.strata[stratum].extent.records()
        return life_data(outline, replace(self.reading, messages=()))
