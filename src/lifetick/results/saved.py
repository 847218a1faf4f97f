"""The saved result of `lifetick fit --json`: writing it, and loading it again."""

import json
import os
from math import inf, nan
from pathlib import Path
from typing import Any, get_args

from lifetick.data.life_data import LifeData, life_data, reading_of, records_by_mode, records_of
from lifetick.data.records.checking import checked_intervals
from lifetick.data.records.modes import as_modes, modes_in, with_modes
from lifetick.data.saving import loaded_reading, saved_reading
from lifetick.display.json_text import FORMAT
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
from lifetick.results.cautions import summary_warnings, unseen_warning
from lifetick.results.groups.group_fits import GroupFits
from lifetick.results.regression.regression import KIND, loaded
from lifetick.results.single.fit import Fit
from lifetick.results.single.ranking import Ranking
from lifetick.results.single.summary import LEVEL, Summary

_TREND_KEYS = "shape", "pvalue", "ratios", "sentence"


def as_saved(summary: Summary, groups: GroupFits | None = None) -> dict[str, Any]:
    ranking, shape = summary.ranking, summary.shape
    data, best = ranking.data, ranking.best
    facts = ("units", "failures", "censored", "origin", "continuous", "notes", "warnings")
    read = {"unit": records_of(data).unit} | saved_reading(reading_of(data))
    saved = {
        "data": {"source": summary.source} | {name: getattr(data, name) for name in facts} | read,
        "recommended": best and repr(best.law),
        "notes": ranking.notes,
        "warnings": summary_warnings(summary) + unseen_warning(summary),
        "trend": {key: getattr(summary.trend, key) for key in _TREND_KEYS},
        "hazard": shape and {"shape": shape.shape, "turning_points": shape.turning_points},
        "level": LEVEL,
        "parameters": {
            key: {"value": e.value, "low": e.low, "high": e.high}
            for key, e in summary.parameters.items()
        },
        "lives": {
            name: e._asdict() | {"infinite": e.value == inf} for name, e in summary.lives.items()
        },
        "reliability": [{"age": age} | e._asdict() for age, e in summary.reliability.items()],
        "across_models": summary.spread,
        "goodness_of_fit": next(iter(summary.fit_tests), None),
        "fit_tests": summary.fit_tests,
        "models": [
            row | {key: getattr(fit, key) for key in ("params", "stderr", "notes", "method")}
            for row, fit in zip(ranking.table(), ranking, strict=True)
        ],
    }
    if groups is not None:
        saved["groups"] = {
            "model": repr(groups.pooled.model),
            "likelihood_ratio": groups.likelihood_ratio,
            "log_rank": groups.log_rank,
            "table": groups.table(),
        }
    if by_mode := records_by_mode(data):
        return saved | {"table": by_mode.table() | {"cause": modes_in(by_mode)}}
    return saved | {"table": data.table()}


def load(path: str | os.PathLike[str]) -> Any:
    """Open a saved result, without the file of lives from which it came.

    Parameters
    ----------
    path : str or path
        A file written by `lifetick fit --json`, or a saved regression.

    Returns
    -------
    Ranking or Regression
        A ranking comes with its data.

    Examples
    --------
    >>> import lifetick as lt
    >>> source = "examples/capacitors.csv"
    >>> fit = lt.regress(source, "log(volts)", effect="accelerated", baseline=lt.DiscreteWeibull)
    >>> fit.save("capacitors.json")
    >>> round(lt.load("capacitors.json").params["log(volts)"], 1)
    -1.7
    """
    name = os.fspath(path)
    try:
        saved = json.loads(Path(os.path.expanduser(name)).read_bytes())
        if saved["format"] != FORMAT:
            raise DataError(f"it has format {saved['format']!r}, which needs a newer lifetick")
        if saved.get("kind") == KIND:
            return loaded(saved)
        data = _data(saved["data"], saved["table"])
        problem = Problem(records_of(data))
        fits = tuple(Fit(_solution(one, problem), data) for one in saved["models"])
        return Ranking(fits, data, _recommended(saved, fits))
    except OSError as error:
        raise DataError(f"Cannot read {name!r}: {error.strerror}. Check the path.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, LifetickError) else repr(error)
        raise DataError(
            f"Cannot load {name!r} ({cause}). Give a file written by `lifetick fit --json`."
        ) from None


def _recommended(saved: dict[str, Any], fits: tuple[Fit, ...]) -> Fit | None:
    """The one that was saved, whatever the rule is now. Two models may give one law's text."""
    pairs = zip(saved["models"], fits, strict=True)
    same = [fit for one, fit in pairs if one["law"] == saved["recommended"] and one["eligible"]]
    return min(same, key=lambda fit: fit.n_params) if saved["recommended"] else None


def _data(facts: dict[str, Any], table: dict[str, Any]) -> LifeData:
    scale = {name: facts[name] for name in ("origin", "continuous")}
    columns = {name: table[name] for name in ("lower", "upper", "count", "entry", "cutoff")}
    records, _ = checked_intervals(**columns, **scale)
    if "cause" in table:
        records = with_modes(records, as_modes(table["cause"], records.size), removals=True)
    records = records.merged().replace(unit=str(facts.get("unit", "")))
    return life_data(records, loaded_reading(facts, records))


@quiet
def _solution(entry: dict[str, Any], problem: Problem) -> Solution:
    try:
        law, model = read_law(entry["law"]), read_law(entry["model"])
    except LifetickError:  # version 0.1 wrote a user's family under its name even if that was ours
        law, model = (read_law(entry[key], users_first=True) for key in ("law", "model"))
    space, status, notes = ParameterSpace(model), entry["status"], tuple(entry["notes"])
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
    optimum, loglik = Optimum(peak, integers[0]), float(entry["loglik"])
    return Solution(space, problem.records, method, law, loglik, status, notes, optimum, errors)
