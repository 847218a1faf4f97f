"""Opening a file or a frame for reading."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, TypeAlias

from lifetick.data.cells.status import NoStatus
from lifetick.data.design.request import Request
from lifetick.data.formats.files import Stored, is_file, open_table, stored
from lifetick.data.formats.filtered import filtered
from lifetick.data.formats.table import Table
from lifetick.data.layouts.registry import layout_names
from lifetick.data.options import Given, settled
from lifetick.data.roles.account import reading_so_far
from lifetick.data.roles.proposals import proposals
from lifetick.data.roles.roles import Roles
from lifetick.data.suggestions import MOST_TRIALS, MOST_TRIALS_IF_LONG, Outcome, suggest
from lifetick.errors import DataError, ParameterError, attach_reading, message_of, set_remedies

Source: TypeAlias = Any  # a path, an open file or a data frame
Trial: TypeAlias = Callable[[Roles], Outcome]


@contextmanager
def opened(
    source: Source,
    options: Given,
    by: str | None = None,
    request: Request | None = None,
    trial: Trial | None = None,
) -> Iterator[Roles]:
    """The source's columns, for the length of a `with` block. Those that are named have roles.

    `options` are those of `read`. A refusal within the block gains the reading so far. It
    also gains suggestions, if there is a `trial` that does with other options what the block does.
    """
    given = {option: value for option, value in options.items() if value is not None}
    settled(options, layout_names())  # before a stream is used up
    with _kept(source) as kept, _kept(given.get("register")) as register:
        short = True
        try:
            with _roles(kept, register, given, by, request) as roles:
                try:
                    yield roles
                except DataError:
                    short = roles.table.whole
                    raise
        except DataError as error:
            if trial:
                attempt = partial(_tried, kept, register, by=by, request=request, trial=trial)
                suggest(error, given, attempt, MOST_TRIALS if short else MOST_TRIALS_IF_LONG)
            raise


def _kept(source: Source) -> AbstractContextManager[Source]:
    """The source in a form that can be read many times."""
    return stored(source) if is_file(source) else nullcontext(source)


def _tried(
    source: Source,
    register: Source,
    options: Given,
    by: str | None,
    request: Request | None,
    trial: Trial,
) -> Outcome:
    with _roles(source, register, options, by, request) as roles:
        return trial(roles)


@contextmanager
def _roles(
    source: Source, register: Source, options: Given, by: str | None, request: Request | None
) -> Iterator[Roles]:
    options = settled(options, layout_names())
    if by is not None:
        options["by"] = by
    shared = {option: options[option] for option in options.keys() & {"decimal"}}
    listing = nullcontext() if register is None else _table(register, shared, None)
    if register is not None:  # a reading keeps the register's name, and never an open file
        options["register"] = register.name if isinstance(register, Stored) else "the frame"
    with _table(source, options, request) as table, listing as units:
        if request:
            table.options = {**request.options_for(table.header), **table.options}
        with _keeping_account(Roles(filtered(table), _no_status(request))) as roles:
            roles.register = None if units is None else Roles(units)
            roles.take_named()
            yield roles


def opened_strictly(
    frame: Any, options: Given, by: str | None = None
) -> AbstractContextManager[Roles]:
    """As `opened`, with the options and the strict choice of columns of `LifeData.from_frame`."""
    from lifetick.data.roles import strict  # Narwhals is slow to import

    frame = _wrapped(frame, None)
    choice = strict.strict_choice(frame.collect_schema(), options, by)
    return _keeping_account(strict.strict_roles(frame, choice))


def opened_strictly_if_possible(
    source: Source,
    options: Given,
    by: str | None = None,
    request: Request | None = None,
    trial: Trial | None = None,
) -> AbstractContextManager[Roles]:
    """As `opened`, but with the strict choice for any frame that has one.

    `regress`, `predict` and `fit_repairs` were released with that choice, so it keeps their
    answers. A frame that it refuses is read as a file would be.
    """
    if is_file(source):
        return opened(source, options, by, request, trial)
    from lifetick.data.roles import strict  # Narwhals is slow to import

    frame = _wrapped(source, request)
    schema = frame.collect_schema()
    with suppress(DataError, ParameterError):
        if request:
            choice = strict.strict_choice_beside(schema, request)
        else:
            choice = strict.strict_choice(schema, options, by)
        return _keeping_account(strict.strict_roles(frame, choice, _no_status(request)))
    return opened(frame, options, by, request, trial)


def _table(
    source: Source, options: Given, request: Request | None
) -> AbstractContextManager[Table]:
    if isinstance(source, Stored):
        return open_table(source, options)
    from lifetick.data.formats.frames.engine import with_named_index
    from lifetick.data.formats.frames.frame import Frame  # Narwhals is slow to import

    return nullcontext(Frame(with_named_index(_wrapped(source, request)), options))


def _wrapped(frame: Any, request: Request | None) -> Any:
    """A frame in Narwhals. Units to score are all needed, so a lazy frame of them is collected."""
    from lifetick.data.formats.frames.engine import wrapped

    return wrapped(frame, collected=bool(request and request.scoring))


def _no_status(request: Request | None) -> NoStatus:
    return NoStatus.WORKING if request and request.scoring else NoStatus.FAILED


@contextmanager
def _keeping_account(roles: Roles) -> Iterator[Roles]:
    try:
        yield roles
    except DataError as error:
        # The table itself may be at fault, and then it has no columns to show.
        with suppress(DataError):
            if not roles.table.strict:
                set_remedies(error, proposals(roles, message_of(error)))
            attach_reading(error, reading_so_far(roles, error))
        raise
