"""A ranking as the JSON of `lifetick fit --json`, and back again."""

from math import nan
from typing import Any, get_args

from lifetick.data.life_data import LifeData, life_data, reading_of, records_by_mode, records_of
from lifetick.data.records.checking import checked_intervals
from lifetick.data.records.modes import as_modes, modes_in, with_modes
from lifetick.data.saving import loaded_reading, saved_reading
from lifetick.display.text import capitalised
from lifetick.errors import DataError, LifetickError
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.polynomial import own_model
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Optimum, Solution, Status, no_solution
from lifetick.estimation.solve import solve
from lifetick.laws.core.unknowns import searched_values
from lifetick.laws.parser import read_law
from lifetick.numerics.floats import quiet
from lifetick.numerics.optimize.newton import maximise
from lifetick.results.life_estimates import B10, MEAN, USUAL_LIVES, LifeEstimate, reliability_at
from lifetick.results.life_wording import name_of, reach_sentence
from lifetick.results.single.fit import Fit
from lifetick.results.single.ranked_fit import in_ranking
from lifetick.results.single.ranking import Ranking, choice_of, scores_table
from lifetick.results.single.summary import Summary
from lifetick.results.single.wording import headline
from lifetick.uncertainty.quantities import Measure


def saved_ranking(ranking: Ranking, summary: Summary, source: str) -> dict[str, Any]:
    """The ranking, its findings and its data, under the keys that the manual lists."""
    data = ranking.data
    evidence = summary.evidence
    shape = evidence and evidence.hazard_shape
    tests = evidence.tests if evidence else ()
    by_mode = records_by_mode(data)
    return {
        "data": _saved_data(data, source),
        "recommended": ranking.best and repr(ranking.best.law),
        "notes": ranking.notes,
        "warnings": [*ranking.warnings, *_beyond_data_warning(summary)],
        "trend": {k: getattr(summary.trend, k) for k in ("shape", "pvalue", "ratios", "sentence")},
        "hazard": shape and {"shape": shape.shape, "turning_points": shape.turning_points},
        "level": summary.level,
        **summary.bounds.as_json(),
        "parameters": {key: one.as_json(summary.bounds) for key, one in summary.parameters.items()},
        "weibull": summary.weibull and summary.weibull.as_json(summary.bounds),
        **_saved_estimates(summary, summary.by_law),
        "across_models": _spread(summary),
        "goodness_of_fit": next(iter(tests), None),
        "fit_tests": tests,
        "answer": headline(summary, choice_of(ranking)),
        "misfit": evidence and evidence.misfit,
        "observed": _saved_estimates(summary, summary.observed) if summary.observed else None,
        "messages": evidence.messages if evidence else (),
        "models": [
            row | {key: getattr(fit, key) for key in ("params", "stderr", "notes", "method")}
            for row, fit in zip(scores_table(ranking), ranking, strict=True)
        ],
        "table": by_mode.table() | {"cause": modes_in(by_mode)} if by_mode else data.table(),
    }


def _saved_data(data: LifeData, source: str) -> dict[str, Any]:
    names = "units", "failures", "censored", "origin", "continuous", "notes", "warnings"
    facts = {name: getattr(data, name) for name in names}
    return {"source": source, **facts, "unit": records_of(data).unit} | saved_reading(
        reading_of(data)
    )


def _saved_estimates(summary: Summary, estimates: dict[Measure, LifeEstimate]) -> dict[str, Any]:
    """The usual lives, and the reliability at each age that was asked for."""
    asked = dict.fromkeys(map(reliability_at, summary.ages))
    lives = (estimates[life] for life in USUAL_LIVES if life in estimates)
    return {
        "lives": {life.name: life.as_json() for life in lives},
        "reliability": [estimates[one].as_json() for one in asked if one in estimates],
    }


def _beyond_data_warning(summary: Summary) -> list[str]:
    """Name the guesses, for a program that reads the warnings and not each estimate's mark."""
    if summary.evidence is None:
        beyond = [one for one in summary.by_law.values() if one.beyond_data]
        return ["Some of the ages asked for are beyond the data."] if beyond else []
    words = summary.evidence.words
    saved = [*USUAL_LIVES, *map(reliability_at, summary.ages)]
    estimates = (summary.by_law[measure] for measure in dict.fromkeys(saved))
    names = [capitalised(name_of(one, words)) for one in estimates if one.beyond_data]
    if not names:
        return []
    reach = reach_sentence(summary.evidence)
    return [f"{reach}. These lie beyond the data, so treat them as guesses: {', '.join(names)}."]


def _spread(summary: Summary) -> dict[str, tuple[float, float]]:
    """The range of B10 and of the mean over the plausible laws."""
    if summary.evidence is None:
        return {}
    laws = [summary.evidence.law, *(rival.law for rival in summary.evidence.rivals)]
    spread = {}
    for name, measure in (("b10", B10), ("mean", MEAN)):
        values = [float(measure(law)) for law in laws]
        spread[name] = min(values), max(values)
    return spread


def loaded_ranking(saved: dict[str, Any]) -> Ranking:
    """The ranking that `saved_ranking` saved, with its data."""
    data = _loaded_data(saved["data"], saved["table"])
    problem = Problem(records_of(data))
    fits = in_ranking([_solution(one, problem) for one in saved["models"]], data)
    answered = bool(saved.get("lives"))  # without a recommendation, only a named law answers
    return Ranking(fits, data, _recommended(saved, fits), answered)


def _recommended(saved: dict[str, Any], fits: tuple[Fit, ...]) -> Fit | None:
    """Find the fit that was recommended when it was saved, whatever the rule is now."""
    pairs = zip(saved["models"], fits, strict=True)
    same = [fit for one, fit in pairs if one["law"] == saved["recommended"] and one["eligible"]]
    # Two models may give one law's text, and then the simpler was recommended.
    return min(same, key=lambda fit: fit.n_params) if saved["recommended"] else None


def _loaded_data(facts: dict[str, Any], table: dict[str, Any]) -> LifeData:
    scale = {name: facts[name] for name in ("origin", "continuous")}
    columns = {name: table[name] for name in ("lower", "upper", "count", "entry", "cutoff")}
    records, _ = checked_intervals(**columns, **scale)
    if "cause" in table:
        records = with_modes(records, as_modes(table["cause"], records.size), removals=True)
    records = records.merged().replace(unit=str(facts.get("unit", "")))
    return life_data(records, loaded_reading(facts, records))


@quiet
def _solution(entry: dict[str, Any], problem: Problem) -> Solution:
    """Rebuild a saved fit's solution."""
    try:
        law, model = read_law(entry["law"]), read_law(entry["model"])
    except LifetickError:  # version 0.1 wrote a user's family under its name even if that was ours
        law, model = (read_law(entry[key], users_first=True) for key in ("law", "model"))
    space = ParameterSpace(model)
    status = entry["status"]
    notes = tuple(entry["notes"])
    method = str(entry.get("method", "mle"))
    if status not in get_args(Status):
        raise DataError(f"{status!r} is not a status")
    if status == "failed":
        return no_solution(space, problem.records, method, *notes)
    if own_model(model, problem.records):  # its coordinates are scaled to the data by its own fit
        return solve(problem, model, method)
    x, integers = space.locate(searched_values(law))
    # The curvature is measured afresh, so that the file holds nothing internal to the search.
    peak = maximise(space.objective(problem.likelihood, integers), x, iterations=4).select(0)
    errors = {key: nan if error is None else error for key, error in entry["stderr"].items()}
    optimum = Optimum(peak, integers[0])
    loglik = float(entry["loglik"])
    return Solution(space, problem.records, method, law, loglik, status, notes, optimum, errors)
