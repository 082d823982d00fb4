"""The paper's covariances and spectra as sympy expressions, each derived from its model.

Spectra are two-sided, in ordinary frequency. A lag or a time is not negative: covariances are even.
"""

import functools
from typing import Any

import sympy
from sympy import I, Rational, Symbol, exp, pi

frequency = Symbol("nu", real=True)
time = Symbol("t", nonnegative=True)  # in inputs to the unit, or in steps for the activity
lag = Symbol("n", integer=True, nonnegative=True)  # in inputs to the unit
learning_rate = Symbol("w", positive=True)
variance = Symbol("V", positive=True)  # of the size of the activity just after an input
period = Symbol("T_l", positive=True)  # the mean time between inputs to the unit
step = Symbol("T_0", positive=True)
threshold = Symbol("theta", positive=True)  # in units of sigma
gain = Symbol("g", positive=True)
sigma = Symbol("sigma", positive=True)  # the standard deviation of the drive
reset_rate = Symbol("r", positive=True)


def decay_rate(covariance: Any) -> Any:
    """The rate at which a covariance that is exponential in `time` decays."""
    return sympy.cancel(-covariance.diff(time) / covariance)


def fourier_transform(covariance: Any, unit: Any) -> Any:
    """The two-sided spectrum of an exponential covariance whose `time` counts in `unit`."""
    rate = sympy.Dummy(positive=True)
    decay = decay_rate(covariance) / unit
    # The integral over positive times, continued to the complex rate of each half of the axis.
    half = -sympy.integrate(exp(-rate * time), time).subs(time, 0)
    halves = sum(half.subs(rate, decay + sign * 2 * pi * I * frequency) for sign in (1, -1))
    numerator, denominator = sympy.fraction(sympy.together(halves))
    return sympy.factor(covariance.subs(time, 0) * numerator.expand() / denominator.expand())


def corner(spectrum: Any) -> Any:
    """The frequency at which a Lorentzian has half of its greatest value."""
    fall = sympy.cancel(spectrum.subs(frequency, 0) / spectrum)
    return sympy.sqrt(2 / fall.diff(frequency, 2))


def noise_variance() -> Any:
    """The variance of the noise in Eq. C1."""
    return learning_rate**2 * variance


@functools.cache
def ar1_covariance() -> Any:
    """The stationary covariance of the AR(1) process of Eq. C1, at `lag`."""
    stationary, memory = sympy.Dummy(), 1 - learning_rate
    balance = memory**2 * stationary + noise_variance() - stationary
    ((solved,),) = sympy.linsolve([balance], [stationary])
    return sympy.factor(solved) * memory**lag


@functools.cache
def threshold_covariance() -> Any:
    """Eq. C2: the AR(1) covariance with its amplitude to first order in the learning rate."""
    amplitude = ar1_covariance().subs(lag, 0)
    leading = amplitude.diff(learning_rate).subs(learning_rate, 0) * learning_rate
    return leading * ar1_covariance() / amplitude


@functools.cache
def ar1_spectrum() -> Any:
    """The spectrum of Eq. C1 as a discrete process, up to the Nyquist frequency 1 / (2 T_l)."""
    angle = sympy.Dummy(real=True)
    response = 1 - (1 - learning_rate) * exp(I * angle)
    power = sympy.expand(response * sympy.conjugate(response)).rewrite(sympy.cos).expand()
    return period * noise_variance() / power.subs(angle, 2 * pi * frequency * period)


@functools.cache
def ou_covariance() -> Any:
    """The stationary covariance of the Ornstein-Uhlenbeck process of Eq. C4, by Ito's isometry."""
    age = sympy.Dummy(positive=True)
    overlap = exp(-learning_rate * time) * sympy.integrate(exp(-2 * learning_rate * age), age)
    return noise_variance() * (overlap.subs(age, sympy.oo) - overlap.subs(age, 0))


@functools.cache
def threshold_spectrum() -> Any:
    """Eqs. 8 and C3."""
    return fourier_transform(ou_covariance(), period)


@functools.cache
def poisson_reset_covariance() -> Any:
    """Eq. C11: Brownian motion that is reset at random times, whatever its position."""
    age, rate = sympy.Dummy(positive=True), reset_rate
    # The mean of an exponential age is minus the slope of its Laplace transform at zero.
    shift = sympy.Dummy(positive=True)
    transform = -sympy.integrate(exp(-shift * age), age).subs(age, 0) * rate
    mean_age = -transform.diff(shift).subs(shift, rate)
    return sigma**2 * mean_age * exp(-rate * time)


def normal_exponent(multiplier: Any) -> Any:
    """The log of the mean of exp(multiplier * r), with r normal as assumed after Eq. C12."""
    mean, spread = threshold**-2, Rational(2, 3) * threshold**-2
    return multiplier * mean + multiplier**2 * spread / 2


@functools.cache
def activity_covariance() -> Any:
    """Eq. C12 by the paper's own step, which takes the mean of exp(r) for that of exp(-r t)."""
    amplitude = poisson_reset_covariance().subs({time: 0, reset_rate: threshold**-2})
    return amplitude * exp(-normal_exponent(1) * time)


@functools.cache
def brownian_activity_spectrum() -> Any:
    """Eq. C13."""
    return fourier_transform(activity_covariance(), step)


def activity_spectrum() -> Any:
    """Eqs. 9 and C14: Eq. C13 with the amplitude cut by the share of inputs that do not fire."""
    return (1 - gain) ** 2 * brownian_activity_spectrum()


@functools.cache
def threshold_corner() -> Any:
    """The corner frequency of Eq. 8."""
    return corner(threshold_spectrum())


@functools.cache
def activity_corner() -> Any:
    """The corner frequency of Eq. 9."""
    return corner(brownian_activity_spectrum())


def pulse_covariance() -> Any:
    """Pulses have independent signs, and pass on the drive's energy at every level (Eq. 17)."""
    return sigma**2 * sympy.KroneckerDelta(lag, 0)


@functools.cache
def pulse_spectrum() -> Any:
    """The flat spectrum of the pulses of any level."""
    any_lag = sympy.Dummy(integer=True)
    term = pulse_covariance().subs(lag, any_lag) * exp(-2 * pi * I * frequency * step * any_lag)
    return step * sympy.summation(term, (any_lag, -sympy.oo, sympy.oo))
