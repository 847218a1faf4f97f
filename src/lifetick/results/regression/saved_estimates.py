"""A regression's estimates as JSON, in terms that outlast any way of searching."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np

from lifetick.errors import DataError
from lifetick.estimation.regression.estimate import Clusters, Estimate, Extent, Stratum, jacobian
from lifetick.estimation.regression.free import ByAge
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.scaling import Scaling
from lifetick.estimation.regression.trouble import baseline_names
from lifetick.estimation.solution import Status
from lifetick.laws.core.unknowns import searched_values
from lifetick.laws.parser import read_law
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.regression.candidates import EFFECTS, FREE


def _natural(estimate: Estimate, keys: list[str], mixed: bool) -> FloatArray:
    """The Jacobian of each baseline's parameters and of the coefficients, by the coordinates.

    If `mixed`, the coefficients are those of the terms after any mixing.
    """
    model = estimate.model

    def values(x: FloatArray) -> FloatArray:
        baselines = np.split(x[: estimate.baseline_size], len(estimate.by_stratum))
        every = [model.space.law(own).params for own in baselines if keys]
        return np.array([params.get(key, np.nan) for params in every for key in keys])

    scaling = estimate.scaling._replace(mixing=None) if mixed else estimate.scaling
    of_coefficients = replace(estimate, scaling=scaling).gradient_of(np.eye(scaling.span.size))
    return np.vstack([jacobian(values, estimate.x), of_coefficients])


@quiet
def saved_estimate(estimate: Estimate, names: list[str]) -> dict[str, Any] | None:
    """An estimate as it is saved, or None if it has no answer.

    The baseline is that at the `reference` values of the terms, for lives counted from 1.
    """
    if not estimate.answered:
        return None
    model, scaling = estimate.model, estimate.scaling
    baselines = [_saved_baseline(own) for own in estimate.by_stratum]
    saved: dict[str, Any] = {"strata": baselines} if estimate.strata else baselines[0]
    keys = list(model.space.estimated(estimate.by_stratum[0].baseline(), {})) if model.size else []
    order = [name + key for name in baseline_names(estimate) for key in keys] + names
    curvature, axes = estimate.axes

    def covariance(mixed: bool) -> dict[str, Any]:
        spread = _natural(estimate, keys, mixed) @ axes.T / np.sqrt(curvature)
        return {"order": order, "rows": spread @ spread.T}

    if scaling.mixing is not None:  # the covariance of a year and its square has too few digits
        saved |= {"mixing": scaling.mixing, "mixed_covariance": covariance(mixed=True)}
    if estimate.clusters:
        saved["clusters"] = estimate.clusters
    return saved | {
        "reference": dict(zip(names, scaling.centre, strict=True)),
        "span": dict(zip(names, scaling.span, strict=True)),
        "coefficients": dict(zip(names, estimate.coefficients, strict=True)),
        "covariance": covariance(mixed=False),
        "loose_directions": estimate.loose,
    }


def _saved_baseline(estimate: Estimate) -> dict[str, Any]:
    by_age = estimate.by_age
    if by_age is None:
        return {"law": repr(estimate.baseline())}
    means = np.where(np.isinf(by_age.level), 0, by_age.means)
    steps = {
        "age": by_age.ages,
        "level": by_age.level,  # null where every unit failed
        "information": by_age.information,
        "means": np.linalg.solve(estimate.scaling.to_coefficients.T, means),
    }
    return {"steps": steps}


@quiet
def loaded_estimate(
    entry: dict[str, Any], extent: Extent, strata: tuple[Stratum, ...], names: list[str]
) -> Estimate:
    """One model of a saved ranking."""
    effect, status, saved = entry["effect"], entry["status"], entry["estimate"]
    if effect not in EFFECTS or status not in get_args(Status):
        raise DataError(f"{effect!r:.40} is not an effect, or {status!r:.40} is not a status")
    law = None if entry["baseline"] == FREE else read_law(entry["baseline"])
    model = Model(effect, law.shift(-extent.shift) if law and extent.shift else law)
    size = model.size * max(len(strata), 1) + len(names)
    blank = Estimate(
        model,
        extent,
        Scaling(np.zeros(len(names)), np.ones(len(names))),
        np.full(size, np.nan),
        np.eye(size),
        int(entry["n_params"]),
        status=status,
        notes=tuple(entry["notes"]),
        strata=strata,
    )
    if saved is None:
        return blank
    estimate = _with_estimates(blank, saved, names)
    return replace(
        estimate,
        information=_loaded_information(
            estimate, saved.get("mixed_covariance", saved["covariance"])
        ),
        loglik=float(entry["loglik"]),
        loose=int(saved["loose_directions"]),
        clusters=_loaded_clusters(saved["clusters"]) if "clusters" in saved else None,
    )


def _with_estimates(blank: Estimate, saved: dict[str, Any], names: list[str]) -> Estimate:
    centre, span, coefficients = (
        np.array([float(saved[part][name]) for name in names])
        for part in ("reference", "span", "coefficients")
    )
    mixing = np.array(saved["mixing"], dtype=float) if "mixing" in saved else None
    scaling = Scaling(centre, span, mixing)
    x = np.linalg.solve(scaling.to_coefficients, coefficients)
    baselines = saved["strata"] if blank.strata else [saved]
    if blank.model.baseline is not None:
        locate = blank.model.space.locate
        places = [locate(searched_values(read_law(one["law"])))[0] for one in baselines]
        return replace(blank, scaling=scaling, x=np.append(places, x))
    steps = [_loaded_steps(one["steps"], scaling) for one in baselines]
    return replace(blank, scaling=scaling, x=x).with_free_baselines(steps)


def _loaded_steps(saved: dict[str, Any], scaling: Scaling) -> ByAge:
    steps = {name: np.array(values, dtype=float) for name, values in saved.items()}
    level = np.nan_to_num(steps["level"], nan=np.inf)
    means = scaling.to_coefficients.T @ steps["means"]
    return ByAge(steps["age"], level, steps["information"], means)


def _loaded_information(estimate: Estimate, covariance: dict[str, Any]) -> FloatArray:
    of_baselines = covariance["order"][: -estimate.scaling.span.size]
    names = baseline_names(estimate)
    keys = [key.removeprefix(names[0]) for key in of_baselines[: len(of_baselines) // len(names)]]
    natural = _natural(estimate, keys, mixed=True)
    sizes = np.linalg.norm(natural, axis=1).clip(1e-300)
    back = np.linalg.pinv(natural / sizes[:, None]) / sizes
    return np.linalg.pinv(back @ np.array(covariance["rows"], dtype=float) @ back.T)


def _loaded_clusters(saved: dict[str, Any]) -> Clusters:
    df = np.array(saved["df"], dtype=float)
    return Clusters(int(saved["number"]), df, float(saved["design_effect"]))
