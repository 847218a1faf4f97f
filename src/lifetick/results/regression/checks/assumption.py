"""The test of an effect's main assumption: proportionality, or a common shape."""

import numpy as np

from lifetick.data.design.formula import written
from lifetick.data.design.observations import Observations
from lifetick.data.records import Records
from lifetick.display.text import pvalue_text, quoted
from lifetick.estimation.regression.chances import baselines_of
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.free import FreeLikelihood, free_likelihood
from lifetick.estimation.regression.joined import JoinedLikelihood, Part, free_parts
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import newton_maximise
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.numerics.floats import FloatArray, Indices, quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.regression.checks.check import ASSUMPTION_DOUBTED, chi_square_pvalue, untested

COMMON_SHAPE = "a common shape"
_MOST_CONDITIONS, _FEWEST_FAILURES = 12, 3


def assumption_of(model: Model, records: Records) -> str:
    """The name of the assumption that can be tested on these records."""
    by_score = model.effect != "accelerated" and records.has_risk_sets
    return f"proportional {model.effect}" if by_score else COMMON_SHAPE


def assumption_untested(method: str, reason: str) -> Significance:
    """The outcome where the data allow no test of the assumption."""
    return untested(method, f"The assumption of {method} is untested: {reason}.")


@quiet
def proportionality_test(estimate: Estimate, data: Observations) -> Significance:
    """The score test, under a free baseline, of effects that drift with the log of age."""
    method = assumption_of(estimate.model, data.records)
    parts, x = _free_fit(estimate, data)
    ages = np.concatenate([part.ages for part in parts])
    if np.unique(ages).size < 2:
        return assumption_untested(method, "the failures fall on too few ages")
    middle = np.average(np.log(ages), weights=np.concatenate([part.failures for part in parts]))

    def weighted(power: int) -> tuple[FloatArray, FloatArray]:
        found = [part.solved(x, (np.log(part.ages) - middle) ** power)[0] for part in parts]
        return np.sum([one.gradient for one in found], 0), np.sum(
            [one.information for one in found], 0
        )

    (_, plain), (score, once), (_, twice) = map(weighted, range(3))
    variance = twice - once @ np.linalg.pinv(plain, hermitian=True) @ once
    size = np.sqrt(twice.diagonal())
    if not np.linalg.eigvalsh(np.nan_to_num(variance / size / size[:, None]))[0] > 1e-8:
        return assumption_untested(method, "some term has failures at too few ages")
    statistic = float(score @ np.linalg.solve(variance, score))
    pvalue = chi_square_pvalue(statistic, x.size, estimate)
    sentence = f"No effect is shown to change with age ({pvalue_text(pvalue)})."
    if pvalue <= SIGNIFICANCE:
        worst = data.design.coefficients[(score**2 / variance.diagonal()).argmax()]
        verdict = "are not" if pvalue <= ASSUMPTION_DOUBTED else "may not be"
        sentence = (
            f"The {estimate.model.effect} {verdict} proportional ({pvalue_text(pvalue)}): the "
            f"effect of {quoted(worst.name)} changes most with age. Read each ratio as an average "
            "over the ages."
        )
        is_category = len(worst.term) == 1 and worst.levels[0] is not None
        if is_category and len(data.design.formula.terms) > 1 and not estimate.strata:
            column = written(worst.term[0].column)
            sentence += f" To give each level its own curve, write strata({column}) in its place."
    return Significance(method, statistic, x.size, pvalue, sentence)


def _free_fit(estimate: Estimate, data: Observations) -> tuple[list[FreeLikelihood], FloatArray]:
    """The likelihood of each stratum under a free baseline, and the coefficients at their best."""
    x = estimate.x[estimate.baseline_size :]
    if parts := free_parts(estimate.likelihood):
        return parts, x
    matrix = estimate.scaling.standardised(data.matrix)
    matrix -= matrix.mean(axis=1, keepdims=True)
    effect, every = estimate.model.effect, np.arange(x.size)
    joined = JoinedLikelihood(
        [
            Part(free_likelihood(effect, data.records.select(rows), matrix[:, rows]), rows, every)
            for _, rows in baselines_of(estimate, data)
        ]
    )
    return free_parts(joined), newton_maximise(joined, x).x


def shapes_of(model: Model) -> list[int]:
    """The coordinates that set the shape of a baseline, and which no effect moves."""
    keys = model.space.keys if model.size else []
    mixed = [i for i, key in enumerate(keys) if key.startswith(("share", "weight"))]
    return mixed + model.shapes


@quiet
def common_shape_test(estimate: Estimate, data: Observations) -> Significance:
    """Test one shape against a shape for each condition, by the ratio of their likelihoods."""
    if not shapes_of(estimate.model):
        return assumption_untested(COMMON_SHAPE, "the baseline has no shape to estimate")
    if data.histories and estimate.model.effect == "accelerated":
        return assumption_untested(COMMON_SHAPE, "units move between conditions")
    parts, start = _with_own_shapes(estimate, data)
    if not (df := start.size - estimate.x.size):
        return assumption_untested(COMMON_SHAPE, "only one condition has failures enough")

    def has_spike(x: FloatArray) -> bool:
        return any(estimate.model.has_spike(x[part.coordinates]) for part in parts)

    peak = newton_maximise(JoinedLikelihood(parts), start, enough=1e-6, hopeless=has_spike)
    statistic = max(2 * (peak.value - estimate.loglik), 0)
    pvalue = chi_square_pvalue(statistic, df, estimate)
    if not peak.settled:
        return assumption_untested(COMMON_SHAPE, "the data cannot fix a shape for each condition")
    sentence = f"The shape is not shown to differ between conditions ({pvalue_text(pvalue)})."
    if pvalue <= SIGNIFICANCE:
        verdict = "differs" if pvalue <= ASSUMPTION_DOUBTED else "may differ"
        sentence = f"The shape {verdict} between conditions ({pvalue_text(pvalue)}): "
        sentence += _IN_A_STRESS_TEST if data.is_stress_test else _IN_THE_FIELD
    return Significance(COMMON_SHAPE, statistic, df, pvalue, sentence)


_IN_A_STRESS_TEST = (
    "on a probability plot their lines are not parallel, though the model takes them to be. Units "
    "may fail in different ways at different conditions, so a life carried to another one may be "
    "wrong. Fit again without the harshest conditions, and see whether the answer holds: give "
    "--where COLUMN=VALUE once for each value to keep."
)
_IN_THE_FIELD = (
    "the risk changes with age in one way at some and in another way at others, though the model "
    "gives all the same curve, stretched. So figures for one condition may be wrong, most of all "
    "early and late in life. Fit each group apart (`lifetick fit --by`), or give each its own "
    "baseline with strata()."
)


def _with_own_shapes(estimate: Estimate, data: Observations) -> tuple[list[Part], FloatArray]:
    """A part for each condition, with new coordinates for its shapes; and a start for them all."""
    whole = estimate.likelihood
    assert whole
    if isinstance(whole, JoinedLikelihood):
        baselines = list(whole.parts)
    else:
        baselines = [Part(whole, np.arange(data.records.size), np.arange(estimate.x.size))]
    shapes = shapes_of(estimate.model)
    eta = estimate.predictor(data.matrix)
    parts, start = [], estimate.x
    for likelihood, rows, shared in baselines:
        assert isinstance(likelihood, ParametricLikelihood)
        group = _conditions(eta[rows], likelihood.records)
        for code in range(group.max() + 1):
            own = shared.copy()
            if code:
                own[shapes] = start.size + np.arange(len(shapes))
                start = np.append(start, estimate.x[shared[shapes]])
            members = np.flatnonzero(group == code)
            parts.append(Part(likelihood.select(members), rows[members], own))
    return parts, start


def _conditions(eta: FloatArray, records: Records) -> Indices:
    """Each distinct condition or, if there are many, thirds of the failures by their predictor.

    One with too few failures joins its neighbour.
    """
    values, code = np.unique(eta.round(10), return_inverse=True)
    failures = np.bincount(code, records.units * records.failed)
    enough = max(_FEWEST_FAILURES, 0.3 * failures.sum() * (values.size > _MOST_CONDITIONS))
    totals = failures.cumsum()
    ends = list[int]()
    while True:
        end = int(totals.searchsorted(enough + (totals[ends[-1]] if ends else 0)))
        if end == totals.size:
            return np.searchsorted(ends[:-1], code)
        ends.append(end)
