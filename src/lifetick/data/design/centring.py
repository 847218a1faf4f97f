"""Products and squares of centred factors, as combinations of the formula's own terms.

A year times a plant is almost a multiple of the plant alone, so a search could not tell the two
apart. Measured from a year within the data it can, and the model is the same.
"""

from collections.abc import Mapping
from itertools import product
from math import comb, prod
from typing import TypeAlias

import numpy as np

from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import Design
from lifetick.numerics.floats import FloatArray

_Product: TypeAlias = frozenset[tuple[Factor, str | None]]  # factors, each with any level


def centring_matrix(design: Design, centres: Mapping[Factor, float]) -> FloatArray:
    """The matrix that turns the terms into those of centred factors, but for constants.

    A term stays as it is if the formula lacks one of the lower terms that this needs.
    """
    products = [frozenset(zip(*one, strict=True)) for one in design.coefficients]
    identity = np.eye(len(products))
    own = dict(zip(products, identity, strict=True))
    rows = (_centred(one, design, own, centres) for one in products)
    return np.array(
        [own[one] if row is None else row for one, row in zip(products, rows, strict=True)]
    )


def _centred(
    whole: _Product,
    design: Design,
    own: Mapping[_Product, FloatArray],
    centres: Mapping[Factor, float],
) -> FloatArray | None:
    """Multiply out a product of (factor - centre) by the binomial theorem."""
    numbers = [factor for factor, level in whole if level is None]
    indicators = {(factor, level) for factor, level in whole if level is not None}
    total = np.zeros(len(own))
    for powers in product(*(range(factor.power + 1) for factor in numbers)):
        kept = list(zip(numbers, powers, strict=True))
        lower = indicators | {(f._replace(power=k), None) for f, k in kept if k}
        terms = _as_terms(frozenset(lower), design, own)
        if terms is None:
            return None
        total += terms * prod(
            comb(f.power, k) * (-centres[f.plain]) ** (f.power - k) for f, k in kept
        )
    return total


def _as_terms(
    wanted: _Product, design: Design, own: Mapping[_Product, FloatArray]
) -> FloatArray | None:
    """A product as a combination of the coefficients' terms, less what the baseline takes up."""
    if wanted in own:
        return own[wanted]
    if all(factor.column == design.formula.strata for factor, _ in wanted):
        return np.zeros(len(own))
    for factor, level in wanted:
        if level is not None and level == design.levels[factor.column][0]:
            # To be at the reference level is to be at none of the others.
            rest = wanted - {(factor, level)}
            others = [rest | {(factor, other)} for other in design.levels[factor.column][1:]]
            parts = [_as_terms(one, design, own) for one in (rest, *others)]
            found = [part for part in parts if part is not None]
            if len(found) == len(parts):
                combined: FloatArray = found[0] - np.sum(found[1:], axis=0)
                return combined
    return None
