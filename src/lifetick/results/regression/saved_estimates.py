"""A regression's estimates as JSON, in terms that outlast any way of searching."""

from typing import Any, get_args

import numpy as np

from lifetick.errors import DataError
from lifetick.estimation.regression.estimate import Estimate, Extent, jacobian
from lifetick.estimation.regression.free import ByAge
from lifetick.estimation.regression.model import Model
from lifetick.estimation.solution import Status
from lifetick.laws.core.unknowns import searched_values
from lifetick.laws.parser import read_law
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.regression.candidates import EFFECTS, FREE


def _natural(model: Model, span: FloatArray, x: FloatArray, keys: list[str]) -> FloatArray:
    """The Jacobian of the baseline's parameters and the coefficients, by the coordinates."""

    def values(x: FloatArray) -> FloatArray:
        params = model.space.law(x[: model.size]).params if keys else {}
        return np.append([params.get(key, np.nan) for key in keys], x[model.size :] / span)

    return jacobian(values, x)


@quiet
def saved_estimate(estimate: Estimate, names: list[str]) -> dict[str, Any] | None:
    """An estimate as it is saved, or None if it has no answer.

    The baseline is that at the `reference` values of the terms, for lives counted from 1.
    """
    if not estimate.answered:
        return None
    model = estimate.model
    curvature, axes = estimate.axes
    saved = dict[str, Any]()
    if by_age := estimate.by_age:
        keys = []
        certain = np.isinf(by_age.level)
        saved["steps"] = {
            "age": by_age.ages,
            "level": by_age.level,  # null where every unit failed
            "information": by_age.information,
            "means": np.where(certain, 0, by_age.means * estimate.span[:, None]),
        }
    else:
        law = estimate.baseline()
        saved["law"] = repr(law)
        keys = list(model.space.estimated(law, {}))
    spread = _natural(model, estimate.span, estimate.x, keys) @ axes.T / np.sqrt(curvature)
    return saved | {
        "reference": dict(zip(names, estimate.centre, strict=True)),
        "span": dict(zip(names, estimate.span, strict=True)),
        "coefficients": dict(zip(names, estimate.coefficients, strict=True)),
        "covariance": {"order": [f"baseline.{k}" for k in keys] + names, "rows": spread @ spread.T},
        "loose_directions": estimate.loose,
    }


@quiet
def loaded_estimate(entry: dict[str, Any], extent: Extent, names: list[str]) -> Estimate:
    effect, status, saved = entry["effect"], entry["status"], entry["estimate"]
    if effect not in EFFECTS or status not in get_args(Status):
        raise DataError(f"{effect!r:.40} is not an effect, or {status!r:.40} is not a status")
    law = None if entry["baseline"] == FREE else read_law(entry["baseline"])
    model = Model(effect, law.shift(-extent.shift) if law and extent.shift else law)
    facts: dict[str, Any] = {
        "n_params": int(entry["n_params"]),
        "status": status,
        "notes": tuple(entry["notes"]),
    }
    if saved is None:
        size = model.size + len(names)
        span = np.ones(len(names))
        return Estimate(model, extent, span, span, np.full(size, np.nan), np.eye(size), **facts)
    centre, span, coefficients = (
        np.array([float(saved[part][name]) for name in names])
        for part in ("reference", "span", "coefficients")
    )
    x = coefficients * span
    by_age = None
    if law is None:
        steps = {name: np.array(values, dtype=float) for name, values in saved["steps"].items()}
        level = np.nan_to_num(steps["level"], nan=np.inf)
        means = steps["means"] / span[:, None]
        by_age = ByAge(steps["age"], level, steps["information"], means)
    else:
        x = np.append(model.space.locate(searched_values(read_law(saved["law"])))[0], x)
    keys = [key.removeprefix("baseline.") for key in saved["covariance"]["order"][: -len(names)]]
    natural = _natural(model, span, x, keys)
    sizes = np.linalg.norm(natural, axis=1).clip(1e-300)
    back = np.linalg.pinv(natural / sizes[:, None]) / sizes
    information = np.linalg.pinv(back @ np.array(saved["covariance"]["rows"], dtype=float) @ back.T)
    rest: dict[str, Any] = {
        "loglik": float(entry["loglik"]),
        "loose": int(saved["loose_directions"]),
    }
    return Estimate(model, extent, centre, span, x, information, **facts, **rest, by_age=by_age)
