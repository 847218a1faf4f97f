"""`Reading`: how a source was understood, and what it says beyond the table of counts."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lifetick.data.options import as_flags
from lifetick.data.records import Records
from lifetick.data.records.calendar import Calendar, pooled_calendar
from lifetick.data.records.usage import Usage, pooled_usage
from lifetick.errors import DataError, DataWarning, attached_reading
from lifetick.message import Message, distinct, warning_texts

_TRYING = ContextVar("trying", default=False)


class ColumnRole(NamedTuple):
    """A column of the source, and the part that it plays. An unused column has no `role`."""

    name: str
    role: str | None
    given: bool  # by the user, and not worked out
    examples: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Reading:
    """How some lives were read. Data from arrays have messages alone, and an empty `layout`.

    `options` are those of `read` that would give this reading with no guessing. `aside` counts the
    rows that are not data, by kind. `customers` says that the units leave, and do not fail.
    `in_service` has the survivors that are still in service, where the source shows that some are
    not; ask `life_data.in_service`, which covers every case. `usage` has their rates of use.
    """

    layout: str = ""
    columns: tuple[ColumnRole, ...] = ()
    messages: tuple[Message, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    aside: Mapping[str, int] = field(default_factory=dict)
    calendar: Calendar | None = None
    customers: bool = False
    in_service: Records | None = None
    usage: Usage | None = None

    def has(self, code: str) -> bool:
        """Whether any message has this code."""
        return any(message.code == code for message in self.messages)

    def flags(self) -> list[str]:
        """The `options`, as the words that would be typed on a command line."""
        return as_flags(self.options)

    def with_messages(self, messages: Iterable[Message]) -> "Reading":
        """This reading, with more messages after its own."""
        return replace(self, messages=distinct([*self.messages, *messages]))


def pooled_reading(readings: Sequence[Reading], in_service: Records | None) -> Reading:
    """The reading of several tables as one. Their columns are kept if they share a source."""
    first = readings[0]
    # The groups of one source share their messages, so those need to be gone through only once.
    own_messages = {id(reading.messages): reading.messages for reading in readings}
    pooled = Reading(
        layout=first.layout if all(other.layout == first.layout for other in readings) else "",
        messages=distinct(message for own in own_messages.values() for message in own),
        calendar=pooled_calendar([reading.calendar for reading in readings]),
        customers=all(reading.customers for reading in readings),
        in_service=in_service,
        usage=pooled_usage([reading.usage for reading in readings]),
    )
    if all(other.columns == first.columns and other.options == first.options for other in readings):
        return replace(pooled, columns=first.columns, options=first.options, aside=first.aside)
    return pooled


def partial_reading(error: DataError) -> Reading | None:
    """The columns and roles of a refused source. None if no table was found in it."""
    reading = attached_reading(error)
    return reading if isinstance(reading, Reading) else None


@contextmanager
def unheard() -> Iterator[None]:
    """Keep `warn_of` silent in this thread, while readings are only being tried."""
    token = _TRYING.set(True)
    try:
        yield
    finally:
        _TRYING.reset(token)


def warn_of(messages: Iterable[Message]) -> None:
    """Raise each warning as a `DataWarning`, from the line of the user's program that asked."""
    if _TRYING.get():
        return
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("lifetick."):
        frame = frame.f_back
        level += 1
    for text in warning_texts(messages):
        warnings.warn(text, DataWarning, stacklevel=level)
