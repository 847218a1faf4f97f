"""The test that units of one lot are no more alike than others, where the data name their lots."""

import numpy as np
from scipy.special import chdtrc, exprel

from lifetick.data.cells.words import is_missing
from lifetick.data.design.formula import written
from lifetick.data.design.observations import Observations
from lifetick.display.text import pvalue_text, quoted
from lifetick.estimation.regression.chances import hazard_between
from lifetick.estimation.regression.estimate import Estimate
from lifetick.numerics.floats import quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.regression.checks.check import LOTS_DOUBTED, Check, untested

METHOD = "chi-square"


@quiet
def lots_test(estimate: Estimate, data: Observations) -> Check:
    """Set each lot's failures against those that the model expects of it."""
    assert data.lots
    name, labels = data.lots
    records = data.records
    survived = hazard_between(estimate, data, records.entry, records.lower)
    within = hazard_between(estimate, data, records.lower, records.last_seen)
    # The score of a common change in the hazard, for a failure anywhere within its interval.
    surplus = np.where(records.failed, np.nan_to_num(1 / exprel(within)), 0) - survived
    named = labels.each([not is_missing(text) for text in labels.distinct])
    units = records.units * named
    scores = np.bincount(labels.codes, units * surplus)
    # The mean of the failures seen and those expected, so that a lot with few counts for little.
    variances = np.bincount(labels.codes, units * records.failed) - scores / 2
    seen = variances > 0
    df = int(seen.sum()) - 1
    statistic = float(np.sum(scores[seen] ** 2 / variances[seen]))
    if df < 2 or records.truncated.any() or not np.isfinite(statistic):
        return Check(untested(METHOD, f"The lots in column {quoted(name)} could not be compared."))
    pvalue = float(chdtrc(df, statistic))
    sentence = f"The lots in column {quoted(name)} are not shown to differ ({pvalue_text(pvalue)})."
    if pvalue <= SIGNIFICANCE:
        verdict = "differ" if pvalue <= LOTS_DOUBTED else "may differ"
        sentence = (
            f"The lots in column {quoted(name)} {verdict} "
            f"by more than chance ({pvalue_text(pvalue)}), but their units were taken as "
            "independent. That makes the intervals too narrow and the p-values too small. To allow "
            f"for it, add cluster({written(name)}) to the formula."
        )
    return Check(Significance(METHOD, statistic, df, pvalue, sentence))
