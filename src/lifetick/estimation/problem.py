"""Records, with what every model that is fitted to them shares."""

from functools import cached_property

from lifetick.data.coarsen import coarsened
from lifetick.data.records import Records
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.runs import Runs
from lifetick.estimation.starts import empirical_summary, starts_by_cause
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.law import Law
from lifetick.numerics.types import Floats


class Problem:
    def __init__(self, records: Records) -> None:
        self.records, self.likelihood = records, Likelihood(records)
        self.searches: dict[Law, Runs] = {}

    @cached_property
    def summary(self) -> EmpiricalSummary:
        return empirical_summary(self.records)

    def starts(self, space: ParameterSpace) -> tuple[Floats, Floats]:
        """Rows of real and of integer coordinates."""
        if not len(space):
            return space.locate({})
        if self.records.causes:
            return space.locate(starts_by_cause(space.template, self.records))
        return space.locate(space.template._starts(self.summary))

    @cached_property
    def stages(self) -> list[Likelihood]:
        """A large table is first searched through a few of its records."""
        records = self.records
        # With many units to a record, few records show the whole shape of the likelihood.
        sizes = (64 if records.total > 20 * records.size else 160, 4000)
        coarse = [coarsened(records, size) for size in sizes if records.size > 2 * size]
        return [*map(Likelihood, coarse), self.likelihood]
