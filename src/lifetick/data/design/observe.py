"""From the rows of a source to checked and coded observations."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.columns import RowError, among
from lifetick.data.cells.status import is_status_name
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.codes import Code
from lifetick.data.design.columns import (
    NO_VALUE,
    Column,
    as_texts,
    refuse_texts,
    selected,
)
from lifetick.data.design.formula import Formula
from lifetick.data.design.histories import Histories, linked
from lifetick.data.design.matrix import Design, design_of
from lifetick.data.design.missing import account_of_dropped, gaps_in, with_gaps_filled
from lifetick.data.design.observations import Lots, Observations, moved
from lifetick.data.design.request import OUTCOMES, Request, Rows
from lifetick.data.design.unit_rows import doubt_rows, refuse_broken_lives, row_faults, with_starts
from lifetick.data.options import Given
from lifetick.data.records import Records
from lifetick.data.records.checking import Checked
from lifetick.data.records.lives import Columns, Lives, checked_lives
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.message import Message, warning
from lifetick.numerics.floats import Indices


def observed(
    rows: Rows, formula: Formula, request: Request, design: Design | None = None
) -> Observations:
    """Check the lives, and code the covariates by `design` or by one learned from them."""
    _refuse_outcomes_as_covariates(rows, formula)
    lives = _with_starts(rows)
    records, checks = _checked(lives, rows.options)
    messages = list(checks)
    kept = lives.rows
    fitting = design is None
    if fitting and not records.units.all():
        kept, records = kept[records.units > 0], records.select(records.units > 0)
    columns = _at_rows(rows, kept)
    needed = {name: columns[name] for name in (*formula.columns, request.cluster) if name}
    gaps = gaps_in(needed, formula) if request.drops_missing else {}
    unknown = np.any(list(gaps.values()), axis=0) if gaps else None
    if design and gaps:
        columns = with_gaps_filled(columns, gaps, design)
    elif unknown is not None:
        messages.append(account_of_dropped(records, gaps, "row" if rows.unit else "unit"))
        kept, records, unknown = kept[~unknown], records.select(~unknown), None
        columns = _at_rows(rows, kept)
    with among(kept):
        design = design or design_of(formula, columns, records.total, rows.dates)
        matrix = design.matrix(columns)
        if formula.strata is not None:
            design.codes(formula.strata, columns[formula.strata])  # refuses an unknown stratum
        ties = _ties(rows, formula, records, columns, kept)
        clusters = None if request.cluster is None else _clusters(request.cluster, columns)
    if fitting and records.failed.all():
        messages += _statuses_among(design, rows)
    return Observations(
        records=moved(records, 1),
        matrix=matrix,
        design=design,
        covariates={name: columns[name] for name in formula.columns},
        origin=records.origin,
        histories=ties.histories,
        roles=rows.roles,
        reading=rows.reading.with_messages([*messages, *ties.doubts]),
        links=ties.links,
        clusters=clusters,
        lots=None if rows.lot is None else Lots(rows.lot, as_texts(columns[rows.lot])),
        unknown=unknown,
    )


def _refuse_outcomes_as_covariates(rows: Rows, formula: Formula) -> None:
    for role, name in rows.roles.items():
        if role in (*OUTCOMES, "end_date") and name in formula.columns:
            raise DataError(
                f"Column {quoted(name)} is read as the {role.replace('_', ' ')}, so it cannot also "
                "explain the lives. Leave it out of the formula."
            )


def _with_starts(rows: Rows) -> Lives:
    assert rows.lives
    if rows.unit is None:
        return rows.lives
    units = as_texts(rows.columns[rows.unit.name]).select(rows.lives.rows)
    return with_starts(rows.lives, units, rows.unit)


def _at_rows(rows: Rows, kept: Indices) -> dict[str, Column]:
    if np.array_equal(kept, np.arange(rows.repeats.size)):
        return rows.columns
    return {name: selected(column, kept) for name, column in rows.columns.items()}


class _Ties(NamedTuple):
    links: Histories | None = None
    histories: Histories | None = None
    doubts: tuple[Message, ...] = ()


def _ties(
    rows: Rows, formula: Formula, records: Records, columns: dict[str, Column], kept: Indices
) -> _Ties:
    """Link each unit's rows. Faults are refused if the user named the column, and else doubted."""
    if rows.unit is None:
        return _Ties()
    name = rows.unit.name
    units = as_texts(columns[name])
    links = linked(records, units)
    named = units.each([not is_missing(text) for text in units.distinct])
    faults = row_faults(records, links, rows.repeats[kept] * named)
    several = bool((links.previous >= 0).any())
    recurrent = formula.cluster is not None
    if rows.unit.named and not (recurrent and faults.after_failure.any()):
        refuse_broken_lives(records, links, faults, units, name)
        return _Ties(links, links) if several else _Ties()
    if not (several or faults.overlap.any()):
        return _Ties()
    doubts = tuple(doubt_rows(records, faults, units, name, recurrent))
    # Rows that all start from new are separate lives, and not the stretches of one.
    return _Ties(links if records.late.any() else None, None, doubts)


def _clusters(name: str, columns: dict[str, Column]) -> Texts:
    texts = as_texts(columns[name])
    refuse_texts(list(map(is_missing, texts.distinct)), name, texts, NO_VALUE)
    labels = Texts.of(map(tidy, texts.distinct))
    return Texts(labels.distinct, labels.codes[texts.codes])


def _statuses_among(design: Design, rows: Rows) -> tuple[Message, ...]:
    """Warn where every unit was taken as failed because the formula took the status."""
    told = rows.roles.keys() & {"event", "censored", "lower", "start_date"}
    if told or rows.options.get("all_failed"):
        return ()
    flags = [name for name, ends in design.ranges.items() if ends in ((0, 1), (1, 2))]
    flags += [name for name, levels in design.levels.items() if len(levels) == 2]
    return tuple(
        warning(
            Code.MAY_BE_STATUS,
            f"Every unit was taken as failed, but the covariate {quoted(name)} is named like a "
            "status. If it is one, leave it out of the formula; if not, give --all-failed.",
            columns=[name],
            remedies=[{"all_failed": True}],
        )
        for name in flags
        if is_status_name(name)
    )


def _checked(lives: Lives, options: Given) -> Checked:
    """As `checked_lives`, but checking each whole age once, where many rows share a few of them."""
    size = lives.repeats.size
    if lives.columns.keys() == {"time", "event"} and not options.keys() & {"step", "from_age"}:
        time = lives.columns["time"]
        failed = lives.columns["event"] == 1
        few = 0 <= time.min() <= time.max() < size / 10 and (failed == lives.columns["event"]).all()
        if few and ((ages := time.astype(np.intp)) == time).all():
            seen = np.bincount(codes := 2 * ages + failed) > 0
            (kinds,) = seen.nonzero()
            columns: Columns = {"time": kinds // 2, "event": kinds % 2}
            distinct = Lives(columns, kinds, np.ones(kinds.size), lives.messages, unit=lives.unit)
            with suppress(RowError):  # it is raised again below, of the source's own rows
                records, messages = checked_lives(distinct, options)
                records = records.select((seen.cumsum() - 1)[codes])
                return Checked(records.replace(units=lives.repeats), messages)
    return checked_lives(lives, options)
