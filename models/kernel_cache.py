"""Numba's cache of compiled code, made safe against upgrades and damage.

Numba compiles into a kernel the constants and the other kernels that it uses, but notices a change
only in the kernel's own file. It also raises, at every call, on a cache file that it cannot load.
"""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

from numba.core.caching import FunctionCache
from numba.extending import is_jitted


class KernelCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        used = repr(sorted(set(_compiled_into(self._py_func, set()))))
        return super()._index_key(sig, codegen), hashlib.sha256(used.encode()).hexdigest()


def _compiled_into(kernel: Any, seen: set[Any]) -> Iterator[str]:
    """The constants that a kernel reads and the source of those that it calls, at any depth."""
    seen.add(kernel)
    for name in _names(kernel.__code__):
        value = kernel.__globals__.get(name)
        if isinstance(value, int | float | str | tuple):
            yield f"{name} = {value!r}"
        elif is_jitted(value) and value.py_func not in seen:
            yield Path(inspect.getfile(value.py_func)).read_text(encoding="utf-8")
            yield from _compiled_into(value.py_func, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
