"""What the records of a mixture or a compound do not show, as the E-step of EM needs it.

In a mixture that is each unit's component. In a compound it is each unit's latent count, and how
many of those lives would have ended it within the interval of its record.
"""

from typing import TypeAlias

import numpy as np

from lifetick.laws.combinators.compounds import Compound
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core import bounded
from lifetick.numerics.floats import Floats

Hidden: TypeAlias = Mixture | Compound


def complete_data_terms(law: Hidden, lower: Floats, upper: Floats) -> list[Floats]:
    """The log probabilities of which a complete record's is a weighted sum."""
    if isinstance(law, Mixture):
        return law._log_joint(lower, upper)
    return [bounded.log_interval(law.life, lower, upper), law._log_other_life(lower, upper)]


def expected_weights(law: Hidden, lower: Floats, upper: Floats) -> list[Floats]:
    """The E-step: the expected weight of each term, for a unit that fails in (lower, upper]."""
    if isinstance(law, Mixture):
        logs = [bounded.log_interval(component, lower, upper) for component in law.laws]
        return list(np.exp(law._log_shares(logs)))
    return law._expected_lives(lower, upper)
