"""Several groups' curves in one plot."""

from typing import Any

from lifetick.data.life_data import has_ages
from lifetick.display.text import capitalised
from lifetick.numerics.floats import quiet
from lifetick.plots import canvas
from lifetick.plots.at_risk import add_row
from lifetick.plots.canvas import Axes, axes, curve, finish
from lifetick.plots.curves import data_steps
from lifetick.plots.subject import Subject
from lifetick.results.groups.group_fits import GroupFits, prominent_groups

_MOST_GROUPS = 8


@quiet
def groups(
    fits: GroupFits,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    at_risk: bool = False,
    **style: Any,
) -> Axes:
    """Plot the fitted and the empirical survival of each group, for at most eight.

    Of more, it shows those that are worse than the typical one, and then the largest.

    Parameters
    ----------
    fits : GroupFits
        From `fit_groups`.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    at_risk : bool
        Whether to write the numbers at risk underneath.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
    >>> ax = lt.plot.groups(lt.fit_groups(groups, lt.DiscreteWeibull))
    >>> ax.get_legend_handles_labels()[1]
    ['annual', 'monthly', 'two-year']
    """
    pooled = Subject(fits.pooled)
    ax = axes(ax, pooled.age_name, capitalised(pooled.words.reliability))
    canvas.percent_axis(ax)
    ages = pooled.ages(ax, upto if has_ages(fits.pooled.data) else upto or fits.pooled.data.oldest)
    rows = []
    for place, name in enumerate(prominent_groups(fits, _MOST_GROUPS)):
        subject = Subject(fits.fits[name], name)
        colour = f"C{place}"
        if subject.law:
            curve(ax, ages, subject.law.sf(ages), subject.whole, subject.label, "post", colour)
        if has_ages(fits.pooled.data):
            data_steps(ax, subject, ages[-1], colour, named=subject.law is None)
            ax.lines[-1].set_alpha(0.6)
            rows.append((subject.data, subject.label, colour))
    for row in rows if at_risk else ():  # only now are the ticks settled
        add_row(ax, *row)
    return finish(ax, style)
