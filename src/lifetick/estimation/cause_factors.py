"""The factors of the likelihood where records name a cause, and the law is a series system."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lifetick.data.records import Records
from lifetick.data.records.causes import Causes
from lifetick.laws.combinators.systems import log_risks
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices, Mask
from lifetick.numerics.special.logspace import log_chance, log_total

_CERTAIN = 700.0  # the log of a cumulative hazard; parts that are sure to fail share equally


def _distinct(lower: Floats, upper: Floats) -> tuple[Floats, Floats, Indices]:
    """The distinct spans of age, and the place of each record among them.

    Records that differ only in their cause share a span of ages.
    """
    spans, place = np.unique(lower + 1j * upper, return_inverse=True)
    return spans.real, spans.imag, place


def once_for_each_span(formula: Callable[..., Floats], law: Law, *ends: Floats) -> Floats:
    """Apply `formula` to every record, working it out once for each distinct span of ages."""
    lower, upper, place = _distinct(*ends)
    return formula(law, lower, upper).take(place, axis=-1)


def _log_cumhazards(system: Any, *ends: Floats) -> tuple[list[Floats], Indices]:
    lower, upper, place = _distinct(*ends)
    return [bounded.log_cumhazard_over(law, lower, upper - lower) for law in system.laws], place


def fails_by_cause(
    causes: Causes, system: Any, lower: Floats, upper: Floats, cause: Indices
) -> Floats:
    """The log chance of failing in the span with this cause, given survival to `lower`.

    The parts that are not named last. All those named fail or, if the cause is masked, at least
    one.
    """
    if not causes.ties:
        return strikes_first(system, lower, upper, causes.members[cause].T)
    logs, place = _log_cumhazards(system, lower, upper)
    masked = causes.masked[cause]
    size = place.max() + 1
    total: Floats = 0.0
    suspected: Floats = 0.0
    for log, named in zip(logs, causes.members[cause].T, strict=True):
        # One table holds a part's three outcomes: it lasts, it fails, or it is only suspected.
        table = np.concatenate([-np.exp(log), log_chance(log), np.zeros((*log.shape[:-1], 1))], -1)
        total = total + table.take(np.where(named & masked, -1, place + size * named), axis=-1)
        suspected = suspected + table.take(np.where(named, place, -1)[masked], axis=-1)
    total[..., masked] += np.log(-np.expm1(suspected))
    return total


def strikes_first(system: Any, lower: Floats, upper: Floats, named: Mask) -> Floats:
    """The log chance of failing by `upper`, first in a `named` part, given survival to `lower`.

    Each part's share is that of its cumulative hazard, or at an exact time of its hazard.
    """
    risks = [np.minimum(risk, _CERTAIN) for risk in log_risks(system.laws, lower, upper)]
    total = log_total(risks)
    own = log_total(np.where(one, risk, -np.inf) for one, risk in zip(named, risks, strict=True))
    return np.where((lower == upper) | (total == -np.inf), own, log_chance(total) + own - total)


def failures_by_part(system: Law, records: Records) -> Floats:
    """The failures that each part is expected to have had, given the records."""
    assert records.causes
    failed = records.select(records.failed)
    logs, place = _log_cumhazards(system, failed.lower, failed.upper)
    named = records.causes.members[failed.cause_codes].T
    own = np.where(named, np.exp(logs)[:, place], 0)
    suspected = np.expm1(-own) / np.expm1(-own.sum(axis=0))
    return np.where(records.causes.masked[failed.cause_codes], suspected, named) @ failed.units
