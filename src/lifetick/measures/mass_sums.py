"""Measures that weigh each age by its mass: the generating function and entropy."""

from collections.abc import Callable

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import shape_with
from lifetick.laws.core.batch import flattened, take
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.summation import log_areas
from lifetick.laws.families.tabulated import Tabulated
from lifetick.measures.adaptive_grid import adaptive_grid, horizon
from lifetick.measures.arguments import complete, discrete_law
from lifetick.numerics.floats import ArrayLike, Floats, Indices, Values, quiet
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_log1pexp, weighted
from lifetick.validation import as_floats

_FARTHEST_CUT = 1e60  # from here, and from its reciprocal, sums just reach the limits of floats
_FARTHEST_AGE = 1e280


@quiet
def pgf(law: Law | str, z: ArrayLike) -> Values:
    """The generating function E[z^K].

    Parameters
    ----------
    law : Law or str
        Discrete, with a value for every parameter.
    z : float or array
        From -1 to 1, or any real number if lives are bounded.

    Returns
    -------
    float or array

    Examples
    --------
    What a cost of 1 at failure is worth today, at 2% interest a cycle:

    >>> import lifetick as lt
    >>> print(lt.pgf(lt.DiscreteWeibull(scale=50, shape=2), 1 / 1.02).round(3))
    0.453
    """
    law = discrete_law(law, "the generating function")
    points = as_floats(z, "z")
    finite = np.all(law._support()[1] < np.inf)
    if (bad := ~np.isfinite(points) if finite else ~(np.abs(points) <= 1)).any():
        raise ParameterError(
            f"z={points[bad][0]:.15g} is outside the range in which the series is sure to "
            "converge. Give -1 <= z <= 1."
        )
    points = np.broadcast_to(points, shape_with(law, points))
    return np.asarray(law._pgf(points, 0.0) if points.size else points)[()]


@quiet
def entropy(law: Law | str, order: float = 1) -> Values:
    """How unpredictable a life is, in nats.

    It is differential for a continuous law. For a discrete one, never failing is one more outcome.

    Parameters
    ----------
    law : Law or str
        With a value for every parameter.
    order : float
        1 for Shannon's entropy, or another positive number for Renyi's.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.entropy(lt.DiscreteWeibull(scale=50, shape=[1, 4])).round(2))
    [4.91 3.96]
    """
    law = complete(law)
    power = as_floats(order, "order")
    if power.ndim or not 0 < power < np.inf:
        raise ParameterError(f"order={order!r:.80} is not possible. Give one positive number.")
    if not law.discrete and np.any(law._log_cure_fraction() > -np.inf):
        raise ParameterError(
            f"Some units of {law!r:.80} never fail, so it has no density to take the entropy of. "
            "Wrap the law in Discretized(...)."
        )
    while isinstance(law, Shifted):  # which changes nothing, but would blur the earliest ages
        law = law.law
    shape, law, _ = flattened(law)
    members = (take(law, i) for i in range(int(np.prod(shape))))
    return np.reshape([_entropy(member, float(power)) for member in members], shape)[()]


def _entropy(law: Law, order: float) -> Floats:
    early, late = law.cdf(np.array([bounded.age_before(law) + 1 / _FARTHEST_AGE, _FARTHEST_AGE]))
    if (lost := early + law.cdf(np.inf) - late) > 1e-12:
        raise ParameterError(
            f"A share {lost:.2g} of the lives of {law!r:.80} is beyond the range of floats, so "
            "its entropy cannot be summed. Give less extreme parameters."
        )
    if order != 1:
        return _log_total(law, lambda log: order * log) / (1 - order) + 0.0
    if law.discrete:
        return np.exp(_log_total(law, lambda log: weighted(log, np.log(np.maximum(-log, 0)))))
    # A density may exceed 1. As x = log1pexp(x) - log1pexp(-x), two smooth positive parts do.
    below = _log_total(law, lambda log: weighted(log, log_log1pexp(-log)))
    above = _log_total(law, lambda log: weighted(log, log_log1pexp(log)))
    return np.exp(below) - np.exp(above)


def _log_total(law: Law, log_term: Callable[[Floats], Floats]) -> Floats:
    """The log of the sum, or the integral, of a function of the log mass or density."""
    if isinstance(law, Tabulated):
        return np.logaddexp.reduce(log_term(law.logpmf(law.ages)))
    before = bounded.age_before(law)
    end = law._support()[1]
    cuts = adaptive_grid(law, min(horizon(law), _FARTHEST_CUT))[0]
    if law.discrete:
        spans = np.diff(cuts, append=end + 1)
        logs = log_sums(lambda j, i: log_term(bounded.log_density(law, cuts[i] + j)), spans)
        return np.logaddexp.reduce(np.append(logs, log_term(np.float64(law._log_cure_fraction()))))
    cuts = cuts[cuts - before >= min(1 / _FARTHEST_CUT, cuts[-1] - before)]
    widths = np.diff(cuts, append=2 * cuts[-1] - before)
    spans = np.append(np.ones(cuts.size - 1), (end - cuts[-1]) / widths[-1])

    def between_cuts(x: Floats, i: Indices) -> Floats:
        return log_term(bounded.log_density(law, cuts[i] + x * widths[i])) + np.log(widths[i])

    def near_start(x: Floats, _: Indices) -> Floats:
        """The log integrand near the start of the support, under a change of variable.

        With age - before = width / (1 + x), a pole at the start becomes a power tail.
        """
        width = cuts[0] - before
        density = bounded.log_density(law, before + width / (1 + x))
        return log_term(density) + np.log(width) - 2 * np.log1p(x)

    logs = log_areas(law, between_cuts, spans), log_areas(law, near_start, np.array([np.inf]))
    return np.logaddexp.reduce(np.concatenate(logs))
