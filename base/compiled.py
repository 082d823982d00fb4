"""Compilation of numba kernels, cached on disk wherever a cache can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit` that releases the GIL and caches. `options` go to numba.

    Numba caches beside the source, else in the user's cache folder or NUMBA_CACHE_DIR. Where it
    can write to none of them, the kernel is compiled anew in each process.
    """
    # A fastmath kernel is inlined in its callers. Otherwise a fresh caller and a cached one would
    # be linked to separate copies of it, which round differently.
    inlined = "fastmath" in options
    options = {"nogil": True, "error_model": "numpy", "forceinline": inlined, **options}

    def compile_lazily(function: Function) -> Function:
        try:
            return cast(Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:
            return cast(Function, numba.njit(**options)(function))

    return compile_lazily
