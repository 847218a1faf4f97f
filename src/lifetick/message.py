"""`Message`: something that the user should hear, kept as data until it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self, TypeAlias

# Options that settle a message, under their Python names, such as {"count": "Qty"}.
Remedy: TypeAlias = Mapping[str, Any]


class Severity(StrEnum):
    """How much a message matters."""

    NOTE = "note"  # says how the answer was reached
    WARNING = "warning"  # the answer may be wrong, and the text says what to do
    ERROR = "error"  # there is no answer


@dataclass(frozen=True)
class Message:
    """A note, a warning or an error.

    Code that must know what was found looks at `code`, and never searches `text`. Each package
    keeps its own codes in a `StrEnum`. `columns` names the user's columns that the message is
    about, and each of `remedies` is one way to settle it.
    """

    code: str
    severity: Severity
    text: str
    columns: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = field(default=(), hash=False)

    def as_json(self) -> dict[str, Any]:
        """The message as it is saved with a result."""
        return {
            "code": str(self.code),
            "severity": str(self.severity),
            "text": self.text,
            "columns": list(self.columns),
            "remedies": [dict(remedy) for remedy in self.remedies],
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        """The message that `as_json` saved."""
        return cls(
            code=str(saved["code"]),
            severity=Severity(saved["severity"]),
            text=str(saved["text"]),
            columns=tuple(saved["columns"]),
            remedies=tuple(dict(remedy) for remedy in saved["remedies"]),
        )


def note(
    code: str, text: str, *, columns: Iterable[str] = (), remedies: Iterable[Remedy] = ()
) -> Message:
    """Make a message that says how the answer was reached."""
    return Message(code, Severity.NOTE, text, tuple(columns), tuple(remedies))


def warning(
    code: str, text: str, *, columns: Iterable[str] = (), remedies: Iterable[Remedy] = ()
) -> Message:
    """Make a message that says why the answer may be wrong, and what to do."""
    return Message(code, Severity.WARNING, text, tuple(columns), tuple(remedies))


def distinct(messages: Iterable[Message]) -> tuple[Message, ...]:
    """The messages in their order, with each said once."""
    return tuple(dict.fromkeys(messages))


def note_texts(messages: Iterable[Message]) -> tuple[str, ...]:
    """The text of each note, for a result's public `notes`."""
    return _texts(messages, Severity.NOTE)


def warning_texts(messages: Iterable[Message]) -> tuple[str, ...]:
    """The text of each warning, for a result's public `warnings`."""
    return _texts(messages, Severity.WARNING)


def _texts(messages: Iterable[Message], severity: Severity) -> tuple[str, ...]:
    texts = (message.text for message in messages if message.severity is severity)
    return tuple(dict.fromkeys(texts))
