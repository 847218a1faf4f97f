"""Beta and eta in words, for one sample and for each of a few groups."""

from collections.abc import Mapping

from lifetick.display.document import Block
from lifetick.display.rounding import Rounded, rounded
from lifetick.display.text import Side, TextTable, capitalised, grouped, interval_name, number
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation import thresholds
from lifetick.estimation.rank_regression import RANK_METHODS, is_weibull
from lifetick.estimation.solution import Solution
from lifetick.laws.core.law import Law
from lifetick.results.life_estimates import B10, ParameterEstimate
from lifetick.results.life_wording import BEYOND_LEGEND, life_cell
from lifetick.results.selection import scores_of
from lifetick.results.single.weibull import WeibullFigures


def beta_and_eta(law: Law, words: Vocabulary) -> tuple[str, str]:
    """A Weibull law's shape and scale as text, to the digits by which programs are compared."""
    scale = grouped(law.params["scale"], 4 if law.params["scale"] < 100 else 3)
    return number(law.params["shape"], 3), words.with_age_unit(scale)


def weibull_sentences(
    found: WeibullFigures | None, answering: Solution, words: Vocabulary, level: float, side: Side
) -> list[str]:
    """Give beta and eta beside the law that is `answering`, which may be another."""
    if found is None:
        return [] if is_weibull(answering.model) else ["The data do not settle a Weibull law."]
    beta, eta = beta_and_eta(found.solution.law, words)
    if found.solution is answering:
        text = f"Beta (the shape) is {beta}, and eta (the scale) is {eta}."
    else:
        beta_ends, eta_ends = (_shown(one, side) for one in (found.beta, found.eta))
        opening = "By maximum likelihood" if is_weibull(answering.model) else "As a Weibull law"
        text = (
            f"{opening}, beta (the shape) is {beta} ({beta_ends.interval(level, side)}), and eta "
            f"(the scale) is {eta} ({eta_ends.ends})."
        )
        worse_by = scores_of(found.solution).aicc - scores_of(answering).aicc
        if worse_by > thresholds.PLAUSIBLE:
            text += f" That law fits worse, by {grouped(worse_by, 2)} in AICc."
    for method, line in found.by_ranks.items():
        if method == answering.method or (method == "rank-x" and not words.customers):
            beta, eta = beta_and_eta(line.law, words)
            text += f" {capitalised(RANK_METHODS[method])} gives beta {beta} and eta {eta}."
    return [text]


def weibull_table(
    groups: Mapping[str, WeibullFigures], words: Vocabulary, level: float, side: Side
) -> list[Block]:
    """Each group's own beta, eta and B10, by every method."""
    bare = words._replace(age_unit="")
    rows = []
    for label, found in groups.items():
        beta, eta = beta_and_eta(found.solution.law, bare)
        ends = [_shown(one, side).ends for one in (found.beta, found.eta)]
        rows.append(
            [str(label), "Maximum likelihood", beta, ends[0], eta, ends[1], life_cell(found.b10)]
        )
        for method, line in found.by_ranks.items():
            beta, eta = beta_and_eta(line.law, bare)
            b10 = grouped(float(B10(line.law)), 3)
            rows.append(["", capitalised(RANK_METHODS[method]), beta, "", eta, "", b10])
    within = interval_name(level, side)
    header = ["Group", "Method", "Beta", within, words.axis("Eta"), within, words.axis("B10")]
    table = TextTable(header, rows, "llrrrrr")
    guessed = any(found.b10 and found.b10.beyond_data for found in groups.values())
    return [table, BEYOND_LEGEND] if guessed else [table]


def _shown(estimate: ParameterEstimate, side: Side) -> Rounded:
    return rounded(estimate.value, estimate.low, estimate.high, finer=True, side=side)
