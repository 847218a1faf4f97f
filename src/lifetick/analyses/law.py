"""One law at a glance: a table by age, summary measures, and how it ages."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lifetick import plots
from lifetick.analyses.findings import Findings, Rows
from lifetick.display.document import Document, Figure, Section
from lifetick.display.result import document_of
from lifetick.display.text import TextTable, number
from lifetick.errors import ParameterError
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.measures.ageing import Ageing, ageing
from lifetick.measures.mass_sums import entropy
from lifetick.measures.residual_life import memory_index, residual_var
from lifetick.measures.reversed_time import reversed_hazard, reversed_mrl
from lifetick.numerics.floats import Floats

_SHARES = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
_SHORT = 20  # a law with fewer ages than this in its bulk is shown at every one
_LABELS = {
    "first_age": "First possible age",
    "last_age": "Last possible age",
    "never_fail": "Share that never fails",
    "b10": "B10 life",
    "median": "Median life",
    "mean": "Mean life",
    "sd": "Standard deviation",
    "entropy": "Entropy (nats)",
    "memory_index": "Memory index",
}


@dataclass(frozen=True)
class LawFindings(Findings):
    """A law's `measures`, its functions as `columns` by age, and its `ageing`."""

    law: Law
    measures: dict[str, Floats]
    columns: dict[str, Floats]
    ageing: Ageing

    def document(self, complete: bool = False) -> Document:
        rows = [[_LABELS[key], number(value)] for key, value in self.measures.items()]
        measures = TextTable(["Measure", "Value"], rows, "lr")
        ages = document_of(self.ageing)
        classes, *bounds = ages.sections
        sections = [
            Section("", [f"This is {title(self.law)}.", measures, *law_figures(self.law)]),
            Section("By age", [self._by_age()]),
            Section("Ageing", [ages.title, *classes.blocks]),
            *bounds,
        ]
        return Document(repr(self.law), sections)

    def _by_age(self) -> TextTable:
        rows = [[f"{row.pop('age'):.15g}", *map(number, row.values())] for row in self.table()]
        header = [n.replace("reversed_", "rev ").replace("residual_", "res ") for n in self.columns]
        return TextTable(header, rows, "r" * len(header))

    def as_json(self) -> dict[str, Any]:
        found = self.ageing
        keys = "shape", "turning_points", "basis", "checked_to"
        described = {key: getattr(found, key) for key in keys}
        described["classes"] = found.classes
        described["bounds"] = [{"source": one.source, "bound": str(one)} for one in found.bounds]
        described |= {
            key: getattr(found, key) for key in ("log_concave", "log_convex", "mrl_shape")
        }
        return {
            "law": repr(self.law),
            "discrete": self.law.discrete,
            "measures": self.measures,
            "table": self.table(),
            "ageing": described,
        }

    def table(self) -> Rows:
        rows = zip(*self.columns.values(), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]


def analyse_law(law: Law, at: Sequence[float] = ()) -> LawFindings:
    """Tabulate a law at these ages, or at a few across its bulk, and find how it ages."""
    columns = _columns(law, at)
    return LawFindings(law, _measures(law), columns, ageing(law))


def law_figures(law: Law) -> list[Figure]:
    """The law's four curves."""
    views: dict[str, Any] = {
        "Reliability": plots.survival,
        "Hazard": plots.hazard,
        "Probability" if law.discrete else "Density": plots.mass,
        "Mean residual life": plots.mrl,
    }
    return [Figure(name, "", partial(plot, law)) for name, plot in views.items()]


def _typical_ages(law: Law) -> Floats:
    ages = law.ppf(_SHARES * law.cdf(np.inf))
    if not law.discrete:
        return np.unique([float(f"{age:.4g}") for age in ages[ages < np.inf]])
    start = law.support()[0]
    if start < 0 and not law.pmf(start):  # a normal law has no first age
        start = ages[0]
    if ages[-1] - start < _SHORT:
        return start + np.arange(float(ages[-1] - start) + 1)
    return np.unique(np.append(start, ages[ages < np.inf]))


def _columns(law: Law, at: Sequence[float]) -> dict[str, Floats]:
    if not np.isfinite(at).all():
        raise ParameterError(f"The ages {list(at)} are not all finite. Give finite ones.")
    ages = np.array(at) if at else _typical_ages(law)
    methods = ("pmf" if law.discrete else "pdf", "cdf", "sf", "hazard", "mrl")
    formulas = {name: getattr(law, name) for name in methods}
    formulas |= {f.__name__: partial(f, law) for f in (residual_var, reversed_hazard, reversed_mrl)}
    return {"age": ages} | {name: formula(ages) for name, formula in formulas.items()}


def _measures(law: Law) -> dict[str, Floats]:
    measures = dict(zip(("first_age", "last_age"), law.support(), strict=True))
    if never := law.sf(np.inf):
        measures["never_fail"] = never
    measures |= {"b10": law.ppf(0.1), "median": law.ppf(0.5), "mean": law.mean()}
    measures["sd"] = np.sqrt(law.var())
    with suppress(ParameterError):  # not every law has an entropy
        measures["entropy"] = entropy(law)
    if law.discrete:
        measures["memory_index"] = memory_index(law)
    return measures
