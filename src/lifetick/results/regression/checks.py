"""A test of each term, a test of the model's main assumption, and how well it orders the lives."""

from math import nan

import numpy as np
from scipy.special import chdtrc

from lifetick.data.design.formula import term_name
from lifetick.data.design.matrix import Design
from lifetick.data.design.observations import Observations
from lifetick.data.records import Records
from lifetick.display.text import listed, pvalue_text
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.free import FreeLikelihood, free_likelihood
from lifetick.estimation.regression.newton import Derivatives, newton_maximise
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.numerics.floats import FloatArray, Indices, quiet
from lifetick.numerics.pairs import ordered_pairs
from lifetick.results.checks.significance import SIGNIFICANCE, Significance

_MOST_CONDITIONS, _FEWEST_FAILURES = 12, 3


@quiet
def term_tests(estimate: Estimate, design: Design) -> dict[str, Significance]:
    """Test each term, by the ratio of the likelihoods with and without it."""
    assert estimate.likelihood
    curvature, axes = estimate.axes
    covariance = axes.T / curvature @ axes
    tests = {}
    for term in design.formula.terms:
        own = [False] * estimate.model.size + [one.term == term for one in design.coefficients]
        held = np.array(own)
        name = term_name(term)
        follow = covariance[:, held] @ np.linalg.solve(covariance[held][:, held], estimate.x[held])
        for start in (estimate.x - follow, estimate.x):
            peak = newton_maximise(estimate.likelihood, np.where(held, 0, start), held, enough=1e-5)
            if peak.settled:
                break
        statistic = max(2 * (estimate.loglik - peak.value), 0) if peak.settled else nan
        pvalue = float(chdtrc(sum(own), statistic))
        verdict = "has an effect" if pvalue <= SIGNIFICANCE else "is not shown to have an effect"
        sentence = f"{name} {verdict} ({pvalue_text(pvalue)})."
        sentence = sentence if peak.settled else f"No fit was found without {name}."
        tests[name] = Significance("likelihood ratio", statistic, sum(own), pvalue, sentence)
    return tests


def _untested(method: str, reason: str) -> Significance:
    return Significance(
        method, nan, None, nan, f"The assumption of {method} is untested: {reason}."
    )


@quiet
def assumption_test(estimate: Estimate, data: Observations) -> Significance:
    effect = estimate.model.effect
    by_score = effect != "accelerated" and data.records.has_risk_sets
    method = f"proportional {effect}" if by_score else "a common shape"
    if estimate.status != "converged":
        return _untested(method, f"the fit's status is {estimate.status}")
    return (_proportionality if by_score else _common_shape)(estimate, data, method)


def _proportionality(estimate: Estimate, data: Observations, method: str) -> Significance:
    """The score test, under a free baseline, of effects that drift with the log of age."""
    likelihood = estimate.likelihood
    x = estimate.x[estimate.model.size :]
    if not isinstance(likelihood, FreeLikelihood):
        matrix = estimate.standardised(data.matrix)
        matrix -= matrix.mean(axis=1, keepdims=True)
        likelihood = free_likelihood(estimate.model.effect, data.records, matrix)
        x = newton_maximise(likelihood, x).x
    if likelihood.ages.size < 2:
        return _untested(method, "the failures fall on too few ages")
    age = np.log(likelihood.ages)
    age -= np.average(age, weights=likelihood.failures)
    plain, once, twice = (likelihood.solved(x, age**power)[0] for power in range(3))
    known = once.information @ np.linalg.pinv(plain.information, hermitian=True) @ once.information
    score = once.gradient
    variance = twice.information - known
    size = np.sqrt(twice.information.diagonal())
    if not np.linalg.eigvalsh(np.nan_to_num(variance / size / size[:, None]))[0] > 1e-8:
        return _untested(method, "some term has failures at too few ages")
    statistic = float(score @ np.linalg.solve(variance, score))
    pvalue = float(chdtrc(x.size, statistic))
    each = score**2 / variance.diagonal()
    sentence = f"No effect is shown to change with age ({pvalue_text(pvalue)})."
    if pvalue <= SIGNIFICANCE:
        sentence = (
            f"The {estimate.model.effect} are not proportional ({pvalue_text(pvalue)}): the effect "
            f"of {listed([data.design.names[each.argmax()]])} changes most with age. Read each "
            "ratio as an average over the ages."
        )
    return Significance(method, statistic, x.size, pvalue, sentence)


def _common_shape(estimate: Estimate, data: Observations, method: str) -> Significance:
    """Test one shape against a shape for each condition, by the ratio of their likelihoods."""
    likelihood = estimate.likelihood
    model = estimate.model
    size = estimate.x.size
    assert isinstance(likelihood, ParametricLikelihood)
    shapes = [i for i, key in enumerate(model.space.keys) if key.endswith(("shape", "sigma"))]
    if not shapes:
        return _untested(method, "the baseline has no shape to estimate")
    if likelihood.histories:
        return _untested(method, "units move between conditions")
    group = _conditions(estimate.predictor(data.matrix), data.records)
    if not (df := int(group.max()) * len(shapes)):
        return _untested(method, "only one condition has failures enough")
    parts = []
    for code in range(group.max() + 1):
        own = np.eye(size, size + df)
        if code:
            own[shapes, size + (code - 1) * len(shapes) + np.arange(len(shapes))] = 1
        parts.append((likelihood.select(np.flatnonzero(group == code)), own))

    def apart(x: FloatArray) -> Derivatives:
        found = [(part(own @ x), own) for part, own in parts]
        terms = [(s.value, s.gradient @ own, own.T @ s.information @ own) for s, own in found]
        return Derivatives(*map(sum, zip(*terms, strict=True)))

    peak = newton_maximise(apart, np.append(estimate.x, np.zeros(df)), enough=1e-6)
    if not peak.settled:
        return _untested(method, "the data cannot fix a shape for each condition")
    statistic = max(2 * (peak.value - estimate.loglik), 0)
    pvalue = float(chdtrc(df, statistic))
    sentence = f"The shape is not shown to differ between conditions ({pvalue_text(pvalue)})."
    if pvalue <= SIGNIFICANCE:
        sentence = (
            f"The shape differs between conditions ({pvalue_text(pvalue)}): on a probability plot "
            "their lines are not parallel, though the model takes them to be. Units may fail in "
            "different ways at different conditions, so a life carried to another one may be "
            "wrong. Fit again without the harshest conditions, and see whether the answer holds."
        )
    return Significance(method, statistic, df, pvalue, sentence)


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


@quiet
def concordance(estimate: Estimate, data: Observations) -> float:
    """Harrell's index: of each failure and each unit seen to outlive it, the share put in order."""
    records = data.records
    eta = estimate.predictor(data.matrix).round(10)
    if records.truncated.any():
        return nan
    _, risk = np.unique(
        -eta if estimate.model.effect == "accelerated" else eta, return_inverse=True
    )
    failed, late = np.flatnonzero(records.failed), np.flatnonzero(records.late)
    # Going back from the oldest age, a unit joins where last seen working and leaves at its entry.
    rows = np.concatenate([np.arange(records.size), late, failed])
    ages = np.concatenate([records.lower, records.entry[late], records.upper[failed]])
    sign = np.repeat([1, -1, 0], [records.size, late.size, failed.size])
    at_that_instant = (sign == 1) & (records.lower == records.upper)[rows]
    order = np.lexsort((np.where(at_that_instant, 2, sign == 0), -ages))
    rows, sign = rows[order], sign[order]
    outliving = records.units[rows] * sign
    failing = records.units[rows] * (sign == 0)
    right, tied = ordered_pairs(risk[rows], outliving, failing)
    return float((right + tied / 2) / (outliving.cumsum() @ failing))
