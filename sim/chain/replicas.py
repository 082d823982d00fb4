"""Running the replicas of a chain, and gathering their sums into a Dataset."""

import functools
import math
from collections.abc import Sequence

import numpy as np
import xarray
from numpy.typing import NDArray

from ..batches import standard_error
from ..drives import Drive
from ..seeding import stream
from ..workers import Advance, Progress, ahead, run_jobs
from .cascade import Cascade
from .moments import Moments
from .observer import Observer
from .traces import Traces
from .unit import Unit

MOST_SUM_BYTES = 200 * 10**6


class Replicas:
    """Independent runs of one chain, each cut into the same number of batches.

    `sums` holds, for `moments` and then each other observer, the sums of every batch. `burned`
    holds the moments' sums over each replica's burn-in.
    """

    def __init__(
        self,
        units: Sequence[Unit],
        drive: Drive,
        moments: Moments,
        observers: Sequence[Observer],
        *,
        steps: int,
        replicas: int,
        batches: int,
        record: bool,
    ) -> None:
        self.units, self.drive, self.moments = units, drive, moments
        self.observers = [moments, *observers]
        self.steps, self.replicas = steps, replicas
        self.batches_each = min(math.ceil(batches / replicas), steps // replicas)
        self.batches = replicas * self.batches_each
        shapes = [observer.shape(len(units), steps // replicas) for observer in self.observers]
        if (needed := 8 * self.batches * sum(map(math.prod, shapes))) > MOST_SUM_BYTES:
            raise ValueError(
                f"the sums of {self.batches} batches need {needed / 1e6:.0f} MB and the limit is "
                f"{MOST_SUM_BYTES / 1e6:.0f} MB; use fewer batches, replicas or bins, "
                "or average spectra in bands"
            )
        self.traces = Traces(steps, len(units)) if record else None
        self.sums = [np.zeros((self.batches, *shape)) for shape in shapes]
        self.burned = np.zeros((replicas, *shapes[0]))

    def run(self, burn_in: int, seed: int, workers: int, progress: Progress | None) -> None:
        """Fill the sums. Threads beyond one for each replica draw its inputs ahead."""
        spare = workers > self.replicas
        jobs = [
            functools.partial(self._run_one, replica, burn_in, seed, spare)
            for replica in range(self.replicas)
        ]
        total = self.steps + self.replicas * burn_in
        run_jobs(jobs, total=total, workers=workers, progress=progress)

    def _run_one(
        self, replica: int, burn_in: int, seed: int, spare_thread: bool, advance: Advance
    ) -> None:
        first, levels = replica * self.batches_each, len(self.units)
        batches = range(first, first + self.batches_each)
        start, *ends = [n * self.steps // self.batches for n in range(first, batches.stop + 1)]
        tallies = [observer.start(levels) for observer in self.observers]
        length = burn_in + ends[-1] - start
        capacity = min(length, self.drive.block)
        cascade = Cascade(self.units, self.moments.origins, capacity, self.drive.dimensions)
        source = self.drive.blocks(length, stream(seed, 1, replica))
        with ahead(source, spare_thread and length > capacity) as blocks:
            now, inputs = start - burn_in, np.empty(0)
            for batch, end in [(None, start), *zip(batches, ends, strict=True)]:
                while now < end:
                    inputs = inputs if len(inputs) else next(blocks)
                    size = min(len(inputs), end - now)
                    block, inputs = cascade.take(inputs[:size]), inputs[size:]
                    if batch is None:
                        tallies[0](block, self.burned[replica])
                    else:
                        for tally, sums in zip(tallies, self.sums, strict=True):
                            tally(block, sums[batch])
                        if self.traces is not None:
                            self.traces.write(block, now)
                    now += size
                    advance(size)

    def dataset(self, groups: NDArray[np.int64], keep_batches: bool) -> xarray.Dataset:
        """Each statistic with its error, for which a level's batches merge into its `groups`."""
        result = xarray.Dataset(coords={"level": np.arange(1, len(self.units) + 1)})
        for observer, sums in zip(self.observers, self.sums, strict=True):
            summary = observer.summarise(sums)
            if "level" in summary.coords:
                summary = summary.reindex(level=result.level)
            variables = {}
            for name, batches in summary.data_vars.items():
                values, dims = batches.values, batches.dims[1:]
                if "level" in dims:
                    by_level = zip(values.swapaxes(0, 1), groups, strict=True)
                    error = np.array([standard_error(*level) for level in by_level])
                else:
                    error = standard_error(values, self.batches)
                variables[name] = xarray.Variable(dims, values.mean(axis=0), batches.attrs)
                variables[f"{name}_se"] = xarray.Variable(dims, error)
                if keep_batches:
                    variables[f"{name}_batches"] = batches.variable
            result = result.assign_coords(summary.coords).assign(variables)
        return result if self.traces is None else result.assign(self.traces.dataset())
