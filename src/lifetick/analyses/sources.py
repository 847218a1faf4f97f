"""The source of a plan: a law's text, a data file or a saved result."""

import os
import re
from functools import partial
from pathlib import Path

from lifetick.analyses.findings import Progress, ReadingOptions, counting
from lifetick.data.life_data import LifeData
from lifetick.data.options import flag
from lifetick.data.read import read
from lifetick.display.text import joined, quoted
from lifetick.errors import FitError, LifetickError
from lifetick.kept_results import remembered
from lifetick.laws.core.law import Law
from lifetick.laws.parser import parse
from lifetick.results.regression.regression import Regression
from lifetick.results.saved import load
from lifetick.results.single.fit import Fit, fit
from lifetick.results.single.ranking import Ranking, compare


def law_from(
    source: str, model: str | None, reading: ReadingOptions, progress: Progress
) -> Law | Fit | Ranking:
    """Parse a law, or fit one to a data file, or take the one that a saved result recommends."""
    if source != "-" and not os.path.exists(source) and _reads_as_law(source):
        for_data = ["model"] if model else [name for name in reading if name != "age_unit"]
        if for_data:
            raise LifetickError(
                f"{flag(for_data[0])} is for data, and {quoted(source)} is a law. Leave the flag "
                "out, or give a data file."
            )
        return parse(source)
    progress("Reading")
    saved = load(source) if is_saved_result(source) else None
    if isinstance(saved, Regression):
        raise LifetickError(
            "A regression has a law for each condition. Plan from lt.load(path).at(...) in Python."
        )
    if saved is not None and reading:
        flags = joined([flag(name) for name in reading])
        raise LifetickError(f"A saved result is already read. Leave out {flags}.")
    data = read(source, **reading) if saved is None else saved.data
    progress("Fitting")
    if model:
        return remembered("fit", data, model, lambda: fit(data, model))
    ranking = ranking_of(data, None, False, progress) if saved is None else saved
    if ranking.best is None:
        remedy = "Name one with --model." if data.failures else "Give a law in place of the file."
        raise FitError(f"{' '.join(ranking.notes)} A plan needs a law. {remedy}")
    return ranking


def ranking_of(
    data: LifeData, laws: list[Law] | None, everything: bool, progress: Progress
) -> Ranking:
    """Rank the laws for some data, as `compare` does."""
    work = partial(compare, data, laws, all=everything, progress=counting(progress, "Fitting law"))
    return remembered("ranking", data, (laws, everything), work)


def require_data_file(source: str, option: str) -> None:
    """Refuse a law or a saved result, for an option that needs the rows of a file."""
    is_law = source != "-" and not os.path.exists(source) and _reads_as_law(source)
    if is_law or is_saved_result(source):
        kind = "a law" if is_law else "a saved result"
        raise LifetickError(
            f"{option} needs the rows of a data file, and {quoted(source)} is {kind}. Leave the "
            "flag out, or give the data file."
        )


def data_or_source(source: str) -> LifeData | str:
    """The data within a saved result; or the source itself, if it is still to be read."""
    if not is_saved_result(source):
        return source
    saved = load(source)
    if isinstance(saved, Regression):
        raise LifetickError("A saved regression keeps no calendar. Give its data file.")
    data: LifeData = saved.data
    return data


def _reads_as_law(text: str) -> bool:
    """Whether text looks like a law. A missing file must not be reported as a misspelt law."""
    has_suffix = Path(text).suffix[1:].isalpha()
    return bool(re.fullmatch(r"[\w\s-]+(\(.*)?", text, re.DOTALL)) and not has_suffix


def is_saved_result(path: str) -> bool:
    """Whether a file begins as JSON does."""
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    try:
        with open(path, "rb") as file:
            return file.read(64).translate(None, b"\0\xef\xbb\xbf\xfe\xff \r\n").startswith(b'{"')
    except OSError:
        return False  # and the reader says why
