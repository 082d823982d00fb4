"""The hitting time's density, cdf and random draws against polyagamma: tau is 4 PG(1, 0)."""

from collections.abc import Iterator

import numpy as np
from harness import Row, race, skipped
from scipy import stats

from perfcasc import theory

POINTS = 10**6
TARGETS = {"pdf": 5.0, "cdf": 4.0, "rvs": 1.0}


def _work(method: str) -> str:
    return f"hitting-time `{method}`, 1e6 points"


def rows() -> Iterator[Row]:
    """Time each on the same points, which are drawn from the law itself and left unsorted."""
    try:
        import polyagamma
    except ImportError:
        yield from (skipped(_work(name), "polyagamma", target) for name, target in TARGETS.items())
        return

    times = theory.hitting_time().rvs(POINTS, random_state=0)
    quarters = times / 4
    pairs = {
        "pdf": (
            lambda: theory.hitting_time().pdf(times),
            lambda: polyagamma.polyagamma_pdf(quarters),
            1 / 4,
        ),
        "cdf": (
            lambda: theory.hitting_time().cdf(times),
            lambda: polyagamma.polyagamma_cdf(quarters),
            1,
        ),
    }
    for name, (own, peer, factor) in pairs.items():
        (ours, theirs), (answer, other) = race(own, peer, rounds=5)
        gap = float(np.max(np.abs(answer - factor * other)))
        agreement = f"differ by at most {gap:.0e}"
        yield Row(_work(name), "polyagamma", theirs / ours, TARGETS[name], agreement, gap < 1e-8)

    (ours, theirs), (answer, other) = race(
        lambda: theory.hitting_time().rvs(POINTS, random_state=1),
        lambda: polyagamma.random_polyagamma(1, 0, size=POINTS, random_state=2),
        rounds=5,
    )
    chance = stats.ks_2samp(answer, 4 * other).pvalue
    agreement = f"Kolmogorov-Smirnov p = {chance:.2f}"
    yield Row(_work("rvs"), "polyagamma", theirs / ours, TARGETS["rvs"], agreement, chance > 1e-3)
