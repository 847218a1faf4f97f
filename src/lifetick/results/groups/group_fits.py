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
from lifetick.results.selection import extra_penalty, head_start, objection
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Model, chosen_models

_GROUPS_THAT_CHOOSE = 8
_LAWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits:
    """One model fitted to each group, as `fit_groups` returns it.

    Attributes
    ----------
    fits : dict
        The `Fit` of each group, by label.
    errors : dict
        The `DataError` of each group whose records could not be read.
    pooled : Fit
        To all the other groups together.

    Examples
    --------
    >>> import lifetick as lt
    >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
    >>> fits = lt.fit_groups(groups, lt.DiscreteWeibull)
    >>> fits.likelihood_ratio.rejected, fits.log_rank.rejected  # the groups differ
    (True, True)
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
        """One row for each group, ready for a data frame.

        Returns
        -------
        list of dict
            The counts, each parameter with its standard error, `b10`, `median` and the fit's
            status.

        Examples
        --------
        >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
        >>> rows = lt.fit_groups(groups, lt.DiscreteWeibull).table()
        >>> {row["group"]: row["b10"] for row in rows}
        {'annual': 4.0, 'monthly': 2.0, 'two-year': 14.0}
        """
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
    """Fit one model to each group of units, such as each supplier's. A bad group stops no other.

    Parameters
    ----------
    groups : dict
        The data of each group by label, as `read_groups` gives them.
    model : family, law, text, or a list of them, optional
        With several or none, the one that suits the largest groups best is used.
    jobs : int, optional
        The processes over which long work spreads; by default, one for each core.
    cluster : str, optional
        The address of a Dask cluster to use instead.
    progress : function, optional
        Wraps the work as it is done, to show a progress bar.

    Returns
    -------
    GroupFits
        The fits, and tests of whether the groups differ.

    Examples
    --------
    >>> import lifetick as lt
    >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
    >>> fits = lt.fit_groups(groups, lt.DiscreteWeibull).fits
    >>> {plan: round(fit.params["scale"]) for plan, fit in fits.items()}
    {'annual': 62, 'monthly': 27, 'two-year': 98}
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
