"""Plots. Each draws on `ax`, or on new axes, and returns the axes.

A source is a law or its text, data, a fit, or a ranking. A fit is drawn over its data, with a
pointwise band at `level` unless that is None. `upto` is the last age shown, `label` a name for the
legend and `color` any of Matplotlib's, which is imported only when something is drawn. Any other
keyword, such as `linestyle`, is a property of the plot's main lines.
"""

from lifetick.plots import *  # noqa: F403
from lifetick.plots import __all__ as __all__
