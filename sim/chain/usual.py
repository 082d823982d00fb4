"""Observers whose ranges suit a given drive, for those who do not want to choose them."""

from typing import Any

import numpy as np

from perfcasc.base.arguments import count

from .distributions import Histogram, Intervals
from .observer import Observer
from .runs import DEFAULT_STEPS, MOST_LEVELS
from .spectra import Spectrum


def _typical_size(drive: Any) -> float:
    if isinstance(drive, np.ndarray):
        return float(np.abs(drive).mean()) or 1.0
    if hasattr(drive, "ppf"):
        return float(np.abs(drive.ppf([0.2, 0.8])).max()) or 1.0
    return 1.0


def usual_observers(
    drive: Any, levels: int, steps: int | None, *, histograms: bool, spectra: bool
) -> list[Observer]:
    """Histograms of sizes and intervals, and band-averaged spectra, as asked for."""
    observers: list[Observer] = []
    if histograms:
        # Sizes at most double from one level to the next.
        octaves = np.arange(-5, count("levels", levels, at_most=MOST_LEVELS) + 3, 1 / 16)
        edges = _typical_size(drive) * 2.0**octaves
        observers += [Histogram(signal, edges) for signal in ("activity", "pulse", "threshold")]
        observers.append(Intervals("inputs", 16))
    if spectra:
        length = steps or (len(drive) if isinstance(drive, np.ndarray) else DEFAULT_STEPS)
        segment = 2 ** int(np.clip(np.log2(max(length, 1) / 256), 3, 15))
        signals = ("activity", "threshold", "pulse")
        observers += [Spectrum(signal, segment=segment, bands=10) for signal in signals]
    return observers
