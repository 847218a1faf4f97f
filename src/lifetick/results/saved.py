"""`load`: open a saved result of any kind."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lifetick.display.json_text import FORMAT
from lifetick.errors import DataError, LifetickError
from lifetick.results.regression.regression import Regression
from lifetick.results.regression.saving import KIND, loaded_regression
from lifetick.results.single.saving import loaded_ranking

# By the `kind` in the file. A ranking has none.
_LOADERS: dict[str | None, Callable[[dict[str, Any]], Any]] = {
    None: loaded_ranking,
    KIND: lambda saved: Regression(loaded_regression(saved)),
}


def load(path: str | os.PathLike[str]) -> Any:
    """Open a saved result, without the file of lives from which it came.

    Parameters
    ----------
    path : str or path
        A file written by `lifetick fit --json`, or a saved regression.

    Returns
    -------
    Ranking or Regression
        A ranking comes with its data.

    Examples
    --------
    >>> import lifetick as lt
    >>> source = "examples/capacitors.csv"
    >>> fit = lt.regress(source, "log(volts)", effect="accelerated", baseline=lt.DiscreteWeibull)
    >>> fit.save("capacitors.json")
    >>> round(lt.load("capacitors.json").params["log(volts)"], 1)
    -1.7
    """
    name = os.fspath(path)
    try:
        return _loaded(Path(os.path.expanduser(name)).read_bytes())
    except OSError as error:
        raise DataError(f"Cannot read {name!r}: {error.strerror}. Check the path.") from None
    except LifetickError as error:
        raise DataError(
            f"Cannot load {name!r}: {str(error).removesuffix('.')}. Give a file written by "
            "`lifetick fit --json` or `lifetick regress --json`."
        ) from None


def _loaded(content: bytes) -> Any:
    """The result that a file holds. An error says what is wrong with the file."""
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError):
        raise DataError("it is not JSON, or it was cut short") from None
    if not isinstance(saved, dict) or "format" not in saved:
        raise DataError("it is JSON, but lifetick did not write it")
    if saved["format"] != FORMAT:
        raise DataError(f"it has format {saved['format']!r:.40}, which needs a newer lifetick")
    kind = saved.get("kind")
    if kind not in list(_LOADERS) or (kind is None and "models" not in saved):
        raise DataError("it holds neither a fit nor a regression")
    try:
        return _LOADERS[kind](saved)
    except LifetickError:
        raise
    except KeyError as error:
        raise DataError(f"its entry {error.args[0]!r:.40} is missing") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise DataError("one of its entries has been changed or damaged") from None
