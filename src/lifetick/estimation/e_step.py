"""The E-step of EM, and the Q function that the M-step raises."""

import numpy as np

from lifetick.data.records import Records
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.combinators.compounds import Compound
from lifetick.laws.combinators.latent import Hidden, complete_data_terms, expected_weights
from lifetick.laws.core import bounded
from lifetick.laws.core.family import parameter_values
from lifetick.laws.core.law import Law
from lifetick.laws.core.transformed import unwrapped
from lifetick.numerics.floats import Floats, Indices, Mask


def mixing_keys(space: ParameterSpace) -> Mask:
    """Which real coordinates move a compound's count. A model with nothing hidden is refused."""
    size = len(space.keys)
    integers = np.full(len(space.integer_keys), 2.0)
    core, _ = unwrapped(space.laws(np.eye(size + 1, size), integers))
    if not isinstance(core, Hidden):
        raise FitError(
            f'{space.template!r:.200} cannot be fitted by method="em", which is only for '
            'mixtures, limited failure populations and compounds. Use method="mle".'
        )
    moved = np.zeros(size + 1, dtype=bool)
    if isinstance(core, Compound):
        for value in parameter_values(core.count).values():
            moved |= np.abs(value - np.ravel(value)[-1]) > 0
    return moved[:size]


class QFunction:
    """The expected complete-data log-likelihood, with the expectations taken under one law.

    The chance of being seen at all is kept as it is, so truncation needs no imagined units.
    """

    def __init__(self, records: Records, law: Law) -> None:
        units = records.units
        core, by = unwrapped(law)
        self.ends = (records.lower - by, records.upper - by)
        self.width = units.size
        self.weights = [units * weight for weight in expected_weights(core, *self.ends)]
        cut = records.late | records.truncated
        self.window = (records.entry[cut], records.cutoff[cut])
        self.cut_units = units[cut]

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        pieces = zip(complete_data_terms(unwrapped(law)[0], *self.ends), self.weights, strict=True)
        total = sum(np.where(weight > 0, logs, 0) @ weight for logs, weight in pieces)
        if self.cut_units.size:
            return total - bounded.log_interval(law, *self.window) @ self.cut_units
        return total
