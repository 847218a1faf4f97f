"""The law at one condition, which stands in for a fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, Literal

import numpy as np

from lifetick.data.design.conditions import coded
from lifetick.data.design.tested import outside
from lifetick.data.life_data import LifeData
from lifetick.display.document import Document, Section, Verbatim
from lifetick.display.result import Result
from lifetick.display.text import condition_text, shortened
from lifetick.errors import FitError
from lifetick.estimation import thresholds
from lifetick.estimation.regression.condition import at_condition
from lifetick.laws.core.law import Law
from lifetick.message import note_texts, warning, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray
from lifetick.results.evidence import Evidence, HasEvidence
from lifetick.results.life_estimates import (
    MEAN,
    USUAL_BOUNDS,
    USUAL_LIVES,
    Bounds,
    LifeEstimate,
    life_estimates,
    reliability_at,
)
from lifetick.results.regression import wording
from lifetick.results.regression.cautions import (
    RegressionCode,
    extrapolation_warnings,
    unwatched_text,
)
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.messages import doubts_about, mild_doubts_about
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across
from lifetick.uncertainty.bands import CurveName
from lifetick.uncertainty.intervals import Interval, intervals
from lifetick.validation import checked_level

_HOPELESS = 15.0  # a deficit in log-likelihood that no level of confidence makes up


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Use(Result, HasEvidence):
    """The lives to expect at one condition. Plans and plots take it as they take a fit.

    Attributes
    ----------
    law : Law
        Under the recommended model. Intervals and bands allow for the choice of model.
    condition : dict
        The value of each covariate.
    extrapolated : tuple of str
        The covariates that lie outside the range in the data, or that in which units failed, or
        whose combination is far from any in the data. `warnings` says so too.
    data : LifeData
        All the lives behind the regression, whatever their conditions.

    Examples
    --------
    >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
    >>> fit.at(temp=85, volts=50).extrapolated
    ('temp',)
    """

    law: Law
    condition: dict[str, Any]
    extrapolated: tuple[str, ...]
    data: LifeData
    status: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    n_params: int
    _found: Evidence

    def __init__(self, fitted: Fitted, condition: Mapping[str, Any]) -> None:
        """Work out the law at a condition, under each of the regression's plausible models."""
        design, data, reach = fitted.design, fitted.lives, fitted.reach
        here = coded(design, condition)
        estimate = fitted.answer.by_stratum[here.stratum]
        if not estimate.extent.failures:
            raise FitError(
                f"Nothing failed in the stratum {design.strata[here.stratum]!r}, so it has no "
                "baseline. Merge it with another."
            )
        beyond = outside(design, fitted.tested, here.columns, here.terms[:, None])
        extrapolations = list(extrapolation_warnings(design, fitted.tested, beyond, here))
        known = [*doubts_about(fitted), *extrapolations]
        if extrapolations:  # then the answer leans on the model, so a mild doubt is worth a word
            known += mild_doubts_about(fitted)
        if text := unwatched_text(estimate):
            known.append(warning(RegressionCode.EARLY_LIFE_UNSEEN, text))
        if reach is not None:
            speed = np.exp(estimate.predictor(here.terms))
            reach = float(reach * speed + estimate.extent.shift)
        elif design.strata:
            data = fitted.lives_within(here.stratum)
        contenders = [
            Contender(at_condition(one.by_stratum[here.stratum], here.terms), deficit)
            for one, deficit in fitted.contenders
            if deficit < _HOPELESS
        ]
        rivals = [
            solution
            for solution, deficit in contenders[1:]
            if 2 * deficit <= thresholds.PLAUSIBLE and not solution.only_drawn
        ]
        evidence = Evidence(
            contenders, data, rivals, known, checking=False, describes_data=False, reach=reach
        )
        best = evidence.solution
        vars(self).update(
            law=best.law,
            condition=here.values,
            extrapolated=tuple(name for one in extrapolations for name in one.columns),
            data=data,
            status=best.status,
            notes=(*best.notes, *note_texts(known)),
            warnings=warning_texts(evidence.messages),
            n_params=best.n_params,
            _found=evidence,
        )

    @property
    def _evidence(self) -> Evidence:
        return self._found

    def interval(
        self,
        quantity: str | Callable[[Any], Any],
        level: float = 0.95,
        *,
        side: Literal["both", "lower", "upper"] = "both",
    ) -> Interval:
        """A confidence interval for a function of the law, or for a key of its `params`.

        A key belongs to one model, so its interval takes that model as known.

        Parameters
        ----------
        quantity : callable or str
            Takes a law and gives one number; or a key of `law.params`.
        level : float
            The confidence level.
        side : {"both", "lower", "upper"}
            With "lower" or "upper", that end is a one-sided bound.

        Returns
        -------
        Interval
            The pair (low, high).

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> use = fit.at(temp=85, volts=50)
        >>> [round(end, 2) for end in use.interval(lambda law: law.sf(20000))]
        [0.86, 0.98]
        """
        if isinstance(quantity, str):
            return intervals(self._found.solution, [quantity], level, side=side)[0]
        return intervals_across(self._found.contenders, [quantity], level, side)[0]

    def band(
        self, curve: CurveName, ages: ArrayLike, level: float = 0.95
    ) -> tuple[FloatArray, FloatArray]:
        """The lower and the upper ends of the interval for a curve at each age.

        Parameters
        ----------
        curve : {"sf", "hazard", "mrl"}
            The reliability, the hazard or the mean residual life.
        ages : array_like
            Where it is wanted.
        level : float
            The confidence level.

        Returns
        -------
        low, high : ndarray
            The ends at each age.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> low, high = fit.at(temp=85, volts=50).band("sf", [20000, 40000])
        >>> (low < high).tolist()
        [True, True]
        """
        return band_across(self._found.contenders, curve, ages, level)

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """The B10, median and mean lives, with intervals; NaN for what cannot be known.

        Parameters
        ----------
        level : float
            The confidence of the intervals.

        Returns
        -------
        list of dict
            Ready for a data frame. `beyond_data` marks a guess, and `vague` one whose interval is
            so wide that its value means nothing.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> [row["quantity"] for row in fit.at(temp=85, volts=50).table()]
        ['b10', 'median', 'mean']
        """
        return [life_row(estimate) for estimate in use_findings(self, (), level).estimates]

    def __repr__(self) -> str:
        return f"<Use at {condition_text(self.condition)}: {self.law!r}>"

    def _document(self) -> Document:
        document = wording.use_document(use_findings(self, (), 0.95))
        law = Section("The law", [Verbatim(shortened(repr(self.law))), *self._found.solution.notes])
        return document.followed_by(law)


def use_findings(
    use: Use, ages: Sequence[float], level: float, bounds: Bounds = USUAL_BOUNDS
) -> wording.UseFindings:
    """The usual lives at a condition, and the reliability at these ages."""
    evidence = use._found
    measures = [*USUAL_LIVES, *map(reliability_at, ages)]
    unknown = []
    if evidence.solution.only_drawn:  # a free baseline ends with the data
        measures.remove(MEAN)
        unknown = [reliability_at(age) for age in ages if age > evidence.last_age]
    known = [measure for measure in measures if measure not in unknown]
    found = {
        one.measure: one for one in life_estimates(evidence, known, checked_level(level), bounds)
    }
    for measure in unknown:
        found[measure] = LifeEstimate(measure, nan, "", nan, nan, beyond_data=True, vague=True)
    estimates = [found[measure] for measure in measures]
    return wording.UseFindings(
        use.condition, bool(use.extrapolated), evidence, level, estimates, bounds=bounds
    )


def life_row(estimate: LifeEstimate) -> dict[str, Any]:
    """A life as a row of `Use.table`."""
    names = "value", "low", "high", "beyond_data", "vague"
    return {"quantity": estimate.name} | {name: estimate.as_json()[name] for name in names}
