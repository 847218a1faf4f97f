"""A life that begins with a period in which no unit fails."""

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.composite import first_start, stacked
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import parameter_values, part, replaced
from lifetick.laws.core.law import Inner, Law
from lifetick.laws.core.parameters import is_unknown, parameter
from lifetick.laws.core.transformed import Translated
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats

_SHARES = np.array([0.02, 0.5, 0.8, 0.95, 0.995])  # of the way to the first failure


class Threshold(Translated, Law, reserved=False):
    """A law with a failure-free period that can be estimated: K + by.

    It gives the three-parameter Weibull and lognormal laws. `by` is whole if the law is discrete.
    Its likelihood is irregular, so read the notes of a fit.

    Hazard: 0 up to `by`, and then that of the law.

    Parameters
    ----------
    law : law or family
        The life after the failure-free period.
    by : float, optional
        That period: 0 <= by. Left out, it is estimated by a fit.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Threshold(lt.DiscreteWeibull(scale=20, shape=2), by=100)
    >>> print(law.sf([100, 110]).round(3))
    [1.    0.779]
    """

    law: Inner = part(prefixed=False)
    by: Floats = parameter(at_least=0, integer=lambda law: law.discrete)

    @property
    def _by(self) -> Floats:
        return self.by

    def _check(self) -> None:
        if "by" in (*unknowns(self.law), *parameter_values(self.law)):
            raise ParameterError(
                f"Threshold: {self.law!r:.80} has a parameter called by already. Use it as it is."
            )

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        periods = _SHARES * summary.ages[0] if is_unknown(self.by) else np.ravel(self.by)
        periods = np.unique(np.floor(periods)) if self.discrete else periods
        starts = (first_start(self.law, summary.shifted(-by), "") | {"by": by} for by in periods)
        return stacked(starts)

    def _simpler(self) -> list[Law]:
        unmoved = [*self.law._simpler(), self.law] if is_unknown(self.by) else []
        return [*unmoved, *(replaced(self, law=law) for law in self.law._simpler())]
