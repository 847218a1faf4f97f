"""From the ages that a user gives to those that a formula takes, and back."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.hooks import Hooks
from lifetick.laws.core.unknowns import require_values
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.validation import as_floats


@quiet
def at_user_ages(law: Hooks, formula: Callable[[Floats], Floats], k: ArrayLike) -> Floats:
    """`formula` at the user's ages, which for a discrete law count completed cycles."""
    require_values(law)
    ages = as_floats(k, "age")
    shape = shape_with(law, ages)
    blank = np.isnan(ages)
    if ages.size == 0:
        return np.empty(shape)
    ages[blank] = 0
    values = formula(np.floor(ages) if law.discrete else ages)
    return np.where(blank, np.nan, np.broadcast_to(values, shape))[()]


def at_exact_ages(law: Hooks, log_formula: Callable[..., Floats], k: ArrayLike) -> Floats:
    """`log_formula(law, k)`, for what is 0 between the whole ages of a discrete law."""
    ages = as_floats(k, "age")
    return at_user_ages(law, lambda at: np.where(at == ages, log_formula(law, at), -np.inf), ages)


def shape_with(law: Hooks, values: Floats) -> tuple[int, ...]:
    """The shape of an answer."""
    try:
        return np.broadcast_shapes(values.shape, batch_shape(law))
    except ValueError:
        raise ParameterError(
            f"An argument of shape {values.shape} does not broadcast with parameters of shape "
            f"{batch_shape(law)}. Add an axis to one of them."
        ) from None


def as_events(event: ArrayLike) -> Floats:
    """1 for a failure and 0 for a survivor, or an error."""
    failed = as_floats(event, "event")
    if (bad := (failed != 0) & (failed != 1)).any():
        raise ParameterError(f"event={failed[bad][0]:g} is not a status. Use 1 or 0.")
    return failed


def as_age(law: Hooks, age: Floats) -> Any:
    """An age as it is reported: one that is whole and finite is an int."""
    if np.ndim(age):
        return age
    return int(age) if law.discrete and np.isfinite(age) else float(age)
