"""The cases of all the modules in `cases/`, and the ages at which to try a law."""

import importlib
from functools import cache
from pathlib import Path

import numpy as np

MODULES = [
    importlib.import_module(f"tests.laws.cases.{path.stem}")
    for path in sorted((Path(__file__).parent / "cases").glob("*.py"))
]


CASES = [case for module in MODULES for case in module.CASES]


REDUCTIONS = [pair for module in MODULES for pair in getattr(module, "REDUCTIONS", [])]


SHARES = (1e-9, 0.01, 0.2, 0.5, 0.8, 0.99, 1 - 1e-9)


@cache
def ages_of(law, shares=SHARES):
    ages = np.unique(law.ppf(np.array(shares) * law.cdf(np.inf)))
    ages.flags.writeable = False
    return ages
