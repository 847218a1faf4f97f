"""Arrays of floats: their type names, and leave for them to overflow."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike as ArrayLike
from numpy.typing import NDArray

# A float or an array of floats. Formulas broadcast, so no static type can say which.
Floats: TypeAlias = NDArray[np.float64] | Any
# The same as a public answer, which the caller knows the shape of and may use as either.
Values: TypeAlias = Any
Indices: TypeAlias = NDArray[np.intp] | Any
Mask: TypeAlias = NDArray[np.bool_] | Any
Seed: TypeAlias = int | np.random.Generator | None


_Function = TypeVar("_Function", bound=Callable[..., Any])


def quiet(function: _Function) -> _Function:
    """Let `function` overflow and take log(0) in silence: infinities mean something here."""
    return np.errstate(all="ignore")(function)
