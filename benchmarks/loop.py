"""The cost of an iteration of the loop with a large pool, against that with a small one."""

from collections.abc import Iterator
from functools import partial

from harness import Row, race

from perfcasc.sim.loop.runs import RULES, run_loop


def rows() -> Iterator[Row]:
    for rule in RULES:
        run = partial(run_loop, 2 * 10**7, rule=rule, burn_in=10**6, replicas=1, seed=0)
        (large, small), answers = race(partial(run, pool=10**5), partial(run, pool=10**3))
        gains = [float(answer["gain"]) for answer in answers]
        yield Row(
            f"cost of the loop with a pool of 1e5, {rule} rule",
            "a pool of 1e3",
            large / small,
            2,
            f"gains {gains[0]:.4f} and {gains[1]:.4f}",
            abs(gains[0] - gains[1]) < 1e-3,
            ceiling=True,
        )
