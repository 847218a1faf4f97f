"""The tests of `identify`, as data for JSON and as words for the terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData, data_read
from lifetick.display.terminal import heading, say, warn
from lifetick.display.text import number, pvalue_text
from lifetick.estimation.two_geometrics import MixtureLine
from lifetick.results.checks.identification import Identification
from lifetick.results.checks.significance import SIGNIFICANCE


def _mixture(line: MixtureLine) -> dict[str, float] | None:
    values = np.real(line.estimate).tolist()
    return dict(zip(line.estimate._fields, values, strict=True)) if line.estimate.valid else None


def identification_findings(data: LifeData, found: Identification) -> dict[str, Any]:
    facts = {"units": data.units, "failures": data.failures, "notes": data.notes}
    facts["warnings"] = data.warnings
    findings = {"data": facts} | vars(found)
    if line := found.mixture_line:
        drawn = {name: getattr(line, name) for name in ("intercept", "slope", "r_squared")}
        findings["mixture_line"] = drawn | {"estimate": _mixture(line)}
    return findings


def _verdict(subject: str, state: str, pvalue: float, then: str) -> str:
    if pvalue < SIGNIFICANCE:
        return f"{subject} is not {state} ({pvalue_text(pvalue)})."
    return f"{subject} may be {state} ({pvalue_text(pvalue)}), as for {then}."


def _sentences(found: Identification) -> Iterator[str]:
    if trend := found.trend:
        steady = trend.direction == "constant"
        course = "shows no trend" if steady else f"is {trend.direction} on the whole"
        yield f"The hazard {course} ({pvalue_text(trend.pvalue)})."
    if mrl := found.linear_mrl:
        yield _verdict("Mean residual life", "a straight line", mrl.pvalue, str(mrl.family))
    if line := found.mixture_line:
        mixture = _mixture(line) or {}
        values = ", ".join(f"{name}={number(value)}" for name, value in mixture.items())
        gives = f"two geometrics with {values}" if mixture else "no mixture of two geometrics"
        fitted = f"R² = {number(line.r_squared, 2)}"
        yield f"The line of life left against hazard ({fitted}) gives {gives}."
    if rate := found.reversed_hazard:
        yield _verdict("The reversed hazard", "constant", rate.pvalue, "ReversedGeometric")
    if product := found.reversed_product:
        subject = "The reversed hazard times the reversed mean residual life"
        law = f"PowerLaw(theta={number(product.theta)})"
        yield _verdict(subject, "constant", product.pvalue, law)


def show_identification(data: LifeData, found: Identification) -> None:
    heading("Data", first=True)
    say(*data_read(data))
    heading("Tests")
    say(*_sentences(found))
    say(*found.notes, style="dim")
    warn(data.warnings)
