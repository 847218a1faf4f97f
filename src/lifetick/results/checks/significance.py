"""The outcome of a test."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetick.display.document import Document, Section
from lifetick.display.result import Result
from lifetick.message import Message, note_texts, warning_texts
from lifetick.numerics.floats import FloatArray

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Significance(Result):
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
    _messages: tuple[Message, ...] = field(default=(), repr=False, compare=False)

    @property
    def rejected(self) -> bool:
        """Whether the p-value is 0.05 or less."""
        return self.pvalue <= SIGNIFICANCE

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read. A test that is part of another result leaves this to it."""
        return note_texts(self._messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful in that reading."""
        return warning_texts(self._messages)

    def table(self) -> list[dict[str, Any]]:
        """Its one row, ready for a data frame.

        Returns
        -------
        list of dict
            With `method`, `statistic`, `df`, `pvalue` and `rejected`.

        Examples
        --------
        >>> fit = lt.fit(lt.read("examples/aarset.csv"), lt.DiscreteWeibull)
        >>> lt.goodness_of_fit(fit).table()[0]["rejected"]
        True
        """
        names = "method", "statistic", "df", "pvalue", "rejected"
        return [{name: getattr(self, name) for name in names}]

    def __str__(self) -> str:
        return self.sentence

    def _document(self) -> Document:
        return Document(self.sentence, [Section("", self._messages)])


def bootstrap_pvalue(statistic: float, simulated: FloatArray) -> float:
    """The share of simulated statistics that are as large as the data's.

    The data count as one of the samples, so it is never 0. Samples with no answer are left out.
    """
    simulated = simulated[~np.isnan(simulated)]
    extreme = np.count_nonzero(simulated >= statistic - 1e-4 * min(abs(statistic), 1))
    return float((extreme + 1) / (simulated.size + 1))
