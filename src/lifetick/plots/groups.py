"""Several groups' curves in one plot."""

import numpy as np

from lifetick.data.life_data import has_ages
from lifetick.display.text import capitalised
from lifetick.numerics.floats import quiet
from lifetick.plots import canvas
from lifetick.plots.at_risk import add_row
from lifetick.plots.canvas import Axes, as_label, axes, curve, finish, points
from lifetick.plots.checks import plotting_positions, weibull_paper
from lifetick.plots.curves import data_steps
from lifetick.plots.subject import Subject
from lifetick.results.groups.group_fits import GroupFits, prominent_groups
from lifetick.results.wording import vocabulary_of

_MOST_GROUPS = 8


@quiet
def groups(
    fits: GroupFits, *, ax: Axes | None = None, upto: float | None = None, at_risk: bool = False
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
    return finish(ax)


@quiet
def groups_on_paper(fits: GroupFits, *, ax: Axes) -> Axes:
    """Plot each group's share failed on Weibull paper, with its points in the colour of its law."""
    offset = max(-Subject(fits.pooled).before, 0)  # a logarithmic axis has no place for age 0
    words = vocabulary_of(fits.pooled.data)
    ax = axes(ax, words.axis(f"Age + {offset:g}" if offset else "Age"), "Share failed")
    for place, name in enumerate(prominent_groups(fits, _MOST_GROUPS)):
        subject = Subject(fits.fits[name], name)
        ages, sf = plotting_positions(subject)
        if not ages.size:
            continue
        points(ax, ages + offset, -np.log(sf), f"C{place}", as_label(name))
        if subject.law:
            span = np.geomspace(ages[0] + offset, fits.fits[name].data.oldest + offset, 100)
            span = np.unique(np.rint(span)) if subject.whole else span
            cumhazard = subject.law.cumhazard(span - offset)
            ax.plot(span, np.where(cumhazard < 12, cumhazard, np.nan), color=f"C{place}", lw=1.7)
    weibull_paper(ax)
    return finish(ax)
