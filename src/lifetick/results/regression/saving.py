"""A regression as JSON, and back. The file holds no rows of the data."""

from typing import Any

import numpy as np

from lifetick.data.design.formula import parse_formula
from lifetick.data.design.matrix import Design
from lifetick.data.reading import Reading
from lifetick.data.saving import loaded_reading, saved_reading
from lifetick.estimation.regression.estimate import Estimate, Extent
from lifetick.message import note_texts, warning_texts
from lifetick.results.checks.significance import Significance
from lifetick.results.regression.fitted import Fitted, Scoring
from lifetick.results.regression.messages import doubts_about, notes_on
from lifetick.results.regression.ranking import baseline_of, scores_of
from lifetick.results.regression.saved_estimates import loaded_estimate, saved_estimate

KIND = "regression"


def saved_regression(fit: Fitted, level: float = 0.95) -> dict[str, Any]:
    """The fit and its findings, under the keys that the manual lists."""
    messages = [*doubts_about(fit), *notes_on(fit)]
    findings = ("tests", "assumption", "concordance")
    return {
        "kind": KIND,
        "formula": fit.design.formula.text,
        **_saved_scores(fit.estimate),
        "notes": note_texts(messages),
        "warnings": warning_texts(messages),
        "params": fit.params,
        "stderr": fit.stderr,
        "messages": messages,
        "level": level,
        "terms": fit.table(level),
        "reach": fit.reach,
        **{name: getattr(fit, name) if fit.has_tests else None for name in findings},
        "data": fit.estimate.extent,
        "reading": fit.scoring._asdict() | _saved_remarks(fit.reading),
        "columns": _saved_design(fit.design),
        "models": [
            _saved_scores(one)
            | {"notes": one.notes, "estimate": saved_estimate(one, fit.design.names)}
            for one in fit.ranking
        ],
    }


def _saved_scores(estimate: Estimate) -> dict[str, Any]:
    scores = scores_of(estimate)
    return {
        "effect": estimate.model.effect,
        "baseline": str(baseline_of(estimate)),
        "status": estimate.status,
        **{name: getattr(scores, name) for name in ("loglik", "n_params", "aic", "aicc", "bic")},
    }


def loaded_regression(saved: dict[str, Any]) -> Fitted:
    """The fit that `saved_regression` saved, without its data."""
    design = _loaded_design(saved["formula"], saved["columns"])
    read = saved["reading"]
    extent = Extent(*(saved["data"][name] for name in Extent._fields))
    ranking = tuple(loaded_estimate(one, extent, design.names) for one in saved["models"])
    scoring = Scoring(read["options"], read["unit"])
    # The recommendation is the one that was saved, whatever the rule is now.
    models = [(one["effect"], one["baseline"]) for one in saved["models"]]
    best = ranking[models.index((saved["effect"], saved["baseline"]))]
    findings = _loaded_findings(saved) if saved["tests"] else {}
    return Fitted(design, ranking, best, loaded_reading(read), scoring, None, findings)


def _loaded_findings(saved: dict[str, Any]) -> dict[str, Any]:
    intervals = {
        (row["term"], float(saved["level"])): (
            -np.inf if row["low"] is None else row["low"],
            np.inf if row["high"] is None else row["high"],
        )
        for row in saved["terms"]
    }
    return {
        "tests": {name: _loaded_test(test) for name, test in saved["tests"].items()},
        "assumption": _loaded_test(saved["assumption"]),
        "concordance": saved["concordance"],
        "intervals": intervals,
        "reach": None if saved.get("reach") is None else float(saved["reach"]),
    }


def _loaded_test(saved: dict[str, Any]) -> Significance:
    statistic, pvalue = (float(np.float64(saved[key])) for key in ("statistic", "pvalue"))
    return Significance(saved["method"], statistic, saved["df"], pvalue, saved["sentence"])


def _saved_remarks(reading: Reading) -> dict[str, Any]:
    """How the data were read: as sentences, and as the reading that `loaded_reading` restores."""
    sentences = {"notes": note_texts(reading.messages), "warnings": warning_texts(reading.messages)}
    return sentences | saved_reading(reading)


def _saved_design(design: Design) -> dict[str, Any]:
    ranges = {name: {"low": low, "high": high} for name, (low, high) in design.ranges.items()}
    return ranges | {name: {"levels": levels} for name, levels in design.levels.items()}


def _loaded_design(formula: str, columns: dict[str, Any]) -> Design:
    parsed = parse_formula(formula)
    facts = {name: columns[name] for name in parsed.columns}
    levels = {name: list(map(str, one["levels"])) for name, one in facts.items() if "levels" in one}
    ranges = {
        n: (float(one["low"]), float(one["high"])) for n, one in facts.items() if "low" in one
    }
    return Design(parsed, levels, ranges)
