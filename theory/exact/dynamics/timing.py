"""The joint transform of a pulse's size and waiting time, carried up the frozen chain.

With z = exp(-i omega), an input of size x after a wait of T steps has the transform
phi(x) = E[z^T; x]. The renewal equation holds with phi in place of the input density, and gives the
transform of the pulses. What is carried is the loss f - phi, which keeps its digits as omega -> 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate

from perfcasc.base.arrays import Floats

from .lattice import Lattice, Masses

# Transforms are tabulated at this spacing in log sin(omega / 2), and interpolated.
_SPACING = 0.125
# Below this angle per mean interval a transform is flat, to about the square of it.
_FLAT = 1e-4
# Correlations and survival are below rounding after this many mean intervals.
_MEMORY = 48
_LONGEST = 2**23
# A level that stores less often than this has no spectrum above rounding.
_NEVER = 1e-13


def check_span(rate: float, longest: int) -> int:
    """The length of a Fourier series in which lags up to `longest` do not wrap around."""
    period = 2 * longest + math.ceil(_MEMORY / rate)
    if period > _LONGEST:
        raise ValueError(
            f"a level that fires every {1 / rate:.3g} steps, followed for {longest} steps, needs "
            f"more than {_LONGEST} terms; ask for fewer levels or lags, or for a spectrum"
        )
    return period


@dataclass(frozen=True)
class Curve:
    """An even function of frequency, in cycles per step, that is flat near zero."""

    log_sines: Floats
    values: Floats

    def __call__(self, frequency: Floats) -> Floats:
        """Values at frequencies from 0 to 1/2."""
        sines = np.maximum(np.sin(np.pi * frequency), math.exp(self.log_sines[0]))
        spline = interpolate.make_interp_spline(self.log_sines, self.values, k=7)
        return np.asarray(spline(np.log(sines)))


@dataclass(frozen=True)
class Timing:
    """One frozen level in time. Frequencies are in cycles per step, and spectra are two-sided.

    `rate` is the firing rate. `log_activity` is the logarithm of the activity's spectrum, and
    `kicks` the spectrum of the train of post-pulse sizes less their mean. `survival` is the sum
    over k of cos(k omega) P(interval > k).
    """

    rate: float
    interval_variance: float
    log_activity: Curve
    kicks: Curve
    survival: Curve

    def _frequencies(self, longest: int) -> Floats:
        half = fft.next_fast_len(check_span(self.rate, longest) // 2 + 1, real=True)
        return np.asarray(fft.rfftfreq(2 * half))

    def autocovariance(self, longest: int) -> Floats:
        """The activity's autocovariance at lags of 0 to `longest` steps."""
        spectrum = np.exp(self.log_activity(self._frequencies(longest)))
        return np.asarray(fft.irfft(spectrum)[: longest + 1])

    def interval_survival(self, longest: int) -> Floats:
        """The chance that an interval is longer than 0, 1, ..., `longest` steps."""
        chances = 2 * fft.irfft(self.survival(self._frequencies(longest)))[: longest + 1]
        chances[0] = 1
        return np.minimum.accumulate(np.maximum(chances, 0))


def _increment_spectrum(lattice: Lattice, transform: Masses, lost: Masses) -> Floats:
    """The spectrum of input less output, per firing. `lost` is 1 - E[z^T] for an input."""
    held = lattice.sizes[: lattice.cells + 1]
    # The mean of the last input, signed as the activity is, at each size that stays stored.
    last_input = held * lattice.kept(lattice.arrivals)
    last_input -= lattice.kernel(lattice.inputs, odd=True) @ (held * lattice.visits)
    renewal = np.eye(len(held)) - lattice.kernel(transform, odd=True)
    carried = np.linalg.solve(renewal, last_input[None, :, None])[..., 0]
    return np.asarray(2 * (lost * (carried @ held)).real)


def _pass_on(lattice: Lattice, loss: Masses) -> tuple[Masses, Floats]:
    """The loss of the pulses, and the kicks' spectrum per firing, from the loss of the inputs."""
    transform = lattice.inputs - loss
    direct = lattice.add(lattice.visits, loss)
    kicked = lattice.kicks * lattice.arrivals
    after_kick = lattice.kept(kicked)
    after_kick[0] += kicked[lattice.cells :].sum()
    sources = np.stack(np.broadcast_arrays(lattice.kept(direct), after_kick), axis=-1)
    solved = np.linalg.solve(np.eye(lattice.cells + 1) - lattice.kernel(transform), sources)
    stored_loss, echo = solved[..., 0], solved[..., 1]
    pulse_loss = lattice.fired(direct + lattice.add(stored_loss, transform), stored_loss)

    visits = lattice.visits - stored_loss
    echo = echo - visits * (echo.sum(axis=-1) / visits.sum(axis=-1))[:, None]
    later = lattice.add(echo, transform) @ lattice.kicks
    return pulse_loss, lattice.kick_variance / lattice.level.gain + 2 * later.real


def timings(
    lattices: Sequence[Lattice], progress: Callable[[int, int], None] | None = None
) -> list[Timing]:
    """The `Timing` of each level of a chain that gets one input a step."""
    rates = np.cumprod([lattice.level.gain for lattice in lattices])
    lowest = math.floor(math.log(_FLAT * rates[-1] / 2) / _SPACING)
    log_sines: Floats = _SPACING * np.arange(lowest, 1, dtype=float)
    angles = 2 * np.arcsin(np.exp(log_sines))
    difference = -np.expm1(-1j * angles)
    loss = np.outer(difference, lattices[0].inputs)
    found: list[Timing] = []
    for index, (lattice, rate) in enumerate(zip(lattices, rates, strict=True)):
        if index:
            loss = lattice.received(loss, lattices[index - 1], smooth=False)
        used = slice(int(np.searchsorted(angles, _FLAT * rate)), None)
        grid, lost = log_sines[used], loss[used].sum(axis=-1)
        increments = _increment_spectrum(lattice, lattice.inputs - loss[used], lost)
        activity = rate * increments / abs(difference[used]) ** 2
        if lattice.visits[1:].sum() + lattice.arrivals[0] < _NEVER:
            activity[:] = np.finfo(float).tiny
        loss, kicks = _pass_on(lattice, loss)
        # As omega -> 0 the total loss is i omega E[T] + omega^2 E[T^2] / 2.
        slowest = loss[used][0].sum()
        mean = slowest.imag / angles[used][0]
        variance = (2 * slowest.real / (angles[used][0] * mean) ** 2 - 1) / rate**2
        survival = (loss[used].sum(axis=-1) / difference[used]).real
        curves = (
            Curve(grid, values) for values in (np.log(activity), rate * kicks[used], survival)
        )
        found.append(Timing(float(rate), max(0.0, float(variance)), *curves))
        if progress:
            progress(len(found), len(lattices))
    return found
