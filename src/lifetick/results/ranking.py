"""`compare`: many models, ranked, and one recommended."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan
from typing import overload

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.errors import FitError
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.search import Problem
from lifetick.estimation.solve import check_data, solve
from lifetick.laws.core.components import estimates_end, expected_failures
from lifetick.laws.core.law import Law
from lifetick.laws.parser import as_law
from lifetick.numerics.special.logspace import quiet
from lifetick.results.candidates import candidates
from lifetick.results.fit import Fit, no_answer

_FEWEST_FAILURES = 3  # on which a component may rest
_FAR_BETTER = 10  # in AIC
_AS_GOOD, _PLAUSIBLE = 2, 4  # in AICc

Model = Law | type[Law] | str


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Sequence[Fit]):
    """Fits of the same data, in order of AICc."""

    _fits: tuple[Fit, ...]
    data: LifeData

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Fit]: ...
    def __getitem__(self, index: int | slice) -> Fit | Sequence[Fit]:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    @cached_property
    def objections(self) -> tuple[str | None, ...]:
        """For each fit, why it cannot be recommended; None if it can."""
        return tuple(map(objection, self))

    @property
    def eligible(self) -> tuple[Fit, ...]:
        """The fits that can be recommended, in order."""
        return tuple(fit for fit, why in zip(self, self.objections, strict=True) if why is None)

    @property
    def plausible(self) -> tuple[Fit, ...]:
        """The eligible fits within 4 of their best AICc."""
        return self._within(_PLAUSIBLE)

    def _within(self, margin: float) -> tuple[Fit, ...]:
        fits = self.eligible
        return tuple(fit for fit in fits if fit.aicc <= fits[0].aicc + margin)

    @property
    def best(self) -> Fit | None:
        """Of the eligible fits within 2 of their best AICc, the one with the fewest parameters."""
        return min(self._within(_AS_GOOD), key=lambda fit: fit.n_params, default=None)

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """The Akaike weight of each fit, from AICc."""
        scores = np.array([fit.aicc for fit in self])
        known = np.isfinite(scores)
        support = np.zeros(scores.size)
        support[known] = np.exp((scores[known].min(initial=np.inf) - scores[known]) / 2)
        return tuple((support / (support.sum() or 1)).tolist())

    @property
    def notes(self) -> tuple[str, ...]:
        """Why no law is recommended, or why it is not the first in the ranking."""
        if not self.data.failures:
            return (no_failures_note(self.data),)
        if (best := self.best) is None:
            reasons = "; ".join(dict.fromkeys(map(str, self.objections)))
            return (f"No law is recommended, as each fit has a fault: {reasons}.",)
        notes = []
        if self.objections[0]:
            notes.append(f"{self[0].model!r} ranks first, but {self.objections[0]}.")
        if best is not (leader := self.eligible[0]):
            notes.append(f"{best.model!r} fits about as well as {leader.model!r}, and is simpler.")
        return tuple(notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Whether a simple law that cannot be recommended fits far better than `best`."""
        best = self.best
        for fit, why in zip(self, self.objections, strict=True):
            if best and why and fit.n_params <= 2 and fit.aic < best.aic - _FAR_BETTER:
                return (
                    f"{fit.model!r} fits far better than the recommended law, but {why}. The "
                    "failures may fall on too few ages for any law to be trusted.",
                )
        return ()

    def __repr__(self) -> str:
        return f"<Ranking of {len(self)} fits, best: {self.best!r}>"

    def _repr_html_(self) -> str:
        from lifetick.views.report import ranking_html  # a notebook looks for the view here

        return ranking_html(self)


def compare(
    data: LifeData,
    models: Iterable[Model] | Model | None = None,
    *,
    all: bool = False,
    progress: Callable[[list[Law]], Iterable[Law]] = iter,
) -> Ranking:
    """Fit and rank `models`, or the default candidates. One model's trouble is its status.

    `all` adds every other law that needs no further input. `progress`, such as `tqdm`, wraps the
    list of models as they are fitted.
    """
    problem = Problem(check_data(data))
    laws = [aligned(law, data) for law in chosen_models(data, models, all)]
    if not laws:
        raise FitError("models is empty. Name at least one, or leave it out for the defaults.")
    return ranked([attempt(problem, law) for law in progress(list(dict.fromkeys(laws)))], data)


def chosen_models(
    data: LifeData, models: Iterable[Model] | Model | None, everything: bool
) -> list[Law]:
    given = [models] if isinstance(models, str | type | Law) else () if models is None else models
    added = candidates(data, everything) if models is None or everything else []
    return [*map(as_law, given), *added]


def ranked(fits: Iterable[Fit], data: LifeData) -> Ranking:
    def rank(fit: Fit) -> tuple[bool, float, float]:
        return (True, 0, 0) if isnan(fit.aicc) else (False, fit.aicc, fit.aic)

    return Ranking(tuple(sorted(fits, key=rank)), data)


def attempt(problem: Problem, law: Law) -> Fit:
    try:
        return solve(problem, law)
    except Exception as error:  # a user's family can raise anything
        return no_answer(
            ParameterSpace(law), problem.data, "mle", f"{type(error).__name__}: {error}"
        )


@quiet
def objection(fit: Fit) -> str | None:
    """Why a fit cannot be recommended, if it cannot."""
    if fit.status != "converged":
        return f"its status is {fit.status}"
    if estimates_end(fit.model) and fit.law.support()[1] < np.inf:
        return "its last possible age was estimated from the data"
    records = fit.data._records
    lower, upper, _, _, units = records.select(records.upper < np.inf)
    if not all(
        n >= _FEWEST_FAILURES - 1e-6 for n in expected_failures(fit.law, lower, upper, units)
    ):
        return "one of its components rests on fewer than three failures"
    return None
