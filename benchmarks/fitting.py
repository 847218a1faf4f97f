"""Fitting, beside surpyval, lifelines, SciPy and phasedist in the same run.

    python benchmarks/fitting.py [single] [peers] [ranking] [mixture] [groups]

Every time is the least of several, and runs from raw arrays to a finished fit.
"""

import sys
from functools import partial

import numpy as np
import surpyval
from timing import fastest

import lifetick as lt

WEAR_OUT = lt.DiscreteWeibull(scale=50, shape=1.7)
SIZES, SHAPES = (100, 10_000, 1_000_000), (0.6, 1, 1.7, 4)


def censored(law, units, seed=1):
    """Lives, each watched for 1 to 130 cycles: about a third of the units are still working."""
    rng = np.random.default_rng(seed)
    lives, ends = law.rvs(units, rng), rng.integers(1, 131, units)
    return np.minimum(lives, ends).astype(float), (lives <= ends).astype(int)


def weibull_loglik(time, event, scale, shape):
    return lt.fit(lt.LifeData(time, event), lt.DiscreteWeibull(scale, shape)).loglik


def ours(time, event):
    fit = lt.fit(lt.LifeData(time, event), lt.DiscreteWeibull)
    return fit, fit.stderr


def beside_surpyval(time, event, rounds=5):
    """Our time and fit, then those of the faster of surpyval's two discrete Weibull laws."""
    models = surpyval.DiscreteWeibull, surpyval.Discretize(surpyval.Weibull)
    jobs = (partial(model.fit, time, 1 - event) for model in models)
    (own, *peer), ((fit, _), _, theirs) = fastest(partial(ours, time, event), *jobs, rounds=rounds)
    return own, fit, min(peer), theirs


def single():
    rng = np.random.default_rng(1)
    print("| Units | Censoring | " + " | ".join(f"Shape {shape}" for shape in SHAPES) + " |")
    print("|--:|---|" + "--:|" * len(SHAPES))
    for units in SIZES:
        ends = {"none": np.inf, "at random": rng.integers(1, 131, units), "at 35 cycles": 35}
        for name, end in ends.items():
            ratios = []
            for shape in SHAPES:
                lives = lt.DiscreteWeibull(50, shape).rvs(units, rng)
                time, event = np.minimum(lives, end).astype(float), (lives <= end).astype(int)
                own, _, peer, _ = beside_surpyval(time, event, rounds=3)
                ratios.append(f"{peer / own:.0f}x")
            print(f"| {units:,} | {name} | {' | '.join(ratios)} |", flush=True)


def peers():
    from lifelines import WeibullFitter
    from scipy import stats

    print(
        "| Units | lifetick | surpyval | lifelines | SciPy | Log-likelihood, less the best peer's |"
    )
    print("|--:|--:|--:|--:|--:|--:|")
    for units in SIZES:
        time, event = censored(WEAR_OUT, units)
        lower, upper = np.where(event, time - 1, time), np.where(event, time, np.inf)

        def by_scipy(lower=lower, upper=upper):
            data = stats.CensoredData.interval_censored(lower, upper)
            return stats.weibull_min.fit(data, floc=0)

        own, fit, nearest, theirs = beside_surpyval(time, event)
        others, (lines, (shape, _, scale)) = fastest(
            lambda lower=lower, upper=upper: WeibullFitter().fit_interval_censoring(lower, upper),
            by_scipy,
            rounds=1 if units > 10_000 else 3,
        )
        estimates = theirs.params, (lines.lambda_, lines.rho_), (scale, shape)
        lead = fit.loglik - max(weibull_loglik(time, event, *pair) for pair in estimates)
        ratios = " | ".join(f"{peer / own:.0f}x" for peer in (nearest, *others))
        print(f"| {units:,} | {own * 1e3:.2f} ms | {ratios} | {lead:.0e} |")


def ranking():
    counted = (surpyval.Gamma, surpyval.LogNormal, surpyval.LogLogistic)
    models = [surpyval.Geometric, surpyval.DiscreteWeibull, surpyval.BetaGeometric]
    models += [surpyval.NegativeBinomial, *map(surpyval.Discretize, counted)]
    print("| True law | lifetick, 16 laws | surpyval, 7 laws | Ratio |\n|---|--:|--:|--:|")
    for law in (WEAR_OUT, lt.BetaGeometric(3, 100), lt.DiscreteAdditiveWeibull(300, 0.6, 90, 6)):
        time, event = censored(law, 10_000)
        (own, peer), _ = fastest(
            lambda time=time, event=event: lt.compare(lt.LifeData(time, event)).best,
            lambda time=time, event=event: [model.fit(time, 1 - event) for model in models],
            rounds=3,
        )
        print(f"| `{law}` | {own * 1e3:.0f} ms | {peer * 1e3:.0f} ms | {peer / own:.1f}x |")


def mixture():
    import phasedist

    truth = lt.Mixture(lt.Geometric(0.02), lt.Geometric(0.2), weights=[0.6, 0.4])
    time, event = censored(truth, 10_000)
    data, blank = lt.LifeData(time, event), np.full(time.size, np.nan)
    censoring = np.column_stack([blank, np.where(event, blank, time)])

    def by_surpyval():
        model = surpyval.MixtureModel(dist=surpyval.Geometric, m=2)
        model.fit(x=time, c=1 - event)
        return np.ravel(model.params), model.w

    def by_phasedist():
        options = {"nphases": 2, "dtype": "hyperexp", "discrete": True, "seed": 1}
        model = phasedist.fit(obs=time.astype(int), censoring=censoring, **options)
        return np.ravel(model.getexitrates()), np.ravel(model.getinitdist())

    def by_lifetick():
        return lt.fit(lt.LifeData(time, event), "Mixture(Geometric, Geometric)")

    (own, *others), (fit, *theirs) = fastest(by_lifetick, by_surpyval, by_phasedist, rounds=3)
    for name, peer, (p, weights) in zip(("surpyval", "phasedist"), others, theirs, strict=True):
        lead = fit.loglik - lt.fit(data, lt.Mixture(*map(lt.Geometric, p), weights=weights)).loglik
        print(f"Two geometrics: {own * 1e3:.1f} ms, {peer / own:.0f}x {name}, ahead by {lead:.0e}")


def groups(count=10_000, timed=100):
    rng = np.random.default_rng(3)
    laws = map(lt.DiscreteWeibull, rng.uniform(30, 80, count), rng.uniform(1, 3, count))
    samples = [censored(law, 100, seed) for seed, law in enumerate(laws)]
    tables = {str(i): lt.LifeData(*sample) for i, sample in enumerate(samples)}
    peer = surpyval.Discretize(surpyval.Weibull)
    (own, whole, loop), _ = fastest(
        lambda: lt.fit_groups(tables, lt.DiscreteWeibull).table(),
        lambda: lt.fit_groups(
            {str(i): lt.LifeData(*s) for i, s in enumerate(samples)}, lt.DiscreteWeibull
        ).table(),
        lambda: [peer.fit(time, 1 - event) for time, event in samples[:timed]],
        rounds=3,
    )
    loop *= count / timed
    print(f"{count:,} groups, against a loop over surpyval of {loop:.0f} s ({timed} timed)")
    print(f"The fits, their intervals and the league table: {own:.2f} s, {loop / own:.0f}x")
    print(f"The same from raw arrays: {whole:.2f} s, {loop / whole:.0f}x")


if __name__ == "__main__":
    for benchmark in (single, peers, ranking, mixture, groups):
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            benchmark()
            print(flush=True)
