"""What a result must carry so that it can be repeated."""

import functools
import platform
from importlib import metadata

_PACKAGES = ("perfcasc", "numpy", "scipy", "numba", "sympy", "mpmath", "xarray")


@functools.cache
def _installed() -> tuple[tuple[str, str], ...]:
    return tuple((name, metadata.version(name)) for name in _PACKAGES)


def versions() -> dict[str, str]:
    """The versions of Python and of the packages that decide a result."""
    return {"python": platform.python_version(), **dict(_installed())}


def attributes(function: str, **parameters: object) -> dict[str, object]:
    """Attributes of a Dataset made by `function`: its name, parameters and the versions.

    NetCDF has neither None nor booleans: the first is left out and the second become 0 or 1.
    """
    kept = {
        name: int(value) if isinstance(value, bool) else value
        for name, value in parameters.items()
        if value is not None
    }
    stamps = {f"{name}_version": version for name, version in versions().items()}
    return {"function": function, **kept, **stamps}
