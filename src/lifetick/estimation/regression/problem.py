"""Observations, with what every regression model of them shares."""

from functools import cached_property

import numpy as np

from lifetick.data.design.observations import Observations, moved
from lifetick.data.records import Records
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.regression.estimate import Extent, Stratum
from lifetick.estimation.regression.free import ages_at_risk
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import newton_maximise
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.regression.sandwich import refuse_lone_clusters
from lifetick.estimation.regression.scaling import scaling_of
from lifetick.estimation.solution import Status
from lifetick.laws.families.weibull import DiscreteWeibull, Weibull
from lifetick.numerics.floats import Floats, Indices

_FEW = 6000  # records; a table many times larger is first solved on so many
_COLLINEAR = 1e-10  # an eigenvalue of the covariates' correlations


class RegressionProblem:
    """Observations, with what every model of them shares."""

    def __init__(self, data: Observations) -> None:
        self.data = data
        self.names = data.design.names
        if constant := np.array(self.names)[np.ptp(data.matrix, axis=1) == 0].tolist():
            raise DataError(
                f"The term {quoted(constant[0])} is the same in every row, so its effect cannot "
                "be estimated. This happens when two levels never occur together. Leave out the "
                "interaction, or merge levels."
            )
        self.scaling = scaling_of(data)
        self.centred = self.scaling.standardised(data.matrix)
        self.extent = self._extent(data.records, data.units)
        if data.clusters:
            refuse_lone_clusters(data, self.centred)

    def _extent(self, records: Records, units: int) -> Extent:
        origin = self.data.origin
        shift = 0 if records.continuous else origin - 1
        earliest = float(records.entry.min()) + shift
        scale = origin, records.continuous, records.unit
        return Extent(units, records.failures, earliest, records.oldest + shift, *scale)

    @cached_property
    def rows_by_stratum(self) -> list[Indices]:
        """The records of each stratum; none if there is one baseline."""
        places = range(len(self.data.design.strata))
        return [np.flatnonzero(self.data.strata == place) for place in places]

    @cached_property
    def strata(self) -> tuple[Stratum, ...]:
        tables = map(self.data.records.select, self.rows_by_stratum)
        pairs = zip(self.data.design.strata, tables, strict=True)
        return tuple(Stratum(name, self._extent(one, one.total)) for name, one in pairs)

    @cached_property
    def free_hazards(self) -> int:
        """How many hazards a free baseline estimates, in all the strata."""
        records = self.data.records
        if records.continuous:
            return 0
        return sum(map(ages_at_risk, [*map(records.select, self.rows_by_stratum)] or [records]))

    @cached_property
    def degeneracy(self) -> tuple[Status, str] | None:
        """Why no model has an answer, if none has."""
        if not self.extent.failures:
            return "failed", no_failures_note(moved(self.data.lives, self.data.origin))
        sums = self.centred.sum(axis=1)
        products = self.centred @ self.centred.T - np.outer(sums, sums) / self.data.records.size
        size = np.sqrt(products.diagonal())
        values, vectors = np.linalg.eigh(products / size / size[:, None])
        tied = (np.abs(vectors[:, values < _COLLINEAR]) > 1e-4).any(axis=1)
        if not tied.any():
            return None
        return "unidentified", (
            f"The terms {listed(np.array(self.names)[tied].tolist())} are collinear: one can be "
            "worked out from the rest, so their effects cannot be told apart. Leave one out."
        )

    @cached_property
    def few(self) -> slice:
        """Some of the records. An odd stride does not fall in step with pairs of rows."""
        return slice(None, None, self.data.records.size // _FEW | 1)

    @cached_property
    def weibull(self) -> Floats:
        """The log scale, log shape and coefficients of a rough accelerated Weibull fit."""
        records = self.data.records.select(self.few)
        matrix = self.centred[:, self.few].copy()
        if not records.failures:
            records = self.data.records
            matrix = self.centred
        model = Model("accelerated", Weibull() if records.continuous else DiscreteWeibull())
        served = records.units @ ((records.last_seen + records.lower) / 2 - records.entry)
        start = np.zeros(2 + len(matrix))
        start[0] = np.log(served / records.failures)
        likelihood = ParametricLikelihood(model, records, matrix)
        peak = newton_maximise(likelihood, start, enough=1e-3)
        firm = peak.settled and np.linalg.eigvalsh(peak.derivatives.information)[0] > 0.01
        return peak.x if firm else start
