"""The numbers that an interval can be asked for, worked out for a batch of laws."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from lifetick.errors import FitError, LifetickError
from lifetick.laws.core.law import Law
from lifetick.numerics.types import Floats, Indices

Quantity: TypeAlias = str | Callable[[Any], Any]
# Laws with parameters of shape (rows, trials), and the quantity wanted of each row, give values
# of that shape; NaN where there is none.
Reader: TypeAlias = Callable[[Law, Indices], Floats]
_OfBatch: TypeAlias = Callable[[Law, int], Floats]  # of a flat batch and its size


def smoothed(laws: Law) -> Law:
    """The same laws with quantiles that run on between whole ages, so that they have a slope."""
    if not laws.discrete:
        return laws
    copy = laws._replaced()
    vars(copy)["_quantile"] = partial(_smooth_quantile, laws)
    return copy


def _smooth_quantile(law: Law, q: Floats, from_above: bool) -> Floats:
    age = law._quantile(q, from_above)
    stress = -np.log(q) if from_above else -np.log1p(-q)
    before, after = -law._bounded_logsf(age - 1), -law._bounded_logsf(age)
    unused = (np.exp(stress - after) - 1) / (np.exp(before - after) - 1)
    return age - np.nan_to_num(unused).clip(0, 1)


def by_rows(functions: Sequence[_OfBatch]) -> Reader:
    """A reader that gives each function a flat batch of the laws in its own rows."""

    def read(laws: Law, which: Indices) -> Floats:
        values = np.empty(np.broadcast_shapes(laws._batch_shape(), (which.size, 1)))
        full = laws._mapped(lambda value: np.broadcast_to(value, values.shape))
        for index in np.unique(which):
            rows, trials = np.broadcast_to((which == index)[:, None], values.shape).nonzero()
            values[rows, trials] = functions[index](_taken(full, (rows, trials), laws), rows.size)
        return values

    return read


def _taken(laws: Law, which: Any, like: Law) -> Law:
    """Some members of a batch, smoothed if `like` is."""
    some = laws._take(which)
    return smoothed(some) if "_quantile" in vars(like) else some


def of_batch(quantity: Quantity, law: Law, samples: Law, size: int) -> _OfBatch:
    """A key or a user's function, checked on the estimate and on a flat batch of a few laws."""
    if isinstance(quantity, str) and quantity in law.params:
        if quantity in samples._values():
            return lambda laws, size: np.broadcast_to(laws._values()[quantity], size)
        return partial(_one_by_one, lambda one: one._settled(one).params.get(quantity))
    if isinstance(quantity, str) or not callable(quantity):
        raise FitError(
            f"{quantity!r:.60} is not a parameter or a function. Give one of "
            f"{', '.join(law.params)}, or a function such as lambda law: law.sf(20)."
        )
    first = quantity(law)
    if first is not None and (np.size(first) != 1 or np.asarray(first).dtype.kind not in "biuf"):
        raise FitError(
            f"The function gave {first!r:.60}, not one number. Ask for one at a time, or use band."
        )
    batch = _all_at_once(quantity, samples, size)
    # One law's value must not lean on the rest of the batch, as it would through a sum or a max.
    ends = np.array([0, size - 1])
    if batch is not None and np.allclose(
        batch[ends], _one_by_one(quantity, samples._take(ends), 2), 1e-9, 0, equal_nan=True
    ):
        return partial(_vectorised, quantity)
    return partial(_one_by_one, quantity)


def _all_at_once(function: Callable[[Any], Any], laws: Law, size: int) -> Floats | None:
    try:
        values = np.asarray(function(laws), dtype=float)
    except Exception:  # a function written for one law can raise anything at a batch
        return None
    return values if values.shape == (size,) else None


def _vectorised(function: Callable[[Any], Any], laws: Law, size: int) -> Floats:
    values = _all_at_once(function, laws, size)
    return _one_by_one(function, laws, size) if values is None else values


def _one_by_one(function: Callable[[Any], Any], laws: Law, size: int) -> Floats:
    values = np.full(size, np.nan)
    for i in range(size):
        try:
            value = function(_taken(laws, i, laws))
        except (LifetickError, ArithmeticError):
            continue  # the quantity does not exist for this law
        values[i] = np.asarray(value, dtype=float).item()
    return values
