"""SciPy's `CensoredData`, known without importing `scipy.stats`."""

import sys
from typing import Any, Protocol

import numpy as np

from lifetick.data.records.lives import Lives


class CensoredData(Protocol):
    def num_censored(self) -> int: ...


def is_censored_data(data: object) -> bool:
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(data, stats.CensoredData)


def censored_lives(data: Any) -> Lives:
    # SciPy has no public way to get the values back.
    exact, left, right, interval = (
        vars(data)[f"_{kind}"] for kind in ("uncensored", "left", "right", "interval")
    )
    lower = np.concatenate([exact, np.full(left.size, np.nan), right, interval[:, 0]])
    upper = np.concatenate([exact, left, np.full(right.size, np.inf), interval[:, 1]])
    return Lives({"lower": lower, "upper": upper}, np.arange(lower.size), np.ones(lower.size))
