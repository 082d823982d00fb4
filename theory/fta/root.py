"""The root of the fixed threshold approximation in floats.

Eqs. 22, 43 and 44 give three unknowns outright, which leaves Eqs. 42 and 45 for the gain g and the
threshold theta. Both tend to 1 as H goes to 0, so the unknowns here are `odds` = log(g / (1 - g))
and `depth` = -log(theta) / H, and no difference of nearly equal numbers is formed.
"""

import math

from scipy.optimize import brentq
from scipy.special import exprel, log_expit

# For every H the spurious root has a gain under 0.1 and the physical one a gain over 0.44.
_DIVIDING_ODDS = math.log(1 / 3)
_TOLERANCE = 1e-15


def _energy_mismatch(depth: float, odds: float, hurst: float) -> float:
    """The log of the ratio of the sides of Eq. 42, as g (1 - g - sigma_A^2) = theta^(2 + 1/H)."""
    log_gain, log_rest = log_expit(odds), log_expit(-odds)
    span = max(2 * (depth - log_gain), math.ulp(0))  # the gain may round to 1
    log_room = math.log(hurst) + math.log(span * exprel(-hurst * span))
    return float(log_gain + log_rest + log_room + (2 * hurst + 1) * depth)


def depth_at(odds: float, hurst: float) -> float:
    """The depth that satisfies Eq. 42. The mismatch rises with depth, so there is just one."""
    deepest = 10 + 2 * (abs(odds) - math.log(hurst))
    return float(brentq(_energy_mismatch, 0, deepest, args=(odds, hurst), xtol=_TOLERANCE))


def _shares(odds: float, depth: float, hurst: float) -> tuple[float, float, float]:
    """1 - theta, 1 - pulse_mean and activity_mean / theta, each divided by 1 - g."""
    log_gain, log_rest = log_expit(odds), log_expit(-odds)
    rest = math.exp(log_rest)
    fall = depth * math.exp(math.log(hurst) - log_rest)  # -log(theta) / (1 - g)
    loss = -log_gain / rest if rest > 1e-20 else 1.0  # -log(g) / (1 - g)
    rates = (fall, 2 * fall - (hurst + 0.5) * loss, fall + (0.5 - hurst) * loss)
    below_one, pulse_deficit, stored = (float(rate * exprel(-rate * rest)) for rate in rates)
    return below_one, pulse_deficit, stored


def spread_mismatch(odds: float, hurst: float) -> float:
    """The relative mismatch of Eq. 45 along the curve on which the other equations hold."""
    depth = depth_at(odds, hurst)
    log_gain, log_rest = log_expit(odds), log_expit(-odds)
    threshold = math.exp(-hurst * depth)
    below_one, pulse_deficit, stored = _shares(odds, depth, hurst)
    above = math.exp(log_rest) * below_one**2 + 2 * threshold * pulse_deficit
    below = threshold**2 * (1 + math.exp(2 * hurst * log_gain) - 2 * stored)
    left = above * math.exp((2 * hurst + 1) * log_gain)
    right = below * math.exp(2 * hurst * log_rest)
    return (left - right) / (abs(left) + abs(right))


def physical_root(hurst: float) -> tuple[float, float]:
    """The odds and depth of the one root whose pulse_mean is at most 1, by Brent's method."""
    highest = math.log(4) - math.log(hurst)
    odds = float(brentq(spread_mismatch, _DIVIDING_ODDS, highest, args=(hurst,), xtol=_TOLERANCE))
    return odds, depth_at(odds, hurst)


def statistics(odds: float, depth: float, hurst: float) -> dict[str, float]:
    """The fields of a solution, by name."""
    log_gain, log_rest = log_expit(odds), log_expit(-odds)
    threshold = math.exp(-hurst * depth)
    pulse_mean = math.exp(-2 * hurst * depth - (hurst + 0.5) * log_gain)
    scaling = math.exp(-hurst * log_gain)
    return {
        "gain": math.exp(log_gain),
        "scaling": scaling,
        "threshold": threshold,
        "pulse_mean": pulse_mean,
        "activity_mean": threshold * _shares(odds, depth, hurst)[2] * math.exp(log_rest),
        "activity_rms": threshold * math.exp(hurst * log_gain + log_rest / 2),
        "threshold_factor": threshold * scaling / pulse_mean,
        "pulse_factor": pulse_mean / threshold,
        "residual": max(
            abs(_energy_mismatch(depth, odds, hurst)), abs(spread_mismatch(odds, hurst))
        ),
    }


def is_realisable(odds: float, depth: float, hurst: float) -> bool:
    """Whether sigma_A^2 <= theta <|A|>, as it is for any activity that stays under theta."""
    return math.exp(2 * hurst * log_expit(odds)) <= _shares(odds, depth, hurst)[2]
