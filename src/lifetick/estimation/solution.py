"""What an estimator gives back."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Literal, NamedTuple, TypeAlias

from lifetick.data.records import Records
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats
from lifetick.numerics.optimize.newton_state import OptimizeResult

Status: TypeAlias = Literal["converged", "boundary", "unidentified", "failed"]


class Optimum(NamedTuple):
    """An estimate in search coordinates: the end of one run, and its integer parameters."""

    peak: OptimizeResult
    integers: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """A model solved on some records. An estimator that does not search leaves out `optimum`."""

    space: ParameterSpace
    records: Records
    method: str
    law: Law
    loglik: float
    status: Status = "converged"
    notes: tuple[str, ...] = ()
    optimum: Optimum | None = None
    own_stderr: dict[str, float] | None = None  # from an estimator that has its own

    @property
    def model(self) -> Law:
        return self.space.template

    @property
    def maximum(self) -> Optimum:
        """The optimum of a solution that is known to have one."""
        assert self.optimum
        return self.optimum

    @cached_property
    def stderr(self) -> dict[str, float]:
        if self.own_stderr is not None:
            return self.own_stderr
        known = self.status == "converged" and self.optimum
        return self.space.estimated(self.law, self.space.standard_errors(*known) if known else {})


def no_solution(space: ParameterSpace, records: Records, method: str, *notes: str) -> Solution:
    return Solution(space, records, method, space.template, nan, "failed", notes)
