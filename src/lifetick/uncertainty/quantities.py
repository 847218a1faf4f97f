"""The numbers that an interval can be asked for, worked out for a batch of laws."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.errors import FitError, LifetickError
from lifetick.laws.core.batch import map_arrays, take
from lifetick.laws.core.family import batch_shape, parameter_values
from lifetick.laws.core.law import Law, with_smooth_quantiles
from lifetick.laws.core.unknowns import canonical
from lifetick.numerics.floats import Floats, Indices

Quantity: TypeAlias = str | Callable[[Any], Any]
# Laws with parameters of shape (rows, trials), and the quantity wanted of each row, give values
# of that shape; NaN where there is none.
# With `smooth=True`, whole-number quantiles are interpolated.
Reader: TypeAlias = Callable[..., Floats]
_OfLaw: TypeAlias = Callable[[Any], Any]
_OfBatch: TypeAlias = Callable[[Law, int, bool], Floats]  # of a flat batch, its size, and `smooth`


class Measure(NamedTuple):
    """A method of every law, with any argument. Unlike a user's function, it needs no checks."""

    method: str
    at: Any = None

    def __call__(self, law: Law) -> Floats:
        method = getattr(law, self.method)
        return method() if self.at is None else method(self.at)


def by_rows(functions: Sequence[_OfBatch | Measure]) -> Reader:
    """A reader that gives each function a flat batch of the laws in its own rows.

    Measures of one method share a call.
    """
    kinds = [one.method if isinstance(one, Measure) else i for i, one in enumerate(functions)]
    firsts = np.array([kinds.index(kind) for kind in kinds])
    arguments = np.array([getattr(one, "at", None) for one in functions], dtype=float)

    def read(laws: Law, which: Indices, smooth: bool = False) -> Floats:
        values = np.empty(np.broadcast_shapes(batch_shape(laws), (which.size, 1)))
        full = map_arrays(laws, lambda value: np.broadcast_to(value, values.shape))
        for first in np.unique(firsts[which]):
            cells = np.broadcast_to((firsts[which] == first)[:, None], values.shape).nonzero()
            function = functions[first]
            some = take(full, cells)
            if isinstance(function, Measure):
                values[cells] = _measured(function, some, arguments[which[cells[0]]], smooth)
            else:
                values[cells] = function(some, cells[0].size, smooth)
        return values

    return read


def _measured(measure: Measure, laws: Law, arguments: Floats, smooth: bool) -> Floats:
    """A measure of each law in a flat batch; NaN where a law has none."""

    def value(laws: Law, at: Floats) -> Floats:
        laws = with_smooth_quantiles(laws) if smooth else laws
        return (measure if measure.at is None else measure._replace(at=at))(laws)

    with suppress(LifetickError, ArithmeticError):
        return value(laws, arguments)
    each = enumerate(arguments)
    return [_one_by_one(partial(value, at=at), take(laws, [i]), 1)[0] for i, at in each]


def of_batch(quantity: Quantity, law: Law, samples: Law, size: int) -> _OfBatch:
    """Turn a parameter's key, or a user's function, into a function of a flat batch of laws.

    It is first checked on the estimate `law`, and on `size` laws in `samples`.
    """
    if isinstance(quantity, str) and quantity in law.params:
        if quantity in parameter_values(samples):
            return lambda laws, size, _: np.broadcast_to(parameter_values(laws)[quantity], size)
        return partial(_one_by_one, lambda one: canonical(one, one).params.get(quantity))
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
    if batch is None:
        return partial(_one_by_one, quantity)
    # One law's value must not depend on the rest of the batch, as it would through a sum or a max.
    ends = np.array([0, size - 1])
    alone = _one_by_one(quantity, take(samples, ends), 2)
    agree = np.allclose(batch[ends], alone, 1e-9, 0, equal_nan=True)
    return partial(_vectorised if agree else _one_by_one, quantity)


def _all_at_once(function: _OfLaw, laws: Law, size: int) -> Floats | None:
    try:
        values = np.asarray(function(laws), dtype=float)
    except Exception:  # a function written for one law can raise anything at a batch
        return None
    return values if values.shape == (size,) else None


def _vectorised(function: _OfLaw, laws: Law, size: int, smooth: bool = False) -> Floats:
    values = _all_at_once(function, with_smooth_quantiles(laws) if smooth else laws, size)
    return _one_by_one(function, laws, size, smooth) if values is None else values


def _one_by_one(function: _OfLaw, laws: Law, size: int, smooth: bool = False) -> Floats:
    values = np.full(size, np.nan)
    for i in range(size):
        try:
            value = function(with_smooth_quantiles(take(laws, i)) if smooth else take(laws, i))
        except (LifetickError, ArithmeticError):
            continue  # the quantity does not exist for this law
        values[i] = np.asarray(value, dtype=float).item()
    return values
