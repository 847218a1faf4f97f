"""The SOURCE of a plan: a law's text, a data file or a saved result."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from lifetick.cli.progress import counting, doing
from lifetick.data.life_data import data_read
from lifetick.data.read import read
from lifetick.display.terminal import say
from lifetick.errors import FitError, LifetickError
from lifetick.laws.core.law import Law
from lifetick.laws.parser import parse
from lifetick.results.regression.regression import Regression
from lifetick.results.saved import load
from lifetick.results.single.fit import Fit, fit
from lifetick.results.single.ranking import Ranking, compare


def read_source(source: str, model: str | None, reading: dict[str, Any]) -> Law | Fit | Ranking:
    if source != "-" and not os.path.exists(source) and _reads_as_law(source):
        if model or reading:
            raise LifetickError("--model and the reading flags are for data. Give a data file.")
        return parse(source)
    doing("Reading")
    saved = load(source) if is_saved_result(source) else None
    if isinstance(saved, Regression):
        raise LifetickError(
            "A regression has a law for each condition. Plan from lt.load(path).at(...) in Python."
        )
    if saved is not None and reading:
        raise LifetickError("A saved result is already read. Leave out the reading flags.")
    data = read(source, **reading) if saved is None else saved.data
    say(*data_read(data), style="dim", stderr=True)
    doing("Fitting")
    if model:
        return fit(data, model)
    laws = partial(counting, "Fitting law")
    ranking = compare(data, progress=laws) if saved is None else saved
    if ranking.best is None:
        remedy = "Name one with --model." if data.failures else "Give a law in place of the file."
        raise FitError(f"{' '.join(ranking.notes)} A plan needs a law. {remedy}")
    return ranking


def rival_fits(source: Law | Fit | Ranking) -> list[Fit]:
    """The other plausible laws, held fixed so as to need no intervals."""
    if not isinstance(source, Ranking):
        return []
    return [fit(source.data, one.law) for one in source.plausible if one is not source.best]


def _reads_as_law(text: str) -> bool:
    """A missing file should be reported as one, not as a misspelt law."""
    has_suffix = Path(text).suffix[1:].isalpha()
    return bool(re.fullmatch(r"[\w\s-]+(\(.*)?", text, re.DOTALL)) and not has_suffix


def is_saved_result(path: str) -> bool:
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    try:
        with open(path, "rb") as file:
            return file.read(64).translate(None, b"\0\xef\xbb\xbf\xfe\xff \r\n").startswith(b'{"')
    except OSError:
        return False  # and the reader says why
