"""Bayesian reliability: series systems with masked causes, and laws whose shape is known."""

from lifetick.bayes.estimate import Estimate
from lifetick.bayes.masked import MaskedPosterior, masked_series
from lifetick.bayes.predictive import Predictive
from lifetick.bayes.priors import Guess
from lifetick.bayes.shape import Posterior, known_shape
from lifetick.data.masked import MaskedRecords
from lifetick.data.read_masked import read_masked
from lifetick.results.masked.masked_fit import MaskedFit, fit_masked

__all__ = [
    "Estimate",
    "Guess",
    "MaskedFit",
    "MaskedPosterior",
    "MaskedRecords",
    "Posterior",
    "Predictive",
    "fit_masked",
    "known_shape",
    "masked_series",
    "read_masked",
]
