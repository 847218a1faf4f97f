"""The median, other quantiles and the restricted mean of the data themselves, with no law."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, stdtrit

from lifetick.data.life_data import LifeData, reading_of, records_of
from lifetick.display.document import Document, Section
from lifetick.display.result import Result
from lifetick.display.rounding import rounded
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError
from lifetick.laws.core.parameters import POSITIVE, Domain, checked_number
from lifetick.message import Message
from lifetick.numerics.floats import FloatArray, Mask, quiet
from lifetick.numerics.ranges import tails
from lifetick.uncertainty.empirical import empirical_band
from lifetick.validation import checked_level

_MANY_AGES = 5000  # the band at so many takes a noticeable time
_ROUNDING = 1e-12  # so that a curve which comes down to a half exactly has reached it


class _Triple(NamedTuple):
    value: float
    low: float
    high: float


class EmpiricalLife(_Triple, Result):
    """A life read from the Kaplan-Meier curve, and its confidence interval.

    `notes` and `warnings` are those of the data.
    """

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _messages: tuple[Message, ...] = ()
    _words = Vocabulary()

    def table(self) -> list[dict[str, float]]:
        """Its one row, ready for a data frame."""
        return [self._asdict()]

    def _document(self) -> Document:
        shown = rounded(*self)
        title = "The data end before this life"
        if not np.isnan(self.value):
            title = f"From the data alone: {self._words.with_age_unit(shown.value)}"
        return Document(title, [Section("", [f"The interval is {shown.ends}.", *self._messages])])


def _life_in(data: LifeData, value: float, low: float, high: float) -> EmpiricalLife:
    life = EmpiricalLife(value, low, high)
    life.notes = data.notes
    life.warnings = data.warnings
    life._messages = reading_of(data).messages
    life._words = Vocabulary(records_of(data).unit)
    return life


def empirical_quantile(data: LifeData, q: float = 0.5, level: float = 0.95) -> EmpiricalLife:
    """The age by which a share had failed, on the Kaplan-Meier curve: by default the median.

    Parameters
    ----------
    data : LifeData
        Counted or continuous lives.
    q : float
        The share; 0.1 for the B10 life.
    level : float
        The confidence of the interval.

    Returns
    -------
    value, low, high : float
        A named triple. The interval holds the ages at which `empirical_band` covers 1 - q. `value`
        is NaN if the curve never falls that far, and `high` is inf if the band does not.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.empirical_quantile(lt.read("examples/aarset.csv"), q=0.25)
    EmpiricalLife(value=12.0, low=1.0, high=32.0)
    """
    records = records_of(data)
    left = 1 - checked_number(q, "q", Domain(0.0, 1.0))
    table = data.life_table()
    ages = np.append(records.entry.min(), table.age)
    # The band can drop just after an age too, as units leave.
    after = np.nextafter(ages, np.inf) if data.continuous else ages + 1
    tried = np.union1d(ages, after)
    if tried.size > _MANY_AGES and not table.estimated:
        tried = _around_crossings(data, tried, left, level)
    shown = ages[ages.searchsorted(tried, "right") - 1] if data.continuous else tried

    def first(reached: Mask, otherwise: float) -> float:
        return float(shown[reached.argmax()]) if reached.any() else otherwise

    curves = table.sf(tried), *empirical_band(data, "sf", tried, level)
    curve, low, high = (values <= left + _ROUNDING for values in curves)
    return _life_in(data, first(curve, np.nan), first(low, float(shown[-1])), first(high, np.inf))


def _around_crossings(data: LifeData, ages: FloatArray, share: float, level: float) -> FloatArray:
    """Thin out the ages, but for those near where the curve or its band first falls to `share`."""
    stride = int(np.sqrt(ages.size))
    coarse = np.append(np.arange(0, ages.size, stride), ages.size - 1)
    curves = data.life_table().sf(ages[coarse]), *empirical_band(data, "sf", ages[coarse], level)
    kept = [coarse]
    for curve in curves:
        crossing = coarse[np.argmax(curve <= share + _ROUNDING)]
        kept.append(np.arange(max(crossing - 2 * stride, 0), crossing))
    return np.take(ages, np.unique(np.concatenate(kept)))


@quiet
def restricted_mean(
    data: LifeData, upto: float | None = None, level: float = 0.95
) -> EmpiricalLife:
    """The mean service within an age, E[min(K, upto)]: the area under the Kaplan-Meier curve.

    Parameters
    ----------
    data : LifeData
        With the age of each failure, and no right truncation.
    upto : float, optional
        By default, the oldest age in the data.
    level : float
        The confidence of the interval.

    Returns
    -------
    value, low, high : float
        A named triple. The interval is Student's, on the log odds of the share of `upto` that is
        lived, from Greenwood's variance. Where that is 0, it is the area under `empirical_band`.

    Examples
    --------
    >>> import lifetick as lt
    >>> years = lt.restricted_mean(lt.read("examples/subscribers.csv"), upto=5)
    >>> [round(one, 1) for one in years]
    [3.9, 3.8, 4.0]
    """
    records = records_of(data)
    tail = (1 - checked_level(level)) / 2
    table = data.life_table()
    upto = checked_number(data.oldest if upto is None else upto, "upto", POSITIVE)
    if table.estimated:
        raise FitError(
            "A restricted mean needs the age of each failure, and no right truncation. For "
            "intervals or cutoffs, fit a law."
        )
    if upto > data.oldest + records.tick and table.survival[-1] > 0:
        raise FitError(
            f"upto={upto:.15g} is beyond the data, in which units are still working at age "
            f"{data.oldest:.15g}. Give that age or less, or fit a law."
        )
    edges = np.concatenate([[0], np.minimum(table.age, upto), [upto]])
    widths = np.diff(edges)
    areas = tails(widths * np.append(1, table.survival))[:-1]  # from each edge to the last
    left = table.at_risk - table.failures
    variance = np.where(left > 0, areas[1:] ** 2 * table.hazard / left, 0).sum()
    mean = float(areas[0])
    share = areas[0] / upto
    if not variance > 0:
        middles = edges[:-1] + widths / 2
        low, high = (float(widths @ end) for end in empirical_band(data, "sf", middles, level))
        return _life_in(data, mean, low, high)
    df = max(data.units - 1, 1)
    error = np.sqrt(variance * (df + 1) / df) / (mean * (1 - share))
    low, high = (upto * expit(logit(share) + stdtrit(df, [tail, 1 - tail]) * error)).tolist()
    return _life_in(data, mean, low, high)
