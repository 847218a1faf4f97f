"""Failures when every unit that fails is replaced, and its replacement can fail too."""

from collections.abc import Iterator

import numpy as np

from lifetick.laws.core.batch import take
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import checked_number
from lifetick.laws.families.tabulated import Tabulated
from lifetick.measures.renewal_process import Lattice, RenewalProcess, lattice
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan.context import NOT_NEGATIVE, Context, PlanInput
from lifetick.plan.failure_count import FailureCount
from lifetick.plan.fleet import Fleet, in_service

_MOST_MASSES = 2**20  # ages times steps, for the estimate
_STEPS, _ROUGH_STEPS = 2**12, 2**7  # at least, for the estimate and for each plausible law
_ROUGH_GROUPS = 16  # of ages
_ROUGH_WORK = 2**17  # laws times steps
_FEWEST_LAWS, _MOST_LAWS = 50, 300
FARTHEST_TAIL = 1e-7  # that the law of a count resolves


@quiet
def renewals(law: PlanInput, horizon: float, *, age: float = 0) -> Law:
    """The law of the number of replacements in one position, within a horizon.

    Parameters
    ----------
    law : Law, str, Fit or Ranking
        The life of a unit. From a fit or a ranking the result carries its uncertainty.
    horizon : float
        The cycles to come. A failure on the last of them counts. At most 10,000 mean lives.
    age : float
        The cycles that the unit now in place has survived.

    Returns
    -------
    Law
        A law on 0, 1, 2..., whose mean is the renewal function. Chances are good to about 1e-12.

    Examples
    --------
    >>> import lifetick as lt
    >>> count = lt.renewals(lt.DiscreteWeibull(scale=50, shape=1.7), 100, age=30)
    >>> round(float(count.mean()), 3), int(count.ppf(0.99))
    (2.264, 5)
    """
    context = Context(law, 0.95)
    horizon = context.span(horizon, "horizon")
    (age,) = in_service(context, checked_number(age, "age", NOT_NEGATIVE), 1).ages
    steps = _MOST_MASSES if context.life.discrete else 8 * _STEPS
    grid = lattice(context.life, horizon, 4 * _ROUGH_STEPS if context.plausible else steps)
    processes = (RenewalProcess(life, grid) for life in affordable_lives(context, grid))
    counts = [one.counts(one.first(age), np.array([grid.steps]))[0] for one in processes]
    masses = padded(counts).mean(axis=0)
    return Tabulated(np.flatnonzero(masses), masses[masses > 0])


def affordable_lives(context: Context, grid: Lattice, most: int = _MOST_LAWS) -> Iterator[Law]:
    """As many of the plausible laws as can be afforded, or else the one that is known."""
    sizes = [batch_shape(lives)[0] for lives in context.plausible]
    wanted = np.clip(_ROUGH_WORK // grid.steps, _FEWEST_LAWS, most)
    for lives, size in zip(context.plausible, sizes, strict=True):
        yield from (take(lives, (i, 0)) for i in range(round(size * wanted / sum(sizes))))
    if not sizes:
        yield context.life


def padded(counts: list[Floats]) -> Floats:
    """Stack tables of chances that end at different counts."""
    table = np.zeros((len(counts), *counts[0].shape[:-1], max(c.shape[-1] for c in counts)))
    for row, own in zip(table, counts, strict=True):
        row[..., : own.shape[-1]] = own
    return table


def _in_periods(expected: Floats, periods: int) -> Floats:
    """Values over a lattice, as a row for each period that starts from a 0 of its own."""
    rows = expected[..., 1:].reshape(*expected.shape[:-1], periods, -1)
    return np.concatenate([np.zeros((*rows.shape[:-1], 1)), rows], axis=-1)


def _fine(life: Law, fleet: Fleet, period: float, periods: int) -> tuple[Lattice, Fleet]:
    steps = max(_MOST_MASSES // fleet.ages.size, _STEPS) if life.discrete else _STEPS
    grid = lattice(life, period * periods, steps, periods)
    return grid, fleet.pooled(max(_MOST_MASSES // grid.steps, _ROUGH_GROUPS))[0]


def expected_renewals(life: Law, fleet: Fleet, period: float, periods: int) -> Floats:
    """The failures to expect in each period."""
    return _expected(life, *_fine(life, fleet, period, periods), periods)


def _expected(life: Law, grid: Lattice, fleet: Fleet, periods: int) -> Floats:
    process = RenewalProcess(life, grid)
    size = fleet.units.sum()
    expected = process.expected(fleet.units / size @ process.first(fleet.ages[:, None]))
    return size * _in_periods(expected, periods).sum(axis=-1)


def predicted_renewals(
    context: Context, fleet: Fleet, period: float, periods: int, tails: Floats
) -> tuple[Floats, Floats]:
    """The mean and some quantiles of the failures in each period, and of their running total."""
    life = context.life
    means = expected_renewals(life, fleet, period, periods)
    grid, groups = _fine(life, fleet, period, periods)
    if context.plausible:
        grid = lattice(life, period * periods, max(_ROUGH_STEPS, 4 * periods), periods)
        groups, _ = fleet.pooled(_ROUGH_GROUPS)
        tails = context.widened(tails).clip(FARTHEST_TAIL, 1 - FARTHEST_TAIL)
    within = Lattice(grid.step, grid.steps // periods)
    ends = within.steps * np.arange(1, periods + 1)
    tables = []
    for one in affordable_lives(context, grid):
        whole, part = RenewalProcess(one, grid), RenewalProcess(one, within)
        first = np.nan_to_num(whole.first(groups.ages[:, None]))
        resumed = part.first_among(_in_periods(whole.expected(first), periods))
        tables.append((part.counts(resumed, ends[:1])[..., 0, :], whole.counts(first, ends)))
    # What pooling and rounding do to the estimate's mean is undone for every law.
    errors = means - _expected(life, grid, groups, periods)

    def predicted(counts: list[Floats], means: Floats, errors: Floats) -> Floats:
        quantiles = [
            FailureCount.of_counts(padded([c[:, i] for c in counts]), groups.units).ppf(tails)
            for i in range(periods)
        ]
        return np.vstack([means, (np.transpose(quantiles) + np.rint(errors)).clip(0)])

    each, running = map(list, zip(*tables, strict=True))
    return predicted(each, means, errors), predicted(running, means.cumsum(), errors.cumsum())
