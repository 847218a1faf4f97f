"""`fit_groups`: one model for each group of units, and tests of whether the groups differ."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData, pooled, records_of
from lifetick.errors import DataError, FitError
from lifetick.estimation.many import Progress, solve_each
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solve import attempt
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import quiet
from lifetick.results.checks.log_rank import group_test, log_rank
from lifetick.results.checks.significance import Significance
from lifetick.results.fit import Fit, solution_of
from lifetick.results.ranking import Model, chosen_models
from lifetick.results.recommendation import extra_penalty, head_start, objection

_GROUPS_THAT_CHOOSE = 8
_LAWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits:
    """One model fitted to each group.

    `errors` holds the groups whose records could not be read, and `pooled` the fit to all the
    others together.
    """

    fits: dict[str, Fit]
    errors: dict[str, DataError]
    pooled: Fit

    @cached_property
    def likelihood_ratio(self) -> Significance:
        """The test of one law for all against one each."""
        # With no failures, a group's likelihood rises to 1 as its lives grow long.
        apart = sum(fit.loglik for fit in self.fits.values() if fit.data.failures)
        gain, df = apart - self.pooled.loglik, (len(self.fits) - 1) * self.pooled.n_params
        return group_test("likelihood-ratio", 2 * gain, df)

    @cached_property
    def log_rank(self) -> Significance:
        """The log-rank test, which needs no law but does need exact failures."""
        return log_rank([records_of(fit.data) for fit in self.fits.values()])

    def table(self) -> list[dict[str, Any]]:
        """One tidy row for each group, ready for a data frame."""
        keys = list(dict.fromkeys(key for fit in self.fits.values() for key in fit.params))
        lives = self._lives()
        rows = [_row(k, fit, keys, lives.get(k, [nan, nan])) for k, fit in self.fits.items()]
        blank = dict.fromkeys(rows[0]) | {"status": "failed"}
        return rows + [blank | {"group": label, "note": str(e)} for label, e in self.errors.items()]

    @quiet
    def _lives(self) -> dict[str, list[float]]:
        """B10 and the median of each converged group, a batch of laws at a time."""
        labels = [label for label, fit in self.fits.items() if fit.status == "converged"]
        space, lives = solution_of(self.pooled).space, dict[str, list[float]]()
        for first in range(0, len(labels), _LAWS_AT_ONCE):
            some = labels[first : first + _LAWS_AT_ONCE]
            optima = [solution_of(self.fits[label]).maximum for label in some]
            x = np.array([optimum.peak.x for optimum in optima])
            integers = np.array([optimum.integers for optimum in optima])
            ages = space.laws(x[:, None], integers[:, None]).ppf([0.1, 0.5])
            lives |= zip(some, np.broadcast_to(ages, (len(some), 2)).tolist(), strict=True)
        return lives

    def __repr__(self) -> str:
        return f"<GroupFits: {self.pooled.model!r} in {len(self.fits)} groups>"


def _row(label: str, fit: Fit, keys: list[str], lives: list[float]) -> dict[str, Any]:
    row = {"group": label, "units": fit.data.units, "failures": fit.data.failures}
    params, estimates = fit.params, dict[str, float]()
    for key in keys:
        estimates |= {key: params.get(key, nan), f"{key}_stderr": fit.stderr.get(key, nan)}
    outcome = {"b10": lives[0], "median": lives[1], "loglik": fit.loglik, "status": fit.status}
    return row | estimates | outcome | {"law": repr(fit.law), "note": " ".join(fit.notes)}


def fit_groups(
    groups: Mapping[str, LifeData | DataError],
    model: Iterable[Model] | Model | None = None,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress = iter,
) -> GroupFits:
    """Fit one model to each of `groups`, as `read_groups` gives them. A bad group stops no other.

    With several models or none, the one that suits the largest groups best is used. Long work
    spreads over `jobs` processes (all cores by default), or over the Dask `cluster` at an address.
    """
    if jobs is not None and jobs < 1:
        raise FitError(f"jobs={jobs!r} is not a number of processes. Give 1 or more.")
    errors = {label: error for label, error in groups.items() if isinstance(error, DataError)}
    tables = {label: table for label, table in groups.items() if not isinstance(table, DataError)}
    if not (each := [records_of(table) for table in tables.values()]):
        raise next(iter(errors.values()), DataError("There are no groups. Give at least one."))
    data = pooled(list(tables.values()))
    together = Problem(records_of(data))
    laws = [aligned(law, together.records) for law in chosen_models(data, model, False)]
    law = laws[0] if len(laws) == 1 else _common_model(laws, list(tables.values()))
    fits = map(Fit, solve_each(each, together, law, jobs, cluster, progress), tables.values())
    common = Fit(attempt(together, law), data)
    return GroupFits(dict(zip(tables, fits, strict=True)), errors, common)


def _common_model(laws: list[Law], tables: list[LifeData]) -> Law:
    """Of the models eligible in the most groups, the one with the best total score."""
    largest = sorted(tables, key=lambda table: -table.failures)[:_GROUPS_THAT_CHOOSE]
    problems = [(Problem(records_of(table)), table) for table in largest if table.failures]

    def merit(law: Law) -> tuple[int, float, int]:
        fits = [Fit(attempt(problem, law), table) for problem, table in problems]
        total = np.nan_to_num(sum(fit.aic + extra_penalty(fit) for fit in fits), nan=np.inf)
        faults = sum(objection(fit) is not None for fit in fits)
        return faults, total - head_start(law), len(ParameterSpace(law))

    return min(laws, key=merit)
