"""A fit within a ranking, which is also that ranking's row for it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import nan, sqrt
from typing import Any

from lifetick.data.life_data import LifeData, has_ages, records_of
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Shifted
from lifetick.results.checks.distances import distances
from lifetick.results.checks.goodness import chi_square_test
from lifetick.results.selection import akaike_weights, objection, scores_of
from lifetick.results.single.fit import Fit
from lifetick.uncertainty.intervals import at_maximum

_SCORES = "n_params", "loglik", "aic", "aicc", "bic", "status"
_TESTS = "chi_square", "df", "pvalue", "ks", "anderson_darling"


class RankedFit(Fit, Mapping[str, Any]):
    """A fit with its Akaike `weight`. Its row has room for `most_estimates` parameters.

    It is a mapping so that a data frame of a ranking has the columns of the ranking's table.
    """

    _weight: float
    _most_estimates: int

    def __init__(
        self, solution: Solution, data: LifeData, weight: float, most_estimates: int
    ) -> None:
        super().__init__(solution, data)
        vars(self).update(_weight=weight, _most_estimates=most_estimates)

    # It is a fit first: a mapping would be compared by its items, and could not be hashed.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, column: str) -> Any:
        return self._row[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._row)

    def __len__(self) -> int:
        return len(self._row)

    @cached_property
    def _row(self) -> dict[str, Any]:
        return scores_row(self) | {"name": name_of(self)} | self._tests() | self._estimates()

    def _tests(self) -> dict[str, Any]:
        if self.status == "failed" or not (self.data.failures and has_ages(self.data)):
            return dict.fromkeys(_TESTS, nan) | {"df": 0}
        best = at_maximum(self._solution)
        test = chi_square_test(best)
        apart = distances(best.law, records_of(self.data))
        largest_gap = apart["ks"] / sqrt(self.data.units)  # papers print it without that factor
        figures = test.statistic, test.df, test.pvalue, largest_gap, apart["anderson-darling"]
        return dict(zip(_TESTS, figures, strict=True))

    def _estimates(self) -> dict[str, Any]:
        keys = [] if self.status == "failed" else list(self.stderr)
        columns: dict[str, Any] = {}
        for place in range(self._most_estimates):
            key = keys[place] if place < len(keys) else ""
            columns[f"parameter_{place + 1}"] = key
            columns[f"estimate_{place + 1}"] = float(self.params.get(key, nan))
            columns[f"stderr_{place + 1}"] = self.stderr.get(key, nan)
        return columns


def in_ranking(solutions: Sequence[Solution], data: LifeData) -> tuple[RankedFit, ...]:
    """The fits of one ranking, in the order given."""
    weights = akaike_weights([scores_of(solution).aicc for solution in solutions])
    most = max((len(one.stderr) for one in solutions if one.status != "failed"), default=0)
    return tuple(RankedFit(one, data, w, most) for one, w in zip(solutions, weights, strict=True))


def name_of(fit: Fit) -> str:
    """A short name for a fit's law, with no estimates in it."""
    if isinstance(fit.model, Shifted) and fit.data.origin == 0 and fit.model.by == -1:
        return f"{fit.model.law!r}, from 0"
    return repr(fit.model)


def scores_row(fit: RankedFit) -> dict[str, Any]:
    """The columns of a fit's row that take no work."""
    return {
        "law": repr(fit.law),
        "model": repr(fit.model),
        **{name: getattr(fit, name) for name in _SCORES},
        "weight": fit._weight,
        "eligible": objection(fit._solution) is None,
    }
