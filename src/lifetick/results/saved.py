"""`load`: open a saved result of any kind."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lifetick.display.json_text import FORMAT
from lifetick.errors import DataError, LifetickError
from lifetick.results.regression.regression import KIND, loaded_regression
from lifetick.results.single.saving import loaded_ranking

# By the `kind` in the file. A ranking has none.
_LOADERS: dict[str | None, Callable[[dict[str, Any]], Any]] = {
    None: loaded_ranking,
    KIND: loaded_regression,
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
        saved = json.loads(Path(os.path.expanduser(name)).read_bytes())
        if saved["format"] != FORMAT:
            raise DataError(f"it has format {saved['format']!r}, which needs a newer lifetick")
        return _LOADERS[saved.get("kind")](saved)
    except OSError as error:
        raise DataError(f"Cannot read {name!r}: {error.strerror}. Check the path.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, LifetickError) else repr(error)
        raise DataError(
            f"Cannot load {name!r} ({cause}). Give a file written by `lifetick fit --json`."
        ) from None
