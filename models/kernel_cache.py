"""Numba's cache of compiled code, made safe against upgrades, damage and read-only installs.

Numba compiles into a kernel the constants and the other kernels that it uses, but notices a change
only in the kernel's own file. It also raises, at every call, on a cache file that it cannot load,
and on import where it finds no folder to write in. And processes that need one kernel at the same
time each compile it.
"""

import gc
import hashlib
import inspect
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import product
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from filelock import FileLock
from numba.core.caching import CompileResultCacheImpl, FunctionCache, InTreeCacheLocator
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import is_jitted

# Longer than any kernel takes on an idle machine. Past it, the other process is starved or stopped.
_PATIENCE_SECONDS = 4.0


def use_cache(dispatcher: Any) -> None:
    """Where nothing at all can be written, each process compiles for itself."""
    with suppress(RuntimeError):
        dispatcher._cache = _KernelCache(dispatcher.py_func)
    load_or_compile, cache = dispatcher.compile, dispatcher._cache

    def in_turn(signature: Any) -> Any:
        # Numba's lock comes first, or two threads could each hold what the other waits for.
        with global_compiler_lock, ExitStack() as stack:
            if isinstance(cache, _KernelCache):
                with suppress(OSError, NotImplementedError):
                    stack.enter_context(cache.turn())
            # The compiler makes so many objects that looking for garbage is a tenth of its time.
            if gc.isenabled():
                gc.disable()
                stack.callback(gc.enable)
            return load_or_compile(signature)

    dispatcher.compile = in_turn


class _TemporaryLocator(InTreeCacheLocator):
    """The last resort, after the install's own folder and the user's home."""

    def get_cache_path(self) -> str:
        user = os.getuid() if hasattr(os, "getuid") else None  # On Windows, each has their own.
        folder = Path(tempfile.gettempdir(), f"hydrovol-compiled-{user or 0}")
        folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()
        # The cache is code, so nobody else may have put it there.
        if user is not None and (found.st_uid, found.st_mode) != (user, stat.S_IFDIR | 0o700):
            raise PermissionError(folder)
        return str(folder / self.get_suitable_cache_subpath(self._py_file))


class _Anywhere(CompileResultCacheImpl):
    _locator_classes: Any = (*CompileResultCacheImpl._locator_classes, _TemporaryLocator)


class _KernelCache(FunctionCache):
    _impl_class = _Anywhere

    def turn(self) -> FileLock:
        """Whoever waits for it then finds the kernel in the cache."""
        path = Path(self.cache_path, f"{self._impl.filename_base}.lock")
        return FileLock(path, _PATIENCE_SECONDS)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only the next start's time.
            super().save_overload(sig, data)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own method first loads all of the compiler, which cached code does not need.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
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
    names = list(_names(kernel.__code__))
    modules = [one for one in map(kernel.__globals__.get, names) if isinstance(one, ModuleType)]
    for scope, name in product([kernel.__globals__, *map(vars, modules)], names):
        value = scope.get(name)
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
