"""`fit_repairs`: how often systems are repaired, and whether that is changing."""

from collections.abc import Callable, Sequence
from math import isnan, nan
from typing import Any, Literal, Unpack

import numpy as np
from scipy.special import ndtri, stdtrit

from lifetick.data.options import Options
from lifetick.data.repair_records import RepairRecords, read_repairs
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError
from lifetick.estimation.repairs import (
    PowerLawProcess,
    expected_repairs,
    mean_cumulative,
    power_law_process,
)
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.message import note_texts, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray, quiet
from lifetick.results.repairs import wording
from lifetick.validation import as_floats, checked_level

_KEYS: tuple[Literal["scale", "shape"], ...] = ("scale", "shape")


class RepairFit(Result):
    """The repairs of some systems, each of which goes on from the age at which it was repaired.

    Attributes
    ----------
    systems, repairs : int
        How many there were.
    oldest : float
        The greatest age to which a system was watched.
    params : dict
        The `scale` and `shape` of the power law: (age / scale)^shape repairs by each age.
    stderr, robust_stderr : dict
        Their standard errors if all systems are alike, and if some need more repairs than others.
    loglik : float
        Of the power law. Like the above, NaN if it cannot be fitted.
    trend : {"worse", "better"} or None
        Whether repairs come faster or slower with age; None where the data show neither.
    sentence : str
        That finding in words.
    notes, warnings : tuple of str
        How the data were read, and what is doubtful.
    """

    @quiet
    def __init__(self, records: RepairRecords) -> None:
        self._records = records
        self._process = power_law_process(records)
        self._words = Vocabulary(records.unit)
        self.systems = int(records.end.size)
        self.repairs = int(records.repairs.sum())
        self.oldest = float(records.end.max() - records.offset)
        open_ended = int(np.count_nonzero(~records.closed)) if self.systems > 1 else 0
        self._messages = (*records.reading.messages, *wording.open_end_warnings(open_ended))
        self.notes = note_texts(self._messages)
        self.warnings = warning_texts(self._messages)
        self.params: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.stderr: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.robust_stderr: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.trend: Literal["worse", "better"] | None = None
        self.loglik = nan
        self.sentence = wording.NO_FIT
        if self._process is not None:
            self._keep(self._process)

    def _keep(self, process: PowerLawProcess) -> None:
        """Take the estimates from a fitted power law, and judge the trend."""
        values = np.exp(process.x)
        self.loglik = process.loglik
        self.params = _by_key(values)
        self.stderr = _by_key(values * np.sqrt(process.covariance.diagonal()))
        self.robust_stderr = _by_key(values * np.sqrt(process.robust.diagonal()))
        low, high = self.interval("shape")
        if low > 1:
            self.trend = "worse"
        elif high < 1:
            self.trend = "better"
        self.sentence = wording.trend_sentence(self.trend, self.params["shape"], low, high)

    @quiet
    def mcf(self, ages: ArrayLike) -> FloatArray:
        """The mean number of repairs of a system by each age. No law is assumed.

        With late entry it counts from the earliest age that was watched.

        Parameters
        ----------
        ages : float or array
            Of a system.

        Returns
        -------
        float or array
            NaN beyond the data.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> print(pumps.mcf([300, 600]).round(1))
        [0.4 3.7]
        """
        return self._mcf(ages)[0][()]

    @quiet
    def band(self, ages: ArrayLike, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Confidence limits for `mcf`, which allow for systems that differ.

        Parameters
        ----------
        ages : float or array
            Of a system.
        level : float
            The confidence at each age.

        Returns
        -------
        low, high : float or array
            NaN if there is only one system.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> print(*(end.round(1) for end in pumps.band(600)))
        2.6 5.3
        """
        mean, error = self._mcf(ages)
        factor = np.exp(ndtri((1 + checked_level(level)) / 2) * error / mean)
        return (mean / factor)[()], (mean * factor)[()]

    def _mcf(self, ages: ArrayLike) -> tuple[FloatArray, FloatArray]:
        return mean_cumulative(self._records, as_floats(ages, "age") + self._records.offset)

    def interval(self, key: Literal["scale", "shape"], level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for a parameter, from the larger of its two standard errors.

        Parameters
        ----------
        key : {"scale", "shape"}
            A shape above 1 means that repairs come faster with age.
        level : float
            The confidence of the interval.

        Returns
        -------
        low, high : float

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(end, 1) for end in pumps.interval("shape")]
        [1.9, 3.3]
        """
        if key not in _KEYS:
            raise FitError(f"{key!r:.60} is not a parameter. Give 'scale' or 'shape'.")
        return self._estimate(lambda x: x[_KEYS.index(key)], level)[1:]

    @quiet
    def expected(self, horizon: float, level: float = 0.95) -> tuple[float, float, float]:
        """The repairs to expect of all the systems, each from the end of its own record.

        Parameters
        ----------
        horizon : float
            The time to come.
        level : float
            The confidence of the interval.

        Returns
        -------
        mean, low, high : float
            The mean under the power law, and its confidence interval. The number that comes about
            varies round the mean as well.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(repairs) for repairs in pumps.expected(365)]
        [91, 52, 158]
        """
        span = np.float64(checked_number(horizon, "horizon", POSITIVE))
        ends = self._records.end
        return self._estimate(lambda x: np.log(expected_repairs(x, ends, span).sum()), level)

    def _estimate(
        self, log_of: Callable[[FloatArray], FloatArray], level: float
    ) -> tuple[float, float, float]:
        """Estimate a quantity and its interval, given its log as a function of the coordinates."""
        if (process := self._process) is None:
            raise FitError(f"{wording.NO_FIT} Use mcf.")
        x = process.x
        tail = (1 + checked_level(level)) / 2
        slope = np.array([log_of(x + h) - log_of(x - h) for h in 1e-5 * np.eye(2)]) / 2e-5
        plain, robust = (np.sqrt(slope @ c @ slope) for c in (process.covariance, process.robust))
        # A robust error is itself estimated, from as many values as there are systems.
        reach = np.fmax(ndtri(tail) * plain, stdtrit(self.systems - 1, tail) * robust)
        value, low, high = np.exp(log_of(x) + reach * np.array([0, -1, 1])).tolist()
        return value, low, high

    @quiet
    def table(self, ages: ArrayLike | None = None, level: float = 0.95) -> list[dict[str, float]]:
        """The `mcf` with its error and its limits, beside the power law.

        Parameters
        ----------
        ages : float or array, optional
            By default, each age at which there was a repair.
        level : float
            The confidence of the limits.

        Returns
        -------
        list of dict
            A row for each age, ready for a data frame.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> {name: round(value, 1) for name, value in pumps.table(600)[0].items()}
        {'age': 600.0, 'mcf': 3.7, 'stderr': 0.7, 'low': 2.6, 'high': 5.3, 'power_law': 3.5}
        """
        records = self._records
        at = np.unique(records.age) - records.offset if ages is None else as_floats(ages, "age")
        at = np.ravel(at)
        first = records.entry.min()
        x = np.log(list(self.params.values()))
        fitted = expected_repairs(x, first, at + records.offset - first)
        names = "age", "mcf", "stderr", "low", "high", "power_law"
        rows = np.column_stack([at, *self._mcf(at), *self.band(at, level), fitted]).tolist()
        return [dict(zip(names, row, strict=True)) for row in rows]

    def __repr__(self) -> str:
        return f"<RepairFit: {self.repairs} repairs of {self.systems} systems>"

    def _document(self) -> Document:
        return wording.repairs_document(repair_findings(self, (), None, 0.95))


def _by_key(values: FloatArray) -> dict[str, float]:
    return dict(zip(_KEYS, values.tolist(), strict=True))


def words_of(fit: RepairFit) -> Vocabulary:
    """The user's own word for the ages of these systems."""
    return fit._words


def repair_findings(
    fit: RepairFit, ages: Sequence[float], horizon: float | None, level: float
) -> wording.RepairFindings:
    """The repairs by these ages and within this horizon. Either is chosen if it is not given."""
    fitted = not isnan(fit.loglik)
    if horizon is None and fitted:
        horizon = float(f"{fit.oldest / 10:.1g}")
    round_ages = [float(f"{fit.oldest * quarter / 4:.2g}") for quarter in (1, 2, 3)]
    parameters: dict[str, tuple[float, float, float, float]] = {}
    for key in _KEYS if fitted else ():
        stderr = float(np.fmax(fit.stderr[key], fit.robust_stderr[key]))
        parameters[key] = (fit.params[key], stderr, *fit.interval(key, level))
    return wording.RepairFindings(
        systems=fit.systems,
        repairs=fit.repairs,
        oldest=fit.oldest,
        trend=fit.trend,
        parameters=parameters,
        rows=fit.table(np.unique(ages or [*round_ages, fit.oldest]), level),
        horizon=horizon,
        expected=None if horizon is None else fit.expected(horizon, level),
        level=level,
        messages=fit._messages,
        words=fit._words,
    )


def fit_repairs(source: Any, unit: str, **options: Unpack[Options]) -> RepairFit:
    """The mean cumulative function of repairable systems, and the power-law (Crow-AMSAA) process.

    Parameters
    ----------
    source : path, open file or data frame
        A row for each repair, with the system's age then and a status of 1, and a row for the end
        of each system's record, with a status of 0.
    unit : str
        The column that names the system.
    **options
        The reading options of `read`. `entry` is the age at which a system's record begins.

    Returns
    -------
    RepairFit
        With `mcf`, `band`, `params`, `trend` and `expected`.

    Examples
    --------
    >>> import io, lifetick as lt
    >>> rows = "system,time,event\\nA,4,1\\nA,9,1\\nA,10,0\\nB,7,1\\nB,8,0\\n"
    >>> lt.fit_repairs(io.StringIO(rows), unit="system").mcf([5, 10]).tolist()
    [0.5, 2.0]
    """
    return RepairFit(read_repairs(source, unit, options))
