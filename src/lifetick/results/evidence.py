"""`Evidence`: a fitted law with its rivals and its data, and every reason to doubt it.

A fit, a ranking, a group and a regression's use condition each supply one. Estimates, plans and
plots take nothing else, so all of them get the same checks.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lifetick.data.life_data import LifeData, has_ages, reading_of, records_of
from lifetick.data.records import Records
from lifetick.display.document import warnings_among
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation import thresholds
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.measures.hazard_shape import HazardShape, hazard_shape
from lifetick.message import Message, distinct
from lifetick.numerics.floats import ArrayLike, FloatArray
from lifetick.results import cautions
from lifetick.results.checks.goodness import fit_tests
from lifetick.results.checks.misfit import Misfit, find_misfit
from lifetick.results.checks.significance import Significance
from lifetick.results.checks.trend import Trend, trend
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across, laws_across
from lifetick.uncertainty.bands import ANCHORS_FOR_THE_EYE, CurveName
from lifetick.uncertainty.intervals import Interval


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of one law of life.

    The first of the `contenders` gives the estimates, and intervals allow for all of them. `rivals`
    are the other solutions that are plausible. `known` holds the messages that the supplier has
    already found, and one that makes its own checks says that the law needs no `checking`. Behind
    a regression the `data` are at other conditions, so `describes_data` is false, and the data may
    `reach` to another age than their oldest.
    """

    contenders: Sequence[Contender]
    data: LifeData
    rivals: Sequence[Solution] = ()
    known: Sequence[Message] = ()
    checking: bool = True
    describes_data: bool = True
    reach: float | None = None

    @property
    def solution(self) -> Solution:
        return self.contenders[0].solution

    @property
    def law(self) -> Law:
        return self.solution.law

    @property
    def words(self) -> Vocabulary:
        return vocabulary_of(self.data)

    @property
    def n_params(self) -> int:
        """The number of estimates behind an interval; 0 if every plausible law was given whole."""
        return self.solution.n_params or max((one.n_params for one in self.rivals), default=0)

    def intervals(self, quantities: Sequence[Callable[[Any], Any]], level: float) -> list[Interval]:
        """Confidence intervals for functions of the law, which allow for the choice of law."""
        return intervals_across(self.contenders, quantities, level)

    def band(
        self, curve: CurveName, ages: ArrayLike, level: float
    ) -> tuple[FloatArray, FloatArray]:
        """A pointwise confidence band, closely enough to draw it."""
        return band_across(self.contenders, curve, ages, level, ANCHORS_FOR_THE_EYE[curve])

    def plausible_laws(self, size: int) -> list[Law]:
        """About `size` equally likely laws, in a flat batch for each family."""
        if size not in self._drawn:
            first, *others = self.contenders
            # A rival with a free baseline ends with the data, so it cannot be planned with.
            usable = [first, *(one for one in others if not one.solution.only_drawn)]
            self._drawn[size] = laws_across(usable, size)
        return self._drawn[size]

    @cached_property
    def _drawn(self) -> dict[int, list[Law]]:
        """The plausible laws by their number, since one set of refits can serve several plans."""
        return {}

    @property
    def last_age(self) -> float:
        """The greatest age of which the data say anything."""
        return self.data.oldest if self.reach is None else self.reach

    def is_beyond_data(self, age: float) -> bool:
        """Whether an age is after the data end, or before any unit came under watch."""
        return is_unseen_age(records_of(self.data), age, self.last_age)

    @property
    def tail_is_beyond_data(self) -> bool:
        """Whether so many lives outlast the data that whatever needs their mean is a guess."""
        outlasting = self.law.sf(self.last_age)
        return bool(not outlasting <= thresholds.UNSEEN_LIVES or self.law.mean() > self.last_age)

    @property
    def tests(self) -> tuple[Significance, ...]:
        """The tests of the law against its data."""
        return fit_tests(self.solution) if self._can_be_tested else ()

    @cached_property
    def misfit(self) -> Misfit | None:
        """How far the law is from its data, if a test rejects it."""
        return find_misfit(self.law, self.data, self.tests)

    @property
    def misfits(self) -> bool:
        """Whether the law is rejected by enough to matter, or is far outdone by a barred one."""
        outdone = any(message.code == cautions.Code.OUTDONE for message in self.known)
        return outdone or (self.misfit is not None and self.misfit.matters)

    @cached_property
    def trend(self) -> Trend:
        """What the data show of ageing, with no law assumed."""
        return trend(self.data)

    @cached_property
    def hazard_shape(self) -> HazardShape:
        """The shape of the law's own hazard."""
        return hazard_shape(self.law)

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """Every warning that whatever rests on this law must repeat, and notes on its fit."""
        doubts_of_reading = warnings_among(reading_of(self.data).messages)
        return distinct([*doubts_of_reading, *self.known, *self._checks()])

    @property
    def _can_be_tested(self) -> bool:
        return self.checking and self.solution.status != "failed" and has_ages(self.data)

    def _checks(self) -> Iterator[Message]:
        if self.checking:
            yield from cautions.objection_warnings(self.solution)
        yield from cautions.start_warnings(self.solution)
        if not has_ages(self.data):
            yield cautions.totals_warning(self.words)
        if not self._can_be_tested:
            return
        if self.misfit:
            yield cautions.misfit_message(self.misfit, self.solution, self.data)
        elif self.hazard_shape.shape == "constant" and self.trend.shape:
            yield cautions.missed_trend_warning(self.words)
        yield from cautions.method_warnings(self.solution)
        yield from cautions.truncation_warnings(self.solution, self.words)


class Reach(NamedTuple):
    """The ages of which some data say anything. `before` is the age that every life exceeds."""

    before: float
    first_entry: float
    last_age: float

    def misses(self, age: float) -> bool:
        """Whether an age is after the data end, or before any unit came under watch."""
        return bool(not age <= self.last_age or self.before < age <= self.first_entry)


def is_unseen_age(records: Records, age: float, last_age: float) -> bool:
    """Whether an age is after the `last_age` of some records, or before any was under watch."""
    return Reach(records.before, float(records.entry.min()), last_age).misses(age)


class HasEvidence:
    """Base of the results that plans and plots take in place of a law."""

    data: LifeData

    @property
    def _evidence(self) -> Evidence:
        raise NotImplementedError


def evidence_of(source: HasEvidence | Evidence) -> Evidence:
    """The evidence behind a fit, a ranking or a use condition."""
    return source if isinstance(source, Evidence) else source._evidence
