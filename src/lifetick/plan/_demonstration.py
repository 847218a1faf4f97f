"""Demonstration tests: the units or the cycles that would show a reliability."""

from dataclasses import dataclass, field
from math import ceil, expm1, inf, log, log1p

import numpy as np
from scipy.special import betaincc, betaincinv

from lifetick.display.document import Block, Document, Section
from lifetick.display.result import Result
from lifetick.display.text import counted, number, percent
from lifetick.errors import ParameterError
from lifetick.laws.core.parameters import POSITIVE, Domain, checked_number
from lifetick.message import Message, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import quiet
from lifetick.numerics.optimize.roots import first_true
from lifetick.plan import wording
from lifetick.plan.base import PlanCode
from lifetick.plan.context import CHANCE

_FAILURES = Domain(0.0, None, True, integer=True)
_UNITS = Domain(1.0, None, True, integer=True)
_MOST_UNITS = 1e15
_BETTER_BY = (1, 2, 5, 10, 20)  # factors on the target's chance of failing
_SHAPE_DOUBT = 0.75  # times the shape that was given


@dataclass(frozen=True)
class Demonstration(Result):
    """Run `units` for `cycles` each, and pass if at most `failures` of them fail.

    Attributes
    ----------
    units, cycles, failures
        The test.
    reliability, age, shape
        What it shows: at least that reliability at that age, given the Weibull shape if any.
    confidence : float
        What it achieves, which is at least what was asked for.
    notes, warnings : tuple of str
        Remarks, and what the confidence rests on.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.plan.demonstration(0.9, 0.9, age=1000, failures=1))
    Run 38 units to age 1000. If at most 1 fail, reliability at 1000 is at least 90% with 90.5%
    confidence.
    """

    units: int
    cycles: float
    failures: int
    reliability: float
    age: float
    shape: float | None
    confidence: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _messages: tuple[Message, ...] = field(default=(), repr=False, compare=False)

    def chance_of_passing(self, reliability: float) -> float:
        """The chance that a design passes this test.

        Parameters
        ----------
        reliability : float
            The design's true reliability at `age`.

        Returns
        -------
        float

        Examples
        --------
        A design with half the failures of the target still fails this test more often than not:

        >>> round(lt.plan.demonstration(0.9, 0.9).chance_of_passing(0.95), 2)
        0.32
        """
        true = checked_number(reliability, "reliability", Domain(0.0, 1.0, False, True))
        chance = _failing(true, self.cycles / self.age, self.shape)
        return _passing(self.units, self.failures, chance)

    def table(self) -> list[dict[str, float]]:
        """The chance of passing for a design that just meets the target, and for better ones.

        Returns
        -------
        list of dict
            A true `reliability` and its chance of `passing` in each row.

        Examples
        --------
        >>> rows = lt.plan.demonstration(0.9, 0.9).table()
        >>> {round(row["reliability"], 3): round(row["passing"], 2) for row in rows}
        {0.9: 0.1, 0.95: 0.32, 0.98: 0.64, 0.99: 0.8, 0.995: 0.9}
        """
        designs = (1 - (1 - self.reliability) / factor for factor in _BETTER_BY)
        return [{"reliability": r, "passing": self.chance_of_passing(r)} for r in designs]

    def __str__(self) -> str:
        return " ".join(self._sentences())

    def _sentences(self) -> tuple[str, str]:
        """What to run, and what passing shows."""
        failing = f"at most {self.failures:,} fail" if self.failures else "none fails"
        return (
            f"Run {counted(self.units, 'unit')} to age {number(self.cycles, 6)}.",
            f"If {failing}, reliability at {number(self.age, 6)} is at least "
            f"{percent(self.reliability, 10)} with {percent(self.confidence)} confidence.",
        )

    def _document(self) -> Document:
        test, outcome = self._sentences()
        table = wording.passing_table(self.table())
        blocks: list[Block] = [outcome, *self._messages, table]
        return Document(test.removesuffix("."), [Section("", blocks)])


def _failing(reliability: float, length: float, shape: float | None) -> float:
    """A unit's chance of failing within `length` times the age. With no shape, the least one."""
    return -expm1(float(np.float64(length) ** (shape or 0)) * log(reliability))


def _passing(units: float, failures: float, chance: float) -> float:
    return float(betaincc(failures + 1, units - failures, chance))


@quiet
def demonstration(
    reliability: float,
    confidence: float = 0.9,
    age: float = 1,
    *,
    failures: int = 0,
    shape: float | None = None,
    cycles: float | None = None,
    units: int | None = None,
) -> Demonstration:
    """The smallest test that shows a reliability at an age.

    Parameters
    ----------
    reliability, confidence : float
        What is to be shown, and how surely.
    age : float
        The age at which that reliability is wanted.
    failures : int
        How many failures the test allows. More need more units, but fail fewer good designs.
    shape : float, optional
        The Weibull shape, if it is known. Only then can more cycles make up for fewer units.
    cycles : float, optional
        How long each unit runs; `age` unless `units` are given.
    units : int, optional
        How many units there are. The cycles are then worked out.

    Returns
    -------
    Demonstration
        The test, and its chance of passing a good design.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.plan.demonstration(0.9, 0.9, age=1000).units
    22
    >>> lt.plan.demonstration(0.9, 0.9, age=1000, shape=2, units=10).cycles
    1479
    """
    reliability = checked_number(reliability, "reliability", CHANCE)
    confidence = checked_number(confidence, "confidence", CHANCE)
    age = checked_number(age, "age", POSITIVE)
    allowed = checked_number(failures, "failures", _FAILURES)
    shape = None if shape is None else checked_number(shape, "shape", POSITIVE)
    if units is not None and cycles is not None:
        raise ParameterError("Give the units or the cycles, and the other is worked out. Not both.")
    cycles = age if cycles is None else checked_number(cycles, "cycles", POSITIVE)
    if units is None:
        count = _units_needed(reliability, confidence, cycles / age, shape, allowed)
    elif (count := checked_number(units, "units", _UNITS)) <= allowed:
        raise ParameterError(f"{units} units with {failures} failures show nothing. Give more.")
    elif shape:
        cycles = _cycles_needed(reliability, confidence, age, shape, count, allowed)
    elif count < (needed := _units_needed(reliability, confidence, 1, None, allowed)):
        raise ParameterError(
            f"{units} units cannot show this, however long they run. Give {needed:,.0f}, or the "
            "Weibull shape if it is known."
        )

    def achieved(shape: float | None) -> float:
        return 1 - _passing(count, allowed, _failing(reliability, cycles / age, shape))

    messages = []
    if shape is None and cycles > age:
        text = (
            "With no shape known, running beyond the age saves no units, and makes a good design "
            "less likely to pass than is shown."
        )
        messages.append(note(PlanCode.NO_SHAPE, text))
    if shape and cycles != age:
        other = shape * _SHAPE_DOUBT ** (1 if cycles > age else -1)
        text = (
            f"This rests on the shape. If that is really {number(other, 3)}, the confidence is "
            f"only {percent(achieved(other))}. If you are not sure of it, plan with that shape."
        )
        messages.append(warning(PlanCode.RESTS_ON_SHAPE, text))
    return Demonstration(
        units=int(count),
        cycles=int(cycles) if cycles == int(cycles) else cycles,
        failures=int(allowed),
        reliability=reliability,
        age=age,
        shape=shape,
        confidence=achieved(shape),
        notes=note_texts(messages),
        warnings=warning_texts(messages),
        _messages=tuple(messages),
    )


def _units_needed(
    reliability: float, confidence: float, length: float, shape: float | None, failures: float
) -> float:
    if shape is None and length < 1:
        raise ParameterError(
            "No number of units can show reliability at an age that they do not reach. Run them "
            "to that age, or give the Weibull shape if it is known."
        )
    chance = _failing(reliability, length, shape)
    risk = (1 - confidence) * (1 + 1e-12)
    if not _passing(_MOST_UNITS, failures, chance) <= risk:
        raise ParameterError(
            f"No number of units up to {_MOST_UNITS:.0e} can pass this test with that confidence. "
            "Run them for longer, or lower the reliability."
        )
    spare = first_true(lambda more: betaincc(failures + 1, more, chance) <= risk, whole=True)
    return failures + float(spare)


def _cycles_needed(
    reliability: float, confidence: float, age: float, shape: float, units: float, failures: float
) -> float:
    chance = betaincinv(failures + 1, units - failures, confidence)
    cycles = age * float(np.float64(log1p(-chance) / log(reliability)) ** (1 / shape))
    if not cycles < inf:
        raise ParameterError(f"No length of test is enough for {units:g} units. Give more.")
    return ceil(cycles * (1 - 1e-12)) if age == int(age) else cycles
