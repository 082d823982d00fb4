"""The cost of the exact chain: its time for seven levels, and its growth with depth."""

from collections.abc import Iterator

from harness import Row, race

from perfcasc.theory.exact.chain import solve_chain


def rows() -> Iterator[Row]:
    """The first levels have simpler densities and cost less, so growth is measured past them."""
    times, chains = race(*(lambda n=levels: solve_chain(n) for levels in (7, 14, 28)), rounds=2)
    change = abs(chains[2].gain[:7] / chains[0].gain - 1).max().item()
    agreement = f"gains of the first 7 levels differ by {change:.0e}"
    yield Row("exact chain, 7 levels", "one second", times[0], 2, agreement, change < 1e-12, True)
    growth = ((times[2] - times[1]) / 14) / ((times[1] - times[0]) / 7)
    work = "exact chain, cost of a level from 15 to 28"
    yield Row(work, "a level from 8 to 14", growth, 1.3, agreement, change < 1e-12, True)
