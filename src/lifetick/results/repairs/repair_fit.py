"""`fit_repairs`: how often systems are repaired, and whether that is changing."""

from collections.abc import Sequence
from math import isnan, nan
from typing import Any, Literal, Unpack

import numpy as np
from scipy.special import ndtri

from lifetick.data.options import Options
from lifetick.data.repair_records import RepairRecords, Spans, read_repairs
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError
from lifetick.estimation.repair_shape import ShapeWithinSystems
from lifetick.estimation.repairs import (
    MeanCumulative,
    expected_repairs,
    mean_cumulative,
    power_law_process,
    process_with_shape,
)
from lifetick.laws.core.parameters import POSITIVE, checked_number
from lifetick.message import note_texts, warning_texts
from lifetick.numerics.floats import ArrayLike, FloatArray, quiet
from lifetick.results.checks.significance import Significance
from lifetick.results.repairs import checks, wording
from lifetick.results.repairs.outlook import Outlook, cumulative_mtbf, student_margin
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
        Whether each system's repairs come faster or slower with age; None where the data show
        neither.
    sentence : str
        That finding in words.
    goodness_of_fit : Significance
        The test of the power law against the ages of the repairs.
    notes, warnings : tuple of str
        How the data were read, and what is doubtful.
    """

    @quiet
    def __init__(self, records: RepairRecords) -> None:
        self._records = records
        self._words = words = Vocabulary(records.unit)
        self.systems = records.systems
        self.repairs = int(records.repairs.sum())
        self.oldest = float(records.end.max() - records.offset)
        self.params: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.stderr: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.robust_stderr: dict[str, float] = dict.fromkeys(_KEYS, nan)
        self.trend: Literal["worse", "better"] | None = None
        self.loglik = nan
        self.sentence = wording.NO_FIT
        self._outlook = _outlook_of(records)
        self._test = checks.power_law_test(self._outlook.within) if self._outlook else None
        self.goodness_of_fit: Significance = wording.goodness_of_fit(self._test)
        open_ended = int(np.count_nonzero(~records.closed)) if self.systems > 1 else 0
        messages = [*records.reading.messages, *wording.open_end_warnings(open_ended)]
        messages += wording.unwatched_warnings(_unwatched(records), words)
        if self._outlook is not None:
            self._keep(self._outlook)
            messages += wording.own_rate_notes(self._outlook.own_rates)
        if self._test and self._test.misfits:
            messages.append(wording.misfit_warning(self._test, checks.recent_rate(records), words))
        self._messages = tuple(messages)
        self.notes = note_texts(self._messages)
        self.warnings = warning_texts(self._messages)

    def _keep(self, outlook: Outlook) -> None:
        """Take the estimates from a fitted power law, and judge the trend."""
        process = outlook.process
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

    @property
    def _fitted(self) -> Outlook:
        if self._outlook is None:
            raise FitError(f"{wording.NO_FIT} Use mcf.")
        return self._outlook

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
        return self._mcf(ages).mean[()]

    @quiet
    def band(self, ages: ArrayLike, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Confidence limits for `mcf`, which allow for systems that are few, or that differ.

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
        2.5 5.6
        """
        level = checked_level(level)
        mean, robust_error, poisson_error, systems = self._mcf(ages)
        # A few systems can agree by luck more closely than their counts could.
        margin = np.fmax(
            student_margin(robust_error, systems, level), ndtri((1 + level) / 2) * poisson_error
        )
        factor = np.exp(margin / mean) if self.systems > 1 else nan
        return (mean / factor)[()], (mean * factor)[()]

    def _mcf(self, ages: ArrayLike) -> MeanCumulative:
        return mean_cumulative(self._records, as_floats(ages, "age") + self._records.offset)

    @quiet
    def interval(self, key: Literal["scale", "shape"], level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for a parameter of the power law.

        That of the shape is judged within systems, and holds even with a few repairs.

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
        [1.8, 3.4]
        """
        if key not in _KEYS:
            raise FitError(f"{key!r:.60} is not a parameter. Give 'scale' or 'shape'.")
        if key == "shape":
            return self._fitted.within.interval(checked_level(level))
        return self._fitted.of_law(lambda x: x[0], checked_level(level)).ends()[1:]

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
            varies round the mean as well: see `predicted`.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(repairs) for repairs in pumps.expected(365)]
        [91, 49, 179]
        """
        horizon = checked_number(horizon, "horizon", POSITIVE)
        return self._fitted.expected(horizon, checked_level(level))

    @quiet
    def predicted(self, horizon: float, level: float = 0.95) -> tuple[float, int, int]:
        """The repairs to expect of all the systems, with limits for the number that comes about.

        Parameters
        ----------
        horizon : float
            The time to come, from the end of each system's own record.
        level : float
            The chance that the number lies within the limits.

        Returns
        -------
        mean, low, high : float, int, int
            The mean under the power law, and the prediction interval.

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(repairs) for repairs in pumps.predicted(90)]
        [17, 7, 31]
        """
        horizon = checked_number(horizon, "horizon", POSITIVE)
        return self._fitted.predicted(horizon, checked_level(level))

    @quiet
    def current_mtbf(self, level: float = 0.95) -> tuple[float, float, float]:
        """A system's mean time between failures now, at the rate that the power law has reached.

        Parameters
        ----------
        level : float
            The confidence of the interval.

        Returns
        -------
        value, low, high : float

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(days) for days in pumps.current_mtbf()]
        [72, 44, 113]
        """
        return self._fitted.current_mtbf(checked_level(level))

    @quiet
    def cumulative_mtbf(self, level: float = 0.95) -> tuple[float, float, float]:
        """A system's mean time between failures so far: all the time watched, over the repairs.

        Parameters
        ----------
        level : float
            The confidence of the interval.

        Returns
        -------
        value, low, high : float

        Examples
        --------
        >>> pumps = lt.fit_repairs("examples/pumps.csv", unit="pump")
        >>> [round(days) for days in pumps.cumulative_mtbf()]
        [170, 116, 251]
        """
        bunching = self._outlook.bunching if self._outlook else 1.0
        return cumulative_mtbf(self._records, bunching, checked_level(level))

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
        {'age': 600.0, 'mcf': 3.7, 'stderr': 0.7, 'low': 2.5, 'high': 5.6, 'power_law': 3.5}
        """
        records = self._records
        at = np.unique(records.repaired.end) - records.offset
        at = np.ravel(at if ages is None else as_floats(ages, "age"))
        # Like the data, the law counts only the ages at which some system was watched.
        _, start, end = _watched_by_any(records)
        end[-1] = np.inf
        spans = np.minimum(end, at[:, None] + records.offset) - start
        fitted = expected_repairs(np.log(list(self.params.values())), start, spans).sum(axis=1)
        names = "age", "mcf", "stderr", "low", "high", "power_law"
        rows = np.column_stack([at, *self._mcf(at)[:2], *self.band(at, level), fitted]).tolist()
        return [dict(zip(names, row, strict=True)) for row in rows]

    def __repr__(self) -> str:
        return f"<RepairFit: {self.repairs} repairs of {self.systems} systems>"

    def _document(self) -> Document:
        return wording.repairs_document(repair_findings(self, (), None, 0.95))


def _outlook_of(records: RepairRecords) -> Outlook | None:
    """Fit one law to all the systems; or if their differences bend it, a shape within them."""
    process = power_law_process(records)
    if process is None:
        return None
    within = ShapeWithinSystems(records)
    own_rates = checks.is_confounded(process, within)
    if own_rates:
        process = process_with_shape(records, within.log_shape, within.information, within.scores)
    return Outlook(records, process, within, own_rates)


def _watched_by_any(records: RepairRecords) -> Spans:
    return records.watched._replace(system=0 * records.watched.system).joined()


def _unwatched(records: RepairRecords) -> list[tuple[float, float]]:
    """The gaps in which no system was watched, in the user's own ages."""
    _, start, end = _watched_by_any(records)
    return list(zip(end[:-1] - records.offset, start[1:] - records.offset, strict=True))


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
        predicted=None if horizon is None else fit.predicted(horizon, level),
        current_mtbf=fit.current_mtbf(level) if fitted else None,
        cumulative_mtbf=fit.cumulative_mtbf(level),
        recent_rate=checks.recent_rate(fit._records) if fit._test and fit._test.misfits else None,
        test=fit.goodness_of_fit,
        level=level,
        messages=[*fit._messages, *wording.far_warnings(horizon, fit.oldest, fit._words)],
        words=fit._words,
    )


def fit_repairs(
    source: Any, unit: str | None = None, *, gaps: bool | None = None, **options: Unpack[Options]
) -> RepairFit:
    """The mean cumulative function of repairable systems, and the power-law (Crow-AMSAA) process.

    Parameters
    ----------
    source : path, open file or data frame
        A row for each repair, with the system's age then and a status of 1, and a row for the end
        of each system's record, with a status of 0. The words Start, Repair and End serve too, and
        so does a count of repairs for each period.
    unit : str, optional
        The column that names the system. It is sought if left out, and with none, or "none", all
        the rows are of one system.
    gaps : bool, optional
        Whether the times are those between repairs, and not ages. By default the column's name
        decides.
    **options
        The reading options of `read`. `entry` is the age at which a system's record begins.

    Returns
    -------
    RepairFit
        With `mcf`, `band`, `params`, `trend`, `predicted` and `current_mtbf`.

    Examples
    --------
    >>> import io, lifetick as lt
    >>> rows = "system,time,event\\nA,4,1\\nA,9,1\\nA,10,0\\nB,7,1\\nB,8,0\\n"
    >>> lt.fit_repairs(io.StringIO(rows), unit="system").mcf([5, 10]).tolist()
    [0.5, 2.0]
    """
    return RepairFit(read_repairs(source, unit, options, gaps))
