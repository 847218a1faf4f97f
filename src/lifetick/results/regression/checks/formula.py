"""The test of a formula, against a larger one that bends where it is straight."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from lifetick.data.design.formula import Factor, written
from lifetick.data.design.matrix import transformed
from lifetick.data.design.observations import Observations
from lifetick.display.text import condition_text, number, pvalue_text
from lifetick.estimation.regression.estimate import Estimate
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.regression.checks.check import (
    FORMULA_DOUBTED,
    Check,
    chi_square_pvalue,
    untested,
    weighed,
)

METHOD = "likelihood ratio"
_MOST_CONDITIONS = 24
_FEWEST_FAILURES = 4  # for each condition, on average


class Extension(NamedTuple):
    """Terms to add to a formula, as rows of a design matrix.

    They free each distinct condition or, if there are `curved` factors, let each of those bend.
    """

    rows: FloatArray
    curved: list[Factor]


def extension_of(data: Observations) -> Extension | None:
    """The terms against which to test the formula; None if it leaves nothing to test."""
    firsts, condition = data.conditions
    if firsts.size <= min(_MOST_CONDITIONS, data.records.failures / _FEWEST_FAILURES):
        known = np.vstack([np.ones(firsts.size), _standard(data.matrix[:, firsts])])
        _, sizes, axes = np.linalg.svd(known)
        unreached = axes[np.count_nonzero(sizes > 1e-11 * sizes[0]) :]
        return Extension(unreached[:, condition], []) if unreached.size else None
    degrees = {factor.plain: 1 for factor in data.design.formula.factors}
    degrees |= {f.plain: f.power for f in data.design.formula.factors if f.power > 1}
    rows = {}
    for factor, degree in degrees.items():
        if factor.column in data.design.ranges:
            values = transformed(factor, data.numbers(factor.column))
            if np.unique(values[firsts]).size > degree + 1:
                power = _standard(values[None])[0] ** (degree + 1)
                rows[factor._replace(power=degree + 1)] = (power - power.mean()) / np.ptp(power)
    return Extension(np.array(list(rows.values())), list(rows)) if rows else None


def _standard(rows: FloatArray) -> FloatArray:
    moved: FloatArray = rows - rows.mean(axis=1, keepdims=True)
    moved /= np.ptp(rows, axis=1, keepdims=True)
    return moved


def formula_untested(reason: str) -> Check:
    """The outcome where the data allow no test of the formula."""
    return Check(untested(METHOD, f"The formula is untested: {reason}."))


@quiet
def formula_test(
    estimate: Estimate, data: Observations, extension: Extension, larger: Estimate
) -> Check:
    """Set a fit against the `larger` one that has the `extension` too."""
    df = len(extension.rows)
    statistic = max(2 * (larger.loglik - estimate.loglik), 0)
    pvalue = max(chi_square_pvalue(statistic, df, estimate), _few_failures(statistic, df, larger))
    evidence = pvalue_text(pvalue)
    against = (
        "a curve for each covariate" if extension.curved else "a separate effect at each condition"
    )
    sentence = f"The formula is not shown to fit worse than {against} ({evidence})."
    if pvalue <= SIGNIFICANCE:
        verdict = "fits badly" if pvalue <= FORMULA_DOUBTED else "may fit badly"
        curved = extension.curved
        fault = _bend(extension, larger) if curved else _outlier(estimate, data, extension, larger)
        sentence = f"The formula {verdict} ({evidence}): {fault}"
    return weighed(Significance(METHOD, statistic, df, pvalue, sentence), estimate, "The formula")


def _few_failures(statistic: float, df: int, larger: Estimate) -> float:
    """The p-value that is exact for a normal regression, with a point for each failure."""
    spare = max(larger.extent.failures - larger.x.size, 1)
    return float(fdtrc(df, spare, np.expm1(statistic / (spare + larger.x.size)) * spare / df))


def _bend(extension: Extension, larger: Estimate) -> str:
    """Name the factor that bends most clearly, and say what to do."""
    added = slice(-len(extension.curved), None)
    clarity = larger.x[added] ** 2 / larger.inverse_information.diagonal()[added]
    factor = extension.curved[int(clarity.argmax())]
    remedy = f"Add {factor._replace(column=written(factor.column))} to the formula"
    if factor.power > 2:
        remedy = f"Group the values of {factor.column} into bands, and fit those as a category"
    return (
        f"the effect of {factor.plain} is curved in a way that it does not allow, so the effects "
        f"and the lives shown may be wrong, most of all at the ends of the range. {remedy}."
    )


def _outlier(estimate: Estimate, data: Observations, extension: Extension, larger: Estimate) -> str:
    """Name the condition that is most clearly off the formula, and say what to do."""
    firsts, condition = data.conditions
    failures = np.bincount(condition, data.records.units * data.records.failed)
    matrix = data.matrix[:, firsts]
    gaps = larger.predictor(np.vstack([matrix, extension.rows[:, firsts]]))
    gaps -= estimate.predictor(matrix)
    gaps -= np.average(gaps, weights=failures)
    worst = int((gaps**2 * failures).argmax())
    ratio = number(np.exp(gaps[worst]), 2)
    found = f"lives are about {ratio} times as long as"
    if estimate.model.effect != "accelerated":
        found = f"the risk is about {ratio} times what"
    formula = data.design.formula
    remedy = "Try a square or an interaction, or make a column a category with C()."
    if data.is_stress_test:
        remedy = (
            "Units may fail in another way at the harshest conditions: fit again without those, "
            "and see whether the answer holds. Give --where COLUMN=VALUE once for each value to "
            "keep."
        )
    elif not data.design.ranges:
        remedy = "Try an interaction, by joining two columns with * in place of +."
    values = data.condition_at(int(firsts[worst]))
    where = condition_text({name: values[name] for name in values if name != formula.strata})
    return (
        f"at {where}, {found} it says. Figures for any one condition may be wrong, and most of all "
        f"for one that was not tested. {remedy}"
    )
