"""How many real files are read rightly with no flags or by the first suggestion.

    python studies/real_files.py FOLDER

The folder has an `index.json`, whose "files" each give a `file`, the `call` that reads it (read or
fit_repairs), and its right `units`, `failures` and `sum_of_ages`. A failure's age is the upper end
of its interval, and a system's is the end of its record. Files that lack a figure are passed over.
"""

import json
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import lifetick as lt
from lifetick.data.repair_records import read_repairs

FIGURES = ("units", "failures", "sum_of_ages")
RIGHT = ("right with no flags", "right by the first suggestion")
SILENT = "WRONG WITH NO WARNING"


def lives(path, **options):
    data = lt.read(path, **options)
    table = data.table()
    ages = np.where(np.isfinite(table["upper"]), table["upper"], table["lower"])
    return (data.units, data.failures, ages @ table["count"]), data.warnings


def repairs(path, unit=None, **options):
    fit = lt.fit_repairs(path, unit, **options)
    records = read_repairs(path, unit, options)
    return (fit.systems, fit.repairs, (records.end - records.offset).sum()), fit.warnings


def verdict(path, entry):
    read = lives if entry["call"] == "read" else repairs

    def is_right(figures):
        return np.allclose(figures, [entry[name] for name in FIGURES], rtol=1e-6)

    try:
        figures, doubts = read(path)
    except lt.DataError as error:
        right = [is_right(read(path, **options)[0]) for options in error.suggestions]
        if not any(right):
            return "refused, with other suggestions" if right else "refused, with no suggestion"
        return RIGHT[1] if right[0] else "right by a later suggestion"
    if is_right(figures):
        return RIGHT[0]
    return "wrong, with a warning" if doubts else SILENT


if __name__ == "__main__":
    warnings.simplefilter("ignore", lt.DataWarning)
    folder = Path(sys.argv[1])
    entries = json.loads((folder / "index.json").read_text("utf-8"))["files"]
    known = [entry for entry in entries if all(entry[name] is not None for name in FIGURES)]
    verdicts = {entry["file"]: verdict(folder / entry["file"], entry) for entry in known}
    for kind, number in Counter(verdicts.values()).most_common():
        files = [] if kind in RIGHT else [name for name in verdicts if verdicts[name] == kind]
        print(f"{number:3} {kind}", *files, sep="\n      ")
    right = sum(kind in RIGHT for kind in verdicts.values())
    print(f"{right} of {len(known)} are right: {right / len(known):.0%} (target: 80%)")
    print(f"{list(verdicts.values()).count(SILENT)} are wrong with no warning (target: 0)")
