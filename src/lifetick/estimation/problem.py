"""Records, with what every model that is fitted to them shares: likelihoods and starting values."""

from functools import cached_property
from typing import Any

import numpy as np

from lifetick.data.records import Records, joined
from lifetick.data.records.coarsen import coarsened, condensed
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.runs import Runs
from lifetick.laws.combinators.composite import stacked
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats
from lifetick.numerics.ranges import Ranges

GROUPS = 200  # of failures, and of survivors, in a condensed table
_MANY_RECORDS = 2000


class Problem:
    """Records to be fitted, with the work that all their models share."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.likelihood = Likelihood(records)
        self.searches: list[tuple[Law, Runs]] = []  # a law is slow to hash

    @cached_property
    def summary(self) -> EmpiricalSummary:
        return empirical_summary(self.records)

    def starts(self, space: ParameterSpace) -> tuple[Floats, Floats]:
        """The points from which to search, as rows of real and of integer coordinates."""
        if not len(space):
            return space.locate({})
        if self.records.causes:
            return space.locate(starts_by_cause(space.template, self.records))
        return space.locate(space.template._starts(self.summary))

    @cached_property
    def condensed(self) -> "Problem | None":
        """The same problem in far fewer records, if there are thousands and that can be done."""
        records = self.records
        if records.size < _MANY_RECORDS or records.causes:
            return None
        fewer = condensed(records, GROUPS)
        return Problem(fewer) if 2 * fewer.size < records.size else None

    @cached_property
    def stages(self) -> list[Likelihood]:
        """The likelihoods to search in turn: for a large table, coarse ones before its own."""
        records = self.records
        # With many units to a record, few records show the whole shape of the likelihood.
        sizes = (64 if records.total > 20 * records.size else 160, 4000)
        coarse = [coarsened(records, size) for size in sizes if records.size > 2 * size]
        return [*map(Likelihood, coarse), self.likelihood]


_TILTS = 4  # random ways of sharing out masked failures, besides three set ones


def empirical_summary(records: Records) -> EmpiricalSummary:
    """The product-limit curve with each interval's failures at its middle. Needs a failure."""
    failed, units = records.failed, records.units
    seen = np.where(failed, (records.lower + records.upper + records.tick) / 2, records.lower)
    order = seen.argsort(kind="stable")
    seen, failures = seen[order], (units * failed)[order]
    (rows,) = failures.nonzero()
    at_risk = units[order][::-1].cumsum()[::-1][rows]
    if np.count_nonzero(records.late):
        joins = seen[rows].searchsorted(records.entry, "right")
        waiting = Ranges(0 * joins, joins, rows.size).covering(units)
        at_risk = np.maximum(at_risk - waiting, failures[rows])
    # The extra part of a unit keeps the curve above 0 at the last failure.
    cumhazard = -np.log1p(-failures[rows] / (at_risk + 0.4)).cumsum()
    return EmpiricalSummary(seen[rows], cumhazard, seen[-1])


def starts_by_cause(system: Any, records: Records) -> Starts:
    """Starting values for a series system whose records name causes.

    Each part starts from its own failures, and a share of the masked ones. Masking can give several
    maxima, so the shares are tilted toward the young or the old. A family that offers several
    starts takes them in turn.
    """
    assert records.causes
    named = records.causes.members[records.cause_codes]
    masked = records.causes.masked[records.cause_codes]
    tilts = np.zeros((1, len(system.laws)))
    turns = 4 * (-1) ** np.arange(len(system.laws))
    if masked.any() and len(unknowns(system)) > turns.size:
        random = np.random.default_rng(0).normal(0, 4, (_TILTS, turns.size))
        tilts = np.vstack([tilts, turns, -turns, random])
    rank = np.sort(records.lower).searchsorted(records.lower)[:, None] / records.size - 0.5
    starts: list[Starts] = [{} for _ in tilts]
    for turn, tilt in enumerate(tilts):
        odds = named * np.exp(rank * tilt)
        shares = np.where(masked[:, None], odds / odds.sum(axis=1, keepdims=True), named)
        for (prefix, law), share in zip(inner_laws(system), shares.T, strict=True):
            for key, values in law._starts(empirical_summary(_of_one_part(records, share))).items():
                starts[turn][prefix + key] = np.ravel(values)[turn % np.size(values)]
    return stacked(starts)


def _of_one_part(records: Records, share: Floats) -> Records:
    """The records as one part sees them: what is not its `share` of a failure censors it."""
    own = records.units * (share if share.any() else 0.01 * records.failed)
    censored = records.replace(lower=records.last_seen, upper=records.cutoff)
    both = joined([records.replace(units=own), censored.replace(units=records.units - own)])
    return both.select(both.units > 0).replace(cause=None, causes=None).merged()
