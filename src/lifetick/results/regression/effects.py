"""What each covariate does to the lives: as a ratio with its interval, and in a sentence."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from lifetick.data.design.contrasts import Contrast
from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import Design
from lifetick.display.rounding import Rounded, rounded, rounded_ratio
from lifetick.display.text import number
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.regression.estimate import Estimate


class Change(NamedTuple):
    """A contrast, and the log of the ratio that goes with it, with its interval."""

    contrast: Contrast
    value: float
    low: float
    high: float
    estimated: bool  # whether the data fix the ratio

    @property
    def label(self) -> str:
        """Such as "volts doubled, at temp = 150"."""
        label, where = self.contrast.label, self.contrast.where
        return f"{label}, at {where}" if where else label

    @property
    def ratios(self) -> list[float]:
        """The ratio, and the ends of its interval."""
        with np.errstate(over="ignore"):
            ratios: list[float] = np.exp([self.value, self.low, self.high]).tolist()
        return ratios


def effect_sentences(changes: Sequence[Change], effect: str, words: Vocabulary) -> list[str]:
    """Say what each change does, and for a stress, which physical law that amounts to."""
    sentences = []
    for change in changes:
        contrast = change.contrast
        ratio = rounded_ratio(*change.ratios)
        if not change.estimated:
            sentence = f"{_no_estimate(change)}."
        elif contrast.interacts:
            sentence = f"a further factor of {ratio}, beyond the effect of each."
        else:
            sentence = f"{_times(ratio.value, effect, words)} ({ratio.ends})."
            if contrast.step and contrast.term[0].function and effect == "accelerated":
                slope = np.array([change.value, change.low, change.high]) / contrast.step
                shown = rounded(slope[0], *sorted(slope[1:]))
                sentence += f" {_stress_law(contrast.term[0], shown)}"
        sentences.append(f"{change.label}: {sentence}")
    return sentences


def turning_sentences(estimate: Estimate, design: Design, words: Vocabulary) -> list[str]:
    """Say where the effect of a plain square turns, if it is clear and lies within the data."""
    coefficients = dict(zip(design.names, estimate.coefficients, strict=True))
    sentences = []
    for name, (low, high) in design.ranges.items():
        line, square = Factor(name), Factor(name, power=2)
        if (line,) not in design.formula.terms or design.formula.terms_above((line,)) != [
            (square,)
        ]:
            continue
        bend = coefficients[str(square)]
        gradient = estimate.gradient_of(np.equal(design.names, str(square)) * 1.0)
        turn = -coefficients[name] / (2 * bend)
        if bend**2 > 4 * estimate.covariance(gradient[None]).item() and low < turn < high:
            longest = (bend < 0) == (estimate.model.effect == "accelerated")
            step = 10 ** np.floor(np.log10((high - low) / 10))
            sentences.append(
                f"The {words.life} is {'longest' if longest else 'shortest'} at about "
                f"{name} = {design.shown(name, round(turn / step) * step)}."
            )
    return sentences


def _times(ratio: str, effect: str, words: Vocabulary) -> str:
    if effect == "accelerated":
        return f"{words.units} {'stay' if words.customers else 'last'} {ratio} times as long"
    if effect == "hazards":
        return f"{ratio} times the {words.hazard}"
    return f"{ratio} times the odds of {words.failing}"


def _no_estimate(change: Change) -> str:
    """Say what little is known of a ratio that the data do not fix."""
    _, low, high = change.ratios
    if low == 0 < high < inf:
        return f"no estimate; the ratio is {number(high, 2)} or less"
    if 0 < low < high == inf:
        return f"no estimate; the ratio is {number(low, 2)} or more"
    if 0 < low < high:
        return f"the data allow any ratio from {rounded_ratio(low, low, high).ends}"
    return "no estimate"


def _stress_law(factor: Factor, slope: Rounded) -> str:
    if factor.function == "arrhenius":
        return f"The activation energy is {slope.value} eV ({slope.ends})."
    return f"Life goes as {factor.column} to the power {slope}."
