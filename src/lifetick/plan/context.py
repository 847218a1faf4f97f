"""What a plan rests on: a law counted from a unit's first cycle, and how sure that law is."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtr, stdtrit

from lifetick.data.codes import Code
from lifetick.data.life_data import reading_of
from lifetick.display.document import warnings_among
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError, ParameterError
from lifetick.laws.combinators.conditional import Residual
from lifetick.laws.core.arguments import as_age
from lifetick.laws.core.batch import map_arrays
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.measures.arguments import single
from lifetick.measures.hazard_shape import NOISE
from lifetick.message import Message, note, warning, warning_texts
from lifetick.numerics.floats import Floats
from lifetick.plan.base import PlanCode
from lifetick.plan.other_modes import OtherModes, allowed_sentence, ignored_sentence, other_modes_of
from lifetick.plan.wording import Basis
from lifetick.results.evidence import Evidence, HasEvidence, evidence_of
from lifetick.results.life_wording import reach_sentence
from lifetick.validation import checked_level

PlanInput: TypeAlias = Law | str | HasEvidence | Evidence

_OfLife: TypeAlias = Callable[[Law], Floats]
CHANCE = Domain(0.0, 1.0)
NOT_NEGATIVE = Domain(0.0, low_closed=True)
_PLAUSIBLE_LAWS = 1000
_NEVER_ALIVE = 0.01  # a share of lives below 0 that can be left out


class Context:
    """The law and the doubts behind a plan, with the intervals and warnings found on the way.

    `life` is the law of the cycle of failure, counted from 1. `evidence` is None if the law was
    given, and is taken as known.
    """

    def __init__(self, source: PlanInput, level: float) -> None:
        self.level = checked_level(level)
        self.evidence: Evidence | None = None
        if isinstance(source, HasEvidence | Evidence):
            self.evidence = _usable(evidence_of(source))
            source = self.evidence.law
        self.law = single(source)
        start = self.law._support()[0]
        self._cut = bool(start < 0 and self.law.cdf(0) < _NEVER_ALIVE)  # as a normal law is
        if start < 0 and not self._cut:
            raise ParameterError(
                f"{self.law!r:.200} starts at {start:g}, and a life cannot be negative. "
                "Move it with shift()."
            )
        from_zero = start == 0 or (self.evidence is not None and self.evidence.data.origin == 0)
        self.offset = int(self.law.discrete and from_zero)
        self.life = self._from_one(self.law)
        self.words = Vocabulary() if self.evidence is None else self.evidence.words
        if self.law.discrete and not self.words.age_unit:
            self.words = self.words._replace(age_unit="cycles")
        self.oldest = np.inf
        self.rivals: list[Law] = []
        self.intervals: dict[str, tuple[float, float]] = {}
        self._messages: list[Message] = []
        if self.offset:
            self.warn(
                PlanCode.COUNTED_FROM_ZERO,
                "Lives count completed cycles from 0, and so do the ages here: read a life of 0 as "
                "a failure on the first cycle.",
            )
        if self.evidence:
            self._take(self.evidence)

    def _take(self, evidence: Evidence) -> None:
        """Take over the reach, the rivals and the doubts of an estimated law."""
        self.oldest = evidence.data.oldest + self.offset
        self.rivals = [self._from_one(rival.law) for rival in evidence.rivals]
        if (status := evidence.solution.status) != "converged":
            self.warn(
                PlanCode.DOUBTFUL_FIT,
                f"The status of the fit is {status}, so the plan is doubtful. Check it against "
                "the plan from a simpler law.",
            )
        self._messages += warnings_among(evidence.messages)

    def warn(self, code: PlanCode, text: str) -> None:
        """Add a warning to the plan."""
        self._messages.append(warning(code, text))

    @property
    def messages(self) -> tuple[Message, ...]:
        """The warnings so far."""
        return tuple(self._messages)

    @property
    def is_estimated(self) -> bool:
        """Whether the law has estimates in it, and so the plan has intervals."""
        return self.evidence is not None and self.evidence.n_params > 0

    def _from_one(self, law: Law) -> Law:
        law = Shifted(law, self.offset) if self.offset else law
        return Residual(law, 0) if self._cut else law

    @cached_property
    def _other_modes(self) -> OtherModes | None:
        if self.evidence is None or not self.evidence.describes_data:
            return None
        return other_modes_of(self.evidence.data)

    def allow_for_other_modes(self) -> Law | None:
        """The law, counted like `life`, by which other modes remove units; None if none do.

        A plan that never asks for it is given a warning instead.
        """
        if self._other_modes is None:
            return None
        self._messages.append(note(PlanCode.OTHER_MODES, allowed_sentence(self._other_modes)))
        return self._from_one(self._other_modes.law)

    def _warn_of_other_modes(self) -> None:
        if self.evidence is None or any(m.code == PlanCode.OTHER_MODES for m in self._messages):
            return
        unnamed = reading_of(self.evidence.data).has(Code.OTHER_MODES_COUNT_AS_SURVIVORS)
        if unnamed or self._other_modes:
            self.warn(PlanCode.OTHER_MODES, ignored_sentence(self._other_modes))

    def span(self, value: Any, name: str) -> float:
        """A length of service: positive, and whole if lives are counted."""
        return checked_number(value, name, Domain(0.0, integer=self.law.discrete))

    def each_interval(self, quantities: list[_OfLife]) -> list[tuple[float, float]]:
        """Find the intervals of functions of `life` in one batch; none if the law is known."""
        if not (self.evidence and self.is_estimated):
            return []

        def of_law(quantity: _OfLife, law: Law) -> Floats:
            return quantity(self._from_one(law))

        found = self.evidence.intervals([partial(of_law, one) for one in quantities], self.level)
        return [(low, high) for low, high in found]

    def interval(self, quantity: _OfLife) -> tuple[float, float] | None:
        """Find the interval of one function of `life`; None if the law is known."""
        return next(iter(self.each_interval([quantity])), None)

    def bound(self, name: str, quantity: _OfLife) -> None:
        """Record the interval for a function of `life`."""
        if ends := self.interval(quantity):
            self.intervals[name] = ends

    def holds(self, gain: _OfLife, ends: tuple[float, float] | None) -> bool:
        """Whether a relative gain is positive under every plausible law, and over its interval."""
        estimates = [float(gain(life)) for life in (self.life, *self.rivals)]
        return estimates[0] > NOISE and not any(one <= NOISE for one in (*estimates, *(ends or ())))

    def scale_bound(self, name: str, like: str, factor: float) -> None:
        """Record the interval of a multiple of another quantity."""
        if like in self.intervals:
            low, high = self.intervals[like]
            self.intervals[name] = float(low * factor), float(high * factor)

    def widened(self, chances: Floats) -> Floats:
        """Move chances outward as Student's t does, since percentiles of refits run too narrow."""
        if not (self.evidence and self.plausible):
            return chances
        failures = self.evidence.data.failures
        df = max(failures - self.evidence.n_params, 1)
        return ndtr(stdtrit(df, chances) * np.sqrt(failures / df))

    def bound_age(self, best: float, among: _OfLife, name: str = "age") -> None:
        """Record how the best age varies over plausible laws; inf stands for never."""
        if self.evidence and self.plausible:
            tail = self.widened((1 - self.level) / 2)
            ages = np.concatenate([among(lives) for lives in self.plausible])
            low, high = np.quantile(ages, (tail, 1 - tail), method="closest_observation")
            self.record_ages(name, best, low, high)

    def record_ages(self, name: str, estimate: float, low: float, high: float) -> None:
        """Record an interval of ages, widened if need be to hold the estimate."""
        low, high = min(low, estimate), max(high, estimate)
        self.intervals[name] = as_age(self.law, low), as_age(self.law, high)

    @cached_property
    def plausible(self) -> list[Law]:
        """Lives that the data allow, in batches with parameters of shape (laws, 1)."""
        if not (self.evidence and self.is_estimated):
            return []
        batches = self.evidence.plausible_laws(_PLAUSIBLE_LAWS)
        return [self._from_one(map_arrays(laws, lambda v: v[:, None])) for laws in batches]

    def warn_beyond_data(self, age: float, subject: str) -> None:
        """Warn if an age lies past the data. One such warning is enough for a plan."""
        if self.evidence is None or not age - self.offset > self.evidence.last_age:
            return
        if any(message.code == PlanCode.BEYOND_DATA for message in self._messages):
            return
        self.warn(
            PlanCode.BEYOND_DATA,
            f"{subject} beyond the data. {reach_sentence(self.evidence)}, and after that the "
            "answer rests on the law alone. Leave a margin, and plan again as older "
            f"{self.words.units} come in.",
        )

    def warn_of_unseen_tail(self, subject: str) -> None:
        """Warn if an answer that needs the mean life rests on lives that outlast the data."""
        if self.evidence and self.evidence.tail_is_beyond_data:
            self.warn_beyond_data(np.inf, subject)

    def shared(self) -> dict[str, Any]:
        """The fields of `Plan`."""
        self._warn_of_other_modes()
        last_age = np.inf if self.evidence is None else self.evidence.last_age + self.offset
        messages = tuple(self._messages)
        basis = Basis(self.law, self.level, len(self.rivals), messages, self.words, last_age)
        return {
            "intervals": self.intervals,
            "level": self.level,
            "notes": warning_texts(self._messages),
            "law": self.law,
            "_basis": basis,
        }


def _usable(evidence: Evidence) -> Evidence:
    solution = evidence.solution
    if solution.status == "failed":
        raise FitError(f"The fit failed, so it gives no plan. {' '.join(solution.notes)}")
    return evidence
