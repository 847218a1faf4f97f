"""Reasons to doubt a regression, beyond those of its reading and its status."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum

import numpy as np

from lifetick.data.cells.words import alike_but_for_case, is_unit_name
from lifetick.data.design.conditions import Coded
from lifetick.data.design.matrix import ZERO_CELSIUS, Design
from lifetick.data.design.observations import Observations
from lifetick.data.design.spellings import are_quantities
from lifetick.data.design.tested import Outside, Tested
from lifetick.display.text import condition_text, joined, listed, number, quoted
from lifetick.estimation import thresholds
from lifetick.estimation.regression.estimate import Estimate
from lifetick.message import Message, warning


class RegressionCode(StrEnum):
    """What a message about a regression has found."""

    ESTIMATE = "estimate"  # the estimator's own remark
    ASSUMPTION = "assumption"
    FORMULA = "formula"
    BASELINE = "baseline"
    CLUSTERS = "clusters"
    SQUARE_ALONE = "square_alone"
    RIVAL_ESTIMATE = "rival_estimate"
    BASELINE_AT_ZERO = "baseline_at_zero"
    EARLY_LIFE_UNSEEN = "early_life_unseen"
    CHOICE_OF_MODEL = "choice_of_model"
    WITHOUT_DATA = "without_data"
    EXTRAPOLATED = "extrapolated"
    BEYOND_DATA = "beyond_data"
    NO_CHANCE = "no_chance"
    OTHER_MODES = "other_modes"
    NOT_SCORED = "not_scored"
    SCORED_COLUMNS = "scored_columns"


def unwatched_text(estimate: Estimate) -> str | None:
    """Say that a free baseline knows nothing of the ages before the first entry, if that is so."""
    extent = estimate.extent
    if estimate.by_age is None or extent.earliest <= extent.shift:
        return None
    return (
        f"No unit was observed before age {number(extent.earliest)}, so the free baseline "
        "describes only the units that reach it. For figures from new, name a law with --model."
    )


def column_doubts(design: Design) -> Iterator[str]:
    """Warn of columns that may not mean what the formula takes them to."""
    for name in design.formula.temperatures:
        words = set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
        other = words & {"k", "kelvin", "f", "fahrenheit"} or design.ranges[name][0] >= ZERO_CELSIUS
        if other and not words & {"c", "degc", "celsius"}:
            yield (
                f"Column {quoted(name)} was taken as degrees Celsius. If it is not, convert it; if "
                "it is, give it a name such as temp_c."
            )
    for name in filter(is_unit_name, design.ranges):
        yield (
            f"Column {quoted(name)} is named like an identifier, but was taken as a quantity. "
            "Leave it out, make it a category with C(), or rename it."
        )
    for name, levels in design.levels.items():
        if alike := alike_but_for_case(levels):
            yield (
                f"In column {quoted(name)}, {listed(alike)} differ only in case, and are separate "
                "levels. If they are one, spell them alike."
            )
        # With two levels, a category and a number are the same model.
        unasked = name not in design.formula.categories and name != design.formula.strata
        if unasked and len(levels) > 2 and are_quantities(levels):
            yield (
                f"Column {quoted(name)} holds numbers with a unit, such as {quoted(levels[-1])}, "
                f"so it was taken as {len(levels)} unrelated labels. For a trend, remove the unit "
                "from the cells. To keep the labels, put the column in C()."
            )


def extrapolation_warnings(
    design: Design, tested: Tested, beyond: Outside, condition: Coded
) -> Iterator[Message]:
    """Warn of each way in which one condition lies outside the data."""

    def value_and_range(name: str, ends: tuple[float, float]) -> tuple[str, str]:
        low, high = (design.shown(name, end) for end in ends)
        return condition_text(
            {name: condition.values[name]}
        ), low if low == high else f"{low} to {high}"

    rests = "The answer rests on the formula holding there"
    for name in (name for name, rows in beyond.of_range.items() if rows[0]):
        value, ends = value_and_range(name, design.ranges[name])
        text = (
            f"{value} is outside the tested range, {ends}. {rests}: check that nothing else would "
            "wear the units out first."
        )
        yield warning(RegressionCode.EXTRAPOLATED, text, columns=[name])
    for name in (name for name, rows in beyond.of_failures.items() if rows[0]):
        value, ends = value_and_range(name, tested.failing[name])
        text = f"{value} is outside the range in which units failed, {ends}. {rests}."
        yield warning(RegressionCode.EXTRAPOLATED, text, columns=[name])
    if beyond.of_cloud[0]:
        names = list(dict.fromkeys(factor.column for factor in design.formula.factors))
        text = (
            f"This combination of {joined(names)} is far from any that was tested, though each "
            f"value is within its own range. {rests}."
        )
        yield warning(RegressionCode.EXTRAPOLATED, text, columns=names)


def untied_rows(data: Observations, accelerated: bool) -> Iterator[str]:
    """Warn of start/stop rows that are not tied to their units, where earlier wear matters."""
    if data.untied and (accelerated or data.design.formula.temperatures):
        yield (
            "These look like start/stop rows, but each is taken as a unit of its own, which "
            "forgets the wear of earlier rows. Name the column that identifies a unit with --unit."
        )


def rival_estimates(models: Sequence[tuple[Estimate, float]], names: list[str]) -> Iterator[str]:
    """Warn if another plausible baseline moves a coefficient well outside its interval."""
    (best, _), *rivals = models
    errors = np.sqrt(best.covariance(best.gradient_of(np.eye(len(names)))).diagonal())
    for rival, deficit in rivals:
        gaps = np.abs(rival.coefficients - best.coefficients) / errors
        alike = rival.model.effect == best.model.effect and 2 * deficit <= thresholds.PLAUSIBLE
        if alike and gaps[worst := int(gaps.argmax())] > 2:
            yield (
                f"The data allow {rival.model.baseline or 'a free baseline'} too, under which "
                f"{quoted(names[worst])} is {number(rival.coefficients[worst], 3)}, not "
                f"{number(best.coefficients[worst], 3)}. Its interval does not allow for that, "
                "so rely on the figures at a use condition (--use), which do."
            )
            return
