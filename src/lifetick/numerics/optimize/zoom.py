"""The highest point of a function of one variable, by ever finer grids about the best so far."""

from collections.abc import Callable

import numpy as np

from lifetick.numerics.floats import Floats, Truths

_MOST_GRIDS = 400  # enough to cross the whole range of floats


def zoom(
    score: Callable[[Floats], Floats],
    points: Floats,
    resolved: Callable[[Floats, Floats], Truths],
    size: int,
    whole: bool = False,
) -> Floats:
    """The first best point of each row, from ascending `points` and then `size` on each side.

    `resolved` takes the best points between their two neighbours, and the scores of all three.
    """
    for _ in range(_MOST_GRIDS):
        scores = np.fmax(score(points), -np.inf)
        near = (scores.argmax(axis=-1)[..., None] + [-1, 0, 1]).clip(0, scores.shape[-1] - 1)
        bracket = np.take_along_axis(points, near, axis=-1)
        if np.all(resolved(bracket, np.take_along_axis(scores, near, axis=-1))):
            break
        points = np.linspace(bracket[..., :2], bracket[..., 1:], size, axis=-1)
        points = np.concatenate([points[..., 0, :-1], points[..., 1, :]], axis=-1)
        if np.ndim(points) == 1:
            points = np.unique(np.ceil(points) if whole else points)
    return bracket[..., 1]
