"""Priors beside posteriors."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import betainc

from lifetick.bayes import MaskedPosterior, Posterior
from lifetick.bayes.estimate import Estimate
from lifetick.bayes.masked import failure_probability_cdf, words_of
from lifetick.bayes.priors import Beta
from lifetick.bayes.shape import parameter_cdf
from lifetick.data.records.causes import as_name
from lifetick.errors import ParameterError
from lifetick.numerics.floats import Floats, quiet
from lifetick.plots.canvas import MARK_COLOUR, Axes, as_label, axes, finish, main_line

_BINS = 200
_SHOWN = 0.999


def posterior(
    source: Posterior | MaskedPosterior,
    component: Any = None,
    *,
    ax: Axes | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot the posterior density of p or theta beside its prior, to show what the data added.

    Parameters
    ----------
    source : Posterior or MaskedPosterior
        From `known_shape` or `masked_series`.
    component : str, optional
        For a `MaskedPosterior`, the component whose p is drawn.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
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
    >>> ax = lt.plot.posterior(lt.bayes.known_shape([1, 1, 2, 3, 8], prior=(2, 3)))
    >>> ax.get_legend_handles_labels()[1]
    ['Posterior', 'Prior Beta(2, 3)']
    """
    if isinstance(source, MaskedPosterior):
        bulk = source.failure_probability(component, _SHOWN)
        name = as_name(component)
        cdf = partial(failure_probability_cdf, source, name)
        title = name
        ax = axes(ax, f"Chance of failing in one {words_of(source).period or 'cycle'}", "Density")
        _draw(ax, cdf, bulk, source.priors[name], 1.0, color)
    elif isinstance(source, Posterior) and component is None:
        cdf = partial(parameter_cdf, source)
        title = repr(source.model)
        ax = axes(ax, source.parameter, "Density")
        _draw(ax, cdf, source.theta(_SHOWN), source.prior, source.limit, color)
    else:
        raise ParameterError(
            f"{source!r:.60} with component={component!r:.40} has no density to draw. Give what "
            "known_shape returns, or what masked_series returns and a component."
        )
    ax.set_title(ax.get_title() or as_label(title))
    return finish(ax, style)


@quiet
def _draw(
    ax: Axes, cdf: Callable[[Floats], Floats], bulk: Estimate, prior: Beta, limit: float, color: Any
) -> None:
    """Each density is drawn as its mean over narrow bins, which is finite even at a spike."""
    margin = max((bulk.high - bulk.low) / 2, 1e-9 * bulk.high, 1e-300)
    edges = np.linspace(max(bulk.low - margin, 0), min(bulk.high + margin, limit), _BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    widths = np.diff(edges)
    density = np.diff(cdf(edges)) / widths
    (line,) = ax.plot(middles, density, color=color, label="Posterior")
    main_line(line)
    ax.fill_between(middles, density, color=line.get_color(), alpha=0.2, linewidth=0)
    if min(prior) > 0:
        before = np.diff(betainc(*prior, edges)) / widths / betainc(*prior, limit)
        ax.plot(
            middles,
            before,
            "--",
            color=MARK_COLOUR,
            label=f"Prior {prior}",
            clip_on=False,
            zorder=3,
        )
    else:
        ax.plot([], [], " ", label=f"Prior {prior}, improper")
    ax.set_xlim(ax.dataLim.x0, ax.dataLim.x1)
    ax.set_ylim(0, ax.dataLim.y1 * 1.3)
    ax.locator_params(axis="x", nbins=5)
