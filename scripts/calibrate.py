"""Run the validation with many seeds: how often does a verdict change, and do intervals cover?

Coverage counts the simulated points whose prediction is exact: those of statements expected to
be confirmed, and of exact corrections. Points are chosen by what is expected and not by their
outcome, and a bound on bias is added to the interval as it is in a verdict. Ctrl-C ends the run
early and reports the seeds that are done.
"""

import argparse
import multiprocessing
import signal
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import stats

from perfcasc import validate


@dataclass(frozen=True)
class Outcome:
    """One seed's unexpected verdicts, and for each group its (covered, all) points."""

    seed: int
    changed: dict[str, str]
    coverage: dict[str, tuple[int, int]]


def outcome(results: validate.Results) -> Outcome:
    """What a calibration keeps of one validation."""
    covered: dict[str, list[bool]] = defaultdict(list)
    for entry in results.claims:
        for found in entry["evidence"]:
            exact = found["about"] == "correction" or entry["expected"] == "confirmed"
            if not exact or "tolerance" in found or not {"estimate", "predicted"} <= set(found):
                continue
            value, predicted, error = (
                np.array(found[name], dtype=float)
                for name in ("estimate", "predicted", "standard_error")
            )
            interval = stats.t.isf(0.025, found["batches"] - 1) * error + found.get("bias", 0)
            # An identity that holds to rounding in every batch has no interval to speak of.
            noisy = error > 1e-10 * np.maximum(np.abs(predicted), 1e-3)
            inside = (np.abs(value - predicted) <= interval)[noisy].tolist()
            covered["with a bound on bias" if "bias" in found else "without bias"] += inside
    changed = {name: results.verdicts[name] for name in results.unexpected}
    coverage = {group: (sum(inside), len(inside)) for group, inside in covered.items() if inside}
    return Outcome(results.data["settings"]["seed"], changed, coverage)


def run_seed(job: tuple[int, list[str]]) -> Outcome:
    """Validate with one seed."""
    seed, only = job
    return outcome(validate.run(seed=seed, only=only))


def summary(outcomes: list[Outcome]) -> str:
    """The figures, with errors from the spread between seeds, since points are correlated."""
    changed = sum(bool(one.changed) for one in outcomes)
    low, high = stats.binomtest(changed, len(outcomes)).proportion_ci()
    lines = [
        f"seeds with any unexpected verdict: {changed} of {len(outcomes)} "
        f"(95% interval {low:.1%} to {high:.1%})"
    ]
    for name, times in Counter(name for one in outcomes for name in one.changed).most_common():
        lines.append(f"  {name}: {times}")
    for group in sorted({group for one in outcomes for group in one.coverage}, reverse=True):
        counts = np.array([one.coverage[group] for one in outcomes if group in one.coverage])
        shares = counts[:, 0] / counts[:, 1]
        error = f" ± {stats.sem(shares):.2%}" if len(shares) > 1 else ""
        lines.append(
            f"coverage of 95% intervals, {group}: {shares.mean():.2%}{error} "
            f"({counts[:, 1].mean():.0f} points a seed)"
        )
    return "\n".join(lines)


def main() -> None:
    """Run the seeds that the command line asks for and print the summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="how many seeds (100)")
    parser.add_argument("--first", type=int, default=1000, help="the first seed (1000)")
    parser.add_argument("--only", action="append", default=[], metavar="GLOB")
    parser.add_argument("--processes", type=int, help="by default one for each core")
    options = parser.parse_args()
    jobs = [(options.first + offset, options.only) for offset in range(options.seeds)]
    outcomes = []
    ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
    with multiprocessing.Pool(options.processes, signal.signal, ignore_ctrl_c) as pool:
        try:
            for one in pool.imap_unordered(run_seed, jobs):
                outcomes.append(one)
                print(f"seed {one.seed}: {one.changed or 'as expected'}", file=sys.stderr)
        except KeyboardInterrupt:
            print("stopped early", file=sys.stderr)
    if outcomes:
        print(summary(outcomes))


if __name__ == "__main__":
    main()
