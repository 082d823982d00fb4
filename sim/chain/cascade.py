"""A running chain. It takes a block of inputs level by level and reports each level's events.

No level acts on those below it, so this gives the same numbers as going step by step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import kernels
from .kernels import Floats, Indices
from .unit import Unit

# What a level holds or emits at each step, and the power to which it is raised.
SIGNALS = {
    "activity": ("activities", 1),
    "threshold": ("thresholds", 1),
    "pulse": ("pulses", 1),
    "activity_energy": ("activities", 2),
    "pulse_energy": ("pulses", 2),
}


@dataclass(slots=True)
class Events:
    """What one level did in a block of steps. The arrays are reused by the next block.

    State `i` of `activities` and `thresholds` lasts from step `changes[i]` to `changes[i + 1]`;
    the first is the state before the block. `causes` numbers the input behind each pulse.
    """

    changes: Indices
    post_pulses: Floats
    activities: Floats
    thresholds: Floats
    pulses: Floats
    pulse_times: Indices
    causes: Indices

    @property
    def steps(self) -> int:
        """The length of the block."""
        return int(self.changes[-1])

    def values(self, signal: str) -> Floats:
        """The values that a signal takes, one for each state or pulse."""
        field, power = SIGNALS[signal]
        values: Floats = getattr(self, field)
        return values if power == 1 else values**power

    def add_to(
        self, cells: Floats, signal: str, *, signed: bool = True, filled: int = 0, width: int = 1
    ) -> None:
        """Add a signal after each step to `cells`, which sum `width` steps each.

        The first cell already has `filled` steps from earlier blocks.
        """
        values = self.values(signal) if signed else np.abs(self.values(signal))
        if signal.startswith("pulse"):
            kernels.add_spikes(values, self.pulse_times, filled, width, cells)
        else:
            kernels.add_held(values, self.changes, filled, width, cells)


@dataclass(frozen=True)
class Block:
    """A block's inputs (their lengths, for vectors) and the events of each level."""

    inputs: Floats
    levels: list[Events]


class _Level:
    """A unit with its state, and room for the events of a block."""

    def __init__(self, unit: Unit, threshold: float, capacity: int, dimensions: int) -> None:
        self.coefficients = unit.coefficients()
        self.every_step = unit.misprint == "every_step"
        self.activity, self.threshold = 0.0, threshold
        self.vector = np.zeros(dimensions)
        self.post_pulses, self.activities, self.thresholds, self.pulses = np.empty(
            (4, capacity + 1)
        )
        self.pulse_changes, self.causes = np.empty((2, capacity + 2), np.int32)
        self.pulse_changes[0] = 0

    def take(self, inputs: Floats, changes: Indices) -> tuple[Events, Floats, Indices]:
        """Respond to a block. Returns the events, and the next level's `inputs` and `changes`."""
        received = len(inputs)
        self.activities[0], self.thresholds[0] = self.activity, self.threshold
        times = self.pulse_changes[1:]
        arguments = (
            self.coefficients,
            inputs,
            changes[1:],
            self.post_pulses,
            self.activities,
            self.thresholds,
            self.pulses,
            times,
            self.causes,
        )
        if inputs.ndim == 1:
            passed = self.pulses
            sent = kernels.respond(*arguments)
        else:
            passed = np.empty_like(inputs)
            sent = kernels.respond_in_space(*arguments, self.vector, passed)
        self.activity, self.threshold = self.activities[received], self.thresholds[received]
        times[sent] = changes[-1]
        events = Events(
            changes,
            self.post_pulses[:received],
            self.activities[: received + 1],
            self.thresholds[: received + 1],
            self.pulses[:sent],
            times[:sent],
            self.causes[:sent],
        )
        if self.every_step:
            padded = np.zeros_like(inputs)
            padded[events.pulse_times] = passed[:sent]
            return events, padded, changes
        return events, passed[:sent], self.pulse_changes[: sent + 2]


class Cascade:
    """Units in a row, at rest at first, that take blocks of at most `capacity` inputs."""

    def __init__(
        self, units: Sequence[Unit], thresholds: Floats, capacity: int, dimensions: int = 1
    ) -> None:
        self._levels = [
            _Level(unit, threshold, capacity, dimensions)
            for unit, threshold in zip(units, thresholds, strict=True)
        ]
        self._each_step = np.arange(-1, capacity + 1, dtype=np.int32).clip(0)

    def take(self, inputs: Floats) -> Block:
        """Run one step for each input."""
        block = Block(inputs if inputs.ndim == 1 else np.linalg.norm(inputs, axis=1), [])
        changes = self._each_step[: len(inputs) + 2]
        for level in self._levels:
            events, inputs, changes = level.take(inputs, changes)
            block.levels.append(events)
        return block
