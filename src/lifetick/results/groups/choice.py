"""The choice of a law for several groups, and of whether they share its shape."""

from collections.abc import Mapping, Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from lifetick.data.records import Records, joined
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.shared_shape import (
    SharedShape,
    can_share,
    fit_shared_shape,
    gains_from_own_shapes,
)
from lifetick.estimation.solution import Solution
from lifetick.estimation.solve import attempt
from lifetick.laws.core.law import Law
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.selection import Scores, head_start, objection, scores_of

_FAILURES_FOR_A_SHAPE_PARAMETER = 10
_FAILURES_TO_TEST_A_SHAPE = 5
_GROUPS_THAT_CHOOSE = 8  # among laws that are fitted to each group apart
_RECORDS_THAT_CHOOSE = 2000  # among laws with a shared shape
_MOST_TESTED = 50


class GroupModel(NamedTuple):
    """The `law` of the groups that are fitted apart, and the solutions of those that are not.

    `sharing` is by each group's place. `shape_pvalue` tests that all have one shape.
    """

    law: Law
    sharing: dict[int, Solution]
    shape_pvalue: float = nan


def chosen_model(laws: Sequence[Law], tables: Mapping[int, Records], listed: bool) -> GroupModel:
    """Share one shape among the groups. If the data reject that, only the small ones share it.

    The `tables` are by place. `listed` says that the user listed the laws, so that none may be
    passed over.
    """
    failing = [place for place, table in tables.items() if table.failures]
    able = [law for law in laws if can_share(law)]
    all_failing = [tables[place] for place in failing]
    if len(failing) < 2 or (listed and len(able) < len(laws)):
        return GroupModel(_best_apart(laws, all_failing), {})
    ranked = _ranked_with_shared_shape(able, _some_of(all_failing))
    # A constant hazard has no shape to test, and shapes on either side of it can average to it.
    shaped = next((fitted for _, fitted in ranked if fitted.shared.size), None)
    if shaped is None:
        return GroupModel(_best_apart(laws, all_failing), {})
    pvalue = shape_pvalue(shaped)
    law = ranked[0][0].model
    sharers = failing
    if pvalue <= SIGNIFICANCE:
        large = [table for table in all_failing if table.failures >= _FAILURES_TO_TEST_A_SHAPE]
        law = _best_apart(laws, large)
        fewest = failures_for_own_shape(law)
        sharers = [place for place in failing if tables[place].failures < fewest]
    start, on_some = next((pair for pair in ranked if pair[0].model == law), ranked[0])
    fitted = None
    if sharers and len(start.space) > 1:
        is_whole = len(on_some.tables) == len(all_failing)
        fitted = on_some if is_whole else fit_shared_shape(all_failing, start)
    if fitted is None:
        return GroupModel(law, {}, pvalue)
    solutions = dict(zip(failing, fitted.solutions(), strict=True))
    return GroupModel(law, {place: solutions[place] for place in sharers}, pvalue)


def failures_for_own_shape(law: Law) -> int:
    """The fewest failures with which a group is fitted alone, where shapes differ."""
    return _FAILURES_FOR_A_SHAPE_PARAMETER * max(len(ParameterSpace(law)) - 1, 1)


def shape_pvalue(fitted: SharedShape) -> float:
    """The likelihood-ratio test of one shape, in the groups with enough failures to have their own.

    With r failures a group's statistic is too large by a share of about 2 / r, which is taken off.
    """
    failures = np.array([table.failures for table in fitted.tables])
    tested = np.flatnonzero(failures >= _FAILURES_TO_TEST_A_SHAPE)
    tested = tested[np.argsort(-failures[tested], kind="stable")[:_MOST_TESTED]]
    # The shared shape costs its degrees of freedom as far as it rests on these same groups.
    df = fitted.shared.size * (tested.size - failures[tested].sum() / failures.sum())
    if df <= 0:
        return nan
    statistic = 2 * gains_from_own_shapes(fitted, tested) @ (1 / (1 + 2 / failures[tested]))
    return float(chdtrc(max(df, 1), statistic))


def _some_of(tables: Sequence[Records]) -> Sequence[Records]:
    """Enough of very many groups to choose a law: the largest, and others at even steps."""
    stride = sum(table.size for table in tables) // _RECORDS_THAT_CHOOSE + 1
    largest = set(np.argsort([-table.failures for table in tables])[:_GROUPS_THAT_CHOOSE].tolist())
    return [table for place, table in enumerate(tables) if place in largest or not place % stride]


def _ranked_with_shared_shape(
    laws: Sequence[Law], tables: Sequence[Records]
) -> list[tuple[Solution, SharedShape]]:
    """Each law's fit to the groups as one, and with a shared shape; the recommended first."""
    together = Problem(joined(tables).merged())
    starts = [attempt(together, law) for law in laws]
    starts = [start for start in starts if objection(start) is None]
    # Differences between groups only add to the case for a complex law, so one that loses even
    # when they are ignored need not be tried.
    simple = min((scores_of(one).merit() for one in starts if len(one.space) < 3), default=(inf, 0))
    ranked = []
    for start in starts:
        worth_trying = len(start.space) < 3 or scores_of(start).merit() < simple
        if worth_trying and (fitted := fit_shared_shape(tables, start)):
            ranked.append((start, fitted))

    def merit(pair: tuple[Solution, SharedShape]) -> tuple[float, int]:
        start, fitted = pair
        size = len(start.space)  # every law has a scale for each group, so those are not counted
        loglik = float(fitted.best_loglik.sum())
        counts = together.records.total, together.records.failures
        return Scores(loglik, size, *counts, start.model, size).merit()

    return sorted(ranked, key=merit)


def _best_apart(laws: Sequence[Law], tables: Sequence[Records]) -> Law:
    """Choose, of the models eligible in the most groups, the one with the best total score."""
    largest = sorted(tables, key=lambda table: -table.failures)[:_GROUPS_THAT_CHOOSE]
    problems = [Problem(table) for table in largest]

    def merit(law: Law) -> tuple[int, float, int]:
        solutions = [attempt(problem, law) for problem in problems]
        scores = map(scores_of, solutions)
        total = np.nan_to_num(sum(one.aic + one.extra_price for one in scores), nan=np.inf)
        faults = sum(objection(solution) is not None for solution in solutions)
        return faults, total - head_start(law), len(ParameterSpace(law))

    return min(laws, key=merit)
