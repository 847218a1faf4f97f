"""`compare`: many models, ranked, and one recommended."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

from lifetick.data.life_data import LifeData, records_of
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.errors import FitError
from lifetick.estimation import thresholds
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solve import attempt
from lifetick.laws.core.law import Law
from lifetick.laws.parser import as_law
from lifetick.message import Message, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray
from lifetick.results.cautions import Code
from lifetick.results.evidence import Evidence, HasEvidence, evidence_of
from lifetick.results.selection import akaike_weights, excess, objection, scores_of
from lifetick.results.single.candidates import allowed, candidates
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.single.ranked_fit import RankedFit, in_ranking, name_of, scores_row
from lifetick.results.single.summary import summarise
from lifetick.results.single.wording import Choice, sample_document
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across
from lifetick.uncertainty.intervals import Interval

Model = Law | type[Law] | str


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Sequence[Fit], Result, HasEvidence):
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

    _fits: tuple[RankedFit, ...]
    data: LifeData
    best: Fit | Any  # or, so seldom that a script should not have to check, None
    _named: bool = False  # the user chose the laws, and so wants answers even from a faulty one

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
        return tuple(objection(solution_of(fit)) for fit in self)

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
        return intervals_across(self._evidence.contenders, [quantity], level, side)[0]

    def band(
        self, curve: Literal["sf", "hazard", "mrl"], ages: ArrayLike, level: float = 0.95
    ) -> tuple[FloatArray, FloatArray]:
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
        return band_across(self._evidence.contenders, curve, ages, level)

    def table(self) -> list[dict[str, Any]]:
        """One row for each fit, with the columns of `lifetick fit --csv`.

        Returns
        -------
        list of dict
            Ready for a data frame. After the scores come a short `name`; the `chi_square` test with
            its `df` and `pvalue`; the distances `ks` and `anderson_darling`; and then
            `parameter_1`, `estimate_1`, `stderr_1` and so on, for each that was estimated.

        Examples
        --------
        >>> import lifetick as lt
        >>> ranking = lt.compare(lt.LifeData([3, 5, 9, 12, 20]), lt.Geometric)
        >>> [(row["model"], row["eligible"]) for row in ranking.table()]
        [('Geometric', True)]
        """
        return [dict(fit) for fit in self._fits]

    def counts(self) -> list[dict[str, Any]]:
        """The observed failures in each class of age, and those that each law expects.

        Returns
        -------
        list of dict
            The rows of `Fit.counts`. In place of `expected` there is a column for each law that
            has a fit, under its `name` in the table.

        Examples
        --------
        >>> data = lt.LifeData([0, 1, 2], count=[60, 25, 15])
        >>> list(lt.compare(data, [lt.Geometric, lt.Poisson]).counts()[0])
        ['ages', 'lower', 'upper', 'observed', 'Poisson', 'Geometric, from 0']
        """
        each = {name_of(fit): fit.counts() for fit in self if fit.status != "failed"}
        if not each:
            raise FitError(f"No law has a fit, so none expects any counts. {' '.join(self.notes)}")
        rows = [dict(row) for row in next(iter(each.values()))]
        for place, row in enumerate(rows):
            del row["expected"]
            row |= {name: own[place]["expected"] for name, own in each.items()}
        return rows

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """The Akaike weight of each fit, from AICc, whether or not it is eligible."""
        return akaike_weights([fit.aicc for fit in self])

    @property
    def notes(self) -> tuple[str, ...]:
        """Why no law is recommended, or why it is not the first in the ranking."""
        return note_texts(_notes_on_choice(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the answer, as `lifetick fit` prints them. It is tested now."""
        evidence = answering_evidence(self)
        return warning_texts(evidence.messages) if evidence else self.data.warnings

    @cached_property
    def _evidence(self) -> Evidence:
        """The recommended law, and the others that an interval must allow for."""
        if self.best is None:
            raise FitError(f"{' '.join(self.notes)} Fit a law of your choice with lt.fit.")
        # A law that the data cannot pin down gives no estimate, but they do not rule it out.
        possible = [*self.eligible, *(fit for fit in self if fit.status == "unidentified")]
        contenders = [Contender(solution_of(self.best))]
        for fit in possible:
            if fit is not self.best:
                contenders.append(Contender(solution_of(fit), _excess(self, fit) / 2))
        rivals = [solution_of(fit) for fit in self.plausible if fit is not self.best]
        return Evidence(contenders, self.data, rivals, known=_better_but_barred(self))

    def __repr__(self) -> str:
        return f"<Ranking of {len(self)} fits, best: {self.best!r}>"

    def _document(self) -> Document:
        choice = choice_of(self)
        summary = summarise(self.data, answering_evidence(self), tried=choice.solutions)
        return sample_document(summary, choice)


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
    fits = [Fit(attempt(problem, law), data) for law in progress(distinct)]
    return ranked(fits, data, named=models is not None and not all)


def chosen_models(
    data: LifeData, models: Iterable[Model] | Model | None, everything: bool
) -> list[Law]:
    """The laws to try: those named, or else the usual ones, and any others that were asked for."""
    if models is None:
        return candidates(data, everything)
    named = [models] if isinstance(models, str | type | Law) else models
    laws = [allowed(as_law(model), data) for model in named]
    return laws + candidates(data, everything) if everything else laws


def ranked(fits: Iterable[Fit], data: LifeData, named: bool) -> Ranking:
    """Put fits in order, and recommend one. `named` says that the user chose their laws."""
    ordered = in_ranking(
        sorted(map(solution_of, fits), key=lambda one: scores_of(one).rank()), data
    )
    eligible = (fit for fit in ordered if objection(solution_of(fit)) is None)
    best = min(eligible, key=lambda fit: scores_of(solution_of(fit)).merit(), default=None)
    return Ranking(ordered, data, best, named)


def scores_table(ranking: Ranking) -> list[dict[str, Any]]:
    """The first columns of the ranking's table, which need no tests."""
    return [scores_row(fit) for fit in ranking._fits]


def answering_evidence(ranking: Ranking) -> Evidence | None:
    """That of the recommended law, or else of the best that the user named, if any has a fit."""
    if ranking.best is not None:
        return evidence_of(ranking)
    usable = [fit for fit in ranking if fit.status != "failed"]
    return evidence_of(usable[0]) if usable and ranking._named else None


def choice_of(ranking: Ranking) -> Choice:
    """How the law was chosen, as plain findings."""
    best = None if ranking.best is None else solution_of(ranking.best)
    solutions = [solution_of(fit) for fit in ranking]
    return Choice(solutions, ranking.objections, best, _notes_on_choice(ranking))


def _excess(ranking: Ranking, fit: Fit) -> float:
    return excess(fit.aicc, [one.aicc for one in ranking.eligible[:1]])


def _notes_on_choice(ranking: Ranking) -> list[Message]:
    """Say why no law is recommended, or why it is not the first."""
    best = ranking.best
    texts = []
    if not ranking.data.failures:
        texts.append(no_failures_note(records_of(ranking.data)))
    elif best is None:
        reasons = "; ".join(dict.fromkeys(map(str, ranking.objections)))
        texts.append(f"No law is recommended, as each fit has a fault: {reasons}.")
    else:
        if why := ranking.objections[0]:
            texts.append(f"{ranking[0].model!r} has the lowest AICc, but is passed over: {why}.")
        leader = next(iter(ranking.eligible), best)
        if leader is not best:
            merit = "simpler" if best.n_params < leader.n_params else "more familiar"
            texts.append(
                f"{leader.model!r} has a lower AICc than {best.model!r}, but by too little to "
                f"give up the {merit} law."
            )
    return [note(Code.CHOICE_OF_LAW, text) for text in texts]


def _better_but_barred(ranking: Ranking) -> list[Message]:
    """Warn if a simple law that cannot be recommended fits far better than the one that is."""
    far_better = ranking.best.aic - thresholds.FAR_BETTER
    for fit, why in zip(ranking, ranking.objections, strict=True):
        if why and fit.n_params <= 2 and fit.aic < far_better:
            text = (
                f"{fit.model!r} fits far better than the recommended law, but {why}. The failures "
                "may fall on too few ages for any law to be trusted: record the ages more finely, "
                "or rely on the data's own curve."
            )
            return [warning(Code.OUTDONE, text)]
    return []
