"""Checks that the measures share."""

from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.weighted import HIGHEST_ORDER
from lifetick.laws.core.bounded import age_before
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.unknowns import require_values
from lifetick.laws.parser import as_law
from lifetick.numerics.floats import Floats


def complete(model: Law | str) -> Law:
    """A law with values for all its parameters, or an error."""
    law = as_law(model)
    require_values(law)
    return law


def single(model: Law | str) -> Law:
    """One law with one number for every parameter, or an error."""
    law = complete(model)
    if batch_shape(law):
        raise ParameterError(
            f"{law!r:.80} has array parameters. Give one number for each, and ask law by law."
        )
    return law


def discrete_law(model: Law | str, measure: str) -> Law:
    """A complete discrete law, or an error that says what `measure` needs."""
    law = complete(model)
    if not law.discrete:
        raise ParameterError(
            f"{law!r:.80} is continuous, and {measure} is for counted lives. "
            "Wrap the law in Discretized(...)."
        )
    return law


def as_order(order: Any) -> int:
    """The order of a moment."""
    if isinstance(order, str) or np.ndim(order) or order not in range(HIGHEST_ORDER + 1):
        raise ParameterError(
            f"order={order!r:.80} is not possible. Give a whole number from 0 to {HIGHEST_ORDER}."
        )
    return int(order)


def age_when_new(law: Law) -> Floats:
    """0, unless lives are counted from 0 or below: then the last age that every unit outlives."""
    before = age_before(law)
    if np.all(before < -1) and np.all(law.cdf(0) < 1e-12):  # a normal law that is far from 0
        return 0 * np.abs(before)
    return np.minimum(before, 0.0)
