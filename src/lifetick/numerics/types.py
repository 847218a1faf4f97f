"""Type names shared by the numerical code."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A float or an array of floats. Formulas broadcast, so no static type can say which.
Floats: TypeAlias = NDArray[np.float64] | Any
Indices: TypeAlias = NDArray[np.intp] | Any
Mask: TypeAlias = NDArray[np.bool_] | Any
Seed: TypeAlias = int | np.random.Generator | None
