"""From rows that break a rule to an error that names the first of them in the source."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.texts import StoredNumbers
from lifetick.data.formats.table import Place
from lifetick.data.roles.cells import Cells
from lifetick.display.text import counted, quoted
from lifetick.errors import BadCell, DataError, refusal
from lifetick.numerics.floats import Indices


def restated(cells: Cells, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
    """For each set of bad rows, an error that names the first of them in the source."""
    errors = []
    for (rows, fault), (place, row_cells) in zip(faults, _first_places(cells, faults), strict=True):
        columns = []
        bad_cell = None
        if fault.column in row_cells:
            columns.append(cells.header(fault.column))
            text = row_cells[fault.column]
            bad_cell = BadCell(place.row, cells.header(fault.column), str(text))
            cell = quoted(text) if text.strip() else "the empty cell"
            sentence = f"{place.name}, column {cells.quoted(fault.column)}: {cell} {fault.problem}"
        else:
            sentence = f"{place.name}: the {fault.column} worked out from the row {fault.problem}"
        if others := int(cells.repeats[rows].sum()) - 1:
            sentence += f" The same holds for {counted(others, 'more row')}."
        errors.append(
            refusal(fault.code, sentence, columns=columns, remedies=fault.remedies, cell=bad_cell)
        )
    return errors


@contextmanager
def restating(cells: Cells) -> Iterator[None]:
    """Put any fault in the rows of these cells in the user's terms."""
    try:
        yield
    except RowError as fault:
        raise restated(cells, [(fault.rows, fault)])[0] from None


def _first_places(
    cells: Cells, faults: Sequence[tuple[Indices, RowError]]
) -> list[tuple[Place, dict[str, str]]]:
    """For each set of rows, where the first of them is, and its cells by role."""
    if cells.row_by_row:
        firsts = [int(rows.min()) for rows, _ in faults]
        known = [(cells.table.place_of(row), _row(cells, row)) for row in firsts]
        if all(place for place, _ in known):
            return [(place, row_cells) for place, row_cells in known if place]
    names = _telling_columns(cells, {fault.column for _, fault in faults})
    keys = {
        tuple(_sought(cells, name, row) for name in names): mark
        for mark, (rows, _) in enumerate(faults)
        for row in rows.tolist()
    }
    places = cells.table.places([cells.columns[name] for name in names], keys)
    found = []
    for mark, (rows, _) in enumerate(faults):
        unplaced = Place(cells.table.name), tuple(cells.texts[name].at(rows[0]) for name in names)
        place, key = places.get(mark, unplaced)
        found.append((place, dict(zip(names, key, strict=True))))
    return found


def _row(cells: Cells, row: int) -> dict[str, str]:
    return {name: texts.at(row) for name, texts in cells.texts.items()}


def _telling_columns(cells: Cells, at_fault: Collection[str]) -> list[str]:
    """The columns by which to seek a row. A file's measurements are too many to spell out."""
    if cells.table.typed:
        return list(cells.texts)
    spelled = (name for name, texts in cells.texts.items() if not isinstance(texts, StoredNumbers))
    return list(dict.fromkeys([*spelled, *(name for name in at_fault if name in cells)]))


def _sought(cells: Cells, name: str, row: int) -> str:
    """A cell as it is sought. The file may spell a number otherwise than the tally does."""
    text = cells.texts[name].at(row)
    return Exact(text) if text.lstrip("-").isdecimal() and name not in cells.verbatim else text
