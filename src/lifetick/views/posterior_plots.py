"""Priors beside posteriors."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import betainc

from lifetick.bayes import MaskedPosterior, Posterior
from lifetick.bayes.estimate import Estimate
from lifetick.bayes.masked import failure_probability_cdf
from lifetick.bayes.priors import Beta
from lifetick.bayes.shape import parameter_cdf
from lifetick.numerics.floats import Floats, quiet
from lifetick.views.plots.canvas import Axes, as_label
from lifetick.views.plots.pictures import write_picture

_BINS = 200
_SHOWN = 0.999


def plot_components(posterior: MaskedPosterior, path: Path) -> None:
    """Write a panel for each component's chance of failing in one cycle."""

    def panel(name: str, ax: Axes) -> None:
        cdf = partial(failure_probability_cdf, posterior, name)
        _draw(ax, cdf, posterior.failure_probability(name, _SHOWN), posterior.priors[name], 1.0)
        ax.set_title(as_label(name), parse_math=False)
        ax.set_xlabel("Chance of failing in one cycle")

    write_picture(path, *(partial(panel, name) for name in posterior.components))


def plot_parameter(posterior: Posterior, path: Path) -> None:
    """Write the densities of the law's p or theta."""

    def panel(ax: Axes) -> None:
        cdf = partial(parameter_cdf, posterior)
        _draw(ax, cdf, posterior.theta(_SHOWN), posterior.prior, posterior.limit)
        ax.set(title=repr(posterior.model), xlabel=posterior.parameter)

    write_picture(path, panel)


@quiet
def _draw(
    ax: Axes, cdf: Callable[[Floats], Floats], bulk: Estimate, prior: Beta, limit: float
) -> None:
    """Each density is drawn as its mean over narrow bins, which is finite even at a spike."""
    margin = max((bulk.high - bulk.low) / 2, 1e-9 * bulk.high, 1e-300)
    edges = np.linspace(max(bulk.low - margin, 0), min(bulk.high + margin, limit), _BINS + 1)
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    density = np.diff(cdf(edges)) / widths
    ax.fill_between(middles, density, color="C0", alpha=0.2, linewidth=0)
    ax.plot(middles, density, color="C0", label="Posterior")
    if min(prior) > 0:
        before = np.diff(betainc(*prior, edges)) / widths / betainc(*prior, limit)
        ax.plot(middles, before, "--", color="C1", label=f"Prior {prior}", clip_on=False, zorder=3)
    else:
        ax.plot([], [], " ", label=f"Prior {prior}, improper")
    ax.set(xlim=(edges[0], edges[-1]), ylabel="Density")
    ax.set_ylim(0, ax.get_ylim()[1] * 1.25)
    ax.locator_params(axis="x", nbins=5)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize="small", loc="upper right")
