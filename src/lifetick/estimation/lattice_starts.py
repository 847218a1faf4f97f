"""Starting points for many tables of counted lives, each close to its own maximum.

Such tables have their ages in common, and a log-likelihood is linear in the counts. So one product
of matrices gives every table's log-likelihood on a whole lattice of laws.
"""

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.numerics.floats import FloatArray
from lifetick.numerics.optimize.finite_differences import stencil

_STEP, _REACH = 0.1, 12  # in search coordinates, and in steps each way
_FEWEST_TABLES = 100
_OLDEST = 1000
_IMPOSSIBLE = -1e6  # a log-probability that a count of 0 can still cancel


def lattice_starts(space: ParameterSpace, records: Records, shared: FloatArray) -> FloatArray:
    """Starts for each of the tables that `records` numbers, as many as there are `shared` ones.

    They are the shared ones, unless a lattice about them is cheap and there is only one.
    """
    tables = int(records.pattern_codes[-1]) + 1
    size = shared.shape[1]
    plain = records.has_risk_sets and not (records.continuous or records.late.any())
    cheap = tables >= _FEWEST_TABLES and size <= 2 and records.oldest <= _OLDEST
    if not (plain and cheap and len(shared) == 1):
        return np.tile(shared, (tables, 1))
    shape = (2 * _REACH + 1,) * size
    nodes = np.indices(shape).reshape(size, -1).T
    logliks = _logliks(space, records, shared + _STEP * (nodes - _REACH), tables)
    best = nodes[logliks.argmax(axis=1)].clip(1, 2 * _REACH - 1)
    # One step of Newton's method, from the differences between the nodes around the best.
    offsets, derive = stencil(size)
    around = np.ravel_multi_index(tuple((best[:, None] + offsets.astype(int)).T), shape).T
    values = np.take_along_axis(logliks, around, axis=1)
    slopes = (values - values[:, :1]) @ derive
    curvature, axes = np.linalg.eigh(slopes[:, size:].reshape(tables, size, size))
    along = np.vecdot(axes.mT, slopes[:, None, :size]) / curvature
    steps = np.where(curvature[:, :1] > 0, np.vecdot(axes, along[:, None]), 0)
    starts: FloatArray = shared + _STEP * (best - _REACH + steps.clip(-2, 2))
    return starts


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
