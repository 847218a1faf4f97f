"""`Observations`: lives with their covariates, as a regression takes them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import plain_name
from lifetick.data.design.columns import (
    Column,
    date_text,
)
from lifetick.data.design.histories import Histories
from lifetick.data.design.matrix import Design
from lifetick.data.reading import Reading
from lifetick.data.records import Records
from lifetick.numerics.floats import FloatArray, Indices, Mask

MOST_SET_VALUES = 12  # of a quantity that was set, as a stress is, and not merely recorded


class Lots(NamedTuple):
    """A column that is named like a lot, and of which the formula says nothing."""

    name: str
    labels: Texts


@dataclass(frozen=True, eq=False)
class Observations:
    """Records, each with a column of `matrix` and the `covariates` behind it.

    Counted lives are moved to start at 1; `origin` is where the user's start. `histories` tie a
    unit's rows together for the model, as the user asked. `links` tie them in any column of units
    that was found too.
    """

    records: Records
    matrix: FloatArray
    design: Design
    covariates: dict[str, Column]
    origin: int
    histories: Histories | None
    roles: dict[str, str]
    reading: Reading
    links: Histories | None = None
    clusters: Texts | None = None
    lots: Lots | None = None
    unknown: Mask | None = None  # the rows to score that lack a covariate, whose `matrix` is void

    @property
    def untied(self) -> bool:
        """Whether the rows look like stretches of lives, with nothing to say whose they are."""
        stretches = self.links or "start" in plain_name(self.roles.get("entry", ""))
        return bool(stretches) and self.histories is None and bool(self.records.late.any())

    @cached_property
    def is_stress_test(self) -> bool:
        """Whether units were run at a temperature, or at a few set levels of a stress in logs."""
        if self.reading.customers:
            return False
        return any(
            factor.function == "arrhenius"
            or np.unique(self.numbers(factor.column)).size <= MOST_SET_VALUES
            for factor in self.design.formula.factors
            if factor.function
        )

    def numbers(self, name: str) -> FloatArray:
        """Each record's value of a covariate that is not a category."""
        return self.design.numbers(name, self.covariates[name])

    def condition_at(self, row: int) -> dict[str, str | float]:
        """One record's value of each covariate."""
        condition: dict[str, str | float] = {}
        for name, column in self.covariates.items():
            if isinstance(column, Texts):
                condition[name] = column.at(row)
            else:
                value = float(column[row])
                condition[name] = date_text(value) if name in self.design.dates else value
        return condition

    @cached_property
    def conditions(self) -> tuple[Indices, Indices]:
        """A record at each distinct column of the matrix, and each record's place among those."""
        # Unrelated weights make a different number of each condition, which is quick to sort.
        weights = np.sqrt(np.arange(2, len(self.matrix) + 2) + np.pi) / np.ptp(self.matrix, axis=1)
        keys = sum(
            weight * (row - row[0]) for weight, row in zip(weights, self.matrix, strict=True)
        )
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        return firsts, places

    def with_terms(self, rows: FloatArray) -> "Observations":
        """These observations with more rows in the matrix, of which the design knows nothing."""
        return replace(self, matrix=np.vstack([self.matrix, rows]))

    @cached_property
    def failures_by_level(self) -> dict[str, FloatArray]:
        """For each category, the failures at each of its levels."""
        failures = self.records.units * self.records.failed
        return {
            name: np.bincount(self._codes(name), failures, len(levels)).astype(float)
            for name, levels in self.design.levels.items()
        }

    @cached_property
    def strata(self) -> Indices | None:
        """Each record's place among the design's strata, if it has any."""
        name = self.design.formula.strata
        return None if name is None else self._codes(name)

    def _codes(self, name: str) -> Indices:
        return self.design.codes(name, self.covariates[name])

    @cached_property
    def lives(self) -> Records:
        """A record for each unit, where histories are whole; else one for each row."""
        records = self.records
        histories = self.histories
        if histories is None or histories.gap:
            return records
        entry = np.where(histories.previous < 0, records.entry, 0)
        return records.replace(entry=entry + histories.earlier(entry)).select(histories.last)

    @property
    def units(self) -> int:
        last = slice(None) if self.histories is None else self.histories.last
        return int(self.records.units[last].sum())


def moved(records: Records, origin: int) -> Records:
    """The same counted lives, from another origin."""
    if records.continuous or origin == records.origin:
        return records
    ages = {name: ages + (origin - records.origin) for name, ages in records.table().items()}
    del ages["count"]
    return records.replace(**ages, origin=origin)
