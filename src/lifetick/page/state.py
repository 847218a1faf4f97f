"""What a tab of the browser asks: its files, how to read them, and a question with its values."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lifetick.data.formats.files import NamedFile
from lifetick.data.options import Options
from lifetick.errors import ParameterError
from lifetick.page.uploads import Uploads

# A register is a file, so it may be given only as an upload.
READING_OPTIONS = frozenset(Options.__annotations__) - {"register"}
_NUMBERS = {"run_out": float, "step": float, "from_age": float, "header_row": int, "origin": int}


class State(NamedTuple):
    """`reading` has the options of `read`, and `values` the texts in the question's form.

    Doubts about the reading have been `accepted`, or not. With no `question`, the file's own is
    asked. `parts` are those of the page that the browser wants drawn afresh.
    """

    source: NamedFile
    reading: dict[str, Any]
    accepted: bool
    question: str
    values: dict[str, str]
    parts: frozenset[str]


def checked_state(sent: Any, uploads: Uploads) -> State:
    """The state that a browser sent as JSON. Nothing in it can name a path."""
    if not isinstance(sent, Mapping):
        raise ParameterError("The request is not one that the page makes. Reload the page.")
    reading = {
        name: _checked_option(name, value)
        for name, value in _mapping(sent.get("reading")).items()
        if value not in ("", None, False)
    }
    if sent.get("register"):
        reading["register"] = uploads.find(sent["register"])
    values = {name: str(value) for name, value in _mapping(sent.get("values")).items()}
    return State(
        source=uploads.find(sent.get("file")),
        reading=reading,
        accepted=sent.get("accepted") is True,
        question=str(sent.get("question") or ""),
        values=values,
        parts=frozenset(str(sent.get("parts", "")).split()),
    )


def _mapping(sent: Any) -> Mapping[str, Any]:
    return sent if isinstance(sent, Mapping) else {}


def _checked_option(name: str, value: Any) -> Any:
    if name not in READING_OPTIONS:
        raise ParameterError(f"{name!r:.40} is not an option that the page takes.")
    if name in _NUMBERS and isinstance(value, str):
        try:
            return _NUMBERS[name](value)
        except ValueError:
            return value  # and the reader says what is wrong with it
    return value
