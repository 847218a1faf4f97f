"""Why a regression has no ordinary maximum, in the user's terms."""

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.display.text import listed, number, quoted
from lifetick.estimation import thresholds
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.solution import Status
from lifetick.laws.core.components import expected_failures
from lifetick.numerics.floats import Floats

_FAR_SHAPE = 4.0  # in logs: a shape of 55, or a sigma of 0.018


def baseline_names(estimate: Estimate) -> list[str]:
    """What comes before the key of each baseline's parameter, such as "baseline[north]."."""
    return [f"baseline[{one.name}]." for one in estimate.strata] or ["baseline."]


def trouble(estimate: Estimate, data: Observations, status: Status, drift: Floats) -> str:
    """The note for a regression that did not converge. It names whatever moves along `drift`."""
    model = estimate.model
    names = data.design.names
    own_keys = model.space.keys if model.size else []
    keys = [name + key for name in baseline_names(estimate) for key in own_keys]
    moving = np.abs(drift) > thresholds.LOOSE_SHARE * np.abs(drift).max()
    terms = np.array(names)[moving[len(keys) :]].tolist()
    involved = listed(np.array(keys + names)[moving].tolist())
    if status == "unidentified":
        return _unidentified(estimate, involved)
    if quiet := [one.name for one in estimate.strata if model.baseline and not one.extent.failures]:
        return (
            f"Nothing failed in the strata {listed(quiet)}, so their baselines cannot be "
            "estimated. Merge them with others, or fit a free baseline (--model free)."
        )
    if not terms:
        return (
            f"The fit keeps improving at ever more extreme values of {involved}, so those shown "
            "are only where the search stopped. Try a simpler baseline."
        )
    for name, failures in data.failures_by_level.items():
        reference = data.design.levels[name][0]
        if not failures[0] and any(term.startswith(f"{name}[") for term in terms):
            return (
                f"The coefficients of {quoted(name)} compare each level with {quoted(reference)}, "
                "which has no failures, so they have no finite estimates. The levels that have "
                "failures can still be compared with each other. For coefficients that do so, "
                "choose another reference with C(column, reference=...)."
            )
    return (
        f"The effect of {listed(terms)} has no finite estimate, because it separates the units "
        "that failed from the rest, as a level with no failures does. Ignore its value. "
        "Quote the finite end of its interval as a bound, or merge levels."
    )


def _unidentified(estimate: Estimate, involved: str) -> str:
    note = f"Other values of {involved} fit these data just as well, so do not rely on those shown."
    if estimate.strata:
        return (
            f"{note} The strata already cover whatever is the same throughout each of them: leave "
            "out such a term, or merge strata that have few failures."
        )
    if estimate.model.baseline is None:
        return (
            f"{note} A free baseline already covers whatever depends on age alone: leave out "
            "such a term, or name a law for the baseline."
        )
    return f"{note} Leave out a term, or choose a simpler baseline."


def degenerate_baseline(estimate: Estimate, data: Observations) -> str | None:
    """Say why a maximum is no ordinary one, though the search came to rest there."""
    for place, own in enumerate(estimate.by_stratum):
        if why := _collapsed(own) or _traces_few_failures(own, data, place):
            return why
    return None


def _collapsed(estimate: Estimate) -> str | None:
    """A baseline far from the data can shrink to a spike, which a huge ratio then spreads out."""
    model = estimate.model
    for place in () if model.absorbs else model.shapes:
        if abs(coordinate := estimate.x[place]) > _FAR_SHAPE:
            return (
                f"The fit is degenerate: baseline.{model.space.keys[place]} has run to "
                f"{number(np.exp(coordinate), 2)}, to make up for a baseline that lies where every "
                "term is 0, far from the data. Use the accelerated effect, or a Weibull or a free "
                "baseline."
            )
    return None


def _traces_few_failures(estimate: Estimate, data: Observations, stratum: int) -> str | None:
    """A component of a mixture can sit on a failure or two, and describe nothing else."""
    law = estimate.baseline()
    if len(law._components()) < 2:
        return None
    rows = data.records.failed & (data.strata is None or data.strata == stratum)
    failed = data.records.select(rows)
    accelerated = estimate.model.effect == "accelerated"
    speed = np.exp(-estimate.predictor(data.matrix[:, rows])) if accelerated else 1
    lower, upper = failed.lower * speed, failed.upper * speed
    if law.discrete:
        lower, upper = np.floor(lower), np.ceil(upper)
    fewest = min(expected_failures(law, lower, upper, failed.units))
    # Each coefficient can bring one more failure into line with the others.
    if fewest >= thresholds.FEWEST_FAILURES + len(data.matrix) and not estimate.model.has_spike(
        estimate.x
    ):
        return None
    return (
        "The fit is degenerate: it adds a second way of failing that merely traces a few failures. "
        "Choose a simpler baseline."
    )
