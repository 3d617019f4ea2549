"""Array types, and the decorator that compiles a recursion."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from models.kernel_cache import use_cache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

unsigned = np.uint64

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}


def compiled(kernel: Kernel) -> Kernel:
    """Compile on first use and cache on disk. Division by zero gives infinity, as in NumPy.

    Numba checks every index that could be negative, which halves the speed of a tight loop. So
    kernels count up from 0 through slices, or make an index `unsigned`. Assigning an array to a
    slice takes seconds to compile, for its error message: use `copy_to_front`.
    """
    dispatcher = numba.njit(**_OPTIONS)(kernel)
    if dispatcher is not kernel:  # Unless NUMBA_DISABLE_JIT is set.
        use_cache(dispatcher)
    return cast(Kernel, dispatcher)


@compiled
def copy_to_front(target: Floats, source: Floats) -> None:
    """`target[: len(source)] = source`."""
    for i in range(source.size):
        target.flat[i] = source.flat[i]
