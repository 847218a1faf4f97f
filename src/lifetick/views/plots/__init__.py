"""Plots. Each draws on `ax`, or on new axes, and returns the axes.

A source is a law or its text, data, a fit, or a ranking. A fit is drawn over its data, with a
pointwise band at `level` unless that is None. `upto` is the last age shown and `label` a name for
the legend. Matplotlib is imported only when something is drawn.
"""

from lifetick.views.plots.checks import identification, probability, profile
from lifetick.views.plots.curves import groups, hazard, mass, mrl, reversed_hazard, survival
from lifetick.views.plots.plans import plan

__all__ = [
    "groups",
    "hazard",
    "identification",
    "mass",
    "mrl",
    "plan",
    "probability",
    "profile",
    "reversed_hazard",
    "survival",
]
