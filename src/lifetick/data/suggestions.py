"""Whole readings to offer in place of a refusal. Each has been tried on the source."""

import heapq
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from lifetick.data.codes import Code
from lifetick.data.options import Given, as_flags
from lifetick.data.reading import unheard
from lifetick.errors import (
    DataError,
    LifetickError,
    attach_suggestions,
    attached_suggestions,
    message_of,
)
from lifetick.message import Message, Remedy, Severity

MOST_TRIALS = 40
MOST_TRIALS_IF_LONG = 8  # as each is a pass over the file
_MOST_SUGGESTIONS = 4
# A doubt of these kinds is more often right than wrong, so its first remedy is tried too.
_LIKELY_RIGHT = (
    Code.MAY_BE_RUN_OUTS,
    Code.MAY_BE_TRUNCATED,
    Code.MAY_BE_INTERVALS,
    Code.MAY_BE_FAILURE_DATES,
)


class Outcome(NamedTuple):
    """What a reading gives. `phrase` says it, as in "12 units, of which 3 failed"."""

    units: int
    failures: int
    phrase: str
    messages: tuple[Message, ...]

    @property
    def doubts(self) -> tuple[Message, ...]:
        return tuple(each for each in self.messages if each.severity is Severity.WARNING)


@dataclass(frozen=True)
class Suggestion:
    """A reading that works. Its `options` are the user's own, with those that were `added`."""

    options: dict[str, Any]
    added: dict[str, Any]
    outcome: Outcome

    @property
    def flags(self) -> list[str]:
        """The words to add to the command that was refused."""
        return as_flags(self.added)

    @property
    def sentence(self) -> str:
        said = f"`{shlex.join(self.flags)}` gives {self.outcome.phrase}."
        return " ".join([said, *(f"Warning: {doubt.text}" for doubt in self.outcome.doubts)])


def suggestions_of(error: LifetickError) -> tuple[Suggestion, ...]:
    """The readings that a refusal offers, each with its outcome, the likeliest first."""
    return tuple(each for each in attached_suggestions(error) if isinstance(each, Suggestion))


def suggest(
    error: DataError, given: Given, attempt: Callable[[Given], Outcome], trials: int
) -> None:
    """Give a refusal its suggestions, from no more than so many `trials` of `attempt`."""
    found: dict[str, Suggestion] = {}
    with unheard():
        for suggestion in _readings(message_of(error), given, attempt, trials):
            found.setdefault(_likeness(suggestion), suggestion)
            if len(found) == _MOST_SUGGESTIONS:
                break
    if found:
        suggestions = list(found.values())
        opening = "This reading was tried:"
        if len(found) > 1:
            opening = "These readings were tried, the likeliest first:"
        lines = [opening, *(f"- {each.sentence}" for each in suggestions)]
        attach_suggestions(error, suggestions, "\n".join(lines))


def _likeness(suggestion: Suggestion) -> str:
    """Two suggestions with one outcome are the same, unless they count in different columns."""
    return f"{suggestion.outcome.phrase} {suggestion.options.get('time')}"


def _readings(
    refused: Message, given: Given, attempt: Callable[[Given], Outcome], trials: int
) -> Iterator[Suggestion]:
    """Follow each refusal's remedies until a reading works.

    A reading's cost is the sum of its remedies' places in their lists, and the cheapest is tried
    first. So the first to work follows the likeliest remedy at every step where it can.
    """
    waiting: list[tuple[int, tuple[int, ...], dict[str, Any]]] = []

    def queue(remedies: tuple[Remedy, ...], places: tuple[int, ...], added: Given) -> None:
        for place, remedy in enumerate(remedies):
            taken = {**given, **added}
            fresh = {option: value for option, value in remedy.items() if option not in taken}
            if fresh and all(taken.get(option, value) == value for option, value in remedy.items()):
                heapq.heappush(waiting, (sum(places) + place, (*places, place), {**added, **fresh}))

    queue(refused.remedies, (), {})
    while waiting and trials > 0:
        _, places, added = heapq.heappop(waiting)
        trials -= 1
        try:
            outcome = attempt({**given, **added})
        except LifetickError as error:
            queue(message_of(error).remedies, places, added)
            continue
        for doubt in outcome.doubts:
            if doubt.code in _LIKELY_RIGHT and doubt.remedies:
                settled = {**added, **doubt.remedies[0]}
                trials -= 1
                try:
                    yield Suggestion({**given, **settled}, settled, attempt({**given, **settled}))
                except LifetickError:
                    continue
        yield Suggestion({**given, **added}, added, outcome)
