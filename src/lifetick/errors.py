"""The errors that bad input raises. Each names the value, the rule and the remedy."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from lifetick.message import Message, Remedy, Severity

_BAD_INPUT = "bad_input"  # the code of an error that was raised with a sentence alone


class BadCell(NamedTuple):
    """The cell that an error is about. `row` counts as the error's text does, if it is known."""

    row: int | None
    column: str
    text: str


class LifetickError(ValueError):
    """Base of every error that lifetick raises for bad input. It is a `ValueError`.

    Examples
    --------
    >>> import lifetick as lt
    >>> try:
    ...     lt.Geometric(p=2)
    ... except lt.LifetickError as error:
    ...     print(type(error).__name__)
    ParameterError
    """


class DataError(LifetickError):
    """Records that are impossible, or a file that cannot be read without guessing.

    Attributes
    ----------
    suggestions : list of dict
        Complete sets of options under which the source can be read, the likeliest first. Each has
        been tried. The list is empty if no option would help, as when a cell must be corrected.

    Examples
    --------
    >>> import lifetick as lt
    >>> try:
    ...     lt.LifeData([3, -5])
    ... except lt.DataError as error:
    ...     print(error)
    Row 2 (index 1): time -5 is negative. Ages start at 0: correct the row.
    >>> import io
    >>> try:
    ...     lt.read(io.StringIO("years,left\\n3,1\\n5,0\\n"))
    ... except lt.DataError as error:
    ...     print(error.suggestions)
    [{'event': 'left'}]
    """

    _message: Message | None = None
    _reading: object = None  # a `Reading`, which belongs to a higher layer
    _suggestions: Sequence[Any] = ()  # each a `Suggestion`, which does too
    _cell: "BadCell | None" = None

    @property
    def suggestions(self) -> list[dict[str, Any]]:
        """The options of each reading that was tried and works, the likeliest first."""
        return [dict(suggestion.options) for suggestion in self._suggestions]


class ParameterError(LifetickError):
    """A parameter or an argument outside its domain.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.Geometric(p=2)
    Traceback (most recent call last):
    lifetick.errors.ParameterError: Geometric: p=2 is outside its domain, 0 < p <= 1...
    """


class SpecError(LifetickError):
    """Text that does not describe a law.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.parse("Wiebull")
    Traceback (most recent call last):
    lifetick.errors.SpecError: There is no law called 'Wiebull'...
    """


class FitError(LifetickError):
    """A question that these data, or this fit, cannot answer.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.restricted_mean(lt.LifeData([3, 5], [1, 0]), upto=100)
    Traceback (most recent call last):
    lifetick.errors.FitError: upto=100 is beyond the data, in which units are still working at age
    5...
    """


class ArgumentError(ParameterError, FitError):
    """An option that cannot be used, such as a level or a seed. It may be caught as either."""


class DataWarning(UserWarning):
    """A file or a frame was read in the likeliest way, but may mean something else.

    The message names the column and the option that settles it. It is also in `data.warnings`.

    Examples
    --------
    >>> import warnings
    >>> import lifetick as lt
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", lt.DataWarning)  # stop at any doubt
    ...     data = lt.read("examples/wang.csv")
    >>> data.warnings
    ()
    """


def refusal(
    code: str,
    text: str,
    *,
    columns: Iterable[str] = (),
    remedies: Iterable[Remedy] = (),
    cell: BadCell | None = None,
) -> DataError:
    """Make a `DataError` that knows the columns at fault, and the options that would settle it."""
    error = DataError(text)
    error._message = Message(code, Severity.ERROR, text, tuple(columns), tuple(remedies))
    error._cell = cell
    return error


def bad_cell_of(error: LifetickError) -> BadCell | None:
    """The first cell at fault, if the error is about one."""
    return error._cell if isinstance(error, DataError) else None


def set_remedies(error: DataError, remedies: Iterable[Remedy]) -> None:
    """Replace the options that would settle the error."""
    error._message = replace(message_of(error), remedies=tuple(remedies))


def message_of(error: LifetickError) -> Message:
    """The error as a `Message`."""
    if isinstance(error, DataError) and error._message is not None:
        return error._message
    return Message(_BAD_INPUT, Severity.ERROR, str(error))


def attach_reading(error: DataError, reading: object) -> None:
    """Keep with the error how far the reading of its source had come."""
    error._reading = reading


def attached_reading(error: DataError) -> object:
    """What `attach_reading` kept, or None. `data.reading.partial_reading` gives it a type."""
    return error._reading


def attach_suggestions(error: DataError, suggestions: Sequence[Any], words: str) -> None:
    """Keep the readings that work with the error, and end its text with `words` about them."""
    error._message = message_of(error)  # whose text stays that of the refusal alone
    error._suggestions = tuple(suggestions)
    error.args = (f"{error._message.text}\n{words}",)


def attached_suggestions(error: LifetickError) -> Sequence[object]:
    """What `attach_suggestions` kept. `data.suggestions.suggestions_of` gives it a type."""
    return error._suggestions if isinstance(error, DataError) else ()
