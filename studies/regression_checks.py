"""How often a regression's checks find a false model, and how often they doubt a true one.

    python studies/regression_checks.py [departures] [sound] [clusters] [RUNS]

`departures` counts the runs in which the default fit's 95% interval holds the truth, or a warning
names the cause. `sound` counts those with any warning but that of extrapolation. `clusters` gives
the coverage of clustered intervals. Every run has its own seed.
"""

import sys
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import lifetick as lt
from lifetick.errors import DataWarning

B10 = -np.log(0.9)  # the cumulative hazard at that life


def watched(life, end, **covariates):
    return pd.DataFrame({"time": np.minimum(life, end), "event": life <= end, **covariates})


def arrhenius(temp, energy):
    """How many times as long lives are as at 125 degrees."""
    return np.exp(energy / 8.617333262e-5 * (1 / (temp + 273.15) - 1 / 398.15))


def holds(use, quantity, truth):
    low, high = use.interval(quantity)
    return low <= truth <= high


def warned(result, *causes):
    return any(cause in text for cause in causes for text in result.warnings)


# Departures. Each gives whether the interval held the truth, and whether the cause was named.


def two_mechanisms(rng):
    """Activation energies of 0.4 and 1.2 eV, and 25 units at each of four temperatures."""
    temp = np.repeat([85, 105, 125, 150], 25)

    def scale(temp):
        return sum((1000 * arrhenius(temp, energy)) ** -2 for energy in (0.4, 1.2)) ** -0.5

    life = scale(temp) * rng.weibull(2, temp.size)
    use = lt.regress(watched(life, np.inf, temp=temp), "arrhenius(temp)").at(temp=55)
    return holds(use, lambda law: law.ppf(0.1), scale(55) * B10**0.5), warned(use, "formula fits")


def u_shaped_effect(rng):
    x = rng.uniform(-1, 1, 200)
    life = 100 * np.exp(-(x**2)) * rng.weibull(2, x.size)
    use = lt.regress(watched(life, 150, x=x), "x").at(x=0)
    return holds(use, lambda law: law.ppf(0.1), 100 * B10**0.5), warned(use, "formula fits")


def weak_share(rng):
    """15% of 300 units are weak. Both B10 and the claim rate must be held."""
    site = np.arange(300) % 2
    weak = rng.random(300) < 0.15
    life = np.where(weak, 30 * rng.weibull(0.8, 300), 1000 * rng.weibull(4, 300)) * 0.7**site

    def failed(age):
        return 1 - 0.15 * np.exp(-((age / 30) ** 0.8)) - 0.85 * np.exp(-((age / 1000) ** 4))

    use = lt.regress(watched(life, np.inf, site=site), "site").at(site=0)
    b10 = brentq(lambda age: failed(age) - 0.1, 1, 1000)
    held = (
        holds(use, lambda law: law.ppf(0.1), b10),
        holds(use, lambda law: law.cdf(500), failed(500)),
    )
    return held, warned(use, "baseline law")


def share_that_never_fails(rng):
    """Only 30% of 300 units can fail."""
    site = np.arange(300) % 2
    life = np.where(rng.random(300) < 0.3, 10 * 0.7**site * rng.weibull(1.5, 300), np.inf)
    use = lt.regress(watched(life, rng.uniform(1, 120, 300), site=site), "site").at(site=0)
    truth = 0.3 * -np.expm1(-(2**1.5))
    return holds(use, lambda law: law.cdf(20), truth), warned(use, "baseline law")


def two_shapes(units):
    """Counted lives, with shapes of 0.8 and 1.5 that pool to about 1."""

    def run(rng):
        plan = np.arange(units) % 2
        life = np.ceil(20 * rng.weibull(np.where(plan, 1.5, 0.8)))
        use = lt.regress(watched(life, np.inf, plan=plan), "plan").at(plan=1)
        held = holds(use, lambda law: law.sf(6), np.exp(-(0.3**1.5)))
        return held, warned(use, "shape differs", "not proportional")

    return run


def lots(rng, number, size, spread):
    """Two suppliers that do not differ, whose lots differ in log life by the `spread`."""
    lot = np.arange(number).repeat(size)
    life = 100 * np.exp(spread * rng.normal(size=number))[lot] * rng.weibull(2, lot.size)
    return watched(life, np.inf, supplier=lot % 2, lot=lot)


def machines(rng, number, frailty):
    """Repeated failures at two sites that do not differ, with a gamma frailty of this variance."""
    rows = []
    for unit in range(number):
        rate = 4 * (rng.gamma(1 / frailty, frailty) if frailty else 1)
        edges = [0, *np.sort(rng.uniform(0, 100, rng.poisson(rate))), 100]
        rows += [(unit, a, b, b < 100, unit % 2) for a, b in pairwise(edges)]
    return pd.DataFrame(rows, columns=["id", "start", "stop", "event", "site"])


def shows_no_effect(fit, term):
    low, high = fit.interval(term)
    return low <= 0 <= high


def unnamed_clusters(sample, term, *settings):
    def run(rng):
        fit = lt.regress(sample(rng, *settings), term)
        return shows_no_effect(fit, term), warned(fit, "add cluster(")

    return run


DEPARTURES = {
    "Two mechanisms under one Arrhenius law": two_mechanisms,
    "A U-shaped effect": u_shaped_effect,
    "15% of the units are weak": weak_share,
    "Only 30% can fail": share_that_never_fails,
    "Shapes of 0.8 and 1.5, 400 lives": two_shapes(400),
    "Shapes of 0.8 and 1.5, 100 lives": two_shapes(100),
    "60 machines that differ, no cluster()": unnamed_clusters(machines, "site", 60, 1),
    "12 lots of 25 that differ, no cluster()": unnamed_clusters(lots, "supplier", 12, 25, 0.3),
    "40 lots of 10 that differ, no cluster()": unnamed_clusters(lots, "supplier", 40, 10, 0.3),
}


# Sound models. Each gives a fit, or its lives at a condition.


def stress_test(temps, size, draw, end):
    def run(rng):
        temp = np.repeat(temps, size)
        life = 1000 * arrhenius(temp, 0.7) * draw(rng, temp.size)
        return lt.regress(watched(life, end, temp=temp), "arrhenius(temp)").at(temp=55)

    return run


def field_data(units, shape, counted, *model):
    def run(rng):
        plan, x = rng.choice(["a", "b", "c"], units), rng.normal(size=units)
        life = 20 * np.exp(0.5 * (plan == "b") - 0.3 * x) * rng.weibull(shape, units)
        end = rng.integers(1, 61, units)
        frame = watched(np.ceil(life) if counted else life, end, plan=plan, x=x)
        return lt.regress(frame.assign(lot=np.arange(units) % 12), "plan + x", *model)

    return run


def inspections(rng):
    volts = np.repeat([50, 75, 100, 150], 40)
    life = 500 * (volts / 100) ** -1.5 * rng.weibull(2, volts.size)
    lower = np.minimum(life // 100 * 100, 1200)
    frame = pd.DataFrame({"lower": lower, "upper": np.where(life < 1200, lower + 100, np.inf)})
    return lt.regress(frame.assign(volts=volts), "log(volts)")


def weibull(rng, size):
    return rng.weibull(2, size)


def lognormal(rng, size):
    return rng.lognormal(0, 0.6, size)


SOUND = {
    "Weibull, 25 units at four temperatures": stress_test([85, 105, 125, 150], 25, weibull, 8000),
    "Lognormal, the same": stress_test([85, 105, 125, 150], 25, lognormal, 8000),
    "Weibull, 10 units at three temperatures": stress_test([105, 125, 150], 10, weibull, 3000),
    "Weibull, inspected at four voltages": inspections,
    "Weibull, 100 units in 12 lots": field_data(100, 1.5, False),
    "Constant hazard, 400 counted lives": field_data(400, 1, True),
    "Cox's model, 200 units": field_data(200, 1.5, False, "hazards", "free"),
    "40 lots that differ, with cluster()": lambda rng: lt.regress(
        lots(rng, 40, 10, 0.1), "supplier + cluster(lot)"
    ),
}

ACCELERATED, COX = ("accelerated", "Weibull"), ("hazards", "free")
CLUSTERS = {
    "60 machines, frailty of variance 1": (machines, (60, 1), "site", "id", COX),
    "60 machines, no frailty": (machines, (60, 0), "site", "id", COX),
    "12 machines, frailty of variance 1": (machines, (12, 1), "site", "id", COX),
    "12 lots of 25 that differ": (lots, (12, 25, 0.3), "supplier", "lot", ACCELERATED),
    "40 lots of 10 that differ": (lots, (40, 10, 0.3), "supplier", "lot", ACCELERATED),
    "12 lots that do not differ": (lots, (12, 25, 0), "supplier", "lot", ACCELERATED),
}


def seeds(runs):
    return map(np.random.default_rng, range(runs))


def departures(runs=100):
    print(f"{f'{runs} runs':44}{'held':>7}{'warned':>8}{'either':>8}  (target: 90%)")
    for name, run in DEPARTURES.items():
        held, told = (np.array(column) for column in zip(*map(run, seeds(runs)), strict=True))
        held = held.reshape(runs, -1)  # with several quantities, the worst counts
        either = (held | told[:, None]).mean(axis=0).min()
        print(f"{name:44}{held.mean(axis=0).min():7.1%}{told.mean():8.1%}{either:8.1%}", flush=True)


def sound(runs=300):
    print(f"{f'{runs} runs':44}{'warned':>7}  (target: at most 5%)")
    for name, run in SOUND.items():
        every = (run(rng).warnings for rng in seeds(runs))
        doubted = [any("is outside the" not in text for text in texts) for texts in every]
        print(f"{name:44}{np.mean(doubted):7.1%}", flush=True)


def clusters(runs=1000):
    print(f"{f'{runs} runs':44}{'held':>7}  (target: 92% to 97%)")
    for name, (sample, settings, term, column, model) in CLUSTERS.items():
        formula = f"{term} + cluster({column})"
        fits = (lt.regress(sample(rng, *settings), formula, *model) for rng in seeds(runs))
        print(f"{name:44}{np.mean([shows_no_effect(fit, term) for fit in fits]):7.1%}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    parts = {part.__name__: part for part in (departures, sound, clusters)}
    sizes = [int(word) for word in sys.argv[1:] if word.isdigit()]
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        parts[part](*sizes)
        print()
