"""Array types, and the decorator that compiles a recursion."""

import gc
from collections.abc import Callable
from functools import partial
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
    kernels count up from 0 through slices, or make an index `unsigned`. Assigning an array to a
    slice takes seconds to compile, for its error message: use `copy_to_front`.
    """
    jit = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})
    dispatcher: Any = jit(kernel)
    if dispatcher is kernel:  # NUMBA_DISABLE_JIT is set.
        return kernel
    dispatcher._cache = cache_for(kernel)
    dispatcher.compile = partial(_without_collecting, dispatcher.compile)
    return cast(Kernel, dispatcher)


def _without_collecting(work: Callable[[Any], Any], signature: Any) -> Any:
    """The compiler makes so many objects that looking for garbage is a tenth of its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return work(signature)
    finally:
        if collecting:
            gc.enable()


@compiled
def copy_to_front(target: Floats, source: Floats) -> None:
    """`target[: len(source)] = source`."""
    for i in range(source.size):
        target.flat[i] = source.flat[i]
