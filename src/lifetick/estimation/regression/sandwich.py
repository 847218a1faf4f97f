"""Errors that allow for units in one cluster to depend on each other.

The covariance is the sandwich A^-1 B A^-1, where A is the information and B sums the squares of the
clusters' scores. With few clusters that runs small, because the fit moves toward each of them. So
each score is divided by sqrt(1 - h), where h is the leverage of the cluster's mean, and Student's t
has Satterthwaite's degrees of freedom. For two groups of equal clusters this is Welch's test on the
clusters' means. If every term varies only within clusters, it is about the factor G / (G - 1), with
t on G - 1 degrees of freedom.
"""

from dataclasses import replace

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.display.text import quoted
from lifetick.errors import DataError
from lifetick.estimation.regression.chances import hazard_between
from lifetick.estimation.regression.estimate import Clusters, Estimate
from lifetick.estimation.regression.free import ByAge
from lifetick.numerics.floats import Floats, Indices, quiet

_GREATEST_LEVERAGE = 0.95
_LEAST_RATIO = (
    1e-6  # of a variance to the model's own; with few clusters, some directions have none
)
_GREATEST_HAZARD = 10.0  # of a record, as a weight; it is infinite where failure is certain


def refuse_lone_clusters(data: Observations, matrix: Floats) -> None:
    """Raise if one cluster alone decides an effect, whose error could then not be seen."""
    assert data.clusters
    name = quoted(str(data.design.formula.cluster))
    terms = _with_constant(matrix)
    leverage = _leverages(terms, data.records.units, data.clusters.codes)
    if leverage.max() > 1 - 1e-6:
        lone = quoted(data.clusters.distinct[int(leverage.argmax())])
        raise DataError(
            f"In column {name}, {lone} is the only cluster at its condition, so an effect cannot "
            "be told from that cluster's own luck. Merge rare levels, leave out the term that "
            "sets it apart, or leave out cluster()."
        )


@quiet
def clustered(estimate: Estimate, data: Observations) -> Estimate:
    """The estimate with the inverse of the sandwich as its information."""
    assert data.clusters
    assert estimate.likelihood
    codes = data.clusters.codes
    records = data.records
    hazard = hazard_between(estimate, data, records.entry, records.last_seen)
    expected = records.units * np.nan_to_num(hazard).clip(1e-300, _GREATEST_HAZARD)
    expected *= records.failures / expected.sum()
    terms = _with_constant(estimate.scaling.standardised(data.matrix))
    spare = _spare(terms, expected, codes)
    scores = _sums(estimate.likelihood.record_scores(estimate.x), codes) / np.sqrt(spare)
    information = _inverse_sandwich(estimate, scores)
    ratios = np.linalg.pinv(information).diagonal() / estimate.inverse_information.diagonal()
    surplus = np.bincount(codes, records.units * records.failed - expected)
    # A free baseline has no coordinates, so the error of its level is judged from the counts.
    of_level = float(surplus**2 @ (1 / spare) / records.failures)
    of_level = 1.0 if estimate.model.baseline else max(of_level, 1)
    # Where a few clusters hold most of the failures, the spread is known from those few alone.
    seen = (records.units * records.failed + expected) / 2
    df = np.minimum(*(_degrees_of_freedom(terms, weights, codes) for weights in (expected, seen)))
    return replace(
        estimate,
        information=information,
        clusters=Clusters(spare.size, df, max(float(ratios.max()), of_level)),
        by_age=_less_sure(estimate.by_age, of_level),
        strata=tuple(s._replace(by_age=_less_sure(s.by_age, of_level)) for s in estimate.strata),
    )


def _with_constant(matrix: Floats) -> Floats:
    return np.vstack([np.ones(matrix.shape[1]), matrix])


def _sums(rows: Floats, codes: Indices) -> Floats:
    """The total of each row within each cluster."""
    return np.array([np.bincount(codes, row) for row in rows])


def _leverages(terms: Floats, weights: Floats, codes: Indices) -> Floats:
    """That of each cluster's mean, in a linear model with these weights."""
    totals = _sums(terms * weights, codes)
    inverse = np.linalg.pinv(terms * weights @ terms.T, hermitian=True)
    return (totals * (inverse @ totals)).sum(axis=0) / np.bincount(codes, weights)


def _spare(terms: Floats, weights: Floats, codes: Indices) -> Floats:
    """The share of each cluster's own error that is left in its residual."""
    return 1 - _leverages(terms, weights, codes).clip(max=_GREATEST_LEVERAGE)


def _degrees_of_freedom(terms: Floats, weights: Floats, codes: Indices) -> Floats:
    """Satterthwaite's, for each term, from the share of its variance that each cluster brings."""
    inverse = np.linalg.pinv(terms * weights @ terms.T, hermitian=True)
    spare = _spare(terms, weights, codes)
    shares = _sums((inverse[1:] @ terms) ** 2 * weights, codes)
    df = shares.sum(axis=1) ** 2 / (shares**2 @ (1 / spare))
    return np.nan_to_num(df).clip(1, spare.size - 1)


def _inverse_sandwich(estimate: Estimate, scores: Floats) -> Floats:
    """Directions that the data do not fix stay as flat as they were."""
    curvature, axes = estimate.axes
    roots = axes * np.sqrt(curvature)[:, None]
    flat, firm = roots[: estimate.loose], roots[estimate.loose :]
    whitened = firm / curvature[estimate.loose :, None] @ scores
    ratios, turn = np.linalg.eigh(whitened @ whitened.T)
    firm = turn.T @ firm / np.sqrt(ratios.clip(_LEAST_RATIO))[:, None]
    return flat.T @ flat + firm.T @ firm


def _less_sure(by_age: ByAge | None, factor: float) -> ByAge | None:
    return by_age._replace(information=by_age.information / factor) if by_age else None
