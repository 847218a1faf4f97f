"""The coordinates in which a regression's coefficients are sought."""

from typing import NamedTuple

import numpy as np

from lifetick.data.design.centring import centring_matrix
from lifetick.data.design.matrix import transformed
from lifetick.data.design.observations import Observations
from lifetick.numerics.floats import Floats

_MOST_FAILURES = 6000  # that are looked at for the range in which units fail


class Scaling(NamedTuple):
    """Terms are measured from a `centre`, and divided by their `span`.

    Between the two, any `mixing` makes the products and squares those of centred factors.
    """

    centre: Floats
    span: Floats
    mixing: Floats | None = None

    def standardised(self, matrix: Floats) -> Floats:
        """A design matrix, or one column of it, as the search sees it."""
        moved = (matrix.T - self.centre).T
        moved = moved if self.mixing is None else self.mixing @ moved
        moved /= self.span if moved.ndim == 1 else self.span[:, None]
        return moved

    def with_terms(self, number: int) -> "Scaling":
        """The scaling of these terms and of so many more, which need none."""
        mixing = None
        if self.mixing is not None:
            mixing = np.eye(self.span.size + number)
            mixing[:-number, :-number] = self.mixing
        centre = np.append(self.centre, np.zeros(number))
        return Scaling(centre, np.append(self.span, np.ones(number)), mixing)

    @property
    def to_coefficients(self) -> Floats:
        """The matrix that turns coordinates into the coefficients of the formula's own terms."""
        return (np.eye(self.span.size) if self.mixing is None else self.mixing.T) / self.span


def scaling_of(data: Observations) -> Scaling:
    """Centre each term on its mean, and let it range over 1."""
    records, matrix = data.records, data.matrix
    mean = matrix @ records.units / records.total
    plain = Scaling(mean, np.ptp(matrix, axis=1))
    scaling = _with_centred_factors(plain, data) or plain
    return _without_far_survivors(scaling, data) if records.failures else scaling


def _with_centred_factors(plain: Scaling, data: Observations) -> Scaling | None:
    """None if there is no product or square to centre."""
    design = data.design
    if all(len(term) == term[0].power == 1 for term in design.formula.terms):
        return None
    factors = {factor.plain for factor in design.formula.factors if factor.column in design.ranges}
    centres = {
        f: np.average(transformed(f, data.numbers(f.column)), weights=data.records.units)
        for f in factors
    }
    mixing = centring_matrix(design, centres)
    span = np.ptp(Scaling(plain.centre, np.ones(len(mixing)), mixing).standardised(data.matrix), 1)
    # A term that centring makes constant is collinear with the lower ones, and is told as such.
    return Scaling(plain.centre, span, mixing) if (span > 1e-11 * plain.span).all() else None


def _without_far_survivors(scaling: Scaling, data: Observations) -> Scaling:
    """Take a term's centre and span from the failures, where survivors lie far beyond them.

    Such survivors say little. Across their range the term's effect would be so loosely fixed as to
    look like separation.
    """
    failed = data.records.failed.nonzero()[0]
    some = data.matrix.take(failed[:: failed.size // _MOST_FAILURES | 1], axis=1)
    some = scaling.standardised(some)
    reach = 10 * np.ptp(some, axis=1)
    far = (reach < 1) & (reach > 1e-8)
    if not far.any():
        return scaling
    move = np.linalg.solve(scaling.to_coefficients.T, np.where(far, some.mean(axis=1), 0))
    span = scaling.span * np.where(far, reach, 1)
    return Scaling(scaling.centre + move, span, scaling.mixing)
