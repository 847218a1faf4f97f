"""One law at a glance: a table by age, summary measures, and how it ages."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from lifetick.display.terminal import heading, say, show
from lifetick.display.text import TextTable, number
from lifetick.errors import ParameterError
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.measures.ageing import DUALS, Ageing, Verdict, ageing
from lifetick.measures.hazard_shape import HazardShape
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
_MEANINGS = {
    "IFR": "The hazard never falls",
    "IFRA": "The average hazard since new never falls",
    "NBU": "A new unit is the likeliest to last any span",
    "DMRL": "Mean residual life never rises",
    "NBUE": "A new unit has the most life left, on average",
    "HNBUE": "The same, in the harmonic mean over ages",
}
_SHAPES = {
    "constant": "The hazard is constant: an old unit is as good as a new one.",
    "increasing": "The hazard is increasing: units wear out.",
    "decreasing": "The hazard is decreasing: the longer a unit has lasted, the safer it is.",
    "bathtub": "The hazard is a bathtub: it falls until age {}, then rises as units wear out.",
    "upside-down": "The hazard is an upside-down bathtub: it rises until age {}, then falls.",
    "other": "The hazard rises and falls more than once, turning at ages {}.",
}


def _shape_sentence(shape: HazardShape) -> str:
    return _SHAPES[shape.shape].format(", ".join(map(number, shape.turning_points)))


def _typical_ages(law: Law) -> Floats:
    start, ages = law.support()[0], law.ppf(_SHARES * law.cdf(np.inf))
    if not law.discrete:
        return np.unique([float(f"{age:.4g}") for age in ages[ages < np.inf]])
    start = start if law.pmf(start) or start >= 0 else ages[0]  # a normal law has no first age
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
    never = law.sf(np.inf)
    measures = dict(zip(("first_age", "last_age"), law.support(), strict=True))
    measures |= {"never_fail": never} if never else {}
    measures |= {"b10": law.ppf(0.1), "median": law.ppf(0.5), "mean": law.mean()}
    measures["sd"] = np.sqrt(law.var())
    with suppress(ParameterError):  # not every law has an entropy
        measures["entropy"] = entropy(law)
    return measures | ({"memory_index": memory_index(law)} if law.discrete else {})


def profile(law: Law, at: Sequence[float]) -> dict[str, Any]:
    """For JSON."""
    columns, found = _columns(law, at), ageing(law)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    keys = "shape", "turning_points", "basis", "checked_to"
    described = {key: getattr(found, key) for key in keys}
    described["classes"] = {name: vars(verdict) for name, verdict in found.classes.items()}
    described["bounds"] = [{"source": bound.source, "bound": str(bound)} for bound in found.bounds]
    described |= {key: getattr(found, key) for key in ("log_concave", "log_convex", "mrl_shape")}
    facts = {"law": repr(law), "discrete": law.discrete, "measures": _measures(law)}
    return facts | {"table": rows, "ageing": described}


def _basis(finding: HazardShape | Verdict) -> str:
    return "theorem" if finding.basis == "theorem" else f"checked to {number(finding.checked_to)}"


def _answer(verdict: Verdict) -> str:
    if verdict.holds is None:
        return "undefined (infinite mean)"
    if verdict.holds:
        return f"yes ({_basis(verdict)})"
    return f"no ({'theorem' if verdict.basis == 'theorem' else 'counterexample'})"


def _class_table(found: Ageing) -> TextTable:
    rows = [
        [_MEANINGS[name], name, _answer(found.classes[name]), dual, _answer(found.classes[dual])]
        for name, dual in DUALS.items()
    ]
    return TextTable(["Meaning", "Class", "Holds", "Opposite", "Holds"], rows, "lllll")


def show_profile(law: Law, at: Sequence[float]) -> None:
    """On the terminal."""
    columns, measures, found = _columns(law, at), _measures(law), ageing(law)
    heading(repr(law), first=True)
    say(f"This is {title(law)}.", "")
    rows = [[_LABELS[key], number(value)] for key, value in measures.items()]
    show(TextTable(["Measure", "Value"], rows, "lr"))
    heading("By age")
    rows = [[f"{age:.15g}", *map(number, row)] for age, *row in zip(*columns.values(), strict=True)]
    header = [name.replace("reversed_", "rev ").replace("residual_", "res ") for name in columns]
    show(TextTable(header, rows, "r" * len(header)))
    heading("Ageing")
    say(f"{_shape_sentence(found)[:-1]} ({_basis(found)}).")
    if life := found.mrl_shape:
        turns = "".join(f", turning at {number(age)}" for age in life.turning_points)
        say(f"Shape of the mean residual life: {life.shape}{turns} ({_basis(life)}).")
    say(f"Log-concave: {_answer(found.log_concave)}. Log-convex: {_answer(found.log_convex)}.", "")
    show(_class_table(found))
    if found.bounds:
        heading("Bounds")
        say(*(f"{bound.source}: {bound}" for bound in found.bounds))
