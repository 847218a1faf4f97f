"""Whether intervals from the first half of the failures hold the later Kaplan-Meier value.

    python studies/half_the_data.py FILE...

Each file of exact and right-censored lives, with at least 15 failures, is cut off at the age by
which half its failures came. The target is the whole file's curve at 85% of the failures.
"""

import sys
from operator import methodcaller
from pathlib import Path

import numpy as np

import lifetick as lt


def trial(data):
    life, table = data.life_table(), data.table()
    shares = life.failures.cumsum() / data.failures
    cut, later = life.age[shares.searchsorted([0.5, 0.85])]
    if life.estimated or data.failures < 15 or later == cut:
        return None
    failed, entry = table["upper"] <= cut, table["entry"]
    time = np.where(failed, table["upper"], np.minimum(table["lower"], cut))
    seen = failed | (time > entry)
    columns = {"count": table["count"][seen], "entry": np.where(entry > 0, entry, np.nan)[seen]}
    scale = {"continuous": True} if data.continuous else {"origin": data.origin}
    ranking = lt.compare(lt.LifeData(time[seen], failed[seen], **columns, **scale))
    if ranking.best is None:
        return None
    quantity = methodcaller("sf", later)
    return float(life.sf(later)), ranking.interval(quantity), ranking.best.interval(quantity)


if __name__ == "__main__":
    rows = []
    for path in sys.argv[1:]:
        if row := trial(lt.read(path)):
            rows.append(row)
            ends = "  ".join(f"{low:.3f} to {high:.3f}" for low, high in row[1:])
            print(f"{Path(path).name:30} {row[0]:.3f}  {ends}", flush=True)
    for place, name in ((1, "Allowing for the choice"), (2, "The recommended law alone")):
        held = sum(row[place].low <= row[0] <= row[place].high for row in rows)
        width = np.median([np.ptp(row[place]) for row in rows])
        print(f"{name}: {held} of {len(rows)} held, with a median width of {width:.2f}")
