"""Rows of totals and statistics. A label suggests one, and the row's numbers decide.

Both engines count rows with their labels, and the counts are judged here. So a row means the same
wherever it stands, in a file of any size.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from lifetick.data.cells.numbers import is_number, rough_numbers
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.codes import Code
from lifetick.data.formats.tally import Key, Tally
from lifetick.display.text import listed, quoted
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray, quiet

_NO_ACCIDENT = 50
_SUMS = r"totals?|totale|sum|summe|gesamt"
_STATISTICS = (
    r"mean|median|avg|mt[tb]f|variance|std|sd|st(?:d|andard)?\.? ?(?:dev(?:iation)?|err(?:or)?)\.?"
)
# The first kind of label is seldom anything else. The second is as often a procedure or a grade.
_PLAIN = re.compile(rf"(?:{_SUMS}|(?:.* |sub-?)totals?|{_STATISTICS}):?", re.IGNORECASE)
_GRAND = re.compile(rf"(?:grand )?(?:{_SUMS}):?", re.IGNORECASE)
_LOOSE = r"(?:sub-?)?totals? .*|(?:mean|median|average)(?: .*)?|(?:min|max)(?:imum)?|count|range"
LABEL = rf"(?:{_SUMS}|(?:.* |sub-?)totals?|{_STATISTICS}|{_LOOSE}):?"
_LABEL = re.compile(LABEL, re.IGNORECASE)
# Every label starts with one of these, or has " total" in it.
LABEL_OPENINGS = ("av", "co", "ge", "ma", "me", "mi", "mt", "ra", "sd", "st", "su", "to", "va")


@lru_cache(maxsize=4096)
def summary_label(text: str) -> str:
    """A row's first text, if a row of totals or statistics could have it; otherwise nothing."""
    return tidy(text) if _LABEL.fullmatch(text.strip()) else ""


def label_of(cells: Sequence[str]) -> str:
    """The row's first text, if that could be the label of a total."""
    first = cells[0] if cells[0].strip() else next(filter(str.strip, cells), "")
    return "" if first.isdigit() else summary_label(first)


def rows_without_totals(rows: list[list[str]], whole: bool) -> list[list[str]]:
    """The rows that are not totals. `whole` says that they are a table, and not a sample."""
    if not whole and len(rows) > 1 and not rows[-1][0].strip():
        rows = rows[:-1]  # it may be a sum, which a sample cannot check
    last = tuple(rows[-1]) if whole and rows and not rows[-1][0].strip() else None
    labels = list(map(label_of, rows))
    if not (any(labels) or last):
        return rows
    counts = Counter((label, *cells) for label, cells in zip(labels, rows, strict=True))
    kept = set(without_totals(Tally.of(counts, len(rows[0]) + 1), last)[0].keys())
    return [cells for cells in rows if tuple(cells) in kept]


def without_summaries(
    labelled: Tally, columns: Sequence[int], last_row: Sequence[str], first_cells: Iterable[str]
) -> tuple[Tally, int]:
    """The rows of data in a tally of `columns`, and the number of others.

    `labelled` has each row's `label_of` as an extra first column. `last_row` is the table's last,
    and `first_cells` is the first column of its sample.
    """
    last = tuple(last_row[column] for column in columns) if last_row else ()
    unlabelled = bool(last_row) and not last_row[0].strip()
    tally, summaries = without_totals(labelled, last if unlabelled else None)
    if label := odd_last_label(last_row, first_cells):
        tally, more = without_last_summary(tally, last, label)
        summaries += more
    return tally, summaries


def odd_last_label(last_row: Sequence[str], first_cells: Iterable[str]) -> str:
    """The last row's first cell, if that is a word of its own, which we do not know."""
    label = last_row[0].strip() if last_row else ""
    if not label or re.search(r"\d", label) or label_of([label]):
        return ""
    return label if sum(cell.strip() == label for cell in first_cells) < 2 else ""


@quiet
def without_totals(labelled: Tally, last: Key | None) -> tuple[Tally, int]:
    """The rows of data, and the number of others. The first column of `labelled` has the labels.

    `last` is the last row if its first cell is empty, as in a row of sums with no label.
    """
    labels, *columns = labelled.columns
    tally = Tally(columns, labelled.repeats)
    if labels.distinct == [""] and last is None:
        return tally, 0
    rows: defaultdict[str, Counter[Key]] = defaultdict(Counter)
    for row in np.flatnonzero(labels.each(list(map(bool, labels.distinct)))).tolist():
        rows[labels.at(row)][tally.key(row)] += int(tally.repeats[row])

    repeats = tally.repeats.copy()

    def repeats_without(some: Collection[str]) -> FloatArray:
        return np.where(labels.each([label in some for label in labels.distinct]), 0.0, repeats)

    # A loose label that recurs is a category, as "Total hip" is, unless its rows add up.
    unlabelled = _Data(tally.keeping(repeats_without(rows)))
    suspects = {
        label: own
        for label, own in rows.items()
        if own.total() == 1 or _PLAIN.fullmatch(label) or unlabelled.adds_up([own])
    }
    if last is not None and (place := tally.place(last)) is not None:
        above = repeats_without(suspects)
        above[place] -= above[place] > 0
        repeats[place] -= _Data(tally.keeping(above)).is_sum_of_all(last)
    aside, doubts = _judged(suspects, _Data(tally.keeping(repeats_without(suspects))))
    kept = tally.keeping(repeats_without(aside))._replace(doubts=doubts)
    return kept, int(tally.repeats.sum() - kept.repeats.sum())


@quiet
def without_last_summary(tally: Tally, last: Key, label: str) -> tuple[Tally, int]:
    """Set aside or doubt a last row whose figures suggest a summary. Count any set aside."""
    place = tally.place(last)
    repeats = tally.repeats.copy()
    if place is None or repeats.sum() < 4:
        return tally, 0
    repeats[place] -= 1
    others = tally.keeping(repeats)
    data = _Data(others)
    if not (data.is_sum_of_all(last) or data.is_mean_of_whole_numbers(last)):
        return tally, 0
    # Among small numbers, a life may well be the sum of the others.
    aside = bool(np.nanmax(rough_numbers(last)) >= _NO_ACCIDENT)
    doubt = warning(
        Code.MAY_BE_SUMMARY_ROWS,
        f"The last row, {quoted(label)}, has the sum or the mean of the others, and was "
        f"{'set aside' if aside else 'counted as a unit'}. If it is a summary, delete it; if it "
        "is a unit, move it up.",
    )
    return (others if aside else tally)._replace(doubts=(*tally.doubts, doubt)), int(aside)


def _judged(
    rows: Mapping[str, Counter[Key]], data: "_Data"
) -> tuple[set[str], tuple[Message, ...]]:
    """The labels of the rows that are not data, and any doubts about that."""
    totals = {label for label in rows if re.search(_SUMS, label, re.IGNORECASE)}
    subtotals = [rows[label] for label in totals if not _GRAND.fullmatch(label)]
    aside = totals if data.adds_up(subtotals) else {t for t in totals if data.adds_up([rows[t]])}
    for label, own in rows.items():
        if data.is_foreign(own, label) or data.has_statistic(own, label):
            aside.add(label)
    unsure = []
    for label in rows.keys() - aside:
        alone = rows[label].total() == 1
        if _PLAIN.fullmatch(label):
            unsure.append((label, alone or label.lower().startswith("sub")))
        elif not data.vouches_for(rows[label]):
            unsure.append((label, label.startswith(("Total", "TOTAL", "Average", "AVERAGE"))))
    aside.update(label for label, dropped in unsure if dropped)
    return aside, tuple(_doubts(unsure)) if data.numbers else ()


def _doubts(unsure: list[tuple[str, bool]]) -> Iterator[Message]:
    if labels := sorted(label for label, aside in unsure if aside):
        yield warning(
            Code.MAY_BE_SUMMARY_ROWS,
            f"Rows labelled {listed(labels)} were set aside as summaries, though their figures do "
            "not follow from the other rows. If they are units, relabel them; if not, delete them.",
        )
    if labels := sorted(label for label, aside in unsure if not aside):
        yield warning(
            Code.MAY_BE_SUMMARY_ROWS,
            f"Rows labelled {listed(labels)} were counted as units. If they are summaries, delete "
            "them; if not, relabel them.",
        )


class _Data:
    """The columns of numbers among the rows that are certainly data."""

    def __init__(self, tally: Tally) -> None:
        self.repeats = tally.repeats
        self.texts = [texts.distinct for texts in tally.columns]
        self.numbers = {
            place: texts.each(rough_numbers(texts.distinct))
            for place, texts in enumerate(tally.columns)
            if any(map(is_number, texts.distinct[:20]))
        }

    def is_foreign(self, rows: Counter[Key], label: str) -> bool:
        """Whether the rows could not be units: each has its label, or nothing, for a number."""
        full = [i for i in self.numbers if not any(map(is_missing, self.texts[i]))]
        gaps = full if _PLAIN.fullmatch(label) or rows.total() == 1 else []
        return all(
            any(tidy(key[i]) == label for i in self.numbers)
            or any(not key[i].strip() for i in gaps)
            for key in rows
        )

    def vouches_for(self, rows: Counter[Key]) -> bool:
        """Whether the rows have a status, or another code, that units have too."""
        codes = [(i, {*texts, "0", "1"}) for i, texts in enumerate(self.texts) if len(texts) <= 2]
        return any(all(key[i] and key[i] in known for key in rows) for i, known in codes)

    def adds_up(self, groups: list[Counter[Key]]) -> bool:
        """Whether in some column these rows together come to the sum of the data."""
        rows = sum(groups, Counter[Key]())
        if not 0 < 2 * rows.total() <= self.repeats.sum():
            return False
        for place, column in self.numbers.items():
            cells = self._cells(rows, place)
            large = cells.max() > 1 and cells.max() >= np.nanmax(column)
            if large and np.isclose(cells @ list(rows.values()), self._sum(place), 1e-6):
                return True
        return False

    def is_sum_of_all(self, key: Key) -> bool:
        filled = [i for i in self.numbers if key[i].strip()]
        sums = (np.isclose(self._cells([key], i)[0], self._sum(i)) for i in filled)
        return self.repeats.sum() > 1 and any(self._sum(i) > 1 for i in filled) and all(sums)

    def is_mean_of_whole_numbers(self, key: Key) -> bool:
        """Whether the row has a column's only fraction, and that is the mean of the column."""
        fractions = any(
            self._cells([key], place)[0] % 1 > 0 and not (column % 1).any()
            for place, column in self.numbers.items()
        )
        return fractions and self.has_statistic(Counter([key]), "mean")

    def has_statistic(self, rows: Counter[Key], label: str) -> bool:
        """Whether a cell is the statistic that the label names, to the digits that it shows."""
        key, *_ = rows
        for place, column in self.numbers.items():
            known = np.isfinite(column)
            values = column[known]
            units = self.repeats[known]
            if rows.total() == 1 < units.sum() and not set(values.tolist()) <= {0, 1}:
                digits = len(re.sub(r"^[^.,]*[.,]?", "", key[place].strip()))
                gaps = np.subtract(_statistics(label, values, units), self._cells([key], place))
                if (abs(gaps) <= 0.5001 * 10.0**-digits).any():
                    return True
        return False

    def _sum(self, place: int) -> float:
        return float(np.nansum(self.numbers[place] * self.repeats))

    def _cells(self, keys: Counter[Key] | list[Key], place: int) -> FloatArray:
        """Read beside the column's other cells, which show the decimal mark."""
        return rough_numbers([*(key[place] for key in keys), *self.texts[place][:50]])[: len(keys)]


def _statistics(label: str, values: FloatArray, units: FloatArray) -> list[float]:
    """The figures that could stand beside `label`."""
    size = units.sum()
    order = np.argsort(values)
    mean = units @ values / size
    variances = units @ (values - mean) ** 2 / np.array([size, size - 1])
    middle = values[order][np.cumsum(units[order]).searchsorted([size / 2, size // 2 + 1])]
    figures = {
        "mean|av|mt": [mean],
        "median": [middle.mean()],
        "min": [values.min()],
        "max": [values.max()],
        "range": [np.ptp(values)],
        "count": [size],
        "var": variances,
        "sd|st": [*np.sqrt(variances), np.sqrt(variances[1] / size)],
    }
    return [x for start, own in figures.items() if re.match(start, label.lower()) for x in own]
