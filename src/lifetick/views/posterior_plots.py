"""Priors beside posteriors."""

import io
import warnings
from collections.abc import Callable
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import betainc

from lifetick.bayes import MaskedPosterior, Posterior
from lifetick.bayes.estimate import Estimate
from lifetick.bayes.priors import Beta
from lifetick.errors import ParameterError
from lifetick.numerics.logspace import quiet
from lifetick.numerics.types import Floats
from lifetick.views.files import write_file

_BINS = 200
_TERMS = 2000  # of a mixture, which is as many as the eye can tell apart
_SHOWN = 0.999
_COLUMNS = 3


def plot_components(posterior: MaskedPosterior, path: Path) -> None:
    """Write a panel for each component's chance of failing in one cycle."""
    count, mixture = len(posterior.components), posterior._mixture
    columns = min(count, max(_COLUMNS, ceil(count**0.5)))
    rows = ceil(count / columns)
    figure = Figure(figsize=(4 * columns, 3.1 * rows), layout="constrained")
    terms, repeats = np.unique(mixture.spread_terms(_TERMS), return_counts=True)
    for j, name in enumerate(posterior.components):

        def cdf(p: Floats, j: int = j) -> Floats:
            return betainc(mixture.a[terms, j], mixture.b[terms, j], p[:, None]) @ repeats / _TERMS

        axes = figure.add_subplot(rows, columns, j + 1)
        _draw(axes, cdf, posterior.failure_probability(name, _SHOWN), posterior.priors[name], 1.0)
        axes.set_title(name if len(name) < 40 else name[:37] + "...", parse_math=False)
        axes.set_xlabel("Chance of failing in one cycle")
    _save(figure, path)


def plot_parameter(posterior: Posterior, path: Path) -> None:
    """Write the densities of the law's p or theta."""
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.add_subplot()
    _draw(axes, posterior._density.cdf, posterior.theta(_SHOWN), posterior.prior, posterior.limit)
    axes.set(title=repr(posterior.model), xlabel=posterior.parameter)
    _save(figure, path)


@quiet
def _draw(
    axes: Axes, cdf: Callable[[Floats], Floats], bulk: Estimate, prior: Beta, limit: float
) -> None:
    """Each density is drawn as its mean over narrow bins, which is finite even at a spike."""
    margin = max((bulk.high - bulk.low) / 2, 1e-9 * bulk.high, 1e-300)
    edges = np.linspace(max(bulk.low - margin, 0), min(bulk.high + margin, limit), _BINS + 1)
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    density = np.diff(cdf(edges)) / widths
    axes.fill_between(middles, density, color="C0", alpha=0.2, linewidth=0)
    axes.plot(middles, density, color="C0", label="Posterior")
    if min(prior) > 0:
        before = np.diff(betainc(*prior, edges)) / widths / betainc(*prior, limit)
        axes.plot(
            middles, before, "--", color="C1", label=f"Prior {prior}", clip_on=False, zorder=3
        )
    else:
        axes.plot([], [], " ", label=f"Prior {prior}, improper")
    axes.set(xlim=(edges[0], edges[-1]), ylabel="Density")
    axes.set_ylim(0, axes.get_ylim()[1] * 1.25)
    axes.locator_params(axis="x", nbins=5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize="small", loc="upper right")


def _save(figure: Figure, path: Path) -> None:
    kind, image = path.suffix.lstrip(".").lower() or "png", io.BytesIO()
    if kind not in ("png", "svg", "pdf"):
        raise ParameterError(
            f"--plot {str(path)!r} is of no known kind. End it .png, .svg or .pdf."
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=kind, dpi=min(130, 4000 / figure.get_figwidth()))
    write_file(path, image.getvalue())
