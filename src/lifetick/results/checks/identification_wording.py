"""The tests of `identify`, in words."""

import numpy as np

from lifetick.display.rounding import rounded
from lifetick.display.text import number, pvalue_text
from lifetick.estimation.two_geometrics import MixtureLine
from lifetick.results.checks.significance import SIGNIFICANCE

NO_TREND_TEST = "These data are too few to test for a trend in the hazard"


def trend(direction: str, pvalue: float) -> str:
    """Say which way the hazard goes."""
    course = "shows no trend" if direction == "constant" else f"is {direction} on the whole"
    return f"The hazard {course} ({pvalue_text(pvalue)})"


def linear_mrl(
    pvalue: float, family: str | None, slope: tuple[float, float, float], level: float
) -> str:
    """Say whether the mean residual life is a straight line, and how steep."""
    verdict = _verdict("Mean residual life", "a straight line", pvalue, str(family))
    if family is None:
        return verdict
    return f"{verdict} Its slope is {rounded(*slope).at_level(level)}."


def mixture_estimate(line: MixtureLine) -> dict[str, float] | None:
    """The two geometric laws that the line stands for, if it stands for any."""
    values = np.real(line.estimate).tolist()
    return dict(zip(line.estimate._fields, values, strict=True)) if line.estimate.valid else None


def mixture_line(line: MixtureLine) -> str:
    """Say what the line of life left against hazard points to."""
    finding = "no mixture of two geometrics"
    if mixture := mixture_estimate(line):
        values = ", ".join(f"{name}={number(value)}" for name, value in mixture.items())
        finding = f"two geometrics with {values}"
    fitted = f"R² = {number(line.r_squared, 2)}"
    return f"The line of life left against hazard ({fitted}) gives {finding}."


def reversed_hazard(pvalue: float) -> str:
    """Say whether the reversed hazard is constant."""
    return _verdict("The reversed hazard", "constant", pvalue, "ReversedGeometric")


def reversed_product(pvalue: float, theta: float) -> str:
    """Say whether the product that marks out the power law is constant."""
    subject = "The reversed hazard times the reversed mean residual life"
    return _verdict(subject, "constant", pvalue, f"PowerLaw(theta={number(theta)})")


def _verdict(subject: str, state: str, pvalue: float, law: str) -> str:
    if pvalue < SIGNIFICANCE:
        return f"{subject} is not {state} ({pvalue_text(pvalue)})."
    return f"{subject} may be {state} ({pvalue_text(pvalue)}), as for {law}."
