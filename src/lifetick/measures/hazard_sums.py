"""The hazard in the long run: its sum between two ages, and its limit."""

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.weighted import Equilibrium, SizeBiased
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law, Shifted
from lifetick.measures.adaptive_grid import adaptive_grid
from lifetick.measures.arguments import single
from lifetick.numerics.floats import ArrayLike, Values, quiet
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_rate
from lifetick.validation import as_floats

_GREAT_AGES = np.array([1e60, 1e120, 1e240])  # a power of age changes twice as much in the second
_LAST_NEIGHBOURS = 2.0**52 + np.arange(3)  # beyond 2^53 no float is odd
_SETTLED = 1e-9


@quiet
def summed_hazard(law: Law | str, start: ArrayLike, end: ArrayLike) -> Values:
    """The failures to expect between two ages, if each is repaired to the state just before it.

    Parameters
    ----------
    law : Law or str
        With one number for every parameter.
    start, end : float or array
        The ages after `start` count, up to and including `end`.

    Returns
    -------
    float or array
        The sum of the hazards at those ages; for a continuous law, the integral.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.DiscreteWeibull(scale=50, shape=2)
    >>> print(lt.summed_hazard(law, [0, 50], [50, 100]).round(2))
    [0.99 2.91]
    """
    law = single(law)
    first = as_floats(start, "start")
    last = as_floats(end, "end")
    first, last = np.broadcast_arrays(first, last)
    if not np.all(np.isfinite(first) & np.isfinite(last) & (first <= last)):
        raise ParameterError(
            f"start={start!r:.40} and end={end!r:.40} are no range. Give finite ages, in order."
        )
    before = bounded.age_before(law)
    oldest = law._support()[1]
    if not law.discrete:
        sums = np.exp(bounded.log_cumhazard_over(law, first, last - first))
        return np.where(last > oldest, np.nan, sums)[()]
    ends = np.clip(np.floor([first, last]), before, oldest)
    cuts = np.union1d(
        [before, *ends.flat], adaptive_grid(law, ends.max(initial=float(before) + 1))[0]
    )
    logs = log_sums(lambda j, i: bounded.loghazard(law, cuts[i] + 1 + j), np.diff(cuts))
    early, late = np.append(0, np.exp(logs).cumsum())[cuts.searchsorted(ends)]
    return np.where(np.floor(last) > oldest, np.nan, late - early)[()]


@quiet
def limiting_hazard(law: Law | str) -> float:
    """What the hazard tends to with age.

    It is judged from the hazard at ages up to 1e240. One that is still wavering is an error.

    Parameters
    ----------
    law : Law or str
        With one number for every parameter.

    Returns
    -------
    float
        At most 1 if lives are counted; otherwise it may be inf.

    Examples
    --------
    >>> import lifetick as lt
    >>> round(lt.limiting_hazard(lt.NegativeBinomial(r=3, p=0.2)), 6)
    0.2
    """
    law = single(law)
    while isinstance(law, Shifted | SizeBiased | Equilibrium):  # none of these changes the limit
        law = law.law
    top = 1.0 if law.discrete else np.inf
    if law._support()[1] < np.inf:
        return top if law._log_cure_fraction() == -np.inf else 0.0
    if bounded.logsf(law, _GREAT_AGES[-1]) == -np.inf:
        return top
    if not (law.discrete and np.ptp(law.hazard(_LAST_NEIGHBOURS)) > _SETTLED):
        logs = bounded.loghazard(law, _GREAT_AGES) + np.zeros(3)
        if logs[-1] == -np.inf or abs(logs[-1] - logs[-2]) < _SETTLED:
            return float(np.exp(logs[-1]))
        if law.discrete:  # a chance levels off as it nears 1, and would hide a power of age
            logs = log_rate(logs)
        early, late = np.diff(logs)
        if logs[-1] == np.inf or late / early > 0.99:
            return top if late > 0 else 0.0
    raise ParameterError(
        f"The hazard of {law!r:.80} settles at no age that a float can hold, and may have no "
        "limit. Ask for the hazard at a great age instead."
    )
