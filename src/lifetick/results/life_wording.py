"""Lives and reliabilities in words, alike for a fit, a group and a regression."""

from collections.abc import Sequence
from math import inf

from lifetick.data.life_data import has_ages, records_of
from lifetick.display.document import Answer
from lifetick.display.rounding import Rounded, rounded, rounded_share
from lifetick.display.text import Side, capitalised, grouped, joined, percent
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.rank_regression import RANK_METHODS
from lifetick.message import Message, note
from lifetick.results.cautions import Code
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import MEAN, MEDIAN, USUAL_BOUNDS, Bounds, LifeEstimate

BEYOND_MARK = "†"
BEYOND_LEGEND = f"{BEYOND_MARK} marks a guess beyond the data."


def name_of(estimate: LifeEstimate, words: Vocabulary) -> str:
    """Such as "B10 life", "median life" or "reliability at 20 cycles"."""
    if estimate.is_reliability:
        age = words.with_age_unit(grouped(estimate.measure.at, 15))
        return f"{words.reliability} at {age}"
    if estimate.measure in (MEAN, MEDIAN):
        return f"{estimate.name} {words.life}"
    if words.customers:
        return f"time to lose {percent(estimate.measure.at)}"
    return f"{estimate.name.upper()} life"


def figures_of(estimate: LifeEstimate) -> Rounded:
    """The estimate and its interval, rounded together. A reliability is a percentage."""
    round_together = rounded_share if estimate.is_reliability else rounded
    finer, side = estimate.bounds != USUAL_BOUNDS, estimate.bounds.side
    return round_together(estimate.value, estimate.low, estimate.high, finer=finer, side=side)


def share_failed(estimate: LifeEstimate) -> Rounded:
    """The share that have failed by the age of a reliability, with its interval."""
    finer, side = estimate.bounds != USUAL_BOUNDS, side_of_share_failed(estimate)
    return rounded_share(
        1 - estimate.value, 1 - estimate.high, 1 - estimate.low, finer=finer, side=side
    )


def side_of_share_failed(estimate: LifeEstimate) -> Side:
    """A lower bound for a reliability is an upper one for the share that have failed."""
    opposites: dict[Side, Side] = {"both": "both", "lower": "upper", "upper": "lower"}
    return opposites[estimate.bounds.side]


def answer_of(estimate: LifeEstimate, words: Vocabulary, level: float) -> Answer:
    """An estimate as a headline figure, marked if it is a guess."""
    figures = figures_of(estimate)
    return Answer(
        name=capitalised(name_of(estimate, words)),
        value=figures.value if estimate.is_reliability else words.with_age_unit(figures.value),
        interval=figures.interval(level, estimate.bounds.side),
        remark="a guess beyond the data" if estimate.beyond_data else "",
        guess=estimate.beyond_data,
    )


def headline(wanted: Sequence[LifeEstimate], words: Vocabulary) -> str:
    """Give the answer in one sentence, from the first of these that the data can best support.

    Each is a reliability or the median.
    """
    known = [estimate for estimate in wanted if not estimate.vague]
    if not known:
        return f"These data cannot say how long the {words.units} last"
    estimate = min(known, key=lambda one: one.beyond_data)
    if estimate.is_reliability:
        share = share_failed(estimate).value
        age = words.span(estimate.measure.at)
    else:
        share = "Half"
        age = words.with_age_unit(figures_of(estimate).value)
    when = f"within {age}" if words.age_unit else f"by age {age}"
    sentence = f"{share} of the {words.units} {words.fail} {when}"
    return f"{sentence}, at a guess" if estimate.beyond_data else sentence


def method_sentences(evidence: Evidence, bounds: Bounds) -> list[str]:
    """Say where the estimates and their intervals come from, unless that is as usual."""
    ranks = RANK_METHODS.get(evidence.solution.method)
    kind = "Fisher-matrix bounds" if bounds.fisher else "likelihood-ratio bounds"
    if ranks:
        return [
            f"The estimates are by {ranks}, which has no intervals of its own. Those beside them "
            f"are the {kind} of the maximum-likelihood fit, and the tests are of that fit too."
        ]
    return [f"The intervals are {kind}, which take the law as known."] if bounds.fisher else []


def table_cells(estimate: LifeEstimate) -> list[str]:
    """The estimate, marked if it lies beyond the data, and its interval."""
    figures = figures_of(estimate)
    value = "unknown" if estimate.vague else figures.value
    if estimate.beyond_data:
        value += f" {BEYOND_MARK}"
    return [value, "-" if estimate.far else figures.ends or "-"]


def life_cell(estimate: LifeEstimate | None) -> str:
    """The estimate and its interval in one cell, marked if it lies beyond the data."""
    if estimate is None:
        return "-"
    figures = figures_of(estimate)
    if (side := estimate.bounds.side) != "both" and figures.ends not in ("", "none"):
        figures = figures._replace(
            ends=f"at {'least' if side == 'lower' else 'most'} {figures.ends}"
        )
    if estimate.vague:
        figures = figures._replace(value="unknown", ends="" if estimate.far else figures.ends)
    return f"{figures} {BEYOND_MARK}" if estimate.beyond_data else str(figures)


def reach_sentence(evidence: Evidence) -> str:
    """Say how far the data go, with no full stop."""
    words = evidence.words
    records = records_of(evidence.data)
    if evidence.reach is not None:
        reach = words.age(float(f"{evidence.reach:.2g}"))
        return f"For this condition, the data show what happens only up to about {reach}"
    if not has_ages(evidence.data):
        return f"The totals reach to about {words.age(float(f'{records.oldest:.2g}'))}"
    if records.late.all():
        return f"The data run from {grouped(records.entry.min())} to {words.span(records.oldest)}"
    return f"The data end at {words.age(records.oldest)}"


def beyond_data_notes(estimates: Sequence[LifeEstimate], evidence: Evidence) -> list[Message]:
    """Say where the data end, and which estimates cannot be known for that reason."""
    if not any(estimate.beyond_data for estimate in estimates):
        return []
    words = evidence.words
    text = reach_sentence(evidence)
    unknown = [_unknown(estimate, words) for estimate in estimates if estimate.vague]
    if unknown:
        text += f", so they cannot tell {joined(unknown, 'or')}"
    else:
        text += ", so a figure that is marked as a guess rests on the law alone"
    text += "."
    if evidence.data.censored and words.customers:
        text += " After that, customers may leave for reasons that these data do not show."
    elif evidence.data.censored:
        text += " After that, a new way of failing could begin that these data do not show."
    return [note(Code.BEYOND_DATA, text)]


def _unknown(estimate: LifeEstimate, words: Vocabulary) -> str:
    """Name an estimate that is too vague to give, with what little its interval says."""
    name = f"the {name_of(estimate, words)}"
    ends = figures_of(estimate).ends
    if estimate.far or not ends:
        return name
    if (side := estimate.bounds.side) != "both":
        ends = ends if estimate.is_reliability or ends == "none" else words.with_age_unit(ends)
        return f"{name} ({side} bound: {ends})"
    if estimate.is_reliability or not estimate.unit:
        return f"{name} ({ends})"
    if estimate.high == inf:
        least = rounded(estimate.low, estimate.low, inf).value
        return f"{name} (at least {words.with_age_unit(least)})"
    return f"{name} ({words.with_age_unit(ends)})"
