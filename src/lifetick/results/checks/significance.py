"""The outcome of a test."""

from dataclasses import dataclass

import numpy as np

from lifetick.numerics.floats import Floats

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Significance:
    """The outcome of a test.

    Attributes
    ----------
    method : str
        The test's name.
    statistic, pvalue : float
        A small p-value is evidence against what was tested. NaN where the data allow no test.
    df : int or None
        The degrees of freedom; None where the p-value comes from a bootstrap.
    sentence : str
        The finding in words, or why there is none.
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
