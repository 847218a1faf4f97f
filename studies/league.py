"""How often the league table flags lots that are alike, and finds those that are bad.

    python studies/league.py [FILES]

Each file has 40 lots of lognormal size (median 100, log standard deviation 1.1, at least 5). Lives
are discrete Weibull with scale 110 and shape 1.5, and each lot is watched to an age from 10 to 40.
"""

import sys

import numpy as np

import lifetick as lt

LOTS, SCALE, SHAPE = 40, 110, 1.5


def alike(rng):
    return np.ones(LOTS)


def three_bad(rng):
    return np.append([3.0] * 3, np.ones(LOTS - 3))


def varying(spread):
    return lambda rng: rng.lognormal(0, spread, LOTS)


def watched(lives, end, rng):
    return lt.LifeData(np.minimum(lives, end), lives <= end)


def entering_late(lives, end, rng):
    entry = rng.integers(0, end // 2, lives.size, endpoint=True)
    entry[0] = 0
    lives, entry = lives[lives > entry], entry[lives > entry]
    return lt.LifeData(np.minimum(lives, end), lives <= end, entry=entry)


def inspected(lives, end, rng):
    gap = rng.integers(3, 10, endpoint=True)
    upper = np.minimum(np.ceil(lives / gap) * gap, end)
    lower = (lives - 1) // gap * gap
    failed = lives <= end
    return lt.LifeData.from_intervals(np.where(failed, lower, end), np.where(failed, upper, np.nan))


def league_of(ratios, record, rng):
    """The rows of the table, for lots whose hazards are these multiples of the usual one."""
    lots = {}
    for lot, ratio in enumerate(ratios):
        size = max(round(rng.lognormal(np.log(100), 1.1)), 5)
        lives = lt.DiscreteWeibull(SCALE / ratio ** (1 / SHAPE), SHAPE).rvs(size, rng)
        lots[str(lot)] = record(lives, rng.integers(10, 40, endpoint=True), rng)
    # The league rests on no law, so the quickest is named.
    return lt.fit_groups(lots, lt.Geometric, jobs=1).table()


def study(name, truth, record, files):
    rng = np.random.default_rng(list(name.encode()))
    any_false, flagged, in_top_three, covered = [], [], [], []
    for _ in range(files):
        ratios = truth(rng)
        rows = league_of(ratios, record, rng)
        verdicts = np.array([row["verdict"] for row in rows])
        top = np.argsort([-row["ratio"] for row in rows])[:3]
        any_false.append(any(verdicts[ratios == 1]))
        flagged.append(np.mean(verdicts[:3] == "worse"))
        in_top_three.append(np.mean(top < 3))
        low, high = np.array([(row["ratio_low"], row["ratio_high"]) for row in rows]).T
        covered.append(np.mean((low <= ratios) & (ratios <= high)))
    cells = [
        share(any_false) if truth in (alike, three_bad) else "",
        share(flagged) if truth is three_bad else "",
        share(in_top_three) if truth is three_bad else "",
        share(covered),
    ]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def share(values):
    return f"{np.mean(values):.1%} ({100 * np.std(values) / np.sqrt(len(values)):.1f})"


DESIGNS = [
    ("All alike", alike, watched),
    ("Three at 3 times the hazard", three_bad, watched),
    ("Lognormal ratios, 0.2", varying(0.2), watched),
    ("Lognormal ratios, 0.5", varying(0.5), watched),
    ("Lognormal ratios, 1", varying(1), watched),
    ("All alike, entering late", alike, entering_late),
    ("All alike, inspected", alike, inspected),
    ("Three bad, inspected", three_bad, inspected),
    ("Lognormal ratios, 0.5, inspected", varying(0.5), inspected),
]

if __name__ == "__main__":
    print(
        "| Lots | Files that flag an ordinary lot | Bad lots flagged | In the top three | Covered |"
    )
    print("|---|--:|--:|--:|--:|")
    for design in DESIGNS:
        study(*design, files=int(sys.argv[1]) if sys.argv[1:] else 500)
