"""Tests of the properties that characterise a law, made before any fit."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.data.life_data import LifeData
from lifetick.data.read import read
from lifetick.display.document import Document, Figure
from lifetick.display.json_text import public_fields
from lifetick.results.checks.identification import (
    Identification,
    identification_document,
    identify,
)
from lifetick.results.checks.identification_wording import mixture_estimate
from lifetick.results.wording import data_section
from lifetick.validation import checked_level


@dataclass(frozen=True)
class IdentifyFindings(Findings):
    """The diagnostics, and the data on which they were made."""

    data: LifeData
    found: Identification
    level: float

    def document(self, complete: bool = False) -> Document:
        document = identification_document(self.found, self.level)
        return document.illustrated(self._figures()).followed_by(data_section(self.data))

    def _figures(self) -> list[Figure]:
        views: list[tuple[str, str, Any]] = [
            ("Hazard", "It is level under the geometric law.", plots.hazard),
            ("Mean residual life", "It is a straight line under three laws.", plots.mrl),
            ("Reversed hazard", "It is level under one law.", plots.reversed_hazard),
        ]
        if self.found.mixture_line:
            caption = "It is a falling line under a mixture of two geometric laws."
            views.append(("Life left against hazard", caption, plots.identification))
        return [Figure(name, caption, partial(plot, self.data)) for name, caption, plot in views]

    def as_json(self) -> dict[str, Any]:
        facts = {name: getattr(self.data, name) for name in ("units", "failures", "notes")}
        findings = {"data": facts | {"warnings": self.data.warnings}} | public_fields(self.found)
        if line := self.found.mixture_line:
            drawn = {name: getattr(line, name) for name in ("intercept", "slope", "r_squared")}
            findings["mixture_line"] = drawn | {"estimate": mixture_estimate(line)}
        return findings | {
            "warnings": self.found.warnings,
            "level": self.level,
            "table": self.table(),
        }

    def table(self) -> Rows:
        return self.found.table(self.level)


def analyse_identity(
    source: str, reading: ReadingOptions, *, level: float = 0.95, progress: Progress = no_progress
) -> IdentifyFindings:
    """Read counted lives, and test them for the properties that mark out certain laws."""
    level = checked_level(level)
    progress("Reading")
    data = read(source, **reading)
    progress("Testing")
    return IdentifyFindings(data, identify(data), level)
