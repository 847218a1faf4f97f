"""What EM does not see, and the log-likelihood that it would have if it did.

In a mixture that is each unit's component. In a compound it is each unit's number of flaws, and
how many of them would have ended its life within the interval of its record.
"""

from typing import TypeAlias

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.combinators.compounds import Compound
from lifetick.laws.combinators.discretized import Discretized, Reparametrised, Shifted
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.laws.core.pgf import log_latent_count
from lifetick.numerics.special.logspace import log_chance
from lifetick.numerics.types import Floats, Indices, Mask

Hidden: TypeAlias = Mixture | Compound

_NARROWEST = np.log(1e-6)  # the least rise in a unit's stress across which a slope is taken


def _unwrapped(law: Law) -> tuple[Law, float]:
    """The law that does the work, and how far it has been moved."""
    if isinstance(law, Shifted):
        core, by = _unwrapped(law.law)
        return core, by + law.by
    if isinstance(law, Discretized):
        return _unwrapped(law.law)
    return _unwrapped(law._core) if isinstance(law, Reparametrised) else (law, 0)


def _hidden(law: Law) -> tuple[Hidden, float]:
    core, by = _unwrapped(law)
    assert isinstance(core, Hidden)  # `mixing_keys` has refused any other model
    return core, by


def mixing_keys(space: ParameterSpace) -> Mask:
    """Which real coordinates move a compound's count. A model with nothing hidden is refused."""
    size = len(space.keys)
    integers = np.full(len(space.integer_keys), 2.0)
    core, _ = _unwrapped(space.laws(np.eye(size + 1, size), integers))
    if not isinstance(core, Hidden):
        raise FitError(
            f'{space.template!r:.200} has nothing hidden for method="em" to fill in. EM fits '
            'mixtures, limited failure populations and compounds; use method="mle" for this law.'
        )
    moved = np.zeros(size + 1, dtype=bool)
    for value in core.count._values().values() if isinstance(core, Compound) else ():
        moved |= np.abs(value - np.ravel(value)[-1]) > 0
    return moved[:size]


def _log_pieces(law: Hidden, lower: Floats, upper: Floats) -> list[Floats]:
    """The log probabilities of which a complete record's is a weighted sum."""
    if isinstance(law, Mixture):
        return law._log_blame(lower, upper)
    return [law.life._log_between(lower, upper), law._log_other_life(lower, upper)]


def expected_weights(law: Hidden, lower: Floats, upper: Floats) -> list[Floats]:
    """The E-step: the expected weight of each piece, for a unit that fails in (lower, upper]."""
    if isinstance(law, Mixture):
        logs = [component._log_between(lower, upper) for component in law.laws]
        return list(np.exp(law._log_shares(logs)))
    exponent, rise = law._log_exponents(lower, upper - lower)
    first = log_latent_count(law.count, exponent, -np.inf)

    def log_falls(more: Floats) -> Floats:
        return log_chance(more + log_latent_count(law.count, exponent, more))

    within = np.where(rise == -np.inf, 1.0, np.exp(first + log_chance(rise) - log_falls(rise)))
    wide = np.maximum(rise, _NARROWEST - first)
    last = np.exp(log_latent_count(law.count, np.logaddexp(exponent, wide), -np.inf))
    latent = last + (np.exp(first) - last) / np.exp(log_falls(wide))
    return [within, np.where(rise == np.inf, 0.0, np.maximum(latent - within, 0))]


class QFunction:
    """The expected complete-data log-likelihood, with the expectations taken under one law.

    The chance of being seen at all is kept as it is, so truncation needs no imagined units.
    """

    def __init__(self, data: LifeData, law: Law) -> None:
        lower, upper, entry, cutoff, units = data._records
        core, by = _hidden(law)
        self.ends, self.width = (lower - by, upper - by), units.size
        self.weights = [units * weight for weight in expected_weights(core, *self.ends)]
        cut = (entry > data._before) | (cutoff < np.inf)
        self.window, self.cut_units = (entry[cut], cutoff[cut]), units[cut]

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        pieces = zip(_log_pieces(_hidden(law)[0], *self.ends), self.weights, strict=True)
        total = sum(np.where(weight > 0, logs, 0) @ weight for logs, weight in pieces)
        if self.cut_units.size:
            return total - law._log_between(*self.window) @ self.cut_units
        return total
