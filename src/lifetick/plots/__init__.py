"""The plots that `lifetick.plot` offers."""

from lifetick.plots.checks import identification, profile
from lifetick.plots.counts import counts
from lifetick.plots.curves import hazard, mass, mrl, reversed_hazard, survival
from lifetick.plots.forecasts import forecast
from lifetick.plots.groups import groups
from lifetick.plots.modes import modes
from lifetick.plots.plans import plan
from lifetick.plots.posteriors import posterior
from lifetick.plots.probability import probability
from lifetick.plots.repairs import repairs

__all__ = [
    "counts",
    "forecast",
    "groups",
    "hazard",
    "identification",
    "mass",
    "modes",
    "mrl",
    "plan",
    "posterior",
    "probability",
    "profile",
    "repairs",
    "reversed_hazard",
    "survival",
]
