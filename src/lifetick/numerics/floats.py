"""Arrays of floats: their type names, and leave for them to overflow."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike as ArrayLike
from numpy.typing import NDArray

if TYPE_CHECKING:

    class FloatOrArray(Any):  # type: ignore[misc]
        """Formulas broadcast, so only the caller knows which. It may be used as either."""

else:
    FloatOrArray = NDArray[np.float64]

Floats: TypeAlias = FloatOrArray | Any
Indices: TypeAlias = NDArray[np.intp] | Any
Mask: TypeAlias = NDArray[np.bool_] | Any
Seed: TypeAlias = int | np.random.Generator | None


_Function = TypeVar("_Function", bound=Callable[..., Any])


def quiet(function: _Function) -> _Function:
    """Let `function` overflow and take log(0) in silence: infinities mean something here."""
    return np.errstate(all="ignore")(function)
