"""From the ends of a search to a status, and the notes that explain it."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.search import Problem, Runs, maximise_from, search
from lifetick.laws.core import bounded
from lifetick.laws.core.family import parameter_values
from lifetick.laws.core.law import Law
from lifetick.laws.core.unknowns import searched_values
from lifetick.laws.titles import title
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.types import Floats, Indices
from lifetick.results.fit import Status

_EQUAL = 2e-5  # a limit is approached to about this, in log-likelihood
_PLAUSIBLE = 1.92  # half the 95% point of chi-square on one degree of freedom
_PROBES = np.array([-14.0, -3.0, 3.0, 14.0])


class Diagnosis(NamedTuple):
    row: int
    status: Status
    notes: list[str]


def diagnose(space: ParameterSpace, problem: Problem, found: Runs) -> Diagnosis:
    """Choose the highest interior maximum, or else say what the highest point is."""
    if len(found.integers) == 1 and not space.integer_keys and found.results.interior[0]:
        return Diagnosis(0, "converged", [])
    top, value = found.highest(), found.results.value
    if value[top] == -np.inf:
        note = "No parameters were found under which these data are possible. Check any fixed ones."
        return Diagnosis(top, "failed", [note])
    for row in found.interior(1):
        if space.integer_keys and _same_law(space, problem, found, row):
            break
        notes = _vague_integers(space, found, row)
        if _is_unbounded(space, problem.data):
            notes.append(
                "The likelihood is unbounded: it grows without limit as the law builds a spike on "
                "the last failure. This is the best maximum inside the range."
            )
        elif value[top] > value[row] + 1e-3:
            notes.append(
                f"The likelihood is higher (log-likelihood {value[top]:.3f} or more) at a limit of "
                f"the parameters, near {_brief(space, found, top)}. Such a limit builds a wall or "
                "a spike on a few records, or drops part of the law; this is the best maximum "
                "inside the range."
            )
        return Diagnosis(row, "converged", notes)
    # A simpler law is no news where it, too, has parameters enough to match any such data.
    cells = _distinct_ages(problem.data) if value[top] < -_EQUAL else np.inf
    if same := _same_law(space, problem, found, top, cells):
        if cells >= len(space) and _is_redundant(space, problem):
            note = f"Whatever its parameters, this is {same}: no data can tell them apart."
            return Diagnosis(top, "unidentified", [note])
        return Diagnosis(top, "boundary", [f"The likelihood is best at a limit: this is {same}."])
    if cells < len(space):
        note = f"The data have too few distinct ages to fix {len(space)} parameters."
        return Diagnosis(top, "unidentified", [note])
    return _probed(space, problem, found, top)


def _is_unbounded(space: ParameterSpace, data: LifeData) -> bool:
    lower, upper = data._records[:2]
    last_is_exact = np.any((lower == upper) & (upper == data.oldest))
    return bool(False and not parameter_values(space.template) and last_is_exact)


def _distinct_ages(data: LifeData) -> float:
    if data.continuous and (data._records.lower == data._records.upper).any():
        return np.inf
    ages = np.unique(np.concatenate(data._records[:4]))
    return float(np.count_nonzero((ages > data._records.entry.min()) & (ages < np.inf)))


def _landmarks(data: LifeData) -> Floats:
    """A few ages across the data."""
    ages = np.unique(np.concatenate(data._records[:2]))
    ages = ages[(ages > data._before) & (ages < np.inf)]
    return ages[:: ages.size // 40 + 1]


def _same_law(
    space: ParameterSpace, problem: Problem, found: Runs, row: int, cells: float = np.inf
) -> str | None:
    """The title of the simplest limit of this family that is the fitted law."""
    value, ages = found.results.value[row], _landmarks(problem.data)
    for simpler in space.template._simpler():
        other = searched(smaller := ParameterSpace(simpler), problem)
        best = other.highest()
        if len(smaller) >= cells or not abs(
            other.results.value[best] - value
        ) < _EQUAL + 1e-12 * abs(value):
            continue
        # Under truncation, laws that differ can fit equally well.
        ours = bounded.logsf(space.laws(found.results.x[row], found.integers[row]), ages)
        theirs = bounded.logsf(smaller.laws(other.results.x[best], other.integers[best]), ages)
        if np.allclose(np.exp(ours), np.exp(theirs), atol=3e-3):
            fixed = (f"{key}={value:g}" for key, value in simpler.params.items())
            return " with ".join([title(simpler), *fixed])
    return None


def _is_redundant(space: ParameterSpace, problem: Problem) -> bool:
    """Whether, at every start, some change of the parameters leaves the law as it is."""
    x, _ = space.locate(space.template._starts(problem.summary))
    ages = _landmarks(problem.data)
    if space.integer_keys or ages.size < 2 * len(space):
        return False
    moves = 1e-5 * np.eye(len(space))[:, None]
    ahead, behind = (
        bounded.logsf(space.laws(x[:, None, None] + sign * moves), ages) for sign in (1, -1)
    )
    slopes = np.nan_to_num(np.exp(ahead) - np.exp(behind))
    sizes = np.linalg.svd(slopes, compute_uv=False)
    return bool(np.all(sizes[:, -1] < 1e-9 * sizes[:, 0]))


def searched(space: ParameterSpace, problem: Problem) -> Runs:
    """The search for a model, made once for a sample however many others need it."""
    key = repr(space.template)
    if key not in problem.found:
        problem.found[key] = search(space, problem)
    return problem.found[key]


def _probed(space: ParameterSpace, problem: Problem, found: Runs, row: int) -> Diagnosis:
    """Push each loose coordinate both ways: at a limit the likelihood holds on one side alone."""
    peak, integers = found.results.select(row), found.integers[row]
    for column, key in enumerate(space.integer_keys):
        if integers[column] > 1e4 * problem.data.oldest or found.neighbours(row, column)[1] is None:
            return Diagnosis(row, "boundary", [_limit_note([f"{key} grows without limit"])])
    slack = peak.axes[peak.flat | (peak.curvature < 0.05) | ~peak.settled]
    loose = np.flatnonzero((np.abs(slack) > 0.2).any(axis=0))
    x, values = _pushed(space, problem, peak.x, integers, loose)
    holds = (values > peak.value - 10 * _EQUAL).reshape(loose.size, _PROBES.size)
    here, travel = space.law(peak.x, integers), peak.x - _nearest_start(space, problem, peak.x)
    for i, (far_down, down, up, far_up) in enumerate(holds):
        for side, goes_on, comes_back in ((2, up, far_down), (1, down, far_up)):
            # Far out, rounding alone can make the likelihood fall on the side of the limit.
            turned_back = travel[loose[i]] * _PROBES[side] < -15
            if goes_on and not comes_back and not turned_back:
                there = space.law(x[i * _PROBES.size + side], integers)
                return Diagnosis(row, "boundary", [_limit_note(_drift(here, there))])
    if np.abs(travel[loose]).max(initial=0) > 10:
        return Diagnosis(
            row, "boundary", [_limit_note(_drift(space.law(peak.x - travel / 2, integers), here))]
        )
    if not peak.settled:
        if peak.curvature.max(initial=0) > 1e6 * (abs(peak.value) + 1):
            return Diagnosis(row, "boundary", [_limit_note(["part of the law narrows to a spike"])])
        return Diagnosis(row, "failed", ["The search ended before it reached a maximum."])
    names = ", ".join(
        np.array(space.keys + space.integer_keys)[loose if loose.size else slice(None)]
    )
    return Diagnosis(row, "unidentified", [f"Other values of {names} fit these data just as well."])


def _nearest_start(space: ParameterSpace, problem: Problem, x: Floats) -> Floats:
    starts, _ = space.locate(space.template._starts(problem.summary))
    return starts[np.abs(starts - x).sum(axis=1).argmin()]


def _pushed(
    space: ParameterSpace, problem: Problem, x: Floats, integers: Floats, loose: Indices
) -> tuple[Floats, Floats]:
    """The best points with each loose coordinate in turn held at each probe."""
    held = np.eye(x.size, dtype=bool)[loose].repeat(_PROBES.size, axis=0)
    starts = x + held * np.tile(_PROBES, loose.size)[:, None]
    if starts.size == 0:
        return starts, np.empty(0)
    loglik = space.objective(problem.likelihood, np.tile(integers, (len(starts), 1)))

    def profile(points: Floats, runs: Indices) -> Floats:
        return loglik(np.where(held[runs, None], starts[runs, None], points), runs)

    ends = maximise(profile, starts, iterations=problem.likelihood.affordable(20))
    return np.where(held, starts, ends.x), ends.value


def _drift(here: Law, there: Law) -> list[str]:
    """In words, the parameters that run away between two laws on the way to a limit."""
    moves = []
    for key, old in here.params.items():
        new = there.params.get(key, old)
        if abs(new) > 4 * abs(old):
            moves.append(f"{key} {'grows' if new > 0 else 'falls'} without limit")
        elif ends := [end for end in (0, 1, -1) if abs(new - end) < abs(old - end) / 4]:
            moves.append(f"{key} tends to {ends[0]}")
    return moves


def _limit_note(moves: list[str]) -> str:
    where = f", where {' and '.join(moves)}" if moves else " of the parameters"
    return f"The likelihood is best at a limit{where}. The values shown only approach it."


def _brief(space: ParameterSpace, found: Runs, row: int) -> str:
    law = space.law(found.results.x[row], found.integers[row])
    return ", ".join(f"{key}={value:.4g}" for key, value in law.params.items())


def _vague_integers(space: ParameterSpace, found: Runs, row: int) -> list[str]:
    notes = []
    near = found.integers[found.results.value > found.results.value[row] - _PLAUSIBLE]
    for key, values in zip(space.integer_keys, near.T, strict=True):
        if values.max() > 1.5 * values.min():
            notes.append(
                f"The data cannot tell {key} closely: values as low as {values.min():.0f} and as "
                f"high as {values.max():.0f} fit about as well. Standard errors take it as known."
            )
    return notes


def in_fixed_order(space: ParameterSpace, problem: Problem, found: Runs, row: int) -> Runs:
    """One run, with its coordinates in the order in which its components are shown."""
    chosen = found.select(np.array([row]))
    x, integers = space.locate(searched_values(space.law(chosen.results.x[0], chosen.integers[0])))
    if np.allclose(x, chosen.results.x):
        return chosen
    again = maximise_from(space, problem.likelihood, x, integers)
    return again if abs(again.results.value[0] - chosen.results.value[0]) < _EQUAL else chosen
