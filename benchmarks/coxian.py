"""A Coxian law of order 3 on 10,000 censored lives, beside phasedist in the same run.

    python benchmarks/coxian.py

The target is a likelihood no lower than phasedist's, at least 10 times faster. phasedist's
"gencoxian" chains are the acyclic ones, and its estimate is scored by the same likelihood as ours.
"""

import numpy as np
import phasedist
from timing import fastest

import lifetick as lt

TRUTHS = {
    "three kinds of unit": lt.Coxian(p=[0.5, 0.1, 0.02], weights=[0.2, 0.3, 0.5]),
    "early failures, then wear": lt.Coxian(p=[0.4, 0.06, 0.04], weights=[0.15, 0.05, 0.8]),
    "Weibull lives": lt.DiscreteWeibull(50, 1.7),
}


def contest(name, truth, units=10_000):
    rng = np.random.default_rng(1)
    lives, ends = truth.rvs(units, rng), rng.integers(1, 131, units)
    time, event = np.minimum(lives, ends), lives <= ends
    censoring = np.column_stack([np.full(units, np.nan), np.where(event, np.nan, time)])

    def ours():
        return lt.fit(lt.LifeData(time, event), lt.Coxian(order=3))

    def theirs():
        options = {"nphases": 3, "dtype": "gencoxian", "discrete": True, "seed": 1}
        return phasedist.fit(obs=time, censoring=censoring, **options)

    (own, peer), (fit, model) = fastest(ours, theirs, rounds=1, seconds=1)
    law = lt.PhaseType(np.ravel(model.getinitdist()), np.asarray(model.getphasegen()))
    lead = fit.loglik - lt.fit(fit.data, law).loglik
    print(f"{name}: {own:.3f} s, {peer / own:.0f}x phasedist, ahead by {lead:.1e}, {fit.status}")


if __name__ == "__main__":
    for name, truth in TRUTHS.items():
        contest(name, truth)
