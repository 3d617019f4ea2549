"""Array types, and the decorator that compiles a recursion."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(kernel: Kernel) -> Kernel:
    """Compile on first use and cache on disk. Division by zero gives infinity, as in NumPy."""
    return cast(Kernel, numba.njit(cache=True, nogil=True, error_model="numpy")(kernel))
