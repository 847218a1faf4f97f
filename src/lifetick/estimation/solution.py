"""What an estimator gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.runs import Optimum as Optimum
from lifetick.estimation.runs import Runs
from lifetick.laws.core.law import Law
from lifetick.numerics.optimize.newton_state import Objective

Status: TypeAlias = Literal["converged", "boundary", "unidentified", "failed"]
LIKELIHOOD_METHODS = ("mle", "em")  # those that maximise it


class Shared(NamedTuple):
    """What stands in for the data of a law that was estimated with others, as in a regression.

    The solution's records then only outline the data. `draw` gives so many plausible laws.
    `profile` is the log-likelihood less its maximum; without it, only the curvature at the optimum
    is known. With `df`, that curvature comes from clusters, and intervals use Student's t.
    """

    n_params: int
    draw: Callable[[int, np.random.Generator], Law]
    profile: Objective | None = None
    df: float | None = None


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
    shared: Shared | None = None
    found: Runs | None = None  # every end of the search, if there was one
    stand_in: Records | None = None  # for very many records, the few that the search was on

    @property
    def n_params(self) -> int:
        return self.shared.n_params if self.shared else len(self.space)

    @property
    def only_drawn(self) -> bool:
        """Whether the law has no coordinates to profile, as under a free baseline."""
        return self.shared is not None and self.optimum is None

    @property
    def searched_records(self) -> Records:
        """The records that the search was on, to whose likelihood `optimum` belongs."""
        return self.stand_in or self.records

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
        errors = {}
        if self.status == "converged" and self.optimum:
            errors = self.space.standard_errors(*self.optimum)
        return self.space.estimated(self.law, errors)


def no_solution(space: ParameterSpace, records: Records, method: str, *notes: str) -> Solution:
    """A failed solution, whose notes say why."""
    return Solution(space, records, method, space.template, nan, "failed", notes)
