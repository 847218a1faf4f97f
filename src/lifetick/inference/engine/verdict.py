"""From the ends of a search to a status, and the notes that explain it."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.inference.engine.search import Candidates, Sample, climb, search
from lifetick.inference.engine.space import Space
from lifetick.inference.result import Status
from lifetick.laws.law import Law
from lifetick.laws.titles import title
from lifetick.numerics.newton import maximise
from lifetick.numerics.types import Floats, Indices

_EQUAL = 2e-5  # a limit is approached to about this, in log-likelihood
_PLAUSIBLE = 1.92  # half the 95% point of chi-square on one degree of freedom
_PROBES = np.array([-14.0, -3.0, 3.0, 14.0])


class Verdict(NamedTuple):
    row: int
    status: Status
    notes: list[str]


def judge(space: Space, sample: Sample, found: Candidates) -> Verdict:
    """Choose the highest interior maximum, or else say what the highest point is."""
    if len(found.whole) == 1 and not space.whole_keys and found.peaks.interior[0]:
        return Verdict(0, "converged", [])
    top, value = found.highest(), found.peaks.value
    if value[top] == -np.inf:
        note = "No parameters were found under which these data are possible. Check any fixed ones."
        return Verdict(top, "failed", [note])
    for row in found.interior(1):
        if space.whole_keys and _same_law(space, sample, found, row):
            break
        notes = _vague_whole_numbers(space, found, row)
        if _is_unbounded(space, sample.data):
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
        return Verdict(row, "converged", notes)
    # A simpler law is no news where it, too, has parameters enough to match any such data.
    cells = _distinct_ages(sample.data) if value[top] < -_EQUAL else np.inf
    if same := _same_law(space, sample, found, top, cells):
        if cells >= len(space) and _is_redundant(space, sample):
            note = f"Whatever its parameters, this is {same}: no data can tell them apart."
            return Verdict(top, "unidentified", [note])
        return Verdict(top, "boundary", [f"The likelihood is best at a limit: this is {same}."])
    if cells < len(space):
        note = f"The data have too few distinct ages to fix {len(space)} parameters."
        return Verdict(top, "unidentified", [note])
    return _probed(space, sample, found, top)


def _is_unbounded(space: Space, data: LifeData) -> bool:
    lower, upper = data._records[:2]
    last_is_exact = np.any((lower == upper) & (upper == data.oldest))
    return bool(space.template._spikes and not space.template._values() and last_is_exact)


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
    space: Space, sample: Sample, found: Candidates, row: int, cells: float = np.inf
) -> str | None:
    """The title of the simplest limit of this family that is the fitted law."""
    value, ages = found.peaks.value[row], _landmarks(sample.data)
    for simpler in space.template._simpler():
        other = searched(smaller := Space(simpler), sample)
        best = other.highest()
        if len(smaller) >= cells or not abs(other.peaks.value[best] - value) < _EQUAL + 1e-12 * abs(
            value
        ):
            continue
        # Under truncation, laws that differ can fit equally well.
        ours = space.laws(found.peaks.x[row], found.whole[row])._bounded_logsf(ages)
        theirs = smaller.laws(other.peaks.x[best], other.whole[best])._bounded_logsf(ages)
        if np.allclose(np.exp(ours), np.exp(theirs), atol=3e-3):
            fixed = (f"{key}={value:g}" for key, value in simpler.params.items())
            return " with ".join([title(simpler), *fixed])
    return None


def _is_redundant(space: Space, sample: Sample) -> bool:
    """Whether, at every start, some change of the parameters leaves the law as it is."""
    x, _ = space.locate(space.template._starts(sample.sketch))
    ages = _landmarks(sample.data)
    if space.whole_keys or ages.size < 2 * len(space):
        return False
    moves = 1e-5 * np.eye(len(space))[:, None]
    ahead, behind = (
        space.laws(x[:, None, None] + sign * moves)._bounded_logsf(ages) for sign in (1, -1)
    )
    slopes = np.nan_to_num(np.exp(ahead) - np.exp(behind))
    sizes = np.linalg.svd(slopes, compute_uv=False)
    return bool(np.all(sizes[:, -1] < 1e-9 * sizes[:, 0]))


def searched(space: Space, sample: Sample) -> Candidates:
    """The search for a model, made once for a sample however many others need it."""
    key = repr(space.template)
    if key not in sample.found:
        sample.found[key] = search(space, sample)
    return sample.found[key]


def _probed(space: Space, sample: Sample, found: Candidates, row: int) -> Verdict:
    """Push each loose coordinate both ways: at a limit the likelihood holds on one side alone."""
    peak, whole = found.peaks.select(row), found.whole[row]
    for column, key in enumerate(space.whole_keys):
        if whole[column] > 1e4 * sample.data.oldest or found.neighbours(row, column)[1] is None:
            return Verdict(row, "boundary", [_limit_note([f"{key} grows without limit"])])
    slack = peak.axes[peak.flat | (peak.curvature < 0.05) | ~peak.settled]
    loose = np.flatnonzero((np.abs(slack) > 0.2).any(axis=0))
    x, values = _pushed(space, sample, peak.x, whole, loose)
    holds = (values > peak.value - 10 * _EQUAL).reshape(loose.size, _PROBES.size)
    here, travel = space.law(peak.x, whole), peak.x - _nearest_start(space, sample, peak.x)
    for i, (far_down, down, up, far_up) in enumerate(holds):
        for side, goes_on, comes_back in ((2, up, far_down), (1, down, far_up)):
            # Far out, rounding alone can make the likelihood fall on the side of the limit.
            turned_back = travel[loose[i]] * _PROBES[side] < -15
            if goes_on and not comes_back and not turned_back:
                there = space.law(x[i * _PROBES.size + side], whole)
                return Verdict(row, "boundary", [_limit_note(_drift(here, there))])
    if np.abs(travel[loose]).max(initial=0) > 10:
        return Verdict(
            row, "boundary", [_limit_note(_drift(space.law(peak.x - travel / 2, whole), here))]
        )
    if not peak.settled:
        if peak.curvature.max(initial=0) > 1e6 * (abs(peak.value) + 1):
            return Verdict(row, "boundary", [_limit_note(["part of the law narrows to a spike"])])
        return Verdict(row, "failed", ["The search ended before it reached a maximum."])
    names = ", ".join(np.array(space.keys + space.whole_keys)[loose if loose.size else slice(None)])
    return Verdict(row, "unidentified", [f"Other values of {names} fit these data just as well."])


def _nearest_start(space: Space, sample: Sample, x: Floats) -> Floats:
    starts, _ = space.locate(space.template._starts(sample.sketch))
    return starts[np.abs(starts - x).sum(axis=1).argmin()]


def _pushed(
    space: Space, sample: Sample, x: Floats, whole: Floats, loose: Indices
) -> tuple[Floats, Floats]:
    """The best points with each loose coordinate in turn held at each probe."""
    held = np.eye(x.size, dtype=bool)[loose].repeat(_PROBES.size, axis=0)
    starts = x + held * np.tile(_PROBES, loose.size)[:, None]
    if starts.size == 0:
        return starts, np.empty(0)
    loglik = space.objective(sample.likelihood, np.tile(whole, (len(starts), 1)))

    def profile(points: Floats, runs: Indices) -> Floats:
        return loglik(np.where(held[runs, None], starts[runs, None], points), runs)

    ends = maximise(profile, starts, iterations=sample.likelihood.affordable(20))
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


def _brief(space: Space, found: Candidates, row: int) -> str:
    law = space.law(found.peaks.x[row], found.whole[row])
    return ", ".join(f"{key}={value:.4g}" for key, value in law.params.items())


def _vague_whole_numbers(space: Space, found: Candidates, row: int) -> list[str]:
    notes = []
    near = found.whole[found.peaks.value > found.peaks.value[row] - _PLAUSIBLE]
    for key, values in zip(space.whole_keys, near.T, strict=True):
        if values.max() > 1.5 * values.min():
            notes.append(
                f"The data cannot tell {key} closely: values as low as {values.min():.0f} and as "
                f"high as {values.max():.0f} fit about as well. Standard errors take it as known."
            )
    return notes


def in_fixed_order(space: Space, sample: Sample, found: Candidates, row: int) -> Candidates:
    """One run, with its coordinates in the order in which its components are shown."""
    chosen = found.select(np.array([row]))
    x, whole = space.locate(space.law(chosen.peaks.x[0], chosen.whole[0])._sought())
    if np.allclose(x, chosen.peaks.x):
        return chosen
    again = climb(space, sample.likelihood, x, whole)
    return again if abs(again.peaks.value[0] - chosen.peaks.value[0]) < _EQUAL else chosen
