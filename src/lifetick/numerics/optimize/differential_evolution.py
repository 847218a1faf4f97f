"""The maximum over a region, without derivatives: for functions with jumps or hard limits."""

import numpy as np

from lifetick.numerics.floats import Floats
from lifetick.numerics.optimize.newton_state import Objective

_SPREADING = 30  # generations in which the population only fills the region


def differential_evolution(
    height: Objective, slack: Objective, x: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    """The best point of each run and its height, by differential evolution where slack >= 0.

    Run i starts from `x[i]`, with trial moves of up to the rows of `spread` in size.
    """
    rng = np.random.default_rng(0)
    count, size = x.shape
    population = 16 + 12 * size
    runs = np.arange(count)
    members = x[:, None].repeat(population, axis=1)
    shape = (count, population, 1)

    def differences() -> Floats:
        return members[:, rng.permutation(population)] - members[:, rng.permutation(population)]

    for _ in range(_SPREADING):
        jumps = rng.normal(size=members.shape) @ spread * 10 ** rng.uniform(-3, 0.3, shape)
        trials = members + jumps + rng.random(shape) * differences()
        trials[:, 0] = x
        members = np.where(slack(trials, runs)[..., None] >= 0, trials, members)
    values = height(members, runs)
    for _ in range(45 * size):
        ranks = np.argsort(-values, axis=1)[:, rng.integers(population // 5, size=population)]
        elite = np.take_along_axis(members, ranks[..., None], axis=1)
        trials = members + rng.uniform(0.3, 1, shape) * (elite - members + differences())
        trials = np.where(slack(trials, runs)[..., None] >= 0, trials, members)
        heights = height(trials, runs)
        members = np.where((heights >= values)[..., None], trials, members)
        values = np.maximum(heights, values)
    best = runs, values.argmax(axis=1)
    return members[best], values[best]
