"""Bayesian reliability: series systems with masked causes, and laws whose shape is known."""

from lifetick.bayes.estimate import Estimate
from lifetick.bayes.masked import MaskedPosterior, masked_series
from lifetick.bayes.masked_file import read_masked
from lifetick.bayes.masked_fit import MaskedFit, fit_masked
from lifetick.bayes.predictive import Predictive
from lifetick.bayes.priors import Guess
from lifetick.bayes.records import MaskedRecords
from lifetick.bayes.shape import Posterior, known_shape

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
