"""The errors that bad input raises. Each names the value, the rule and the remedy."""

from collections.abc import Iterable

from lifetick.message import Message, Remedy, Severity

_BAD_INPUT = "bad_input"  # the code of an error that was raised with a sentence alone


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

    Examples
    --------
    >>> import lifetick as lt
    >>> try:
    ...     lt.LifeData([3, -5])
    ... except lt.DataError as error:
    ...     print(error)
    Row 2 (index 1): time -5 is negative. Ages start at 0: correct the row.
    """

    _message: Message | None = None
    _reading: object = None  # a `Reading`, which belongs to a higher layer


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
    code: str, text: str, *, columns: Iterable[str] = (), remedies: Iterable[Remedy] = ()
) -> DataError:
    """Make a `DataError` that knows the columns at fault, and the options that would settle it."""
    error = DataError(text)
    error._message = Message(code, Severity.ERROR, text, tuple(columns), tuple(remedies))
    return error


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
