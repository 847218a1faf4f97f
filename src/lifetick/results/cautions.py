"""What the reader of a summary must be told before relying on it."""

from lifetick.data.life_data import records_of
from lifetick.display.text import age_text
from lifetick.estimation.solution import LIKELIHOOD_METHODS
from lifetick.results.checks.goodness import rejection
from lifetick.results.selection import objection
from lifetick.results.single.summary import IntervalEstimate, Summary

_LIFE_NAMES = {"b10": "B10 life", "median": "Median life", "mean": "Mean life"}
_LATE_START = 0.1  # of the oldest age
_MISSED = 0.02  # a share of lives


def named_answers(summary: Summary) -> dict[str, IntervalEstimate]:
    lives = {_LIFE_NAMES[name]: estimate for name, estimate in summary.lives.items()}
    unit = records_of(summary.ranking.data).unit
    chances = summary.reliability.items()
    return lives | {f"Reliability at {age:.15g} {unit}".strip(): e for age, e in chances}


def summary_warnings(summary: Summary) -> list[str]:
    lines, fit = [*summary.ranking.data.warnings, *summary.ranking.warnings], summary.fit
    if fit is None:
        return lines
    if why := objection(fit):
        lines.append(" ".join([f"This law would not be recommended: {why}.", *fit.notes]))
    if rejected := rejection(summary.fit_tests):
        lines.append(f"{rejected} Check it against the data's own curve.")
    elif summary.trend.shape and summary.shape and summary.shape.shape == "constant":
        lines.append("This law has a constant hazard, so its estimates miss that trend.")
    if fit.method not in LIKELIHOOD_METHODS:
        lines.append(
            "The intervals and tests are those of the maximum-likelihood fit, not of the "
            f"estimate by {fit.method}."
        )
    records = records_of(fit.data)
    first, last = records.entry.min(), records.cutoff.max()
    missed = first > _LATE_START * records.oldest or fit.law.cdf(first) > _MISSED
    if records.late.all() and missed:
        lines.append(
            f"No unit was watched before {age_text(first, records.unit)}. These figures are for "
            "units from new, so they rest on the law for all that fail earlier."
        )
    if records.truncated.all():
        lines.append(
            f"No unit that outlived {age_text(last, records.unit)} could be seen, so the share "
            "that do rests on the law alone."
        )
    return lines


def unseen_warning(summary: Summary) -> list[str]:
    """For a reader who does not see each estimate marked where it stands."""
    beyond = [name for name, e in named_answers(summary).items() if e.beyond_data]
    records = records_of(summary.ranking.data)
    end = age_text(records.oldest, records.unit)
    line = f"Beyond the data, which end at {end}, only the law speaks."
    return [f"{line} These rest on it: {', '.join(beyond)}."] if beyond else []
