"""Type aliases shared by every floor."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Progress: TypeAlias = Callable[[str, float], None]
"""Called with a description of the work in hand and the fraction of it that is done."""
