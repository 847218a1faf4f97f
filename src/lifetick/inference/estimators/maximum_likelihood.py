"""The one maximum-likelihood estimator, for every law."""

from lifetick.inference.engine.search import Candidates, Sample
from lifetick.inference.engine.space import Space
from lifetick.inference.engine.verdict import in_fixed_order, judge, searched
from lifetick.inference.result import Fit, Optimum, no_answer


def maximum_likelihood(space: Space, sample: Sample) -> Fit:
    return concluded(space, sample, searched(space, sample), "mle")


def concluded(space: Space, sample: Sample, found: Candidates, method: str) -> Fit:
    """The fit that a finished search amounts to."""
    row, status, notes = judge(space, sample, found)
    if status == "failed":
        return no_answer(space, sample.data, method, *notes)
    if len(space) > 2 or space.template._inner:
        found, row = in_fixed_order(space, sample, found, row), 0
    peak, whole = found.peaks.select(row), found.whole[row]
    law, optimum = space.law(peak.x, whole), Optimum(peak, whole)
    return Fit(law, float(peak.value), status, tuple(notes), sample.data, method, space, optimum)
