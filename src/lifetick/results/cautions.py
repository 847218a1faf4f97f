"""What a reader must be told before relying on a law that was fitted to one sample."""

from collections.abc import Iterator
from enum import StrEnum

from scipy.special import chdtri

from lifetick.data.life_data import LifeData
from lifetick.display.rounding import rounded_share
from lifetick.display.text import pvalue_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.rank_regression import RANK_METHODS, family_of
from lifetick.estimation.solution import LIKELIHOOD_METHODS, Solution
from lifetick.laws.core.undeclared_start import seems_counted_from_zero
from lifetick.message import Message, note, warning
from lifetick.results.checks.goodness import TEST_NAMES
from lifetick.results.checks.misfit import Misfit
from lifetick.results.checks.observed import has_own_curve
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.selection import objection
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.intervals import at_maximum

_LATE_START = 0.1  # of the oldest age
_MISSED = 0.02  # a share of lives


class Code(StrEnum):
    """What a message about a fitted law has found."""

    SOLUTION = "solution"  # the estimator's own remark
    NOT_ELIGIBLE = "not_eligible"
    MISFIT = "misfit"
    MISSED_TREND = "missed_trend"
    NOT_MAXIMUM_LIKELIHOOD = "not_maximum_likelihood"
    EARLY_LIFE_UNSEEN = "early_life_unseen"
    LATE_LIFE_UNSEEN = "late_life_unseen"
    UNDECLARED_START = "undeclared_start"
    BEYOND_DATA = "beyond_data"
    OUTDONE = "outdone_by_a_barred_law"
    CONSTANT_HAZARD_ASSUMED = "constant_hazard_assumed"
    CHOICE_OF_LAW = "choice_of_law"


def solution_notes(solution: Solution) -> list[Message]:
    """The estimator's own remarks, such as the reason for its status."""
    return [note(Code.SOLUTION, text) for text in solution.notes]


def objection_warnings(solution: Solution) -> Iterator[Message]:
    """Warn of a fit that the user asked for, but that could not have been recommended."""
    if why := objection(solution):
        sentences = [f"This law would not be recommended: {why}.", *solution.notes]
        sentences.append("Try a simpler law, or leave the choice of law to lifetick.")
        yield warning(Code.NOT_ELIGIBLE, " ".join(sentences), remedies=[{"model": None}])


def gap_phrase(misfit: Misfit, words: Vocabulary, law: str = "it") -> str:
    """Say where a law is furthest from the data, and by how much."""
    low, high = sorted([misfit.failed_in_data, misfit.failed_by_law])
    by_law = rounded_share(misfit.failed_by_law, low, high).value
    in_data = rounded_share(misfit.failed_in_data, low, high).value
    return (
        f"{law} says that {by_law} {words.fail} by {words.age(misfit.age)}, "
        f"where the data show {in_data}"
    )


def misfit_message(misfit: Misfit, solution: Solution, data: LifeData) -> Message:
    """Say how large a misfit is: as a warning if it matters, and otherwise as a note."""
    gap = gap_phrase(misfit, vocabulary_of(data), repr(solution.model))
    test = TEST_NAMES.get(misfit.test.method, misfit.test.method)
    evidence = f"{test} test, {pvalue_text(misfit.test.pvalue)}"
    if not misfit.matters:
        return note(
            Code.MISFIT,
            f"The law is not exact ({evidence}), but the difference is too small to matter: at "
            f"worst, {gap}.",
        )
    verdict = "may fit badly" if misfit.marginal else "fits badly"
    if has_own_curve(data):
        remedy = "Where the two differ, trust the data; treat what rests on the law as rough."
    else:
        remedy = "Treat what rests on the law as rough, and see its plot against the data."
    return warning(Code.MISFIT, f"The law {verdict} ({evidence}): {gap}. {remedy}")


def missed_trend_warning(words: Vocabulary) -> Message:
    """Warn of a law with a constant hazard, on data that show a trend."""
    return warning(
        Code.MISSED_TREND,
        f"The data show a {words.hazard} that changes with age, but this law's is constant, so its "
        "figures miss that. To allow for it, fit the Weibull law (--model Weibull).",
        remedies=[{"model": "Weibull"}],
    )


def totals_warning(words: Vocabulary) -> Message:
    """Warn that a summary of totals allows only a constant hazard, and no test of it."""
    return warning(
        Code.CONSTANT_HAZARD_ASSUMED,
        f"These figures assume a constant {words.hazard}, which totals cannot test. If it changes "
        f"with age, they mislead, and so does a comparison of older {words.units} with younger "
        f"ones. To check, give each {words.unit}'s own age.",
    )


def is_rejected_line(solution: Solution) -> bool:
    """Whether a fit is by rank regression, and the likelihood of the data rejects its line."""
    if solution.method not in RANK_METHODS:
        return False
    best = at_maximum(solution)
    return bool(best.loglik - solution.loglik > chdtri(max(best.n_params, 1), SIGNIFICANCE) / 2)


def method_warnings(solution: Solution) -> Iterator[Message]:
    """Warn that intervals come from the likelihood, if the estimate did not.

    Rank regression is in common use, and always says as much. So it is warned of only if the
    likelihood rejects its line.
    """
    if solution.method in RANK_METHODS:
        if is_rejected_line(solution):
            yield warning(
                Code.NOT_MAXIMUM_LIKELIHOOD,
                f"The line by {RANK_METHODS[solution.method]} is far from the maximum-likelihood "
                "fit, and may lie outside the intervals. Ranks make no use of how long the "
                "suspended units lasted, and suit tied ages badly. Prefer --method mle.",
                remedies=[{"method": "mle"}],
            )
    elif solution.method not in LIKELIHOOD_METHODS:
        yield warning(
            Code.NOT_MAXIMUM_LIKELIHOOD,
            "The intervals and tests are those of the maximum-likelihood fit, not of the estimate "
            f"by {solution.method}, which may lie outside them. To have the two agree, fit by "
            "maximum likelihood (--method mle).",
            remedies=[{"method": "mle"}],
        )


def start_warnings(solution: Solution) -> Iterator[Message]:
    """Warn of a user's own law whose formula is counted from 0, but which does not say so."""
    family = family_of(solution.law)
    if solution.status != "failed" and seems_counted_from_zero(family):
        yield warning(
            Code.UNDECLARED_START,
            f"The formula of {type(family).__name__} gives a life of 0 a chance, but the law was "
            "taken to start at 1, so its estimates are wrong. Declare its start: give the class a "
            "method _support that returns (0, inf).",
        )


def truncation_warnings(solution: Solution, words: Vocabulary) -> Iterator[Message]:
    """Warn of early or late ages at which no unit could have been seen to fail."""
    records = solution.records
    first = records.entry.min()
    if records.late.all() and (
        first > _LATE_START * records.oldest or solution.law.cdf(first) > _MISSED
    ):
        yield warning(
            Code.EARLY_LIFE_UNSEEN,
            f"No {words.unit} was observed before {words.age(first)}, so the share that "
            f"{words.fail} earlier is the law's guess, and every figure from new depends on it. "
            f"Figures for {words.units} that have reached that age are safer: see `lifetick plan "
            "remaining`.",
        )
    if records.truncated.all():
        yield warning(
            Code.LATE_LIFE_UNSEEN,
            f"A {words.unit} that lasted beyond {words.age(records.cutoff.max())} could not be in "
            "these data, so the share that do is the law's guess. If you know how many "
            f"{words.units} there were in all, add the others as survivors.",
        )
