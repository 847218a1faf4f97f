"""Reading what repair records say: one component, several at once, or a set of suspects."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.columns import RowError, as_column, as_numbers, refuse
from lifetick.data.cells.words import is_missing, natural_order, tidy, vocabulary
from lifetick.data.codes import Code
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.message import Message, note
from lifetick.numerics.floats import Indices, Mask

_WORKING = vocabulary("0, ok, working, running, survived, censored, suspended, no failure, *")
UNKNOWN_CAUSE = vocabulary("?, unknown, masked")
_SET = re.compile(r"\{([^{}]*)\}")
_MOST_COMPONENTS = 200


class Causes(NamedTuple):
    """The distinct causes. A unit still working has one with no members."""

    components: tuple[str, ...]
    members: Mask  # a row for each cause, a column for each component
    masked: Mask  # whether at least one member failed, rather than all of them
    ties: bool = True  # whether every part that failed in the cycle is named, or only the first

    def text(self, cause: int) -> str:
        names = (self.components[j] for j in np.flatnonzero(self.members[cause]))
        return ("|" if self.masked[cause] else "+").join(names)

    def among(self, kept: Mask) -> "Causes":
        """The same causes, as if only the `kept` components could fail."""
        names = tuple(self.components[j] for j in np.flatnonzero(kept))
        return self._replace(components=names, members=self.members[:, kept])


def as_name(value: Any) -> str:
    """A component's name as text: 1, 1.0 and "1" are the same."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return tidy(str(int(value) if whole else value))


def unknown_component(name: str, components: Sequence[str]) -> str:
    """The end of a sentence about `name`."""
    close = get_close_matches(name[:80], components, 1)
    hint = f" Did you mean {quoted(close[0])}?" if close else ""
    return f"{quoted(name)}, which is not a component. They are {listed(components)}.{hint}"


def read_causes(
    cause: Any, rows: int, components: Iterable[Any] | None, expected: Collection[str]
) -> tuple[Causes, Indices, list[Message]]:
    """The distinct causes, the one in each row, and notes on how they were read.

    `cause` is a column of texts, or 0/1 columns. `expected` has names known to be components'.
    """
    declared = None if components is None else _declared(components)
    if hasattr(cause, "columns"):
        cause = {name: cause[name] for name in cause.columns}
    elif not isinstance(cause, Mapping | str) and np.ndim(np.asarray(cause, dtype=object)) == 2:
        columns = np.asarray(cause).T
        if declared and len(declared) != len(columns):
            raise DataError(
                f"cause has {len(columns)} columns for {len(declared)} components. Give one each."
            )
        cause = dict(zip(declared or range(1, len(columns) + 1), columns, strict=True))
    if isinstance(cause, Mapping):
        members, masked, codes, names = _from_columns(cause, rows, declared)
        notes: list[Message] = []
    else:
        texts = _Texts(cause, rows, {*(declared or ()), *expected})
        names = declared or texts.components(expected)
        members, masked = texts.table(_checked(names))
        codes = texts.codes
        notes = texts.notes
    kinds = np.column_stack([members, masked & (members.sum(axis=1) > 1)])
    kinds, place = np.unique(kinds, axis=0, return_inverse=True)
    return Causes(tuple(names), kinds[:, :-1], kinds[:, -1]), place.ravel()[codes], notes


def _declared(components: Iterable[Any]) -> list[str]:
    names = [as_name(name) for name in ([components] if np.isscalar(components) else components)]
    if len(set(names)) < len(names) or "" in names:
        raise DataError(f"The components {listed(names)} are not all distinct names. Correct them.")
    return names


def _checked(names: list[str]) -> list[str]:
    if len(names) < 2:
        raise DataError(
            f"There is {f'only the component {listed(names)}' if names else 'no component'}, but a "
            "series system has two or more. List them all with --components."
        )
    if len(names) > _MOST_COMPONENTS:
        raise DataError(
            f"There are {len(names):,} components, {listed(names)}. The limit is "
            f"{_MOST_COMPONENTS}: check the column of causes, or group the components."
        )
    return names


def _from_columns(
    columns: Mapping[Any, Any], rows: int, declared: list[str] | None
) -> tuple[Mask, Mask, Indices, list[str]]:
    own = _declared(columns)
    names = _checked(declared or own)
    members = np.zeros((rows, len(names)), dtype=bool)
    for name, values in zip(own, columns.values(), strict=True):
        if name not in names:
            raise DataError(f"There is a column for {unknown_component(name, names)}")
        flags = as_numbers(values, name, rows)
        refuse((flags != 0) & (flags != 1), name, flags, "is not 0 or 1. Mark a suspect with 1.")
        members[:, names.index(name)] = flags == 1
    packed = np.packbits(members, axis=1)
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    return members[firsts], np.ones(firsts.size, dtype=bool), codes, names


def _spelled(cell: Any) -> str:
    """A cell that is not text. A collection of names holds suspects."""
    if isinstance(cell, set | frozenset | list | tuple):
        return "|".join(sorted(map(as_name, cell)))
    return as_name(cell)


def _without_braces(text: str) -> str:
    """Suspects written as a set, such as {1,2} or {'pump', 'valve'}, joined by | instead."""
    if not (match := _SET.fullmatch("{}" if text == "set()" else text)):
        return text
    return "|".join(name.strip(" '\"") for name in re.split("[,;]", match[1]))


class _Texts:
    """A column of causes, split into names once for each distinct text."""

    def __init__(self, cause: Any, rows: int, known: set[str]) -> None:
        seen: dict[str, int] = {}
        cells = as_column(np.asarray(cause, dtype=object), "cause", rows).tolist()
        spelled = (cell if isinstance(cell, str) else _spelled(cell) for cell in cells)
        self.codes = np.fromiter((seen.setdefault(text, len(seen)) for text in spelled), np.intp)
        written = [tidy(text) for text in seen]
        self.texts = [text if text in known else _without_braces(text) for text in written]
        self.names = [[name.strip() for name in re.split(r"[+|]", text)] for text in self.texts]
        self.anyone = np.zeros(len(seen), dtype=bool)
        sets = [old for old, new in zip(written, self.texts, strict=True) if "|" in new != old]
        self.notes: list[Message] = []
        if sets:
            text = (
                f"A set such as {quoted(sets[0])} is read as suspects, of which at least one "
                "failed. Join parts that failed together with +."
            )
            self.notes.append(note(Code.CAUSE_SPELLING, text))
        known = known.union(*(names for names in self.names if len(names) > 1)) - {""}
        for code, text in enumerate(self.texts):
            if text == "0" != written[code] and text not in known:
                problem = (
                    "may mean that every part failed at once, as in some papers. If so, join the "
                    "parts with +, as in 1+2. For a unit still working, write *."
                )
                raise RowError(np.flatnonzero(self.codes == code), "cause", "'{0}'", problem)
            if text not in known:
                self._interpret(code, text)

    def _interpret(self, code: int, text: str) -> None:
        self.anyone[code] = text.casefold() in UNKNOWN_CAUSE
        if text.casefold() in _WORKING or is_missing(text) or self.anyone[code]:
            self.names[code] = []
            meaning = "any component" if self.anyone[code] else "a unit still working"
            if text not in ("", "None", "nan", "?"):
                sentence = f"The cause {quoted(text)} is read as {meaning}."
                self.notes.append(note(Code.CAUSE_SPELLING, sentence))
        elif "+" in text and "|" in text:
            self._refuse(code, "has both + and |. Join failed parts with +, or suspects with |.")
        elif "" in self.names[code]:
            self._refuse(code, "has a + or | with no name beside it. Correct it.")

    def _refuse(self, code: int, problem: str) -> None:
        rows = np.flatnonzero(self.codes == code)
        raise RowError(rows, "cause", quoted(self.texts[code]), problem)

    def components(self, expected: Collection[str]) -> list[str]:
        found = set[str]().union(*self.names)
        return sorted(found if len(found) > 1 else found | set(expected), key=natural_order)

    def table(self, components: list[str]) -> tuple[Mask, Mask]:
        """The members of each text, and whether they are only suspects."""
        places = {name: j for j, name in enumerate(components)}
        members = np.repeat(self.anyone[:, None], len(components), axis=1)
        for code, names in enumerate(self.names):
            for name in names:
                if name not in places:
                    self._refuse(code, f"names {unknown_component(name, components)}")
                members[code, places[name]] = True
        return members, self.anyone | np.array(["|" in text for text in self.texts])
