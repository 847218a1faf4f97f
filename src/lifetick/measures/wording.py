"""How a law ages, in words."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from lifetick.display.document import Block, Document, Section
from lifetick.display.text import TextTable, number
from lifetick.measures.bounds import Bound
from lifetick.measures.hazard_shape import HazardShape

_MEANINGS = {
    "IFR": "The hazard never falls",
    "IFRA": "The average hazard since new never falls",
    "NBU": "A new unit is the likeliest to last any span",
    "DMRL": "Mean residual life never rises",
    "NBUE": "A new unit has the most life left, on average",
    "HNBUE": "The same, in the harmonic mean over ages",
}
_SHAPES = {
    "constant": "The hazard is constant: an old unit is as good as a new one",
    "increasing": "The hazard is increasing: units wear out",
    "decreasing": "The hazard is decreasing: the longer a unit has lasted, the safer it is",
    "bathtub": "The hazard is a bathtub: it falls until age {}, then rises as units wear out",
    "upside-down": "The hazard is an upside-down bathtub: it rises until age {}, then falls",
    "other": "The hazard rises and falls more than once, turning at ages {}",
}


class _Verdict(Protocol):
    """Whether a law has a property, and how that is known."""

    @property
    def holds(self) -> bool | None: ...
    @property
    def basis(self) -> str: ...
    @property
    def checked_to(self) -> Any: ...


def ageing_document(
    hazard: HazardShape,
    mrl: HazardShape | None,
    logs: tuple[_Verdict, _Verdict],
    classes: Mapping[str, _Verdict],
    duals: Mapping[str, str],
    bounds: Sequence[Bound],
) -> Document:
    """The shapes, the classes and their bounds. `logs` are of log-concavity and log-convexity."""
    blocks: list[Block] = []
    if mrl:
        turns = "".join(f", turning at {number(age)}" for age in mrl.turning_points)
        blocks.append(f"Shape of the mean residual life: {mrl.shape}{turns} ({_basis(mrl)}).")
    blocks.append(f"Log-concave: {_answer(logs[0])}. Log-convex: {_answer(logs[1])}.")
    rows = [
        [_MEANINGS[name], name, _answer(classes[name]), dual, _answer(classes[dual])]
        for name, dual in duals.items()
    ]
    blocks.append(TextTable(["Meaning", "Class", "Holds", "Opposite", "Holds"], rows, "lllll"))
    shape = _SHAPES[hazard.shape].format(", ".join(map(number, hazard.turning_points)))
    inequalities = Section("Bounds", [f"{bound.source}: {bound}" for bound in bounds])
    return Document(f"{shape} ({_basis(hazard)}).", [Section("", blocks), inequalities])


def _basis(finding: HazardShape | _Verdict) -> str:
    return "theorem" if finding.basis == "theorem" else f"checked to {number(finding.checked_to)}"


def _answer(verdict: _Verdict) -> str:
    if verdict.holds is None:
        return "undefined (infinite mean)"
    if verdict.holds:
        return f"yes ({_basis(verdict)})"
    return f"no ({'theorem' if verdict.basis == 'theorem' else 'counterexample'})"
