"""Checks of users' arguments. Each returns the clean value or raises a ValueError that names it."""

import math
import numbers
from collections.abc import Callable, Collection

Progress = Callable[[int, int], None]


def real(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float within the given limits."""
    try:
        if isinstance(value, bool | str | bytes):
            raise TypeError
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, got {value!r}") from None
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, got {number}")
    limits = [
        ("above", above, above is None or number > above),
        ("at least", at_least, at_least is None or number >= at_least),
        ("below", below, below is None or number < below),
        ("at most", at_most, at_most is None or number <= at_most),
    ]
    if not all(kept for _, _, kept in limits):
        wanted = " and ".join(f"{word} {limit:g}" for word, limit, _ in limits if limit is not None)
        raise ValueError(f"{name} must be {wanted}, got {number:.15g}")
    return number


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    return real(name, value, above=0)


def count(name: str, value: object, *, at_least: int = 1, at_most: int | None = None) -> int:
    """Return `value` as an int within the given limits. A whole float such as 1e7 is accepted."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
    else:
        number = real(name, value)
        if not number.is_integer():
            raise ValueError(f"{name} must be a whole number, got {number:.15g}")
        whole = int(number)
    if whole < at_least:
        raise ValueError(f"{name} must be at least {at_least}, got {whole}")
    if at_most is not None and whole > at_most:
        raise ValueError(f"{name} must be at most {at_most}, got {whole}")
    return whole


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool. 0 and 1 pass, as attributes hold those; "no" does not."""
    if getattr(value, "ndim", 0) or value not in (False, True):
        raise ValueError(f"{name} must be True or False, got {value!r:.60}")
    return bool(value)


def callback(progress: Progress | None) -> Progress:
    """Return `progress`, or for None a function that does nothing."""
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function of (done, total), got {progress!r:.60}")
    return progress or (lambda done, total: None)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return `value` if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}; got {value!r}")
    return value
