"""A law whose parameters are arrays is a batch of laws. These tools work on its members."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from lifetick.laws.core.family import AnyLaw, Family, batch_shape, changed_parts, replaced
from lifetick.numerics.floats import Floats, Mask


def map_arrays(law: AnyLaw, change: Callable[[Floats], Floats]) -> AnyLaw:
    """The law with `change` applied to each parameter that is an array."""
    changes = law._parametrization.mapped(law, change)
    if law._parts:
        changes |= changed_parts(law, lambda inner, _: map_arrays(inner, change))
    return replaced(law, **changes) if changes else law  # a copy would lose what it has cached


def take(law: AnyLaw, which: Any) -> AnyLaw:
    """Some members of a batch."""
    return map_arrays(law, lambda value: value[which])


def flattened(law: AnyLaw, *ages: Floats) -> tuple[tuple[int, ...], AnyLaw, list[Floats]]:
    """The common shape of ages and parameters, and both flattened to one entry an element."""
    shape = np.broadcast_shapes(batch_shape(law), *map(np.shape, ages))

    def flat(array: Floats) -> Floats:
        return np.broadcast_to(array, shape).ravel()

    return shape, map_arrays(law, flat), [flat(age) for age in ages]


def by_member(
    law: AnyLaw, *values: Floats
) -> tuple[AnyLaw, list[Floats], Callable[[Floats], Floats]]:
    """A flat batch, the values with a column for each member, and the way back to their shape."""
    shape = np.broadcast_shapes(batch_shape(law), *map(np.shape, values))
    batch = np.broadcast_shapes(batch_shape(law), (1,) * len(shape))
    places: Any = np.arange(prod(shape)).reshape(shape)
    places = places.transpose(np.argsort(np.greater(batch, 1), kind="stable").tolist())
    places = places.reshape(-1, prod(batch))

    def restored(columns: Floats) -> Floats:
        result = np.empty(places.size)
        result[places] = columns
        return result.reshape(shape)

    return flattened(law)[1], [np.broadcast_to(v, shape).ravel()[places] for v in values], restored


def recompute_where(
    law: Family, values: Floats, where: Mask, formula: Callable[..., Any], *ages: Any
) -> Floats:
    """`values`, with `formula(law, *ages)` worked out for the chosen entries alone."""
    if not np.count_nonzero(where):
        return values
    shape = np.broadcast_shapes(np.shape(values), np.shape(where), batch_shape(law))
    result = np.array(np.broadcast_to(values, shape))
    where = np.broadcast_to(where, shape)

    def chosen(array: Floats) -> Floats:
        return np.broadcast_to(array, shape)[where]

    result[where] = formula(map_arrays(law, chosen), *map(chosen, ages))
    return result


def on_distinct_ages(law: AnyLaw, table: Callable[[AnyLaw, Floats], Floats], k: Floats) -> Floats:
    """Apply `table`, which takes distinct ascending ages as its last axis, to any ages."""
    batch = batch_shape(law)
    if np.ndim(k) == 1 and batch[-1:] in ((), (1,)) and (k[1:] > k[:-1]).all():
        return table(law, k)
    # One undefined member of a batch must not spoil the table for the others.
    k = np.where(np.isnan(k), np.fmin.reduce(k, axis=None, initial=1), k)
    ages, place = np.unique(k, return_inverse=True)
    values = table(take(law, (..., None)), ages)
    place = place.reshape(np.shape(k))
    if values.ndim == 1:
        return values[place]
    shape = np.broadcast_shapes(batch, place.shape)
    values = np.broadcast_to(values, (*shape, ages.size))
    return np.take_along_axis(values, np.broadcast_to(place, shape)[..., None], -1)[..., 0]
