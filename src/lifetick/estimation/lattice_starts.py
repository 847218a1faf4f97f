"""Starting points for many tables of counted lives, each close to its own maximum.

Such tables have their ages in common, and a log-likelihood is linear in the counts. So one product
of matrices gives every table's log-likelihood on a whole lattice of laws.
"""

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.numerics.floats import FloatArray

_STEP, _REACH = 0.15, 9  # in search coordinates, and in steps each way
_AROUND = np.arange(-3, 4)  # the nodes about the best one, through which a polynomial is drawn
_NEWTON_STEPS = 3
_FEWEST_TABLES = 100
_OLDEST = 1000
_IMPOSSIBLE = -1e6  # a log-probability that a count of 0 can still cancel


def lattice_starts(space: ParameterSpace, records: Records, shared: FloatArray) -> FloatArray:
    """Starts for each of the tables that `records` numbers, as many as there are `shared` ones.

    They are the shared ones, unless there is only one, of two coordinates, and a lattice is cheap.
    """
    tables = int(records.pattern_codes[-1]) + 1
    plain = records.has_risk_sets and not (records.continuous or records.late.any())
    cheap = tables >= _FEWEST_TABLES and records.oldest <= _OLDEST
    if not (plain and cheap and shared.shape == (1, 2)):
        return np.tile(shared, (tables, 1))
    side = 2 * _REACH + 1
    nodes = np.indices((side, side)).reshape(2, -1).T
    logliks = _logliks(space, records, shared + _STEP * (nodes - _REACH), tables)
    best = nodes[logliks.argmax(axis=1)]
    centres = best.clip(_AROUND[-1], side - 1 - _AROUND[-1])
    rows, columns = centres.T[..., None] + _AROUND
    around = np.take_along_axis(
        logliks, (side * rows[:, :, None] + columns[:, None]).reshape(tables, -1), axis=1
    )
    peaks = _peaks(around.reshape(tables, _AROUND.size, -1), (best - centres).astype(float))
    starts: FloatArray = shared + _STEP * (centres + peaks - _REACH)
    return starts


def _peaks(values: FloatArray, places: FloatArray) -> FloatArray:
    """Climb from `places`, by Newton's method, the polynomial through each square of `values`."""
    to_powers = np.linalg.inv(np.vander(_AROUND, increasing=True))
    coefficients = to_powers @ values @ to_powers.T
    slope = np.diag(np.arange(1.0, _AROUND.size), k=1)  # turns powers into their derivatives
    for _ in range(_NEWTON_STEPS):
        powers = np.vander(places.ravel(), _AROUND.size, increasing=True)
        orders = np.stack([powers, powers @ slope, powers @ slope @ slope], axis=1)
        # Entry (i, j) is the derivative of order i in the first coordinate and j in the second.
        d = (orders[::2] @ coefficients @ orders[1::2].mT).transpose(1, 2, 0)
        determinant = d[2, 0] * d[0, 2] - d[1, 1] ** 2
        steps = [d[1, 1] * d[0, 1] - d[0, 2] * d[1, 0], d[1, 1] * d[1, 0] - d[2, 0] * d[0, 1]]
        is_peak = (determinant > 0) & (d[2, 0] < 0)
        moves = np.where(is_peak, np.array(steps) / determinant, 0).T
        places = (places + moves).clip(_AROUND[0], _AROUND[-1])
    return places


def _logliks(space: ParameterSpace, records: Records, x: FloatArray, tables: int) -> FloatArray:
    """A row for each table, of its log-likelihood at each row of `x`."""
    ages = np.arange(records.before, records.oldest + 1)
    laws = space.laws(x[:, None])
    logs = np.hstack([laws.logsf(ages), laws.logpmf(ages)])
    columns = (records.last_seen - records.before).astype(np.intp) + ages.size * records.failed
    cells = records.pattern_codes * logs.shape[1] + columns
    counts = np.bincount(cells, records.units, tables * logs.shape[1]).reshape(tables, -1)
    logliks: FloatArray = counts @ np.fmax(logs, _IMPOSSIBLE).T
    return logliks
