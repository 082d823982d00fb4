"""Streaming histograms of the loop: sizes (Figs. 9, 12) and transitions (Figs. 10, 20)."""

import numpy as np
import xarray as xr

from perfcasc.base.arrays import Floats
from perfcasc.base.compiled import kernel

from .kernels import TRACES

# The histograms reach this far, in units of the mean incoming pulse size.
REACH = 4.0
DENSITIES = tuple(f"{name}_density" for name in TRACES[:5])

_SQUARE = 0.05  # the side of a bin of the transition histograms, as in Sec. V
_HALF_SIDE = round(REACH / _SQUARE)
_INPUT, _ACTIVITY, _PULSE = (TRACES.index(name) for name in ("input", "activity", "pulse"))


def new_sizes(bins: int) -> Floats:
    """An empty tally for `tally_sizes`. Its last bin takes all that lies beyond `REACH`."""
    return np.zeros((len(DENSITIES), bins + 1))


@kernel()
def tally_sizes(trace: Floats, tally: Floats) -> None:
    """Count the sizes in each of a trace's first columns, without the zero activity and pulses."""
    bins = tally.shape[1] - 1
    for step in range(len(trace)):
        for column in range(len(tally)):
            size = abs(trace[step, column])
            place = size * (bins / REACH)
            counted = (size > 0) | ((column != _ACTIVITY) & (column != _PULSE))
            tally[column, int(place) if place < bins else bins] += counted


def size_densities(tally: Floats) -> dict[str, Floats]:
    """The mean density in each bin, by name."""
    width = REACH / (tally.shape[1] - 1)
    totals = np.maximum(tally.sum(axis=1, keepdims=True), 1)
    return dict(zip(DENSITIES, tally[:, :-1] / (totals * width), strict=True))


def size_axis(bins: int) -> Floats:
    """The middles of the bins."""
    return np.linspace(REACH / (2 * bins), REACH - REACH / (2 * bins), bins, dtype=np.float64)


def new_transitions() -> Floats:
    """An empty tally for `tally_transitions`, over source, target, current and next."""
    return np.zeros((2, 2, 2 * _HALF_SIDE + 1, 2 * _HALF_SIDE + 1))


@kernel()
def tally_transitions(trace: Floats, tally: Floats) -> None:
    """Count the pairs of stored activity or input, and the activity or pulse that follows."""
    for step in range(1, len(trace)):
        for source, current in enumerate((trace[step - 1, _ACTIVITY], trace[step, _INPUT])):
            for target, following in enumerate((trace[step, _ACTIVITY], trace[step, _PULSE])):
                if abs(current) <= REACH and abs(following) <= REACH:
                    row, column = round(current / _SQUARE), round(following / _SQUARE)
                    tally[source, target, _HALF_SIDE + row, _HALF_SIDE + column] += 1


def transition_densities(tally: Floats) -> xr.Dataset:
    """The joint density of each pair, and the density of `next` given `current` (0 if unseen)."""
    pairs = np.maximum(tally.sum(axis=(2, 3), keepdims=True), 1)
    visits = np.maximum(tally.sum(axis=3, keepdims=True), 1)
    axes, middles = ("source", "target", "current", "next"), np.arange(-_HALF_SIDE, _HALF_SIDE + 1)
    return xr.Dataset(
        {
            "joint_density": (axes, tally / (pairs * _SQUARE**2)),
            "transition_density": (axes, tally / (visits * _SQUARE)),
        },
        {
            "source": ["activity", "input"],
            "target": ["activity", "pulse"],
            "current": middles * _SQUARE,
            "next": middles * _SQUARE,
        },
    )
