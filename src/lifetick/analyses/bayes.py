"""Reliability from few failures and what is already known, and from failures with suspects."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.bayes import (
    MaskedPosterior,
    Posterior,
    known_shape,
    masked_series,
    read_masked,
    wording,
)
from lifetick.bayes.kernel import open_parameter
from lifetick.bayes.masked import likelihood_fit, series_findings
from lifetick.bayes.priors import Prior
from lifetick.bayes.shape import shape_findings
from lifetick.data.read import read
from lifetick.display.document import Document, Figure
from lifetick.errors import FitError, ParameterError
from lifetick.laws.parser import parse
from lifetick.message import warning_texts
from lifetick.results.masked.wording import ComponentFits, comparison_section
from lifetick.validation import checked_level

_MASKED_MODELS = ("Geometric", "DiscreteWeibull")
_PRIOR_AND_POSTERIOR = "What was believed before the data (dashed), and after them."


@dataclass(frozen=True)
class BayesFindings(Findings):
    """The posterior of a law whose shape is known."""

    posterior: Posterior
    found: wording.ShapeFindings

    def document(self, complete: bool = False) -> Document:
        draw = partial(plots.posterior, self.posterior)
        figure = Figure("Prior and posterior", _PRIOR_AND_POSTERIOR, draw)
        return wording.shape_document(self.found).illustrated([figure])

    def as_json(self) -> dict[str, Any]:
        posterior, found = self.posterior, self.found
        return {
            "data": {"units": posterior.data.units, "failures": posterior.data.failures},
            "model": repr(posterior.model),
            "level": found.level,
            "prior": {**posterior.prior._asdict(), "limit": posterior.limit},
            "parameter": {"name": posterior.parameter, **asdict(found.estimate)},
            "moment": found.moment,
            "lives": found.lives,
            "predictive": {"law": repr(found.predictive), **found.predicted_lives},
            "reliability": [{"age": age, **asdict(one)} for age, one in found.reliability],
            "notes": posterior.notes,
            "warnings": posterior.warnings,
        }

    def table(self) -> Rows:
        return self.found.rows()


@dataclass(frozen=True)
class MaskedFindings(Findings):
    """The posterior of each component, and any fits by maximum likelihood, by model."""

    posterior: MaskedPosterior
    found: wording.SeriesFindings
    fits: Mapping[str, ComponentFits]
    missing_fits: Sequence[str]  # why any model has no fit

    def document(self, complete: bool = False) -> Document:
        further = []
        if self.fits or self.missing_fits:
            further.append(comparison_section(self.fits, self.missing_fits, self.found.level))
        figures = [
            Figure(name, _PRIOR_AND_POSTERIOR, partial(plots.posterior, self.posterior, name))
            for name in self.posterior.components
        ]
        return wording.series_document(self.found, further).illustrated(figures)

    def as_json(self) -> dict[str, Any]:
        posterior, found = self.posterior, self.found
        records = posterior.records
        return {
            "data": {
                "units": records.units,
                "failures": records.failures,
                "masked": records.masked,
            },
            "level": found.level,
            "exact": posterior.exact,
            "components": {
                name: {"prior": found.priors[name], **own} for name, own in found.components.items()
            },
            "reliability": found.reliability,
            "probable_causes": found.causes,
            "fits": self.fits,
            "notes": [*posterior.notes, *self.missing_fits],
            "warnings": warning_texts(found.messages),
        }

    def table(self) -> Rows:
        return self.posterior.table(self.found.level)


def analyse_known_shape(
    source: str,
    reading: ReadingOptions,
    *,
    model: str = "Geometric",
    prior: Prior = None,
    prior_on: str | None = None,
    at: Sequence[float] = (),
    lives: int = 1,
    moment: tuple[float, float] | None = None,
    level: float = 0.95,
    progress: Progress = no_progress,
) -> BayesFindings:
    """Combine lives with a prior. `prior_on` is the parameter for which the user wrote it."""
    checked_level(level)
    law = parse(model)
    parameter = open_parameter(law)
    if prior_on not in (None, parameter):
        raise ParameterError(
            f"The prior of {law!r} is on {parameter}, not {prior_on!r}. Drop the name."
        )
    progress("Reading")
    data = read(source, **reading)
    progress("Finding the posterior")
    posterior = known_shape(data, law, prior)
    return BayesFindings(posterior, shape_findings(posterior, at, level, lives, moment))


def analyse_masked(
    source: str,
    reading: ReadingOptions,
    *,
    priors: Mapping[str | None, Prior],
    at: Sequence[float] = (),
    level: float = 0.95,
    seed: int = 0,
    with_fits: bool = True,
    progress: Progress = no_progress,
) -> MaskedFindings:
    """Estimate each component of a series system. The prior under None is for all not named."""
    checked_level(level)
    progress("Reading")
    records = read_masked(source, **reading)
    named = {name: prior for name, prior in priors.items() if name is not None}
    defaults = dict.fromkeys(records.components, priors.get(None))
    progress("Finding the posterior")
    posterior = masked_series(records, priors=defaults | named, rng=seed)
    progress("Working out intervals")
    found = series_findings(posterior, at, level, check_ageing=with_fits)
    fits = {}
    missing = []
    for model in _MASKED_MODELS if with_fits else ():
        progress("Fitting by maximum likelihood")
        try:
            fits[model] = likelihood_fit(posterior, model, level)
        except FitError as error:
            missing.append(f"There is no {model} fit. {error}")
    return MaskedFindings(posterior, found, fits, missing)
