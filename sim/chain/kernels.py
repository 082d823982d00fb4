"""The compiled loops of the chain. Each takes one level through a block of its inputs.

Whether a unit fires cannot be predicted, so the loops compute both outcomes and select one, and
they write each pulse before they know whether it counts.
"""

import math

import numpy as np
from numpy.typing import NDArray

from perfcasc.base.compiled import kernel

from .unit import Coefficients

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

# The sums that `add_moments` keeps. The first six run over inputs and the rest over steps.
SUMS = (
    "inputs",
    "pulses",
    "pulse",
    "pulse_square",
    "post_pulse",
    "post_pulse_square",
    "steps",
    "activity",
    "activity_square",
    "activity_zero",
    "threshold",
    "threshold_square",
)


@kernel()
def respond(
    unit: Coefficients,
    inputs: Floats,
    times: Indices,
    post_pulses: Floats,
    activities: Floats,
    thresholds: Floats,
    pulses: Floats,
    pulse_times: Indices,
    causes: Indices,
) -> int:
    """Apply Eqs. 1-4 to each input and return the number of pulses.

    `activities` and `thresholds` start with the present state and get the state after each input.
    `causes` gets the index of the input behind each pulse.
    """
    activity, threshold = activities[0], thresholds[0]
    fired_holds, rested_holds = 1 - unit.fired_pull, 1 - unit.rested_pull
    sent = np.uint64(0)
    for index in range(len(inputs)):
        post_pulse = activity + inputs[index]
        size = abs(post_pulse)
        fired = size >= threshold
        raised = threshold * fired_holds + (size * unit.fired_pull + unit.fired_shift)
        lowered = threshold * rested_holds + (size * unit.rested_pull + unit.rested_shift)
        reset, kept = post_pulse * unit.fired_keeps, post_pulse * unit.rested_keeps
        activity = reset if fired else kept
        threshold = raised if fired else lowered
        post_pulses[index] = post_pulse
        activities[index + 1] = activity
        thresholds[index + 1] = threshold
        pulses[sent] = post_pulse
        pulse_times[sent] = times[index]
        causes[sent] = index
        sent += np.uint64(fired & (post_pulse >= unit.lowest_pulse))
    return int(sent)


@kernel()
def respond_in_space(
    unit: Coefficients,
    inputs: Floats,
    times: Indices,
    post_pulses: Floats,
    activities: Floats,
    thresholds: Floats,
    pulses: Floats,
    pulse_times: Indices,
    causes: Indices,
    activity: Floats,
    vectors: Floats,
) -> int:
    """`respond` for inputs that are vectors, with a ball for the threshold.

    The arrays of `respond` get lengths. `activity` is the stored vector, and `vectors` gets the
    pulses; it may be `inputs` itself.
    """
    sent = 0
    for index in range(len(inputs)):
        square = 0.0
        for axis in range(len(activity)):
            activity[axis] += inputs[index, axis]
            vectors[sent, axis] = activity[axis]
            square += activity[axis] ** 2
        size, threshold = math.sqrt(square), thresholds[index]
        fired = size >= threshold
        keeps = unit.fired_keeps if fired else unit.rested_keeps
        pull = unit.fired_pull if fired else unit.rested_pull
        shift = unit.fired_shift if fired else unit.rested_shift
        for axis in range(len(activity)):
            activity[axis] *= keeps
        post_pulses[index] = size
        activities[index + 1] = size * keeps
        thresholds[index + 1] = threshold * (1 - pull) + (size * pull + shift)
        pulses[sent] = size
        pulse_times[sent] = times[index]
        causes[sent] = index
        sent += fired
    return sent


@kernel(fastmath={"reassoc", "nsz"})
def add_moments(
    post_pulses: Floats,
    pulses: Floats,
    activities: Floats,
    thresholds: Floats,
    changes: Indices,
    origin: float,
    sums: Floats,
) -> None:
    """Add one level's block to `sums`, in the order of SUMS, with thresholds taken from `origin`.

    State `i` lasts from step `changes[i]` to `changes[i + 1]`.
    """
    for first, values in ((2, pulses), (4, post_pulses)):
        size = square = 0.0
        for index in range(len(values)):
            size += abs(values[index])
            square += values[index] * values[index]
        sums[first] += size
        sums[first + 1] += square
    size = square = zero = excess = excess_square = 0.0
    for index in range(len(activities)):
        steps = float(changes[index + 1] - changes[index])
        activity, above = abs(activities[index]), thresholds[index] - origin
        size += steps * activity
        square += steps * activity * activity
        zero += steps * (activity == 0)
        excess += steps * above
        excess_square += steps * above * above
    sums[0] += len(post_pulses)
    sums[1] += len(pulses)
    sums[6] += changes[-1]
    sums[7] += size
    sums[8] += square
    sums[9] += zero
    sums[10] += excess
    sums[11] += excess_square


@kernel()
def add_held(values: Floats, changes: Indices, filled: int, width: int, cells: Floats) -> None:
    """Add a signal that holds `values[i]` between `changes[i]` and `changes[i + 1]` to `cells`.

    Each cell sums `width` steps. The first already has `filled` of them.
    """
    cell, border, now = 0, width - filled, 0
    for index in range(len(values)):
        value, until = values[index], changes[index + 1]
        while until > border:
            cells[cell] += value * (border - now)
            cell, border, now = cell + 1, border + width, border
        cells[cell] += value * (until - now)
        now = until


@kernel()
def add_spikes(values: Floats, times: Indices, filled: int, width: int, cells: Floats) -> None:
    """`add_held` for a signal that is zero except at `times`."""
    for index in range(len(values)):
        time = times[index]
        cells[time if width == 1 else (time + filled) // width] += values[index]
