"""The type names of arrays, and a decorator that lets floats overflow without a warning."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike as ArrayLike
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# What a comparison gives, in code that takes either one number or an array of them.
Truths: TypeAlias = Mask | np.bool_ | bool
# A float or an array of floats. Formulas broadcast, so no static type can say which.
Floats: TypeAlias = NDArray[np.float64] | Any
# The same as a public answer, which the caller knows the shape of and may use as either.
Values: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | None


_Function = TypeVar("_Function", bound=Callable[..., Any])


def quiet(function: _Function) -> _Function:
    """Let `function` overflow and take log(0) in silence: infinities mean something here."""
    return np.errstate(all="ignore")(function)
