"""From the ends of a search to a status, and the notes that explain it."""

from dataclasses import replace

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation import thresholds
from lifetick.estimation.irregular import against_first_failure, with_start_judged
from lifetick.estimation.limits import Diagnosis, probed
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs
from lifetick.estimation.search import in_fixed_order, searched
from lifetick.estimation.solution import Solution, no_solution
from lifetick.laws.core import bounded
from lifetick.laws.core.empirical_summary import EmpiricalSummary
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.laws.core.unknowns import ties
from lifetick.laws.titles import title
from lifetick.numerics.floats import Floats


def diagnose(space: ParameterSpace, problem: Problem, found: Runs) -> Diagnosis:
    """Choose the highest interior maximum, or else say what the highest point is."""
    if len(found.integers) == 1 and not space.integer_keys and found.results.interior[0]:
        return Diagnosis(0, "converged", [])
    top = found.highest()
    value = found.value
    if value[top] == -np.inf:
        note = (
            "No parameter values were found under which these data could occur. Check any values "
            "that you gave, or try another law."
        )
        return Diagnosis(top, "failed", [note])
    row = _true_maximum(space, problem, found)
    if row is not None:
        notes = _vague_integers(space, found, row) + _passed_over(space, problem, found, row)
        return Diagnosis(row, "converged", notes)
    # A simpler law is no news where it, too, has parameters enough to match any such data.
    cells = _cells(problem.records) if value[top] < -thresholds.AT_LIMIT else np.inf
    if same := _same_law(space, problem, found, top, cells):
        if cells >= len(space) and _is_redundant(space, problem):
            note = (
                f"Whatever its parameters, this is {same}, so no data can tell them apart. "
                "Fit that law instead."
            )
            return Diagnosis(top, "unidentified", [note])
        note = f"On these data the law reduces to a simpler one: this is {same}. Fit that instead."
        return Diagnosis(top, "boundary", [note])
    if cells < len(space):
        note = (
            f"The data have too few distinct ages to estimate {len(space)} parameters. "
            "Choose a law with fewer, or give some of them values."
        )
        return Diagnosis(top, "unidentified", [note])
    return probed(space, problem, found, top)


def _true_maximum(space: ParameterSpace, problem: Problem, found: Runs) -> int | None:
    """The row of the highest interior maximum, unless there is none or it only mimics a limit."""
    rows = found.interior(1)
    if not rows:
        return None
    (row,) = rows
    if space.integer_keys and (
        found.is_rounding(row, problem.records.oldest) or _same_law(space, problem, found, row)
    ):
        return None
    return row


def _passed_over(space: ParameterSpace, problem: Problem, found: Runs, row: int) -> list[str]:
    """A note on any limit of the parameters whose likelihood beats the maximum in `row`."""
    if failure := _spike_without_limit(space.template, problem.records):
        return [
            f"This law can reach any likelihood by putting a narrow peak on {failure} alone. That "
            "would say nothing of other units, so the fit shown is the best without such a peak."
        ]
    top = found.highest()
    if found.value[top] > found.value[row] + thresholds.HIGHER:
        return [
            f"Extreme values score higher (log-likelihood {found.value[top]:.3f} or more, near "
            f"{_brief(space, found, top)}), but only by tracing a few records or dropping part of "
            "the law. They were passed over for the best ordinary fit."
        ]
    return []


def _spike_without_limit(model: Law, records: Records) -> str | None:
    """The failure on which one of several components could pile up its density, if any."""
    components = model._components()
    times = records.upper[records.exact]
    if len(components) < 2 or not records.continuous or not times.size:
        return None
    ages = {
        "the first failure": times[times == records.upper.min()],
        "the last failure": times[times == records.oldest],
        "any one failure": times,
    }
    for law, _, failure in components:
        if failure and ages[failure].size and _can_narrow(law, ages[failure][0]):
            return failure
    return None


def _can_narrow(model: Law, age: float) -> bool:
    """Whether a model, shown failures that all but coincide, starts from a law as narrow."""
    space = ParameterSpace(model)
    width = 1e-7 * age
    tight = EmpiricalSummary(age + width * np.arange(-1, 2), np.array([0.2, 0.7, 1.7]), age + width)
    laws = space.laws(*space.locate(model._starts(tight)))
    return not ties(model) and bool(np.any(np.exp(bounded.log_density(laws, age)) * age > 1e4))


def _cells(records: Records) -> float:
    """How many probabilities the data can fix."""
    if records.continuous and records.exact.any():
        return np.inf
    causes = len(records.causes.components) if records.causes else 1
    return float(records.distinct_ages().size * causes)


def _landmarks(records: Records) -> Floats:
    """A few ages across the data."""
    ages = records.distinct_ages(windows=False)
    return ages[:: ages.size // 40 + 1]


def _same_law(
    space: ParameterSpace, problem: Problem, found: Runs, row: int, cells: float = np.inf
) -> str | None:
    """The title of the simplest limit of this family that is the fitted law."""
    value = found.value[row]
    ages = _landmarks(problem.records)
    for simpler in space.template._simpler():
        other = searched(smaller := ParameterSpace(simpler), problem)
        best = other.highest()
        apart = abs(other.value[best] - value)
        if len(smaller) >= cells or not apart < thresholds.AT_LIMIT + 1e-12 * abs(value):
            continue
        # Under truncation, laws that differ can fit equally well.
        ours = bounded.logsf(space.laws(found.x[row], found.integers[row]), ages)
        theirs = bounded.logsf(smaller.laws(other.x[best], other.integers[best]), ages)
        if np.allclose(np.exp(ours), np.exp(theirs), atol=thresholds.SAME_SURVIVAL):
            fixed = (f"{key}={value:g}" for key, value in simpler.params.items())
            return " with ".join([title(simpler), *fixed])
    return None


def _is_redundant(space: ParameterSpace, problem: Problem) -> bool:
    """Whether, at every start, some change of the parameters leaves the law as it is."""
    x, _ = problem.starts(space)
    ages = _landmarks(problem.records)
    if space.integer_keys or ages.size < 2 * len(space):
        return False
    moves = 1e-5 * np.eye(len(space))[:, None]
    ahead, behind = space.laws(x[:, None, None] + moves), space.laws(x[:, None, None] - moves)
    slopes = np.nan_to_num(np.exp(bounded.logsf(ahead, ages)) - np.exp(bounded.logsf(behind, ages)))
    sizes = np.linalg.svd(slopes, compute_uv=False)
    return bool(np.all(sizes[:, -1] < 1e-9 * sizes[:, 0]))


def _brief(space: ParameterSpace, found: Runs, row: int) -> str:
    """The parameters at the end of one run, as short text."""
    law = space.law(found.x[row], found.integers[row])
    return ", ".join(f"{space.label(key)}={value:.4g}" for key, value in law.params.items())


def _vague_integers(space: ParameterSpace, found: Runs, row: int) -> list[str]:
    """A note on each whole-number parameter for which a wide range of values is plausible."""
    notes = []
    near = found.integers[found.value > found.value[row] - thresholds.PLAUSIBLE_FALL]
    highest = found.integers.max(axis=0)
    for key, values, top in zip(space.integer_keys, near.T, highest, strict=True):
        if values.max() > thresholds.VAGUE_INTEGER * values.min():
            high = "the largest tried" if values.max() == top else f"{values.max():.0f}"
            notes.append(
                f"The data do not pin down {space.label(key)}: values from {values.min():.0f} to "
                f"{high} fit about as well. The standard errors ignore this, so use the intervals."
            )
    return notes


def concluded(space: ParameterSpace, problem: Problem, found: Runs, method: str) -> Solution:
    """The solution that a finished search amounts to."""
    row, status, notes = diagnose(space, problem, found)
    if status == "failed" and not against_first_failure(space, problem, found.optimum(row)):
        return no_solution(space, problem.records, method, *notes)
    optimum = found.optimum(row)
    if len(space) > 2 or any(inner_laws(space.template)):
        optimum = in_fixed_order(space, problem, found, row).optimum(0)
    peak, integers = optimum
    law = space.law(peak.x, integers)
    loglik = float(peak.value)
    solution = Solution(space, problem.records, method, law, loglik, status, tuple(notes), optimum)
    return with_start_judged(replace(solution, found=found), problem)
