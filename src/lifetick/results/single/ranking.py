"""`compare`: many models, ranked, and one recommended."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import inf, isnan
from typing import Any, Literal, overload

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
from lifetick.laws.core.law import Law
from lifetick.laws.parser import as_law
from lifetick.laws.titles import title
from lifetick.numerics.floats import ArrayLike, Floats
from lifetick.results.selection import objection, score
from lifetick.results.single.candidates import candidates
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across
from lifetick.uncertainty.intervals import Interval

Model = Law | type[Law] | str

_LEADING = 5


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Sequence[Fit]):
    """Fits of the same data, as a sequence in order of AICc. `compare` returns one.

    Attributes
    ----------
    best : Fit or None
        The recommended fit: the geometric or the Weibull law, unless the data clearly prefer
        another. None if no fit is eligible.
    data : LifeData
        What they were fitted to.

    Examples
    --------
    >>> ranking = lt.compare(lt.read("examples/aarset.csv"))
    >>> len(ranking), ranking.best.model
    (16, DiscreteAdditiveWeibull)
    """

    _fits: tuple[Fit, ...]
    data: LifeData
    best: Fit | Any  # or, so seldom that a script should not have to check, None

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
        """The eligible fits within 4 of their best AICc, and the recommended one, in order."""
        close = [fit for fit in self.eligible if _excess(self, fit) <= thresholds.PLAUSIBLE]
        return tuple(fit for fit in self if fit in close or fit is self.best)

    def interval(
        self,
        quantity: Callable[[Any], Any],
        level: float = 0.95,
        *,
        side: Literal["both", "lower", "upper"] = "both",
    ) -> Interval:
        """A confidence interval for a function of the law, which allows for the choice of law.

        Parameters
        ----------
        quantity : callable
            Takes a law and gives one number.
        level : float
            The confidence level.
        side : {"both", "lower", "upper"}
            With "lower" or "upper", that end is a one-sided bound.

        Returns
        -------
        Interval
            The pair (low, high). It always holds the interval of `best` alone.

        Examples
        --------
        >>> import lifetick as lt
        >>> ranking = lt.compare(lt.LifeData([12, 19, 23, 28, 31, 36, 40, 47, 55, 68]))
        >>> low, high = ranking.interval(lambda law: law.sf(20))
        >>> bool(low < ranking.best.law.sf(20) < high)
        True
        """
        if not callable(quantity):
            raise FitError(
                f"{quantity!r:.60} is not a function of the law, such as lambda law: law.sf(20). "
                "A parameter belongs to one law: use ranking.best.interval for that."
            )
        return intervals_across(contenders(self), [quantity], level, side)[0]

    def band(
        self, curve: Literal["sf", "hazard", "mrl"], ages: ArrayLike, level: float = 0.95
    ) -> tuple[Floats, Floats]:
        """A pointwise confidence band for a curve, which allows for the choice of law.

        Parameters
        ----------
        curve : {"sf", "hazard", "mrl"}
            The reliability, the hazard or the mean residual life.
        ages : array_like
            Where it is wanted.
        level : float
            The confidence level at each age.

        Returns
        -------
        low, high : ndarray
            The ends at each age.

        Examples
        --------
        >>> import lifetick as lt
        >>> ranking = lt.compare(lt.LifeData([12, 19, 23, 28, 31, 36, 40, 47, 55, 68]))
        >>> low, high = ranking.band("sf", [20, 40, 60])
        >>> (low < high).tolist()
        [True, True, True]
        """
        return band_across(contenders(self), curve, ages, level)

    def table(self) -> list[dict[str, Any]]:
        """One row for each fit, with the columns of `lifetick fit --csv`.

        Returns
        -------
        list of dict
            Ready for a data frame.

        Examples
        --------
        >>> import lifetick as lt
        >>> ranking = lt.compare(lt.LifeData([3, 5, 9, 12, 20]), lt.Geometric)
        >>> [(row["model"], row["eligible"]) for row in ranking.table()]
        [('Geometric', True)]
        """
        return [
            {"law": repr(fit.law), "model": repr(fit.model)}
            | {k: getattr(fit, k) for k in ("n_params", "loglik", "aic", "aicc", "bic", "status")}
            | {"weight": weight, "eligible": why is None}
            for fit, weight, why in zip(self, self.weights, self.objections, strict=True)
        ]

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """The Akaike weight of each fit, from AICc, whether or not it is eligible."""
        return _akaike_weights([fit.aicc for fit in self])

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
        if best is not (leader := next(iter(self.eligible), best)):
            merit = "simpler" if best.n_params < leader.n_params else "more familiar"
            notes.append(
                f"{leader.model!r} has a lower AICc, but by too little to displace the {merit} "
                f"{best.model!r}."
            )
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
            lines=[*self.data.warnings, *data_read(self.data), *self.notes, *ranking_notes(self)],
        )


def compare(
    data: LifeData,
    models: Iterable[Model] | Model | None = None,
    *,
    all: bool = False,
    progress: Callable[[list[Law]], Iterable[Law]] = iter,
) -> Ranking:
    """Fit many laws, rank them and recommend one. One law's trouble is only its status.

    Parameters
    ----------
    data : LifeData
        With any censoring or truncation.
    models : family, Law, str or a list of them, optional
        The laws to try; by default sixteen that cover the usual ways of ageing.
    all : bool
        Add every other law that needs no further input.
    progress : callable
        Such as `tqdm`. It wraps the list of laws as they are fitted.

    Returns
    -------
    Ranking
        With `best`, and intervals that allow for the choice of law.

    Examples
    --------
    >>> data = lt.read("examples/subscribers.csv")
    >>> [fit.model for fit in lt.compare(data, [lt.Geometric, lt.BetaGeometric])]
    [BetaGeometric, Geometric]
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

    ordered = tuple(sorted(fits, key=rank))
    eligible = (fit for fit in ordered if objection(fit) is None)
    return Ranking(ordered, data, min(eligible, key=score, default=None))


def _excess(ranking: Ranking, fit: Fit) -> float:
    """How far a fit's AICc is above that of the first eligible one."""
    least = next(iter(ranking.eligible), fit).aicc
    return fit.aicc - least if fit.aicc > least else 0.0


def contenders(ranking: Ranking) -> list[Contender]:
    """The recommended law, and then the others that an interval must allow for."""
    if (best := ranking.best) is None:
        raise FitError(f"{' '.join(ranking.notes)} Fit a law of your choice with lt.fit.")
    # A law that the data cannot pin down gives no estimate, but they do not rule it out.
    allowed = [*ranking.eligible, *(fit for fit in ranking if fit.status == "unidentified")]
    rivals = [fit for fit in allowed if fit is not best]
    deficits = (Contender(solution_of(fit), _excess(ranking, fit) / 2) for fit in rivals)
    return [Contender(solution_of(best)), *deficits]


def _akaike_weights(scores: Sequence[float]) -> tuple[float, ...]:
    aicc = np.array(scores)
    known, support = np.isfinite(aicc), np.zeros(aicc.size)
    support[known] = np.exp((aicc[known].min(initial=np.inf) - aicc[known]) / 2)
    return tuple((support / (support.sum() or 1)).tolist())


def _fixed(value: float, places: int) -> str:
    return f"{value:.{places}f}" if abs(value) < inf else "-"


def ranking_table(ranking: Ranking) -> TextTable:
    """Weights are among the eligible fits. Only a converged fit has parameters worth showing."""
    eligible, rows = ranking.eligible, []
    weights = _akaike_weights([fit.aicc if fit in eligible else inf for fit in ranking])
    for place, (fit, weight) in enumerate(zip(ranking, weights, strict=True), 1):
        scores = [_fixed(value, 2) for value in (fit.loglik, fit.aicc, fit.bic)]
        share = _fixed(weight if fit in eligible else inf, 3)
        rows.append([f"{place}{'*' * (fit is ranking.best)}", repr(fit.model), *scores, share])
        params = ", ".join(f"{key}={number(value)}" for key, value in fit.params.items())
        rows[-1] += [fit.status, params if fit.status == "converged" else "-"]
    header = ["#", "Law", "Log-lik", "AICc", "BIC", "Weight", "Status", "Parameters"]
    return TextTable(header, rows, "llrrrrll")


def leading_table(ranking: Ranking) -> TextTable:
    """The first few eligible fits and the recommended one, with their scores."""
    table = ranking_table(ranking).columns([0, 1, 2, 3, 5])
    shown = {*ranking.eligible[:_LEADING], ranking.best}
    return table._replace(rows=list(compress(table.rows, (fit in shown for fit in ranking))))


def ranking_notes(ranking: Ranking) -> list[str]:
    """Each distinct note once, after the places of the fits that have it."""
    places: dict[str, list[str]] = {}
    for place, (fit, why) in enumerate(zip(ranking, ranking.objections, strict=True), 1):
        barred = [f"Not eligible: {why}."] if why and fit.status == "converged" else []
        for note in (*barred, *fit.notes):
            places.setdefault(note, []).append(f"#{place}")
    return [f"{', '.join(where)}: {note}" for note, where in places.items()]
