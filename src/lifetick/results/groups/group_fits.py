"""`fit_groups`: one model for each group of units, and tests of whether the groups differ."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData, pooled, reading_of, records_of
from lifetick.display.document import Document, Section, warnings_among
from lifetick.display.result import Result
from lifetick.errors import DataError, FitError
from lifetick.estimation.many import Progress, solve_each
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solve import attempt
from lifetick.laws.core.law import Law
from lifetick.message import Message, warning_texts
from lifetick.numerics.floats import quiet
from lifetick.results.checks.goodness import chi_square_test
from lifetick.results.checks.log_rank import group_test, log_rank
from lifetick.results.checks.misfit import Misfit, find_misfit
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.evidence import evidence_of
from lifetick.results.groups import wording
from lifetick.results.life_estimates import B10, MEDIAN, b10_and_median, is_beyond_data
from lifetick.results.selection import head_start, objection, scores_of
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Model, chosen_models
from lifetick.results.wording import data_section, vocabulary_of
from lifetick.uncertainty.intervals import at_maximum

_GROUPS_THAT_CHOOSE = 8
_GROUPS_TESTED = 20  # those with the most failures, where a test has power
_LAWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits(Result):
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
        df = (len(self.fits) - 1) * self.pooled.n_params
        return group_test("likelihood-ratio", 2 * (apart - self.pooled.loglik), df)

    @cached_property
    def log_rank(self) -> Significance:
        """The log-rank test, which needs no law but does need exact failures."""
        return log_rank([records_of(fit.data) for fit in self.fits.values()])

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read."""
        return self.pooled.data.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the reading, the groups left out, and any group that the law misfits."""
        return warning_texts(self._messages)

    @cached_property
    def _messages(self) -> tuple[Message, ...]:
        words = vocabulary_of(self.pooled.data)
        return (
            *warnings_among(reading_of(self.pooled.data).messages),
            *wording.unread_warnings(self.errors),
            *wording.misfit_warnings(self._misfits(), words),
        )

    def _misfits(self) -> dict[str, Misfit]:
        """Test the law in the largest groups, allowing for the number of tests."""
        converged = [label for label, fit in self.fits.items() if fit.status == "converged"]
        converged.sort(key=lambda label: -self.fits[label].data.failures)
        tested = converged[:_GROUPS_TESTED]
        misfits = {}
        for label in tested:
            fit = self.fits[label]
            test = chi_square_test(at_maximum(solution_of(fit)))
            if test.pvalue * len(tested) <= SIGNIFICANCE:
                misfit = find_misfit(fit.law, fit.data, [test])
                if misfit and misfit.matters:
                    misfits[label] = misfit
        return misfits

    def table(self) -> list[dict[str, Any]]:
        """One row for each group, ready for a data frame.

        Returns
        -------
        list of dict
            The counts, each parameter with its standard error, `b10`, `median` and the fit's
            status. `b10_beyond_data` and `median_beyond_data` mark a life that the group's own data
            do not reach.

        Examples
        --------
        >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
        >>> rows = lt.fit_groups(groups, lt.DiscreteWeibull).table()
        >>> {row["group"]: row["b10"] for row in rows}
        {'annual': 4.0, 'monthly': 2.0, 'two-year': 14.0}
        """
        keys = list(dict.fromkeys(key for fit in self.fits.values() for key in fit.params))
        lives = self._lives()
        rows = [_row(label, fit, keys, lives.get(label)) for label, fit in self.fits.items()]
        blank = dict.fromkeys(rows[0]) | {"status": "failed"}
        return rows + [blank | {"group": label, "note": str(e)} for label, e in self.errors.items()]

    @quiet
    def _lives(self) -> dict[str, list[float]]:
        """B10 and the median of each converged group, a batch of laws at a time."""
        labels = [label for label, fit in self.fits.items() if fit.status == "converged"]
        space = solution_of(self.pooled).space
        lives: dict[str, list[float]] = {}
        for first in range(0, len(labels), _LAWS_AT_ONCE):
            some = labels[first : first + _LAWS_AT_ONCE]
            optima = [solution_of(self.fits[label]).maximum for label in some]
            x = np.array([optimum.peak.x for optimum in optima])
            integers = np.array([optimum.integers for optimum in optima])
            ages = b10_and_median(space.laws(x[:, None], integers[:, None]), len(some))
            lives |= zip(some, ages.tolist(), strict=True)
        return lives

    def __repr__(self) -> str:
        return f"<GroupFits: {self.pooled.model!r} in {len(self.fits)} groups>"

    def _document(self) -> Document:
        sections = [groups_section(self, heading=""), data_section(self.pooled.data)]
        return Document(wording.headline(self.likelihood_ratio), sections)


def groups_section(groups: GroupFits, heading: str, most: int = wording.MOST_ROWS) -> Section:
    """The first `most` groups in words, with every warning about any of them."""
    findings = wording.GroupFindings(
        rows=groups.table(),
        model=groups.pooled.model,
        tests=[groups.likelihood_ratio, groups.log_rank],
        messages=groups._messages,
        words=vocabulary_of(groups.pooled.data),
    )
    return Section(heading, wording.group_blocks(findings, most))


def _row(label: str, fit: Fit, keys: list[str], lives: list[float] | None) -> dict[str, Any]:
    """One group's row. `lives` are its B10 and median, if its fit converged."""
    row: dict[str, Any] = {"group": label, "units": fit.data.units, "failures": fit.data.failures}
    params, stderr = fit.params, fit.stderr
    for key in keys:
        row |= {key: params.get(key, nan), f"{key}_stderr": stderr.get(key, nan)}
    b10, median = lives or (nan, nan)
    row |= {"b10": b10, "median": median, "loglik": fit.loglik, "status": fit.status}
    row |= {"law": repr(fit.law), "note": " ".join(fit.notes)}
    for name, measure in (("b10", B10), ("median", MEDIAN)):
        beyond = lives is not None and is_beyond_data(evidence_of(fit), measure, row[name])
        row[f"{name}_beyond_data"] = beyond
    return row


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
    each = [records_of(table) for table in tables.values()]
    if not each:
        raise next(iter(errors.values()), DataError("There are no groups. Give at least one."))
    data = pooled(list(tables.values()))
    together = Problem(records_of(data))
    laws = [aligned(law, together.records) for law in chosen_models(data, model, False)]
    law = laws[0] if len(laws) == 1 else _common_model(laws, list(tables.values()))
    fits = map(Fit, solve_each(each, together, law, jobs, cluster, progress), tables.values())
    common = Fit(attempt(together, law), data)
    return GroupFits(dict(zip(tables, fits, strict=True)), errors, common)


def _common_model(laws: list[Law], tables: list[LifeData]) -> Law:
    """Choose, of the models eligible in the most groups, the one with the best total score."""
    largest = sorted(tables, key=lambda table: -table.failures)[:_GROUPS_THAT_CHOOSE]
    problems = [Problem(records_of(table)) for table in largest if table.failures]

    def merit(law: Law) -> tuple[int, float, int]:
        solutions = [attempt(problem, law) for problem in problems]
        scores = map(scores_of, solutions)
        total = np.nan_to_num(sum(one.aic + one.extra_price for one in scores), nan=np.inf)
        faults = sum(objection(solution) is not None for solution in solutions)
        return faults, total - head_start(law), len(ParameterSpace(law))

    return min(laws, key=merit)
