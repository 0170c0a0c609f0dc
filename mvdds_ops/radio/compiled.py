"""Numba compilation for the loops along paths. Import the modules that use it only when there is terrain to read."""

from collections.abc import Callable
from typing import Any

from numba import njit

# Every fast-math liberty except those that assume no NaN or infinity: NaN is how unknown ground travels.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache folder is writable
        return njit(**_OPTIONS)(function)
