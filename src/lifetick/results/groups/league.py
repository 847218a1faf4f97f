"""A league table: each group's failures against those expected of a typical group.

A group's failures are Poisson, with a mean of its expected number times its ratio. The log ratios
follow Student's law around 0, whose heavy tails leave a really bad group unshrunk. The scale of
that law, and whether its tails need be heavy, are learnt from all the groups. So the ratios shrink
to 1 as far as the groups look alike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri

from lifetick.numerics.floats import ArrayLike, FloatArray, Indices, quiet

Verdict: TypeAlias = Literal["worse", "better"] | None

FALSE_DISCOVERY_RATE = 0.05
# The laws that the log ratios might follow: each scale, with heavy tails and with light ones.
_SCALES = np.tile(np.geomspace(0.002, 5, 45), 2)
_STUDENT_DF = np.repeat([3, 30], 45)[:, None]
_PRIOR_SCALE = 0.5  # of the prior on that scale, whose tail is Cauchy's
_STUDENT_EFFICIENCY = 2 / 3  # Fisher's information of a centre, over the precision, at 3 degrees
_FARTHEST = 15  # the greatest log ratio, either way
_GRID_STEP = 0.1  # between neighbouring log ratios, as a share of their distance from 0
_NODES_IN_AN_ERROR = 2  # at least, within one standard error of a group's own log ratio
_CELLS_AT_ONCE = 1 << 16  # keeps the likelihoods of a batch of groups in cache
_NEGLIGIBLE = -200  # a log-likelihood; the exponential of far lower ones is slow


@dataclass(frozen=True, eq=False)
class League:
    """An entry for each group, in the order given.

    `ratio` is the group's hazard against the typical one, after partial pooling, with its interval
    at `level`. `pvalue` tests its failures against those expected, and `verdict` allows for the
    number of groups. `dispersion` is the variance of each count, as a multiple of its mean.
    """

    failures: FloatArray
    expected: FloatArray
    ratio: FloatArray
    ratio_low: FloatArray
    ratio_high: FloatArray
    pvalue: FloatArray
    verdict: Sequence[Verdict]
    level: float
    dispersion: FloatArray

    def worst_first(self) -> Indices:
        """The groups' places: those judged worse, the rest, and those judged better, by ratio."""
        standing = [{"worse": 0, None: 1, "better": 2}[verdict] for verdict in self.verdict]
        return np.lexsort((-self.ratio, np.array(standing)))

    def held_to_its_intervals(self) -> "League":
        """This league, without any verdict that the interval of the group's ratio does not back.

        The test of a count takes the typical group as known, and the interval does not.
        """
        backed = {"worse": self.ratio_low > 1, "better": self.ratio_high < 1}
        verdicts = [
            verdict if verdict and backed[verdict][place] else None
            for place, verdict in enumerate(self.verdict)
        ]
        return replace(self, verdict=verdicts)

    def columns(self) -> dict[str, list[float] | list[Verdict]]:
        """The columns that every table of groups or cohorts has, by name."""
        names = "expected", "ratio", "ratio_low", "ratio_high"
        figures = {name: getattr(self, name).tolist() for name in names}
        return {**figures, "verdict": list(self.verdict)}


class PooledRatios(NamedTuple):
    """The posterior mean of each group's ratio, and of the variance of the log ratios' core.

    To centre the ratios on 1, the log of every expected count should move by `level_step`.
    `level_error` is the standard error of that level.
    """

    mean: FloatArray
    spread: float
    level_step: float
    level_error: float


@quiet
def league(
    failures: ArrayLike,
    expected: ArrayLike,
    level: float = 0.95,
    dispersion: ArrayLike = 1.0,
    level_error: float = 0.0,
) -> League:
    """Set each group's failures against those expected.

    A `dispersion` above 1 divides both counts, for cells that vary more than Poisson counts do. It
    is one number, or one for each group. The intervals allow for a `level_error`, which is the
    standard error that the logs of all the expected counts share.
    """
    failures = np.asarray(failures, dtype=float)
    expected = np.asarray(expected, dtype=float)
    dispersion = np.broadcast_to(np.maximum(dispersion, 1.0), failures.shape)
    counts, means = failures / dispersion, expected / dispersion
    posterior = _Posterior(counts, means)
    median, *ends = posterior.quantiles(level)
    # A ratio follows an error in the level as far as it rests on the group's own count.
    weight = means * np.exp(median) * posterior.spread
    allowance = ndtri((1 + level) / 2) * level_error * weight / (1 + weight)
    below, above = np.hypot(ends - median, allowance)
    ratio, low, high = np.exp([median, median - below, median + above])
    pvalue = _poisson_pvalues(counts, means)
    verdicts: list[Verdict] = [None] * failures.size
    for place in np.flatnonzero(pvalue <= discovery_threshold(pvalue)):
        verdicts[place] = "worse" if failures[place] > expected[place] else "better"
    return League(failures, expected, ratio, low, high, pvalue, verdicts, level, dispersion)


@quiet
def pooled_ratios(failures: FloatArray, expected: FloatArray) -> PooledRatios:
    """What a caller needs to estimate the typical group afresh."""
    posterior = _Posterior(failures, expected)
    mean, precision, pull = posterior.moments()
    # The slope of the likelihood in the level has two equal forms. The grid gives the first more
    # exactly where the prior is the sharper, and the second where the group's own count is.
    share = precision / (precision + expected)
    slope = share @ (failures - expected * mean) + (1 - share) @ pull
    information = float(share @ expected)
    step = float(np.clip(slope / information, -1, 1))
    return PooledRatios(mean, posterior.spread, step, (_STUDENT_EFFICIENCY * information) ** -0.5)


def discovery_threshold(pvalues: FloatArray) -> float:
    """The p-value at or below which a group gets a verdict, by Benjamini and Hochberg's rule."""
    allowed = FALSE_DISCOVERY_RATE * np.arange(1, pvalues.size + 1) / pvalues.size
    passing = allowed[np.sort(pvalues) <= allowed]
    return float(passing.max(initial=allowed[0]))


def _poisson_pvalues(counts: FloatArray, means: FloatArray) -> FloatArray:
    """Twice the smaller tail. The gamma functions serve for counts that are not whole, too."""
    as_many = np.where(counts > 0, gammainc(counts, means), 1)
    as_few = gammaincc(counts + 1, means)
    pvalues: FloatArray = np.minimum(2 * np.minimum(as_many, as_few), 1)
    return pvalues


class _Posterior:
    """The posterior of every group's log ratio, on one grid, with the scale integrated out."""

    def __init__(self, counts: FloatArray, means: FloatArray) -> None:
        self._counts = counts
        self._means = np.maximum(means, 1e-12)
        self._grid = _grid(counts, self._means)
        self._widths = np.gradient(self._grid)
        # A row for each scale, of the prior's mass at each log ratio.
        standard = self._grid / _SCALES[:, None]
        prior = self._widths * (1 + standard**2 / _STUDENT_DF) ** (-(_STUDENT_DF + 1) / 2)
        self._prior = prior / prior.sum(axis=1, keepdims=True)
        # A row for each group, of the chance of its count under each scale.
        self._evidence = np.vstack([batch @ self._prior.T for _, batch in self._likelihoods()])
        # On the logarithmic grid. It gives no weight to a scale of 0, at which the intervals would
        # close up and miss small real differences.
        scale_prior = _SCALES**2 / (1 + (_SCALES / _PRIOR_SCALE) ** 2) ** 1.5
        log_weights = np.log(scale_prior) + np.log(self._evidence).sum(axis=0)
        weights = np.exp(log_weights - log_weights.max())
        self.scale_weights = weights / weights.sum()
        self.spread = float(self.scale_weights @ _SCALES**2)

    def moments(self) -> FloatArray:
        """Three rows of posterior means: the ratio, the prior's precision, and its pull to 0.

        Student's law is a mixture of normal laws. The precision is that of the group's own one, and
        the pull is the precision times the log ratio.
        """
        precision = (_STUDENT_DF + 1) / (_STUDENT_DF * _SCALES[:, None] ** 2 + self._grid**2)
        plausible = self.scale_weights > 1e-12
        prior = self.scale_weights[:, None] * self._prior
        terms = np.array(
            [prior * np.exp(self._grid), prior * precision, prior * precision * self._grid]
        )
        means = [
            np.vecdot(batch @ terms[:, plausible].mT, 1 / self._evidence[rows, plausible])
            for rows, batch in self._likelihoods()
        ]
        return np.hstack(means)

    def quantiles(self, level: float) -> FloatArray:
        """Three rows: the median log ratios, and the lower and upper ends of their intervals."""
        shares = 0.5, (1 - level) / 2, (1 + level) / 2
        return np.hstack([self._quantiles_of(masses, shares) for masses in self._masses()])

    def _quantiles_of(self, masses: FloatArray, shares: Sequence[float]) -> FloatArray:
        """Each node's mass is spread evenly over the cell around it."""
        tops = np.append((self._grid[1:] + self._grid[:-1]) / 2, self._grid[-1])
        cumulative = masses.cumsum(axis=1)
        rows = np.arange(len(masses))
        found = []
        for share in shares:
            cell = (cumulative >= share).argmax(axis=1)
            overshoot = (cumulative[rows, cell] - share) / masses[rows, cell]
            found.append(tops[cell] - overshoot * self._widths[cell])
        return np.array(found)

    def _masses(self) -> Iterator[FloatArray]:
        """The posterior masses on the grid, for a batch of groups at a time."""
        plausible = self.scale_weights > 1e-12
        prior = self.scale_weights[plausible, None] * self._prior[plausible]
        for rows, batch in self._likelihoods():
            yield batch * ((1 / self._evidence[rows, plausible]) @ prior)

    def _likelihoods(self) -> Iterator[tuple[slice, FloatArray]]:
        """Batches of groups, each with its likelihoods on the grid as shares of the greatest."""
        counts, means = self._counts, self._means
        peaks = np.where(counts > 0, counts * (np.log(counts / means) - 1), 0)
        coefficients = np.column_stack([counts, -means, -peaks])
        terms = np.array([self._grid, np.exp(self._grid), np.ones(self._grid.size)])
        size = max(_CELLS_AT_ONCE // self._grid.size, 1)
        for first in range(0, counts.size, size):
            rows = slice(first, first + size)
            yield rows, np.exp(np.maximum(coefficients[rows] @ terms, _NEGLIGIBLE))


def _grid(counts: FloatArray, means: FloatArray) -> FloatArray:
    """Log ratios that are close together near 0, and wherever a large group's likelihood peaks."""
    reach = np.ceil(np.arcsinh(_FARTHEST / _SCALES[0]) / _GRID_STEP)
    common = _SCALES[0] * np.sinh(_GRID_STEP * np.arange(-reach, reach + 1))
    peaks = np.log(counts / means)
    errors = 1 / np.sqrt(counts)
    # Steps are powers of 2, so that groups with peaks near each other share their nodes.
    steps = 2 ** np.floor(np.log2(errors / _NODES_IN_AN_ERROR))
    sharp = steps < _GRID_STEP * (np.abs(peaks) + 2 * errors + _SCALES[0])
    sharp &= counts > 0
    offsets = np.arange(-10 * _NODES_IN_AN_ERROR, 10 * _NODES_IN_AN_ERROR + 1)
    own = (np.rint(peaks / steps)[sharp, None] + offsets) * steps[sharp, None]
    return np.union1d(common, own)
