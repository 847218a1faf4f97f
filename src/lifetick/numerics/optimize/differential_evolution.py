"""The highest point of a function over a region, with no derivatives: for steps and for walls."""

import numpy as np

from lifetick.numerics.optimize.newton_state import Objective
from lifetick.numerics.types import Floats

_SPREADING = 30  # generations in which the population only fills the region


def differential_evolution(
    height: Objective, slack: Objective, x: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    """The best point of each run and its height, by differential evolution where slack >= 0.

    Run i starts from `x[i]`, with trial moves of up to the rows of `spread` in size.
    """
    rng, (count, size) = np.random.default_rng(0), x.shape
    members, runs = 16 + 12 * size, np.arange(count)
    crowd, shape = x[:, None].repeat(members, axis=1), (count, members, 1)

    def differences() -> Floats:
        return crowd[:, rng.permutation(members)] - crowd[:, rng.permutation(members)]

    for _ in range(_SPREADING):
        jumps = rng.normal(size=crowd.shape) @ spread * 10 ** rng.uniform(-3, 0.3, shape)
        trials = crowd + jumps + rng.random(shape) * differences()
        trials[:, 0] = x
        crowd = np.where(slack(trials, runs)[..., None] >= 0, trials, crowd)
    values = height(crowd, runs)
    for _ in range(45 * size):
        ranks = np.argsort(-values, axis=1)[:, rng.integers(members // 5, size=members)]
        leaders = np.take_along_axis(crowd, ranks[..., None], axis=1)
        trials = crowd + rng.uniform(0.3, 1, shape) * (leaders - crowd + differences())
        trials = np.where(slack(trials, runs)[..., None] >= 0, trials, crowd)
        heights = height(trials, runs)
        crowd = np.where((heights >= values)[..., None], trials, crowd)
        values = np.maximum(heights, values)
    best = runs, values.argmax(axis=1)
    return crowd[best], values[best]
