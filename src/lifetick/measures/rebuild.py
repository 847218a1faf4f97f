"""A law rebuilt from one of its measures, listed age by age. `start` is the first possible life."""

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting, whole_number
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.tabulated import Tabulated, tabulate
from lifetick.numerics.floats import ArrayLike, Floats, Truths, quiet
from lifetick.validation import as_floats

_ROUNDING = 1e-11  # the relative error forgiven in values that were themselves computed
_UNFINISHED = "Add ages until it is, or pass endless=True to keep the last value for ever."


class _Sequence:
    """The values of a measure at consecutive ages, the first `lead` after `start`."""

    def __init__(self, values: ArrayLike, name: str, start: int, lead: int) -> None:
        self.start = setting(whole_number).accept(start, f"from_{name}", "start")
        self.values = as_floats(values, name)
        self.name = name
        self.first = self.start + lead
        if self.values.ndim != 1 or self.values.size == 0:
            raise ParameterError(
                f"{name}={values!r:.80} is not a list. Give one value for each age."
            )
        self.refuse(~np.isfinite(self.values), "It must be a finite number.")

    def refuse(self, bad: Truths, rule: str, offset: int = 0) -> None:
        """Raise for the first value that is `bad`, which covers those from place `offset` on."""
        if np.any(bad):
            place = (int(np.argmax(bad)) + offset) % self.values.size
            raise ParameterError(
                f"No law has {self.name}({self.first + place}) = {self.values[place]:.15g} "
                f"in this sequence. {rule}"
            )

    def ages(self, count: int) -> Floats:
        return self.start + np.arange(count)


@quiet
def from_hazard(hazard: ArrayLike, start: int = 1, *, endless: bool = False) -> Law:
    """The law that has these hazards.

    Parameters
    ----------
    hazard : list of float
        At ages start, start + 1, ... The last is 1, unless `endless`.
    start : int
        The first possible life.
    endless : bool
        Whether the last value holds for ever.

    Returns
    -------
    Law

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.from_hazard([0.2, 0.1, 0.05], endless=True)
    >>> print(law.sf([1, 2, 10]).round(3), law.mean().round(1))
    [0.8   0.72  0.478] 16.2
    """
    given = _Sequence(hazard, "hazard", start, 0)
    h = given.values
    given.refuse((h < 0) | (h > 1 + _ROUNDING), "A hazard is a probability, from 0 to 1.")
    given.refuse(h[:-1] >= 1, "No unit outlives a hazard of 1, so end the sequence there.")
    given.refuse(h[-1] == 0, "Units that get this far would never fail. End it above 0.", -1)
    given.refuse(not endless and h[-1] < 1 - _ROUNDING, f"The last must be 1. {_UNFINISHED}", -1)
    return _with_hazards(given, h)


def _with_hazards(given: _Sequence, h: Floats) -> Law:
    """A table, and after it a geometric tail if the last hazard is short of 1."""
    ages = given.ages(h.size)
    if h[-1] >= 1 - _ROUNDING:
        return Tabulated(ages, hazards=np.append(h[:-1], 1))
    tail = Geometric(h[-1]).shift(int(ages[-1]) - 1)
    logsf = np.append(0, np.log1p(-h[:-1]).cumsum())
    if logsf[-1] == 0:
        return tail
    head = tabulate(ages[:-1], h[:-1] * np.exp(logsf[:-1]))
    return Mixture(head, tail, weights=[-np.expm1(logsf[-1]), np.exp(logsf[-1])])


@quiet
def from_mrl(mrl: ArrayLike, start: int = 1, *, endless: bool = False) -> Law:
    """The law that has these mean residual lives.

    Parameters
    ----------
    mrl : list of float
        At ages start - 1, start, ..., so the first is that of a new unit. The last is 1, unless
        `endless`.
    start : int
        The first possible life.
    endless : bool
        Whether the last value holds for ever.

    Returns
    -------
    Law

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.from_mrl([2.5, 2, 1.5, 1]).pmf([1, 2, 3, 4]).round(3))
    [0.25 0.25 0.25 0.25]
    """
    given = _Sequence(mrl, "mrl", start, -1)
    r = given.values
    given.refuse(r < 1 - _ROUNDING, "A survivor has at least one cycle left.")
    given.refuse(r[:-1] <= 1, "Every unit then fails on the next cycle, so end the sequence there.")
    rise = r[1:] - (r[:-1] - 1)
    given.refuse(rise < -_ROUNDING * r[1:], "It can fall by at most 1 in a cycle.", 1)
    given.refuse(not endless and r[-1] > 1 + _ROUNDING, f"The last must be 1. {_UNFINISHED}", -1)
    return _with_hazards(given, np.append(np.maximum(rise, 0) / r[1:], 1 / r[-1]))


@quiet
def from_partial_means(partial_means: ArrayLike, start: int = 1) -> Law:
    """The law that has these values of E[max(K - k, 0)].

    Parameters
    ----------
    partial_means : list of float
        At k = start - 1, start, ..., until they have fallen to 0.
    start : int
        The first possible life.

    Returns
    -------
    Law

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.from_partial_means([2.1, 1.1, 0.3, 0]).pmf([1, 2, 3]).round(3))
    [0.2 0.5 0.3]
    """
    given = _Sequence(partial_means, "partial_means", start, -1)
    means = given.values
    unfinished = means[-1] != 0 or means.size < 2
    given.refuse(unfinished, "They must fall to 0. Add ages until they do.", -1)
    sf = np.append(-np.diff(means), 0)
    slack = _ROUNDING * means
    given.refuse(sf < 0, "The next is larger, and partial means cannot rise.")
    rule = f"It must be 1 less than the first, as every unit outlives age {given.first}."
    given.refuse(abs(sf[0] - 1) > slack[0], rule, 1)
    masses = -np.diff(sf)
    given.refuse(masses < -slack[:-1], "Each fall must be no greater than the one before.", 1)
    return tabulate(given.ages(masses.size), np.maximum(masses, 0))


@quiet
def from_reversed_hazard(reversed_hazard: ArrayLike, start: int = 1) -> Law:
    """The law that has these reversed hazards, P(K = k | K <= k).

    Parameters
    ----------
    reversed_hazard : list of float
        At ages start, start + 1, ..., up to the last possible age. The first is 1.
    start : int
        The first possible life.

    Returns
    -------
    Law

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.from_reversed_hazard([1, 0.5, 0.2]).pmf([1, 2, 3]).round(3))
    [0.4 0.4 0.2]
    """
    given = _Sequence(reversed_hazard, "reversed_hazard", start, 0)
    rates = given.values
    given.refuse(abs(rates[0] - 1) > _ROUNDING, "At the first possible age it is 1.")
    given.refuse((rates[1:] < 0) | (rates[1:] >= 1), "Later ones are at least 0 and below 1.", 1)
    return _with_reversed_hazards(given, rates[1:])


def _with_reversed_hazards(given: _Sequence, later: Floats) -> Law:
    cdf = np.exp(np.append(np.log1p(-later)[::-1].cumsum()[::-1], 0))
    return tabulate(given.ages(cdf.size), np.append(1, later) * cdf)


@quiet
def from_reversed_mrl(reversed_mrl: ArrayLike, start: int = 1) -> Law:
    """The law that has these reversed mean residual lives, E[k - K | K < k].

    Parameters
    ----------
    reversed_mrl : list of float
        At ages start + 1, ..., up to one after the last possible age. The first is 1.
    start : int
        The first possible life.

    Returns
    -------
    Law

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.from_reversed_mrl([1, 1.5, 2.2]).pmf([1, 2, 3]).round(3))
    [0.4 0.4 0.2]
    """
    given = _Sequence(reversed_mrl, "reversed_mrl", start, 1)
    r = given.values
    given.refuse(abs(r[0] - 1) > _ROUNDING, "One cycle after the first possible age it is 1.")
    given.refuse(r[1:] <= 1, "Later ones are above 1.", 1)
    shortfall = r[:-1] + 1 - r[1:]
    given.refuse(shortfall < -_ROUNDING * r[1:], "It can rise by at most 1 in a cycle.", 1)
    return _with_reversed_hazards(given, np.maximum(shortfall, 0) / r[:-1])
