"""The outcome of a test."""

from dataclasses import dataclass

import numpy as np

from lifetick.numerics.floats import Floats

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Significance:
    """The outcome of a test. `df` is None where the p-value comes from a bootstrap.

    Where the data allow no test, `statistic` and `pvalue` are NaN, and `sentence` says why.
    """

    method: str
    statistic: float
    df: int | None
    pvalue: float
    sentence: str

    @property
    def rejected(self) -> bool:
        """Whether the p-value is 0.05 or less."""
        return self.pvalue <= SIGNIFICANCE

    def __str__(self) -> str:
        return self.sentence


def bootstrap_pvalue(statistic: float, simulated: Floats) -> float:
    """Counts the data among the samples, so it is never 0. Samples with no answer are left out."""
    simulated = simulated[~np.isnan(simulated)]
    extreme = np.count_nonzero(simulated >= statistic - 1e-4 * min(abs(statistic), 1))
    return float((extreme + 1) / (simulated.size + 1))
