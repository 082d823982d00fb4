"""The chain's exact spectra and intervals, and the effects of a finite learning rate."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray

from perfcasc.theory.exact.chain import chain_levels, level_statistics
from perfcasc.theory.exact.dynamics.datasets import solve_spectra, solve_timing
from perfcasc.theory.exact.dynamics.thresholds import learning_rate_slopes
from perfcasc.theory.spectra import lorentzians
from perfcasc.theory.spectra.lorentzians import STEP, Floats

from ..estimate import Estimate
from ..evidence import Axis, Bound, Derived, Evidence, Simulation
from ..experiments import dynamics as runs
from ..experiments.chain import chain_spectra, measured, white_chain
from ..lab import Lab
from ..statement import claim

_LEARNING_RATE = 0.01
_LEVEL = Axis("level", np.arange(1, 8))
# The largest relative change of a spectrum when the theory's lattice is refined.
_LATTICE = 5e-4
_LATTICE_REASON = "the spacing of the theory's lattice"
_GRID = np.geomspace(1e-7, 0.5, 1500)


@functools.cache
def _frozen() -> dict[str, Floats]:
    return level_statistics(chain_levels(7))


@functools.cache
def _slopes() -> dict[str, Floats]:
    return learning_rate_slopes(chain_levels(7))


@functools.cache
def _spectra() -> xarray.Dataset:
    return solve_spectra(7, frequencies=_GRID, learning_rate=_LEARNING_RATE, step=1)


@functools.cache
def _timing() -> xarray.Dataset:
    return solve_timing(7, longest=32)


def _thresholds() -> tuple[float, ...]:
    """Rounded, since they name the experiments and so set their seeds."""
    return tuple(_frozen()["threshold"].round(5).tolist())


def _kick_variance() -> Floats:
    return _frozen()["post_pulse_rms"] ** 2 - _frozen()["post_pulse_mean"] ** 2


def _papers(signal: str, frequency: Floats) -> Floats:
    """Eq. 9 or Eq. 8 at each level, per cycle per step."""
    if signal == "activity":
        rows = [
            lorentzians.activity_spectrum(frequency, threshold=threshold, gain=gain, step=1)
            for threshold, gain in zip(_frozen()["threshold"], _frozen()["gain"], strict=True)
        ]
    else:
        rows = [
            lorentzians.threshold_spectrum(frequency, variance=variance, input_rate=rate, step=1)
            for variance, rate in zip(_kick_variance(), [1, *_frozen()["rate"][:-1]], strict=True)
        ]
    return np.array(rows)


@dataclass(frozen=True)
class _Bands:
    """Spectra per hertz over (level, band), all as the estimator sees them."""

    hertz: Floats
    exact: Floats
    paper: Floats
    simulated: Estimate


def _bands(signal: str, slow: xarray.Dataset, fast: xarray.Dataset) -> _Bands:
    """The bands of the decimated run, and above them those of the run at the full rate."""

    def exact(frequency: Floats) -> Floats:
        at, rows = np.log(np.maximum(frequency, _GRID[0])), _spectra()[f"{signal}_spectrum"].values
        return np.exp([np.interp(at, np.log(_GRID), np.log(row)) for row in rows])

    axis, columns = f"{signal}_frequency", []
    above = fast.isel({axis: fast[axis] > slow[f"{axis}_high"].max()})
    for run in (slow, above):
        estimate = measured(run, f"{signal}_spectrum")
        theories = (exact, functools.partial(_papers, signal))
        seen = [runs.as_estimated(spectrum, run[axis]) for spectrum in theories]
        columns.append(STEP * np.array([*seen, estimate.value, estimate.error]))
    ours, papers, value, error = np.concatenate(columns, axis=-1)
    simulated = Estimate(value, error, estimate.batches, slow.attrs["steps"] + fast.attrs["steps"])
    return _Bands(np.concatenate([slow[axis], above[axis]]) / STEP, ours, papers, simulated)


@claim(
    "dynamics.activity_spectrum",
    "With frozen thresholds, the activity's spectrum follows exactly at every level",
    statement=r"S_{a,a} = \frac{2\nu_{l-1}T_0}{|1-z|^2}\operatorname{Re}\big\langle"
    r"\mathcal{E}_{l-1}\, d_z(\tilde A_l)\big\rangle, \quad d_z = (1-\psi)(1-K_z)^{-1}a",
    paper=["Eq. 9", "Eq. C12", "Eq. C14", "Fig. 5"],
    explanation=r"Here \(z = e^{-2\pi i\nu T_0}\), and \(K_z\) is the renewal kernel with each "
    r"input weighted by \(z\) to the power of the wait for it. Spectra are two-sided, per "
    "hertz, with a step of 5 ms. Each prediction, the paper's too, passes through the estimator's "
    "window, block means and bands, so that leakage cannot enter the comparison. The block "
    "means cause the small dip near 5 Hz.",
    addition=True,
    headline=True,
)
def activity_spectrum(lab: Lab) -> Iterator[Evidence]:
    yield Derived("The spectrum from the renewal equation", "chain-activity-spectrum")
    thresholds = _thresholds()
    bands = _bands("activity", runs.frozen_slow(lab, thresholds), runs.frozen_fast(lab, thresholds))
    hertz = Axis("frequency (Hz)", bands.hertz, log=True)
    chosen = [0, len(bands.hertz) // 2, -1]
    names = [f"level {n}, {f:.2g} Hz" for n in _LEVEL.values for f in bands.hertz[chosen]]
    views: list[tuple[str, Any, Axis]] = [
        ("Spectrum of level 1", 0, hertz),
        ("Spectrum of level 3", 2, hertz),
        ("Every level, in three bands", (slice(None), chosen), Axis("band", names)),
    ]
    for label, place, axis in views:
        yield Simulation(
            label,
            bands.exact[place],
            bands.simulated[place],
            x=axis,
            log=True,
            beside={"Eq. 9": bands.paper[place]},
            bias=_LATTICE * bands.exact[place],
            bias_reason=_LATTICE_REASON,
        )
    lags = np.arange(runs.LAGS)
    covariance = _timing().activity_autocovariance.sel(level=2, lag=lags).values
    yield Simulation(
        "Autocovariance of level 2",
        covariance,
        runs.frozen_autocovariance(lab, thresholds[:2]),
        x=Axis("lag (steps)", lags),
        beside={"Eq. C12": lorentzians.activity_covariance(lags, threshold=thresholds[1])},
        scale=covariance[0],
        bias=_LATTICE * covariance,
        bias_reason=_LATTICE_REASON,
    )


@claim(
    "dynamics.intervals",
    "With frozen thresholds, the intervals between firings follow exactly, in steps",
    statement=r"\langle z^{T_l}\rangle = \int_{|y|\ge\theta_l} \phi_{l,z}(y)\,dy, \quad "
    r"\phi_{l,z} = (1-K_z)^{-1}\delta * \phi_{l-1,z}",
    paper=["App. C", "Eq. C10"],
    explanation="A large pulse and a long wait go together, so the two are carried up the chain in "
    "one transform. The intervals are more regular than those of the Poisson process in App. C, "
    "and above level 1 less regular than those of a Brownian neuron.",
    addition=True,
)
def intervals(lab: Lab) -> Iterator[Evidence]:
    run, timing = runs.frozen_slow(lab, _thresholds()), _timing()
    steps = run.attrs["steps"]
    spread = Estimate.from_batches(
        run.interval_steps_variance_batches,
        run.interval_steps_mean_batches,
        samples=steps,
        statistic=lambda variance, mean: np.sqrt(variance) / mean,
    )
    yield Simulation(
        "Standard deviation over mean",
        np.sqrt(timing.fano_factor.values),
        spread,
        x=_LEVEL,
        beside={"Brownian neuron (Eq. C10)": np.sqrt(2 / 3), "Poisson": 1.0},
    )
    lengths = np.arange(1, 17)
    yield Simulation(
        "Chance of each interval at level 2",
        chances := timing.interval_probability.sel(level=2, lag=lengths).values,
        measured(run, "interval_steps_probability")[1, lengths - 1],
        x=Axis("interval (steps)", lengths),
        log=True,
        beside={"Poisson": _frozen()["rate"][1] * (1 - _frozen()["rate"][1]) ** (lengths - 1)},
        bias=_LATTICE * chances,
        bias_reason=_LATTICE_REASON,
    )


@claim(
    "dynamics.threshold_spectrum",
    "Feedback and the jitter of lower thresholds explain the power that Eq. 8 misses",
    statement=r"S_{\theta,\theta} = T_0\, H D H^*, \quad H = w\,(1 - z - w z J)^{-1}",
    paper=["Eq. 8", "Eq. C2", "Eq. C3", "Fig. 3"],
    explanation=r"\(J\) is the response of each threshold's mean update to its own value and to "
    r"those below. \(D\) is the spectrum of the updates in the frozen chain, with their serial "
    "correlation and random timing. Nothing is fitted. This is the leading order in the learning "
    "rate, tested at 0.01 and passed through the estimator's window. The lowest band is noisy, so "
    "its interval may reach past 10%. The plateaus of the deep levels lie below it, and are "
    "tested through the variance.",
    approximation=True,
    addition=True,
    headline=True,
    expected="approximate",
)
def threshold_spectrum(lab: Lab) -> Iterator[Evidence]:
    yield Derived("The spectrum from the linear response", "threshold-feedback")
    slow = runs.slow_thresholds(lab)
    bands = _bands("threshold", slow, chain_spectra(lab))
    for level in (1, 2, 4, 7):
        yield Simulation(
            f"Spectrum of level {level}",
            bands.exact[level - 1],
            bands.simulated[level - 1],
            x=Axis("frequency (Hz)", bands.hertz, log=True),
            log=True,
            beside={"Eq. 8": bands.paper[level - 1]},
        )
    value, error = np.array([bands.simulated.value, bands.simulated.error]) / bands.exact
    ratio = replace(bands.simulated, value=value, error=error)
    # The first two bands are too narrow to resolve 10% for every seed.
    resolved = slice(2, slow.sizes["threshold_frequency"])
    low, *_, high = bands.hertz[resolved]
    yield Bound(
        f"Simulated over predicted: all levels, {low:.1g} to {high:.1g} Hz",
        ratio[:, resolved],
        lower=0.9,
        upper=1.1,
    )
    papers = [lorentzians.threshold_covariance(0, variance=one) for one in _kick_variance()]
    yield Simulation(
        "Variance of the threshold",
        _spectra().threshold_variance.values,
        measured(white_chain(lab), "threshold_variance"),
        x=_LEVEL,
        log=True,
        beside={"Eq. C2": papers},
    )


_SHIFTED = {"gain": "Gain", "threshold": "Threshold", "pulse_mean": "Mean pulse"}


@claim(
    "dynamics.learning_rate_slope",
    "The first order in the learning rate follows from the frozen chain",
    statement=r"\langle\varphi\rangle = F + w\Big(\sum_m \mu_m\partial_m F + \tfrac12\sum_{m,k}"
    r"X_{mk}\partial_m\partial_k F + \sum_m\langle r_m\partial_m\chi\rangle\Big) + o(w)",
    paper=["Eq. 4", "Table I"],
    explanation="The three terms are the thresholds' mean shift, their jitter, and the effect of "
    "an update on the inputs that follow it. Runs at learning rates of 0.03 and 0.06 are combined "
    "as 4/3 of the first less 1/3 of the second. That removes the second order, and leaves the "
    "first as it is at 0.02.",
    addition=True,
)
def learning_rate_slope(lab: Lab) -> Iterator[Evidence]:
    yield Derived("The expansion", "learning-rate-shift")
    pair = [runs.quick_learners(lab, rate) for rate in (0.03, 0.06)]
    for name, label in {**_SHIFTED, "activity_rms": "Root mean square activity"}.items():
        near, far = (run[f"{name}_batches"] for run in pair)
        yield Simulation(
            label,
            (_frozen()[name] * (1 + 0.02 * _slopes()[name]))[:2],
            Estimate.from_batches((4 * near - far) / 3, samples=2 * pair[0].attrs["steps"]),
            x=Axis("level", ["level 1", "level 2"]),
            beside={"Frozen thresholds": _frozen()[name][:2]},
        )


@claim(
    "dynamics.learning_rate",
    "With the first order in the learning rate, predictions meet simulation at 0.01",
    statement=r"g_l(w) \approx g_l(0)\,(1 + s_l w), \text{ and likewise } \langle\Theta_l\rangle, "
    r"\langle|\mathcal{E}_l|\rangle",
    paper=["Table I", "Table II"],
    explanation="The paper's tables are for a learning rate of 0.01, which moves these values by "
    "up to 0.5% from those of the frozen chain. Higher orders are left out, and are about 0.1% at "
    "levels 6 and 7. The threshold is averaged over steps.",
    approximation=True,
    addition=True,
    expected="approximate",
)
def learning_rate(lab: Lab) -> Iterator[Evidence]:
    for name, label in _SHIFTED.items():
        predicted = _frozen()[name] * (1 + _LEARNING_RATE * _slopes()[name])
        estimate = measured(white_chain(lab), name)
        beside = {"Frozen thresholds": _frozen()[name]}
        yield Simulation(label, predicted, estimate, x=_LEVEL, beside=beside)
        lower, upper = 0.99 * predicted, 1.01 * predicted
        yield Bound(f"{label}: within 1% at every level", estimate, lower=lower, upper=upper)
