"""Array types, and the decorator that compiles a recursion."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from models.kernel_cache import cache_for

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

unsigned = np.uint64

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(kernel: Kernel) -> Kernel:
    """Compile on first use and cache on disk. Division by zero gives infinity, as in NumPy.

    Numba checks every index that could be negative, which halves the speed of a tight loop. So
    kernels count up from 0 through slices, or make an index `unsigned`.
    """
    jit = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})
    dispatcher: Any = jit(kernel)
    dispatcher._cache = cache_for(kernel)
    return cast(Kernel, dispatcher)
