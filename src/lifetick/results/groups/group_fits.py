"""`fit_groups`: one model for each group of units, and how the groups compare."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np

from lifetick.data.cells.labels import BLANK
from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, has_ages, pooled, reading_of, records_of
from lifetick.data.records import joined
from lifetick.data.roles.grouping import calendar_years
from lifetick.display.document import Document, warnings_among
from lifetick.display.result import Result
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError, FitError
from lifetick.estimation.many import Progress, solve_each
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solve import attempt
from lifetick.message import Message, distinct, warning_texts
from lifetick.results import cautions
from lifetick.results.checks.log_rank import group_test, log_rank
from lifetick.results.checks.misfit import Misfit
from lifetick.results.checks.significance import Significance
from lifetick.results.checks.spikes import find_spikes
from lifetick.results.evidence import evidence_of
from lifetick.results.groups import wording
from lifetick.results.groups.choice import GroupModel, chosen_model
from lifetick.results.groups.difference import Difference, Estimate, correlation_of, difference_of
from lifetick.results.groups.expected import CommonHazard, Standing, hazard_effect, standing_of
from lifetick.results.groups.findings import (
    FEW_GROUPS,
    GroupFigures,
    GroupFindings,
    common_age,
    comparison_of,
    figures_of_group,
    pairs_with_the_worst,
)
from lifetick.results.groups.misfits import misfits_among
from lifetick.results.groups.table import group_rows
from lifetick.results.life_estimates import B10, MEDIAN, USUAL_BOUNDS, Bounds, reliability_at
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranking import Model, chosen_models
from lifetick.results.wording import data_section, vocabulary_of
from lifetick.validation import check_at, checked_level

_FEWEST_FOR_A_TREND = 3  # groups


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits(Result):
    """One model fitted to each group, as `fit_groups` returns it.

    A group whose label is blank has its fit and its row, but no part in the comparison.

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
    _shape_pvalue: float = nan  # of the test that the groups share one shape, if it was made

    @cached_property
    def _compared(self) -> dict[str, Fit]:
        return {label: fit for label, fit in self.fits.items() if not is_blank(label)}

    @cached_property
    def likelihood_ratio(self) -> Significance:
        """The test of one law for all against one each."""
        fits = list(self._compared.values())
        if not fits:
            return group_test("likelihood-ratio", nan, 0)
        together = self.pooled.loglik
        if len(fits) < len(self.fits):
            records = joined([records_of(fit.data) for fit in fits]).merged()
            together = attempt(Problem(records), self.pooled.model).loglik
        # With no failures, a group's likelihood rises to 1 as its lives grow long.
        apart = sum(fit.loglik for fit in fits if fit.data.failures)
        # Each group has a scale. Those that share a shape have one more between them.
        solutions = [solution_of(fit) for fit in fits]
        shapes = len(fits)
        if any(solution.shared for solution in solutions):
            shapes = 1 + sum(not one.shared and one.records.failures > 0 for one in solutions)
        size = self.pooled.n_params
        df = (len(fits) - 1) * min(size, 1) + (shapes - 1) * max(size - 1, 0)
        return group_test("likelihood-ratio", 2 * (apart - together), df)

    @cached_property
    def log_rank(self) -> Significance:
        """The log-rank test, which needs no law but does need exact failures."""
        if not (self._compared and has_ages(self.pooled.data)):
            return group_test("log-rank", nan, 0)
        return log_rank([records_of(fit.data) for fit in self._compared.values()])

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read, and which groups were kept out of the comparison."""
        own = (message.text for message in self._remarks)
        return (*self.pooled.data.notes, *own)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the reading, the groups left out, and any group that the law misfits."""
        return warning_texts(self._doubts)

    @cached_property
    def _remarks(self) -> tuple[Message, ...]:
        blanks = sum(fit.data.units for label, fit in self.fits.items() if is_blank(label))
        return tuple(wording.blank_notes(blanks, vocabulary_of(self.pooled.data)))

    @cached_property
    def _doubts(self) -> tuple[Message, ...]:
        data = self.pooled.data
        words = vocabulary_of(data)
        together = solution_of(self.pooled)
        fitted = together.status != "failed"
        return distinct(
            [
                *warnings_among(reading_of(data).messages),
                *([] if has_ages(data) else [cautions.totals_warning(words)]),
                *(cautions.truncation_warnings(together, words) if fitted else []),
                *wording.unread_warnings(self.errors),
                *wording.misfit_warnings(self._misfits, words),
            ]
        )

    @cached_property
    def _misfits(self) -> dict[str, Misfit]:
        return misfits_among(self.fits)

    @cached_property
    def _hazard(self) -> CommonHazard | None:
        """None if there is nothing to compare, or if cutoffs hide how many units were at risk."""
        tables = [records_of(fit.data) for fit in self._compared.values()]
        if len(tables) < 2 or records_of(self.pooled.data).truncated.any():
            return None
        hazard = CommonHazard(tables, constant=not has_ages(self.pooled.data))
        return hazard if hazard.failures.any() else None

    @cached_property
    def _standing(self) -> Standing | None:
        return None if self._hazard is None else standing_of(self._hazard)

    def table(self, level: float = 0.95, at: Sequence[float] = ()) -> list[dict[str, Any]]:
        """One row for each group, ready for a data frame.

        Parameters
        ----------
        level : float
            The confidence of the intervals.
        at : sequence of float
            Ages at which to add the reliability, in columns such as `reliability_500`.

        Returns
        -------
        list of dict
            The counts, each parameter with its standard error, and the fit's status. `b10` and
            `median` each have an interval, as in `b10_low` and `b10_high`, and `b10_beyond_data`
            marks a life that the group's own data do not reach. `expected` is the number of
            failures that a typical group would have had at the same ages. `ratio` is the group's
            hazard against the typical one, after partial pooling, from `ratio_low` to `ratio_high`.
            `verdict` is "worse", "better" or None. It allows for the number of groups, and is
            given only where that interval excludes 1.

        Examples
        --------
        >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
        >>> rows = lt.fit_groups(groups, lt.DiscreteWeibull).table()
        >>> {row["group"]: row["b10"] for row in rows}
        {'annual': 4.0, 'monthly': 2.0, 'two-year': 14.0}
        """
        level = checked_level(level)
        ages = np.ravel(at).tolist()
        check_at(ages)
        return group_table(self, level, ages, USUAL_BOUNDS)

    def difference(
        self, first: str, second: str, quantity: Callable[[Any], Any], level: float = 0.95
    ) -> Difference:
        """One group's figure less another's, with a confidence interval.

        Parameters
        ----------
        first, second : str
            The labels of the groups. The difference is the first less the second.
        quantity : callable
            Takes a law and gives one number, such as `lambda law: law.sf(500)`.
        level : float
            The confidence of the interval.

        Returns
        -------
        Difference
            With `value`, `low` and `high`, and the `warnings` about either group's fit.

        Examples
        --------
        >>> groups = lt.read_groups("examples/customers.csv", "plan", time="months")
        >>> fits = lt.fit_groups(groups, lt.DiscreteWeibull)
        >>> gap = fits.difference("annual", "monthly", lambda law: law.sf(12))
        >>> round(gap.value, 2), round(gap.low, 2), round(gap.high, 2)
        (0.18, 0.09, 0.26)
        """
        level = checked_level(level)
        if not callable(quantity):
            raise FitError(
                f"{quantity!r:.60} is not a function of the law, such as lambda law: law.sf(20)."
            )
        if first == second:
            raise FitError(f"Both groups are {first!r}. Name two different ones.")
        one, other = self._fitted(first), self._fitted(second)
        correlation = correlation_of(solution_of(one), solution_of(other), quantity)
        found = difference_of(
            _estimate(one, quantity, level), _estimate(other, quantity, level), correlation
        )
        misfits = {
            label: self._misfits[label] for label in (first, second) if label in self._misfits
        }
        messages = [
            *reading_of(self.pooled.data).messages,
            *wording.misfit_warnings(misfits, vocabulary_of(one.data)),
            *wording.unsure_fit_warnings({first: one, second: other}),
            *(doubt for doubt in self._doubts if doubt.code not in set(wording.GroupCode)),
        ]
        return Difference(first, second, *found, level, distinct(messages))

    def _fitted(self, label: str) -> Fit:
        if label in self.errors:
            raise FitError(f"Group {quoted(str(label))} could not be read. {self.errors[label]}")
        if label not in self.fits:
            known = listed(map(str, self.fits))
            raise FitError(f"There is no group {label!r:.60}. Choose from {known}.")
        fit = self.fits[label]
        if fit.status == "failed":
            raise FitError(
                f"Group {quoted(str(label))} has no fitted law. {' '.join(fit.notes)} "
                "Compare it by its `ratio` in the table."
            )
        return fit

    def __repr__(self) -> str:
        return f"<GroupFits: {self.pooled.model!r} in {len(self.fits)} groups>"

    def _document(self) -> Document:
        document = wording.groups_document(group_findings(self), wording.MOST_ROWS)
        return document.followed_by(data_section(self.pooled.data))


def is_blank(label: object) -> bool:
    """Whether a group is that of the rows with no label."""
    return label is None or str(label).strip() in ("", BLANK)


def prominent_groups(groups: GroupFits, most: int) -> list[str]:
    """At most so many labels, in their own order: first those judged worse, then the largest."""
    wanted = sorted(groups.fits, key=lambda name: (is_blank(name), -groups.fits[name].data.units))
    if len(wanted) > most and groups._standing:
        league = groups._standing.league(0.95)
        labels = list(groups._compared)
        worse = [labels[i] for i in league.worst_first() if league.verdict[i] == "worse"]
        wanted = list(dict.fromkeys(worse[: most // 2] + wanted))
    chosen = set(wanted[:most])
    return [label for label in groups.fits if label in chosen]


def _estimate(fit: Fit, quantity: Callable[[Any], Any], level: float) -> Estimate:
    (ends,) = evidence_of(fit).intervals([quantity], level)
    return Estimate(float(np.asarray(quantity(fit.law)).item()), *ends)


def group_findings(
    groups: GroupFits, at: Sequence[float] = (), level: float = 0.95, bounds: Bounds = USUAL_BOUNDS
) -> GroupFindings:
    """Work out all that is said of the groups, with the reliability at the ages `at`."""
    compared = groups._compared
    league = groups._standing and groups._standing.league(level)
    ages = list(dict.fromkeys(at))
    figures = {}
    comparison = None
    if len(compared) <= FEW_GROUPS:
        pairs = pairs_with_the_worst(compared, league, level)
        if pairs and not ages:
            age = common_age(compared[pairs[0].first].data, compared[pairs[0].second].data)
            ages = [] if age is None else [age]
        measures = [B10, MEDIAN, *map(reliability_at, ages)]

        def figures_with(bounds: Bounds) -> dict[str, GroupFigures]:
            return {
                label: figures_of_group(fit, measures, level, label in groups._misfits, bounds)
                for label, fit in groups.fits.items()
            }

        figures = figures_with(USUAL_BOUNDS)
        comparison = comparison_of(compared, pairs, figures, ages) if pairs else None
        figures = figures if bounds == USUAL_BOUNDS else figures_with(bounds)
    dated = reading_of(groups.pooled.data).has(Code.DATED_GROUPS)
    order = reading_of(groups.pooled.data).options.get("date_order")
    years = calendar_years(list(map(str, compared)), order) if dated else None
    trend = None
    if groups._hazard and years is not None and np.unique(years).size >= _FEWEST_FOR_A_TREND:
        trend = hazard_effect(groups._hazard, years, level)
    return GroupFindings(
        data=groups.pooled.data,
        fits=groups.fits,
        compared=list(compared),
        model=groups.pooled.model,
        shape_pvalue=groups._shape_pvalue,
        level=level,
        ages=ages,
        figures=figures,
        comparison=comparison,
        league=league,
        dated=dated,
        trend=trend,
        tests=[groups.log_rank, groups.likelihood_ratio],
        spikes={label: find_spikes(groups.fits[label].data) for label in groups._misfits},
        messages=[*groups._doubts, *groups._remarks],
        bounds=bounds,
    )


def group_table(
    groups: GroupFits, level: float, ages: Sequence[float], bounds: Bounds
) -> list[dict[str, Any]]:
    """The rows of `GroupFits.table`, with these bounds for the lives and the reliabilities."""
    league = groups._standing and groups._standing.league(level)
    rows = group_rows(groups.fits, list(groups._compared), league, ages, level, bounds)
    unread = dict.fromkeys(rows[0]) | {"status": "failed"}
    return rows + [unread | {"group": k, "note": str(e)} for k, e in groups.errors.items()]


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
        With one, each group gets the fit that it would get alone. With several or none, the best is
        chosen, and the groups share its shape. If the data reject that, only small groups do.
    jobs : int, optional
        The processes over which long work spreads; by default, one for each core.
    cluster : str, optional
        The address of a Dask cluster to use instead.
    progress : function, optional
        Wraps the work as it is done, to show a progress bar.

    Returns
    -------
    GroupFits
        The fits, a league table, and tests of whether the groups differ.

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
    if not laws:
        raise FitError("model is empty. Name at least one law, or leave it out for the defaults.")
    chosen = GroupModel(laws[0], {})
    if len(laws) > 1:
        # Units with no label must not sway the shape of the groups that are compared.
        named = {place: each[place] for place, label in enumerate(tables) if not is_blank(label)}
        chosen = chosen_model(laws, named or dict(enumerate(each)), listed=model is not None)
    apart = [place for place in range(len(each)) if place not in chosen.sharing]
    found = solve_each([each[i] for i in apart], together, chosen.law, jobs, cluster, progress)
    solutions = chosen.sharing | dict(zip(apart, found, strict=True))
    fits = {label: Fit(solutions[i], table) for i, (label, table) in enumerate(tables.items())}
    return GroupFits(fits, errors, Fit(attempt(together, chosen.law), data), chosen.shape_pvalue)
