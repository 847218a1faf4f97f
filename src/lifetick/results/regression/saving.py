"""A regression as JSON, and back. The file holds no rows of the data."""

from typing import Any

import numpy as np

from lifetick.data.design.formula import parse_formula
from lifetick.data.design.levels import Spellings
from lifetick.data.design.matrix import Design
from lifetick.data.design.tested import Cloud, Tested
from lifetick.data.reading import Reading
from lifetick.data.saving import loaded_reading, saved_reading
from lifetick.estimation.regression.estimate import Estimate, Extent, Stratum
from lifetick.message import note_texts, warning_texts
from lifetick.results.checks.significance import Significance
from lifetick.results.regression.checks.check import Check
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
        "checks": fit.checks,
        "tested": fit.tested,
        "data": fit.estimate.extent,
        "strata": {one.name: one.extent for one in fit.estimate.strata},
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
    design = _loaded_design(saved)
    read = saved["reading"]
    extent = _loaded_extent(saved["data"])
    strata = tuple(Stratum(name, _loaded_extent(saved["strata"][name])) for name in design.strata)
    ranking = tuple(loaded_estimate(one, extent, strata, design.names) for one in saved["models"])
    scoring = Scoring(read["options"], read["unit"], read.get("missing", "refuse"))
    # The recommendation is the one that was saved, whatever the rule is now.
    models = [(one["effect"], one["baseline"]) for one in saved["models"]]
    best = ranking[models.index((saved["effect"], saved["baseline"]))]
    findings = _loaded_findings(saved) if saved["tests"] else {}
    tested = _loaded_tested(saved["tested"]) if "tested" in saved else None
    return Fitted(design, ranking, best, loaded_reading(read), scoring, None, findings, tested)


def _loaded_extent(saved: dict[str, Any]) -> Extent:
    return Extent(*(saved[name] for name in Extent._fields))


def _loaded_tested(saved: dict[str, Any]) -> Tested:
    cloud = saved["cloud"]
    return Tested(
        {name: float(value) for name, value in saved["typical"].items()},
        {name: (float(low), float(high)) for name, (low, high) in saved["failing"].items()},
        {name: list(map(float, counts)) for name, counts in saved["failures"].items()},
        cloud and Cloud(*(np.array(cloud[name], dtype=float) for name in Cloud._fields)),
    )


def _loaded_findings(saved: dict[str, Any]) -> dict[str, Any]:
    intervals = {
        (row["term"], float(saved["level"])): (
            -np.inf if row["low"] is None else row["low"],
            np.inf if row["high"] is None else row["high"],
        )
        for row in saved["terms"]
    }
    checks = {
        name: Check(_loaded_test(check["test"]), bool(check["matters"]))
        for name, check in saved.get("checks", {}).items()
        if name in ("formula", "baseline", "assumption", "lots")
    }
    return {
        "tests": {name: _loaded_test(test) for name, test in saved["tests"].items()},
        "checks": checks or {"assumption": Check(_loaded_test(saved["assumption"]))},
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
    columns: dict[str, dict[str, Any]] = {}
    for name, (low, high) in design.ranges.items():
        columns[name] = {"low": low, "high": high, "dates": name in design.dates}
    for name, levels in design.levels.items():
        columns[name] = {"levels": levels, "spellings": design.spellings.get(name)}
    return columns


def _loaded_design(saved: dict[str, Any]) -> Design:
    """A release that took fee:fee to be fee saved no coefficient for the square."""
    formula = parse_formula(saved["formula"])
    squares = [str(factor) for factor in formula.factors if factor.power > 1]
    if not all(any(square in key for key in saved["params"]) for square in squares):
        formula = parse_formula(saved["formula"], products_square=False)
    levels, ranges, dates = {}, {}, []
    spellings: dict[str, Spellings] = {}
    for name in formula.columns:
        facts = saved["columns"][name]
        if "levels" in facts:
            levels[name] = list(map(str, facts["levels"]))
        else:
            ranges[name] = float(facts["low"]), float(facts["high"])
        if facts.get("spellings") is not None:
            spellings[name] = dict(facts["spellings"])
        if facts.get("dates"):
            dates.append(name)
    return Design(formula, levels, ranges, spellings, tuple(dates))
