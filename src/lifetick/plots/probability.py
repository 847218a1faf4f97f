"""The Weibull plot: of one sample, or of several groups."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.display.text import Side, interval_name
from lifetick.estimation.rank_regression import RANK_METHODS, is_weibull
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, quiet
from lifetick.plots.canvas import Axes, as_label, axes, finish, main_line, shade
from lifetick.plots.layout import legend_below
from lifetick.plots.paper import counts_label, plotting_positions, point_style, rule_paper
from lifetick.plots.subject import Plottable, Subject, bulk
from lifetick.results.evidence import Evidence
from lifetick.results.groups.group_fits import GroupFits, prominent_groups
from lifetick.results.life_estimates import Bounds, checked_bounds, reliability_at
from lifetick.results.single.fit import solution_of
from lifetick.results.single.weibull import weibull_solution
from lifetick.results.single.weibull_wording import beta_and_eta
from lifetick.uncertainty.across_laws import Contender
from lifetick.uncertainty.intervals import intervals

_MOST_GROUPS, _MOST_WITH_BOUNDS = 8, 3
_HIGHEST = 12  # the cumulative hazard at which a line stops
_FURTHEST = 1000  # times the oldest age, that a line is carried on towards eta


@quiet
def probability(
    source: Plottable | GroupFits,
    *,
    ax: Axes | None = None,
    level: float | None = 0.95,
    side: Side = "both",
    bounds: str = "likelihood",
    label: str | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot the share failed on Weibull paper, where a Weibull law is a straight line.

    The legend has beta, eta and the counts. A fit of another law has the Weibull line beside it,
    dashed. Each further call on the same axes takes a new colour and marker.

    Parameters
    ----------
    source : Law, str, LifeData, Fit, Ranking or GroupFits
        A fit or a ranking is drawn over its data. Each of up to eight groups gets its own line.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    level : float or None
        The confidence of the bounds at each age; None for none.
    side : {"both", "lower", "upper"}
        With "lower", only the bound on the side of shorter lives is drawn.
    bounds : {"likelihood", "fisher"}
        Likelihood-ratio or Fisher-matrix bounds.
    label : str, optional
        A name for the legend.
    color : optional
        Any colour that Matplotlib knows.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
    >>> ax = lt.plot.probability(fit, level=0.9, side="lower")
    >>> ax.get_legend_handles_labels()[1]
    ['18 failures, 0 suspensions', 'β = 1.13, η = 179 hours', '90% lower bound']
    """
    wanted = checked_bounds(side, bounds, level or 0.95)
    if isinstance(source, GroupFits):
        fits = {name: source.fits[name] for name in prominent_groups(source, _MOST_GROUPS)}
        lines = {
            name: (fit.data, weibull_solution(fit.data, [solution_of(fit)]))
            for name, fit in fits.items()
        }
        return groups_on_paper(lines, level, wanted, ax=ax, **style)
    return sample_on_paper(source, level, wanted, ax=ax, label=label, color=color, **style)


@quiet
def sample_on_paper(
    source: Plottable,
    level: float | None,
    bounds: Bounds,
    weibull: Solution | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot one sample. Its `weibull` fit is made here if it is needed and not given."""
    subject = Subject(source, label)
    ax = _axes_for(subject, ax)
    colour, ages = _draw(ax, subject, level, bounds, color)
    if subject.data and subject.law and not is_weibull(subject.law):
        weibull = weibull or weibull_solution(subject.data)
        if weibull is not None:
            name = f"Weibull: {_parameters(weibull.law, subject)}"
            heights = _heights(weibull.law, ages, subject)
            ax.plot(ages, heights, "--", color=colour, linewidth=1.1, label=name)
    rule_paper(ax)
    return finish(ax, style)


@quiet
def groups_on_paper(
    groups: Mapping[str, tuple[LifeData, Solution | None]],
    level: float | None,
    bounds: Bounds,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plot each group's data, with its Weibull line if it has one."""
    few = len(groups) <= _MOST_WITH_BOUNDS
    for place, (name, (data, line)) in enumerate(groups.items()):
        subject = Subject(Evidence([Contender(line)], data) if line else data, name)
        ax = _axes_for(subject, ax)
        _draw(ax, subject, level if few else None, bounds, f"C{place}")
    assert ax is not None
    for band in ax.collections[:-1]:  # the bounds get one entry in the legend, at its end
        band.set_label("_bounds")
    rule_paper(ax)
    finish(ax, style)
    if not few:
        legend_below(ax, columns=2)
    return ax


def _axes_for(subject: Subject, ax: Axes | None) -> Axes:
    words = subject.words
    age_name = words.axis(f"Age + {_offset(subject):g}" if _offset(subject) else "Age")
    return axes(ax, age_name, "Share gone" if words.customers else "Share failed")


def _offset(subject: Subject) -> float:
    """What is added to every age, since a logarithmic axis has no place for age 0."""
    return max(-subject.before, 0)


def _draw(
    ax: Axes, subject: Subject, level: float | None, bounds: Bounds, colour: Any
) -> tuple[Any, Floats]:
    """Draw the points, the law and its bounds. Gives the colour, and the ages along the law."""
    first = None
    if subject.data:
        colour, first = _draw_failures(ax, subject, subject.data, colour)
    if subject.law is None:
        return colour, None
    ages = _ages_along(subject, subject.law, first)
    heights = _heights(subject.law, ages, subject)
    if subject.law.support()[0] > 1 and ax.has_data():  # just after a threshold it has no bottom
        heights = np.where(heights > ax.dataLim.minposy / 10, heights, np.nan)
    # A labelled sample has one entry in the legend, beside its points.
    name = None if subject.label and subject.data else _name_of_law(subject, subject.law)
    (line,) = ax.plot(ages, heights, color=colour, linewidth=1.7, label=name)
    main_line(line)
    if level and subject.evidence and subject.evidence.n_params:
        _draw_bounds(ax, subject, subject.evidence, ages, level, bounds, line.get_color())
    if subject.data and is_weibull(subject.law):
        _carry_on_to_eta(ax, subject, subject.law, ages[-1], line.get_color())
    return line.get_color(), ages


def _draw_failures(ax: Axes, subject: Subject, data: LifeData, colour: Any) -> tuple[Any, Any]:
    """Gives the colour, and the first age drawn if there is one."""
    ranked = bool(subject.evidence and subject.evidence.solution.method in RANK_METHODS)
    ages, heights = plotting_positions(data, subject.law, ranked)
    name = counts_label(data, subject.words)
    if subject.label and subject.law and is_weibull(subject.law):
        name = f"{subject.label}: {_parameters(subject.law, subject)}\n{name}"
    elif subject.label:
        name = f"{subject.label}: {name}"
    place = sum(line.get_linestyle() == "None" for line in ax.lines)  # the sets of points so far
    (points,) = ax.plot(ages, heights, label=name, **point_style(place, colour))
    if subject.law is None:
        main_line(points)
    return points.get_color(), min(ages, default=None)


def _ages_along(subject: Subject, law: Law, first: float | None) -> Floats:
    """Ages, as they are drawn, from just before the `first` failure to the end of the data."""
    offset = _offset(subject)
    early, _, late = bulk(law) + offset
    last = subject.data.oldest + offset if subject.data else late
    ages = np.geomspace(max(first or early, 1e-300) / 1.3, max(last, 2 * subject.whole), 200)
    return np.unique(np.ceil(ages)) if subject.whole else ages


def _heights(law: Law, ages: Floats, subject: Subject) -> Floats:
    heights = law.cumhazard(ages - _offset(subject))
    return np.where((heights > 0) & (heights < _HIGHEST), heights, np.nan)


def _name_of_law(subject: Subject, law: Law) -> str | None:
    if not is_weibull(law):
        return subject.law_label
    return ": ".join(filter(None, [subject.label, _parameters(law, subject)]))


def _parameters(law: Law, subject: Subject) -> str:
    beta, eta = beta_and_eta(law, subject.words)
    text = f"β = {beta}, η = {as_label(eta)}"
    if subject.evidence and law is subject.law and subject.evidence.solution.method in RANK_METHODS:
        text += f"\nby {RANK_METHODS[subject.evidence.solution.method]}"
    return text


def _draw_bounds(
    ax: Axes,
    subject: Subject,
    evidence: Evidence,
    ages: Floats,
    level: float,
    bounds: Bounds,
    colour: Any,
) -> None:
    own_ages, two_sided = ages - _offset(subject), bounds.two_sided(level)
    if bounds.fisher:
        measures: list[Any] = [reliability_at(age) for age in own_ages]
        low, high = np.array(intervals(evidence.solution, measures, two_sided, method="fisher")).T
    else:
        low, high = evidence.band("sf", own_ages, two_sided)
    estimate = evidence.law.sf(own_ages)
    low, high = (
        estimate if bounds.side == "upper" else low,
        estimate if bounds.side == "lower" else high,
    )
    name = interval_name(level, bounds.side).replace("interval", "bounds")
    name += " (Fisher matrix)" if bounds.fisher else ""
    name += "" if evidence.solution.method in LIKELIHOOD_METHODS else "\nof the likelihood's fit"
    shade(ax, ages, (-np.log(high), -np.log(low)), colour, name)


def _carry_on_to_eta(ax: Axes, subject: Subject, law: Law, last: float, colour: Any) -> None:
    """Dot a Weibull line on past the data, to where it crosses 63.2%."""
    beta, eta = law.params["shape"], law.params["scale"]
    if last < eta:
        ages = np.array([last, min(eta, _FURTHEST * last)])
        ax.plot(ages, (ages / eta) ** beta, ":", color=colour, linewidth=1.3)
