"""How often the interval of the reliability without a mode holds the truth, beside a rare mode.

    python studies/modes.py [RUNS]

Sixty units are watched to age 300. About 15 fail early, and a few wear out. The figure is the
reliability without the early mode, at the last age and at twice that.
"""

import sys

import numpy as np

import lifetick as lt

UNITS, END = 60, 300
EARLY = lt.Weibull(1400, 0.8)
DESIGNS = [
    ("About 4, wearing out", lt.Weibull(660, 3)),
    ("About 2, wearing out", lt.Weibull(840, 3)),
    ("About 4, at a constant hazard", lt.Weibull(3700, 1)),
]


def outcomes(rare, rng):
    """Whether the interval holds the truth at each age, and whether a misfit is claimed."""
    while True:
        lives = np.array([EARLY.rvs(UNITS, rng), rare.rvs(UNITS, rng), np.full(UNITS, END)])
        causes = np.array(["early", "rare", ""])[lives.argmin(axis=0)]
        if "rare" in causes:
            break
    modes = lt.fit_modes(lt.LifeData(lives.min(axis=0), cause=causes))
    rows = [modes.table(age)[0] for age in (END, 2 * END)]
    held = [row["without_low"] <= rare.sf(row["age"]) <= row["without_high"] for row in rows]
    return [*held, any("fits badly" in text for text in modes.warnings)]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 50
    print("| Failures by the rare mode | Covered at 300 | Covered at 600 | Warned of a misfit |")
    print("|---|--:|--:|--:|")
    for name, law in DESIGNS:
        rng = np.random.default_rng(list(name.encode()))
        shares = np.mean([outcomes(law, rng) for _ in range(runs)], axis=0)
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in shares)} |", flush=True)
