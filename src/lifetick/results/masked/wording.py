"""The fitted components of a series system, in words."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import NamedTuple

from lifetick.display.document import Block, Section
from lifetick.display.rounding import rounded_ratio
from lifetick.display.text import TextTable, interval_name, number
from lifetick.estimation import thresholds


class ComponentFits(NamedTuple):
    """One model's fit to every component. A parameter's key is such as `pump.shape`."""

    status: str
    loglik: float
    aic: float
    params: Mapping[str, float]
    stderr: Mapping[str, float]
    failures: Mapping[str, float]
    notes: Sequence[str]
    intervals: Mapping[str, tuple[float, float]]
    laws: Mapping[str, str | None]


def comparison_section(
    fits: Mapping[str, ComponentFits], missing: Sequence[str], level: float
) -> Section:
    """The geometric and Weibull fits side by side, which shows the parts that age."""
    blocks: list[Block] = [_table(fits, level)] if fits else []
    for model, fit in fits.items():
        scores = f"log-likelihood {fit.loglik:.2f}, AIC {fit.aic:.2f}"
        blocks.append(" ".join([f"{model}: {fit.status}, {scores}.", *fit.notes]))
    return Section("Maximum likelihood, with no prior", [*blocks, *missing])


def ageing_parts(weibull: ComponentFits) -> dict[str, str]:
    """The components whose hazard clearly changes with age, each with a phrase that says how."""
    return {name: _ageing(weibull, name) for name in weibull.laws if _direction(weibull, name)}


def _table(fits: Mapping[str, ComponentFits], level: float) -> TextTable:
    names = list(next(iter(fits.values())).laws)
    columns = {"Component": names}
    if geometric := fits.get("Geometric"):
        columns["Geometric p"] = [number(geometric.params[f"{name}.p"], 3) for name in names]
    weibull = fits.get("DiscreteWeibull")
    if weibull:
        keys = [f"{name}.shape" for name in names]
        shapes = [rounded_ratio(weibull.params[key], *weibull.intervals[key]) for key in keys]
        columns["Weibull scale"] = [number(weibull.params[f"{name}.scale"], 3) for name in names]
        columns["Weibull shape"] = [shape.value for shape in shapes]
        columns[interval_name(level)] = [shape.ends or "-" for shape in shapes]
        columns["Ageing"] = [_ageing(weibull, name) for name in names]
    align = "".join("l" if name in ("Component", "Ageing") else "r" for name in columns)
    return TextTable(list(columns), list(map(list, zip(*columns.values(), strict=True))), align)


def _direction(weibull: ComponentFits, name: str) -> int | None:
    """1 if a part's hazard clearly rises, -1 if it falls, else 0; None if it cannot be judged."""
    low, high = weibull.intervals[f"{name}.shape"]
    if isnan(low) or not weibull.failures[name] >= thresholds.FEWEST_FAILURES:
        return None
    return (low > 1) - (high < 1)


def _ageing(weibull: ComponentFits, name: str) -> str:
    words = {1: "wears out", -1: "fails early", 0: "none shown", None: "cannot tell"}
    return words[_direction(weibull, name)]
