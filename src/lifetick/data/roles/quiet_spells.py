"""The doubt that an as-of date is later than the records."""

from lifetick.data.cells.customers import Wording
from lifetick.data.cells.dates import Days
from lifetick.data.codes import Code
from lifetick.message import Message, warning

_LONG_SILENCE = 90  # days


def is_too_quiet(silence: float, span: float, events: float, share_before: float) -> bool:
    """Whether a `silence` of so many days, after records of a `span`, is hard to believe.

    All the `events` fell before it, in a share of the time that the units were watched.
    """
    return bool(silence > max(span / 10, _LONG_SILENCE) and share_before**events < 0.01)


def late_as_of(as_of: Days, last: str, words: Wording) -> Message:
    """The warning that the as-of date may be later than the records."""
    return warning(
        Code.LATE_AS_OF,
        f"The as-of date, {as_of}, is long after the file's last date, {last}, and no "
        f"{words.unit} {words.failed} in between. If the records were drawn up earlier, the "
        f"{words.unit}s seem to last longer than they do: give that day with --as-of.",
    )
