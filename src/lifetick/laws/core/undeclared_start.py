"""Whether a user's formula was written for lives from 0, though the law takes them from 1."""

import numpy as np

from lifetick.laws.core.bases import HazardLaw
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.hooks import Hooks
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.registry import USERS
from lifetick.numerics.floats import quiet

_AGES = np.arange(0.0, 5000)
_CLOSE = 1e-4


@quiet
def seems_counted_from_zero(law: Law) -> bool:
    """Whether the formula of a user's law, or of one within it, is whole only with a life of 0.

    A hazard is a law from either start, so a `HazardLaw` gives no sign.
    """
    family = type(law)
    if family not in USERS.values():
        return any(seems_counted_from_zero(inner) for _, inner in inner_laws(law))
    if not law.discrete or isinstance(law, HazardLaw) or family._support is not Hooks._support:
        return False
    try:
        if isinstance(law, MassLaw):
            masses = np.exp(law._logpmf(_AGES))
            return bool(masses[0] > _CLOSE and abs(masses.sum() - 1) < min(masses[0] / 2, 0.01))
        before, at_zero = law._logsf(np.array([-1.0, 0.0]))
    except Exception:  # a formula is promised ages inside its support, and may object to others
        return False
    return bool(abs(before) < _CLOSE < -at_zero < np.inf)
