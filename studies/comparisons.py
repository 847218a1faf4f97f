"""How often a comparison of two groups is right, when the choice of law is left to lifetick.

    python studies/comparisons.py [FILES]

The first group has Weibull lives of scale 100 and shape 2. Every unit is watched to the age of 130.
"""

import sys

import numpy as np

import lifetick as lt
from lifetick.results.groups.group_fits import group_findings

END, AGE = 130, 80
FIRST = lt.Weibull(100, 2)
DESIGNS = [
    ("Alike, 12 units each", FIRST, 12),
    ("Alike, 200 units each", FIRST, 200),
    ("1.5 times the life, 12 units each", lt.Weibull(150, 2), 12),
    ("1.5 times the life, 200 units each", lt.Weibull(150, 2), 200),
    ("Shape 1, crossing at age 70, 200 units each", lt.Weibull(143, 1), 200),
]


def outcomes(second, size, rng):
    """Whether each interval holds the truth, or None if it was not given; and any crossing."""
    laws = {"a": FIRST, "b": second}
    lives = {label: law.rvs(size, rng) for label, law in laws.items()}
    groups = lt.fit_groups({k: lt.LifeData(np.minimum(x, END), x <= END) for k, x in lives.items()})
    comparison = group_findings(groups, [AGE]).comparison
    (pair,) = comparison.pairs
    one, other = laws[pair.first], laws[pair.second]
    ratio_held = gap_held = None
    if pair.life_ratio and second.shape == FIRST.shape:
        ratio_held = pair.life_ratio.low <= one.scale / other.scale <= pair.life_ratio.high
    for gap in comparison.gaps[pair.first]:
        gap_held = gap.difference.low <= one.sf(AGE) - other.sf(AGE) <= gap.difference.high
    return pair.life_ratio is not None, ratio_held, gap_held, pair.crossing is not None


def share(values):
    known = [value for value in values if value is not None]
    return f"{np.mean(known):.0%}" if known else ""


if __name__ == "__main__":
    files = int(sys.argv[1]) if sys.argv[1:] else 150
    print("| Second group | Ratio given | Ratio covered | Difference covered | Said to cross |")
    print("|---|--:|--:|--:|--:|")
    for name, second, size in DESIGNS:
        rng = np.random.default_rng(list(name.encode()))
        found = [outcomes(second, size, rng) for _ in range(files)]
        print(f"| {name} | {' | '.join(map(share, zip(*found, strict=True)))} |", flush=True)
