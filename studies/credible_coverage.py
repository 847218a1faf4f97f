"""How often 95% credible intervals hold the truth, when the truth is drawn from the prior.

    python studies/credible_coverage.py [SHARE_OF_THE_RUNS]

A right posterior covers exactly 95%, so the study tests the whole computation. It fails if a
figure is outside 94% to 96% by more than the runs can explain. A component's reliability, second
failure rate and mean life are monotone in p, so their intervals cover exactly when that of p does.
"""

import sys
from functools import partial

import numpy as np
from scipy.special import betainc, betaincinv

import lifetick as lt

PRIOR = (2, 30)


def masked_posterior(rng, components, systems):
    """Half the time, a repair says only in which of two groups of parts the failure was."""
    p = rng.beta(*PRIOR, components)
    lives = rng.geometric(p, (systems, components))
    time = np.minimum(lives.min(axis=1), 12)
    causes = []
    for failed in lives == time[:, None]:
        group = rng.permutation(components) < rng.integers(2, components + 1)
        if failed.any() and not failed[~group].any() and rng.random() < 0.5:
            causes.append("|".join(map(str, np.flatnonzero(group))))
        else:
            causes.append("+".join(map(str, np.flatnonzero(failed))))
    priors = dict.fromkeys(range(components), PRIOR)
    return p, lt.bayes.masked_series(time, causes, priors, components=priors, rng=rng)


def component(components, systems, exact, rng):
    p, post = masked_posterior(rng, components, systems)
    assert post.exact == exact
    return [holds(post.failure_probability(j), truth) for j, truth in enumerate(p)]


def system(rng):
    p, post = masked_posterior(rng, 2, 20)
    return [holds(post.system_reliability(5), np.prod(1 - p) ** 5)]


def known_shape(family, shape, watched, rng):
    name, limit = ("theta", 1 / shape["s"]) if "s" in shape else ("p", 1)
    truth = betaincinv(2, 3, rng.random() * betainc(2, 3, limit))
    lives = family(**shape, **{name: truth}).rvs(8, rng)
    data = lt.LifeData(np.minimum(lives, watched), lives <= watched)
    return [holds(lt.bayes.known_shape(data, family(**shape), (2, 3)).theta(), truth)]


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


STUDIES = {
    "2 components, 20 systems, exact": (partial(component, 2, 20, True), 4000),
    "3 components, 30 systems, exact": (partial(component, 3, 30, True), 2000),
    "6 components, 200 systems, sampled": (partial(component, 6, 200, False), 500),
    "System reliability, 2 components": (system, 2500),
    "Geometric, censored": (partial(known_shape, lt.Geometric, {}, 4), 4000),
    "NegativeBinomial, censored": (partial(known_shape, lt.NegativeBinomial, {"r": 2}, 8), 2500),
    "Consul, censored": (partial(known_shape, lt.Consul, {"s": 2.5}, 20), 2500),
    "Geeta": (partial(known_shape, lt.Geeta, {"s": 2.5}, 10**12), 2500),
}


def main(share=1.0):
    print(f"{'':36}{'runs':>6}{'coverage':>10}{'std error':>11}")
    missed = False
    for seed, (title, (trial, runs)) in enumerate(STUDIES.items()):
        rng = np.random.default_rng(seed)
        hits = np.array([np.mean(trial(rng)) for _ in range(max(round(runs * share), 2))])
        coverage, error = hits.mean(), hits.std(ddof=1) / np.sqrt(hits.size)
        missed |= abs(coverage - 0.95) > max(0.01, 3 * np.sqrt(0.95 * 0.05 / hits.size))
        print(f"{title:36}{hits.size:6}{coverage:10.2%}{error:11.2%}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
