"""The repairs of systems against their age."""

from typing import Any

import numpy as np

from lifetick.display.text import percent
from lifetick.plots.canvas import DATA_COLOUR, Axes, axes, finish, main_line, shade
from lifetick.results.repairs.repair_fit import RepairFit, words_of

_POINTS = 400


def repairs(fit: RepairFit, *, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
    """Plot the mean repairs of a system against its age, with a band and the power law.

    Parameters
    ----------
    fit : RepairFit
        From `fit_repairs`.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    level : float
        The confidence of the band at each age.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> ax = lt.plot.repairs(lt.fit_repairs("examples/pumps.csv", unit="pump"))
    >>> ax.get_legend_handles_labels()[1]
    ['Data', 'Power law, shape 2.47', '95% band']
    """
    ax = axes(ax, words_of(fit).axis("Age"), "Repairs per system")
    rows = fit.table(np.linspace(0, fit.oldest, _POINTS), level)
    ages, mean, _, low, high, fitted = np.transpose([list(row.values()) for row in rows])
    ax.plot(ages, mean, drawstyle="steps-post", color=DATA_COLOUR, linewidth=1.2, label="Data")
    if not np.isnan(fit.loglik):
        name = f"Power law, shape {fit.params['shape']:.3g}"
        main_line(*ax.plot(ages, fitted, linewidth=1.7, label=name))
    if np.isfinite(high).any():
        shade(ax, ages, (low, high), DATA_COLOUR, f"{percent(level, 6)} band")
    ax.set_ylim(0, 1.1 * np.nanmax([*high, *mean, *fitted, 0.1]))
    return finish(ax, style)
