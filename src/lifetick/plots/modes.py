"""The share of units that each mode of failure takes."""

from typing import Any

from lifetick.plots.canvas import Axes, as_label, axes, curve, finish, percent_axis
from lifetick.plots.subject import Subject
from lifetick.results.modes.mode_fit import ModeFit


def modes(fit: ModeFit, *, ax: Axes | None = None, upto: float | None = None, **style: Any) -> Axes:
    """Plot the share of units lost to each mode: fitted (thick), and Aalen and Johansen's (thin).

    Parameters
    ----------
    fit : ModeFit
        From `fit_modes`.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> data = lt.read("examples/drives.csv", cause="mode")
    >>> ax = lt.plot.modes(lt.fit_modes(data, lt.DiscreteWeibull))
    >>> ax.get_legend_handles_labels()[1]
    ['bearing', 'board']
    """
    subject = Subject(fit.data)
    ax = axes(ax, subject.age_name, f"Share of {subject.words.units} taken")
    percent_axis(ax)
    ages = subject.ages(ax, upto)
    for name in fit.laws:
        colour = curve(ax, ages, fit.incidence(name, ages), subject.whole, as_label(name), "post")
        seen = fit.observed_incidence(name, ages).value
        ax.plot(ages, seen, drawstyle="steps-post", color=colour, linewidth=0.9, alpha=0.7)
    ax.set_ylim(bottom=0)
    return finish(ax, style)
