"""Systems that are repaired and go on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.display.document import Document, Figure
from lifetick.display.text import percent
from lifetick.message import warning_texts
from lifetick.results.repairs.repair_fit import RepairFit, fit_repairs, repair_findings
from lifetick.results.repairs.wording import RepairFindings, repairs_document
from lifetick.validation import check_at, checked_level

_FACTS = ("systems", "repairs", "oldest", "trend", "sentence", "params", "stderr", "robust_stderr")


@dataclass(frozen=True)
class RepairsFindings(Findings):
    """The fit, with the repairs by the `ages` asked for and those to come."""

    fit: RepairFit
    ages: Sequence[float]
    found: RepairFindings

    def document(self, complete: bool = False) -> Document:
        level = self.found.level
        caption = (
            f"Black is the data, with its {percent(level, 10)} band. A curve that bends upward "
            "means that repairs come faster with age."
        )
        draw = partial(plots.repairs, self.fit, level=level)
        return repairs_document(self.found).illustrated([Figure("Repairs by age", caption, draw)])

    def as_json(self) -> dict[str, Any]:
        found = self.found
        expected = None
        if found.expected:
            value, low, high = found.expected
            expected = {"horizon": found.horizon, "value": value, "low": low, "high": high}
        return {
            **{name: getattr(self.fit, name) for name in (*_FACTS, "loglik", "notes")},
            "warnings": warning_texts(found.messages),
            "table": self.table(),
            "expected": expected,
            "level": found.level,
            "messages": found.messages,
            "predicted": _by_name(found.predicted),
            "current_mtbf": _by_name(found.current_mtbf),
            "cumulative_mtbf": _by_name(found.cumulative_mtbf),
            "goodness_of_fit": found.test,
        }

    def table(self) -> Rows:
        return self.fit.table(self.ages or None, self.found.level)


def _by_name(estimate: tuple[float, float, float] | None) -> dict[str, float] | None:
    return None if estimate is None else dict(zip(("value", "low", "high"), estimate, strict=True))


def analyse_repairs(
    source: str,
    reading: ReadingOptions,
    *,
    unit: str | None = None,
    gaps: bool | None = None,
    at: Sequence[float] = (),
    horizon: float | None = None,
    level: float = 0.95,
    progress: Progress = no_progress,
) -> RepairsFindings:
    """Read a log of repairs, and find whether the systems are getting better or worse."""
    check_at(at)
    level = checked_level(level)
    progress("Reading and fitting")
    fit = fit_repairs(source, unit, gaps=gaps, **reading)
    return RepairsFindings(fit, at, repair_findings(fit, at, horizon, level))
