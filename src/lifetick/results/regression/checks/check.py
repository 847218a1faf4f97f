"""What the checks of a model share: their outcome, and the evidence that makes a warning."""

from dataclasses import replace
from math import nan
from typing import NamedTuple

from scipy.special import chdtrc, fdtrc

from lifetick.display.text import pvalue_text
from lifetick.estimation.regression.estimate import Estimate
from lifetick.results.checks.misfit import FEWEST_FAILURES_TO_EXCUSE
from lifetick.results.checks.significance import Significance

# The p-values at which each check becomes a warning. They add up to less than 0.05, with room for
# small samples, so that fewer than one sound model in twenty carries any warning.
FORMULA_DOUBTED = 0.01
BASELINE_DOUBTED = 0.01
ASSUMPTION_DOUBTED = 0.015
LOTS_DOUBTED = 0.005
_HARMLESS = 0.04  # a typical relative error in the hazard


class Check(NamedTuple):
    """A test of the model, and whether any misfit that it finds is large enough to matter."""

    test: Significance
    matters: bool = True

    def fails(self, threshold: float) -> bool:
        """Whether there is so much evidence of a misfit that matters."""
        return self.matters and self.test.pvalue <= threshold


def weighed(test: Significance, estimate: Estimate, subject: str) -> Check:
    """A test, with whether its misfit matters. With very many failures, a test rejects any model.

    For each failure, the statistic is about the mean square of the error in the log of the hazard.
    """
    failures = estimate.extent.failures
    small = failures >= FEWEST_FAILURES_TO_EXCUSE and test.statistic < failures * _HARMLESS**2
    return excused(test, subject) if test.rejected and small else Check(test)


def excused(test: Significance, subject: str) -> Check:
    """The outcome of a test that rejects a model for an error that does not matter."""
    evidence = pvalue_text(test.pvalue)
    sentence = f"{subject} is not exact ({evidence}), but the error is too small to matter."
    return Check(replace(test, sentence=sentence), matters=False)


def untested(method: str, sentence: str) -> Significance:
    """The outcome of a test that the data do not allow."""
    return Significance(method, nan, None, nan, sentence)


def chi_square_pvalue(statistic: float, df: int, estimate: Estimate) -> float:
    """The p-value of a statistic that would be chi-square if the units were independent.

    With clusters it is deflated by their design effect, which is itself only an estimate.
    """
    if estimate.clusters is None:
        return float(chdtrc(df, statistic))
    return float(fdtrc(df, estimate.clusters.number - 1, statistic / estimate.design_effect / df))
