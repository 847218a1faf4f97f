"""Definitions of laws in mpmath, written from the published formulas alone.

Each module in `cases/` lists `CASES`, and may list `REDUCTIONS`: pairs of texts of one law.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import mpmath as mp

DIGITS = 400  # enough to subtract survivals that differ by 1e-300


class Case(NamedTuple):
    """A law's text, its exact survival function, and any ages to try besides its quantiles."""

    text: str
    sf: Callable
    ages: tuple = ()


def from_hazard(hazard, start=1):
    known = [mp.mpf(1)]

    def sf(k):
        while len(known) <= k - start + 1:
            known.append(known[-1] and known[-1] * (1 - hazard(mp.mpf(start + len(known) - 1))))
        return known[max(int(k) - start + 1, 0)]

    return sf


def from_mass(pmf, start=1):
    known = [mp.mpf(1)]

    def sf(k):
        while len(known) <= k - start + 1:
            left = known[-1] - pmf(mp.mpf(start + len(known) - 1)) if known[-1] else 0
            known.append(left if left > mp.mpf(10) ** (20 - DIGITS) else mp.mpf(0))
        return known[max(int(k) - start + 1, 0)]

    return sf


def exact(case, k, discrete):
    """The true values at age k, by the name of the method that should give each."""
    with mp.workdps(DIGITS):
        sf, k = cache(case.sf), mp.mpf(k)
        step = 1 if discrete else k * mp.mpf(10) ** -30
        density = (sf(k - step) - sf(k)) / step
        values = {"logsf": mp.log(sf(k)), "cdf": 1 - sf(k), "hazard": density / sf(k - step)}
        values["logpmf" if discrete else "logpdf"] = mp.log(density)
        values["logcdf"] = mp.log1p(-sf(k))
        return {name: float(value) for name, value in values.items()}
