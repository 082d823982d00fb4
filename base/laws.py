"""Distributions as text: for commands, and for the attributes that repeat a result."""

import hashlib
import math
import re
from typing import Any

import numpy as np

_GAUSSIAN = "norm()"
_CALL = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*")
_ARGUMENT = re.compile(r"\s*(?:(\w+)\s*=)?(.*)")


def is_stock(law: Any) -> bool:
    """Whether `law` is a frozen distribution that its name and arguments define in full."""
    from scipy import stats

    family = getattr(law, "dist", None)
    stock = getattr(stats, str(getattr(family, "name", "")), None)
    return stock is not None and type(stock) is type(family) and hasattr(law, "kwds")


def describe(law: Any) -> str:
    """`law` as `read_drive` reads it, as `t(5, scale=2)`. None is the standard Gaussian.

    A distribution that no such text defines, as a histogram, is told from others by a digest.
    """
    if isinstance(law, str):
        law = read_drive(law)
    if law is None:
        return _GAUSSIAN
    if is_stock(law):
        named = [f"{name}={value}" for name, value in law.kwds.items()]
        return f"{law.dist.name}({', '.join([*map(str, law.args), *named])})"
    kind = type(getattr(law, "dist", law)).__name__.removesuffix("_frozen").removesuffix("_gen")
    if kind == "multivariate_normal":
        return f"{kind}(mean={np.ravel(law.mean).tolist()}, cov={np.asarray(law.cov).tolist()})"
    sample = np.ascontiguousarray(law.rvs(size=64, random_state=np.random.default_rng(0)), "<f8")
    return f"{kind}(sample_sha256={hashlib.sha256(sample.data).hexdigest()[:16]})"


def read_drive(text: Any) -> Any:
    """The scipy distribution that text such as `laplace` or `t(df=3)` names; None for `gaussian`.

    Anything but text is returned as it is.
    """
    if not isinstance(text, str):
        return text
    from scipy import stats

    call = _CALL.fullmatch(text)
    name, inside = (call[1].lower(), (call[2] or "").strip()) if call else ("", "")
    if text == _GAUSSIAN or (name == "gaussian" and not inside):
        return None
    family = getattr(stats, "norm" if name == "gaussian" else name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise ValueError(
            f"unknown drive {text!r:.60}: give gaussian, or a scipy.stats distribution as t(df=3)"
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
