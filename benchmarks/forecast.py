"""`lifetick forecast` as a whole command, with its backtest, against importing surpyval.

python benchmarks/forecast.py [COHORTS...]
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from command import against, python


def subscribers(folder, cohorts):
    """Monthly cohorts whose churn falls with age, and varies with the cohort and the month."""
    rng = np.random.default_rng(cohorts)
    lots, months = np.exp(rng.normal(0, 0.1, (2, cohorts + 1)))
    lines = ["cohort,age,at_risk,failures"]
    for cohort in range(cohorts):
        at_risk = rng.integers(1500, 3001)
        for age in range(1, cohorts + 1 - cohort):
            failures = rng.binomial(at_risk, 0.5 / (8 + age) * lots[cohort] * months[cohort + age])
            lines.append(f"{1990 + cohort // 12}-{cohort % 12 + 1:02},{age},{at_risk},{failures}")
            at_risk -= failures
    path = folder / f"{cohorts}.csv"
    path.write_text("\n".join(lines))
    return path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for cohorts in sorted(map(int, sys.argv[1:] or [36, 180])):
            command = python("-m", "lifetick", "forecast", subscribers(Path(scratch), cohorts))
            command()
            mebibytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
            name = f"{cohorts} cohorts, in at most {mebibytes:,.0f} MiB"
            against(python("-c", "import surpyval"), "importing surpyval", {name: command})
