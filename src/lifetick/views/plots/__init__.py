"""The plots that `lifetick.plot` offers."""

from lifetick.views.plots.checks import identification, probability, profile
from lifetick.views.plots.curves import groups, hazard, mass, mrl, reversed_hazard, survival
from lifetick.views.plots.modes import modes
from lifetick.views.plots.plans import plan
from lifetick.views.plots.posteriors import posterior
from lifetick.views.plots.repairs import repairs

__all__ = [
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
