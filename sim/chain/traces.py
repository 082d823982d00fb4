"""The state of the chain after every step."""

import numpy as np
import xarray

from .cascade import Block

MOST_TRACE_BYTES = 2 * 10**9
_SIGNALS = ("activity", "threshold", "pulse")


class Traces:
    """Room for the traces of a run, with its replicas one after another."""

    def __init__(self, steps: int, levels: int) -> None:
        step_bytes = 8 * (len(_SIGNALS) * levels + 2)
        if steps * step_bytes > MOST_TRACE_BYTES:
            raise ValueError(
                f"traces of {steps} steps need {steps * step_bytes / 1e9:.3g} GB and the limit is "
                f"{MOST_TRACE_BYTES / 1e9:g} GB; record at most {MOST_TRACE_BYTES // step_bytes} "
                "steps, or observe histograms and spectra instead"
            )
        self._inputs = np.zeros(steps)
        self._signals = {signal: np.zeros((levels, steps)) for signal in _SIGNALS}

    def write(self, block: Block, start: int) -> None:
        """Keep a block whose first step is number `start`."""
        span = slice(start, start + len(block.inputs))
        self._inputs[span] = block.inputs
        for signal, rows in self._signals.items():
            for events, row in zip(block.levels, rows, strict=True):
                events.add_to(row[span], signal)

    def dataset(self) -> xarray.Dataset:
        """The traces over `time`, in steps from the end of the burn-in."""
        traces = xarray.Dataset(coords={"time": np.arange(len(self._inputs))})
        for signal, rows in self._signals.items():
            traces[f"{signal}_trace"] = ("time", "level"), rows.T
        return traces.assign(input_trace=("time", self._inputs))
