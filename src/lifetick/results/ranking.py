"""`compare`: many models, ranked, and one recommended."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan
from typing import overload

import numpy as np

from lifetick.data.life_data import LifeData, data_read, records_of
from lifetick.display.html import notebook_html
from lifetick.display.text import TextTable, number
from lifetick.errors import FitError
from lifetick.estimation import thresholds
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solve import attempt
from lifetick.laws.core.components import estimates_end, expected_failures
from lifetick.laws.core.law import Law
from lifetick.laws.parser import as_law
from lifetick.laws.titles import title
from lifetick.numerics.floats import quiet
from lifetick.results.candidates import candidates
from lifetick.results.fit import Fit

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
        return self._within(thresholds.PLAUSIBLE)

    def _within(self, margin: float) -> tuple[Fit, ...]:
        fits = self.eligible
        return tuple(fit for fit in fits if fit.aicc <= fits[0].aicc + margin)

    @property
    def best(self) -> Fit | None:
        """Of the eligible fits within 2 of their best AICc, the one with the fewest parameters."""
        return min(self._within(thresholds.AS_GOOD), key=lambda fit: fit.n_params, default=None)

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
            return (no_failures_note(records_of(self.data)),)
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
            if best and why and fit.n_params <= 2 and fit.aic < best.aic - thresholds.FAR_BETTER:
                return (
                    f"{fit.model!r} fits far better than the recommended law, but {why}. The "
                    "failures may fall on too few ages for any law to be trusted.",
                )
        return ()

    def __repr__(self) -> str:
        return f"<Ranking of {len(self)} fits, best: {self.best!r}>"

    def _repr_html_(self) -> str:
        best = self.best
        return notebook_html(
            heading=f"Recommended (*): {title(best.law)}" if best else "No law is recommended",
            table=ranking_table(self),
            lines=[*data_read(self.data), *self.notes, *ranking_notes(self)],
        )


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
    problem = Problem(records_of(data))
    laws = [aligned(law, problem.records) for law in chosen_models(data, models, all)]
    if not laws:
        raise FitError("models is empty. Name at least one, or leave it out for the defaults.")
    distinct = list(dict.fromkeys(laws))
    return ranked([Fit(attempt(problem, law), data) for law in progress(distinct)], data)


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


@quiet
def objection(fit: Fit) -> str | None:
    """Why a fit cannot be recommended, if it cannot."""
    if fit.status != "converged":
        return f"its status is {fit.status}"
    if estimates_end(fit.model) and fit.law.support()[1] < np.inf:
        return "its last possible age was estimated from the data"
    records = records_of(fit.data)
    failed = records.select(records.failed)
    counts = expected_failures(fit.law, failed.lower, failed.upper, failed.units)
    if not all(count >= thresholds.FEWEST_FAILURES for count in counts):
        return "one of its components rests on fewer than three failures"
    return None


def _fixed(value: float, places: int) -> str:
    return f"{value:.{places}f}" if abs(value) < inf else "-"


def ranking_table(ranking: Ranking) -> TextTable:
    best, rows = ranking.best, []
    for place, (fit, weight) in enumerate(zip(ranking, ranking.weights, strict=True), 1):
        params = ", ".join(f"{key}={number(value)}" for key, value in fit.params.items())
        scores = [*(_fixed(s, 2) for s in (fit.loglik, fit.aicc, fit.bic)), _fixed(weight, 3)]
        rows.append([f"{place}{'*' * (fit is best)}", repr(fit.model), params, *scores, fit.status])
    header = ["#", "Law", "Parameters", "Log-lik", "AICc", "BIC", "Weight", "Status"]
    return TextTable(header, rows, "lllrrrrl")


def ranking_notes(ranking: Ranking) -> list[str]:
    """Each distinct note once, after the places of the fits that have it."""
    places: dict[str, list[str]] = {}
    for place, (fit, objection) in enumerate(zip(ranking, ranking.objections, strict=True), 1):
        barred = [f"Not eligible: {objection}."] if objection and fit.status == "converged" else []
        for note in (*barred, *fit.notes):
            places.setdefault(note, []).append(f"#{place}")
    return [f"{', '.join(where)}: {note}" for note, where in places.items()]
