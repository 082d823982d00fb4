"""Drives written as text, for commands and files."""

import math
import re
from typing import Any

_CALL = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*")
_ARGUMENT = re.compile(r"\s*(?:(\w+)\s*=)?(.*)")


def drive_named(text: str) -> Any:
    """The drive for `gaussian`, or for a scipy distribution such as `laplace` or `t(df=3)`."""
    from scipy import stats

    call = _CALL.fullmatch(text)
    name, inside = (call[1].lower(), (call[2] or "").strip()) if call else ("", "")
    if name == "gaussian" and not inside:
        return None
    family = getattr(stats, "norm" if name == "gaussian" else name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise ValueError(
            f"unknown drive {text!r}: give gaussian, or a scipy.stats distribution as t(df=3)"
        )
    try:
        pairs = [_argument(word) for word in inside.split(",")] if inside else []
        named = {key: value for key, value in pairs if key}
        law = family(*(value for key, value in pairs if not key), **named)
        if not math.isnan(law.support()[0]):
            return law
    except (TypeError, ValueError):
        pass
    takes = ", ".join(filter(None, [family.shapes, "loc", "scale" * hasattr(family, "pdf")]))
    raise ValueError(f"the drive {text!r} has invalid parameters; {name} takes {takes}")


def _argument(word: str) -> tuple[str | None, float]:
    found = _ARGUMENT.fullmatch(word)
    if found is None or not math.isfinite(value := float(found[2])):
        raise ValueError(word)
    return found[1], int(value) if value.is_integer() and abs(value) < 2**53 else value
