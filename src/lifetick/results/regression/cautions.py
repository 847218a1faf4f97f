"""Reasons to doubt a regression, beyond those of its reading and its status."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum

import numpy as np

from lifetick.data.cells.words import alike_but_for_case, is_unit_name
from lifetick.data.design.matrix import ZERO_CELSIUS, Design
from lifetick.data.design.observations import Observations
from lifetick.display.text import listed, number, quoted
from lifetick.estimation import thresholds
from lifetick.estimation.regression.estimate import Estimate


class RegressionCode(StrEnum):
    """What a message about a regression has found."""

    ESTIMATE = "estimate"  # the estimator's own remark
    ASSUMPTION = "assumption"
    RIVAL_ESTIMATE = "rival_estimate"
    BASELINE_AT_ZERO = "baseline_at_zero"
    EARLY_LIFE_UNSEEN = "early_life_unseen"
    CHOICE_OF_MODEL = "choice_of_model"
    WITHOUT_DATA = "without_data"
    EXTRAPOLATED = "extrapolated"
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
    errors = np.sqrt(best.covariance(best.gradients_at_zero()).diagonal()[: len(names)])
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
