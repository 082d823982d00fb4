"""The rescaled loop with random signs: Eqs. 32-40, Fig. 11 and the method of App. E."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy
import xarray as xr

from perfcasc.theory.exact.limit import fixed_point
from perfcasc.theory.fta.solver import solve_fta

from ..estimate import Estimate
from ..evidence import Axis, Bound, Evidence, Simulation, Symbolic
from ..experiments.loop import (
    POOL,
    POOL_BIAS,
    POOL_BIAS_REASON,
    delta_loop,
    difference,
    estimate,
    estimates,
    loop_pairs,
    small_loop,
    unbiased_loop,
)
from ..lab import Lab
from ..statement import Correction, Definition, claim

_STATISTICS = ("gain", "scaling", "threshold", "pulse_mean", "activity_mean", "activity_rms")
_RUN_LOOP = "perfcasc.sim.run_loop"

delta_rule = Definition(
    "Eq. 34",
    "The loop's threshold follows the delta rule",
    _RUN_LOOP,
    r"\theta_{t+1} = (1-w)\,\theta_t + w\,|a_t + \varepsilon_i/k_t|",
)
pool_scaling = Definition(
    "Eq. 35",
    "The loop's scaling is the mean size in its pool of pulses",
    _RUN_LOOP,
    r"k_{t+1} = \langle |\varepsilon_{1:N}| \rangle",
)
pool_rule = Definition(
    "Eq. 36",
    "The loop's threshold may instead be the mean size in a pool of post-pulse activities",
    _RUN_LOOP,
    r"\theta_{t+1} = \langle |\tilde a_{1:N}| \rangle",
)


def _at_the_limit(
    label: str, run: xr.Dataset, names: Sequence[str] = _STATISTICS, **options: Any
) -> Simulation:
    """The exact deep-level state against a run of the loop."""
    exact = np.array([fixed_point().as_dict()[name] for name in names])
    options.setdefault("bias", POOL_BIAS * exact)
    options.setdefault("bias_reason", POOL_BIAS_REASON)
    return Simulation(label, exact, estimates(run, names), x=Axis("quantity", names), **options)


@claim(
    "loop.recurrence",
    "A unit fed its own rescaled pulses behaves as an infinitely deep level",
    paper=["Eq. 32", "Eq. 33", "Fig. 9", "Sec. V"],
    statement=r"\text{fire if } a_t + \varepsilon_i/k_t \geq \theta_t",
    explanation="As printed, only positive activity fires. The activity then wanders far below "
    "zero, the threshold follows its size, and firing all but stops. With the absolute value the "
    "loop meets the exact deep-level limit of the chain.",
    correction=Correction(
        "Compare the size of the activity with the threshold.",
        r"\text{fire if } |a_t + \varepsilon_i/k_t| \geq \theta_t",
        slip=True,
    ),
    expected="misprint",
)
def recurrence(lab: Lab) -> Iterator[Evidence]:
    with warnings.catch_warnings(action="ignore"):  # this loop never settles, and says so
        printed = small_loop(lab, 5e5, rule="delta", as_printed=True, burn_in=0)
    yield Simulation("Gain of the loop as printed", fixed_point().gain, estimate(printed, "gain"))
    yield _at_the_limit("With the absolute value", unbiased_loop(lab), corrected=True)


@claim(
    "loop.stationary_equations",
    "In the steady state a unit fires when activity plus rescaled pulse exceeds the threshold",
    paper=["Eq. 37", "Eq. 38", "Sec. V", "Sec. V A"],
    statement=r"g_* = P(A + \mathcal{E}/k_* > \theta_*)",
    explanation="Eqs. 37 and 38, and the count of firings given after Eq. 36, test the signed sum. "
    "That finds the positive pulses only, which are half of them. Eq. 40 has the absolute value.",
    correction=Correction(
        "Test the size of the sum, as Eq. 40 does.",
        r"g_* = P(|A + \mathcal{E}/k_*| > \theta_*)",
        slip=True,
    ),
    expected="misprint",
)
def stationary_equations(lab: Lab) -> Iterator[Evidence]:
    pairs = loop_pairs(lab)
    pulses = pairs.sel(source="input", target="pulse").sum("current")
    positive = pulses.where(pulses["next"] > 0).sum("next")
    measured = Estimate.from_batches(positive, samples=pairs.attrs["steps"])
    yield Simulation("Share of signed sums above the threshold", fixed_point().gain, measured)
    yield _at_the_limit("Share of sizes above it", unbiased_loop(lab), ["gain"], corrected=True)


@claim(
    "loop.balance",
    "The threshold is the mean post-pulse size, and the gain is one over the scaling squared",
    paper=["Eq. 39", "Eq. 40", "Sec. V", "Sec. V A"],
    statement=r"\theta_* = \langle |A + \mathcal{E}/k_*| \rangle, \quad k_*^{-2} = g_*",
    explanation="The first is the resting point of the threshold rule. The second says that the "
    "unit passes on all the energy it receives, which holds when signs are random.",
)
def balance(lab: Lab) -> Iterator[Evidence]:
    run = unbiased_loop(lab)

    def measured(statistic: Any, *names: str) -> Estimate:
        means = (run[f"{name}_batches"] for name in names)
        return Estimate.from_batches(*means, samples=run.attrs["steps"], statistic=statistic)

    size = measured(lambda a, g, e: a + g * e, "activity_mean", "gain", "pulse_mean")
    energy = measured(lambda g, k: g * k**2, "gain", "scaling")
    for label, exact, found in (
        ("Exact threshold against the mean post-pulse size", fixed_point().threshold, size),
        (r"\(g k^2\)", 1.0, energy),
    ):
        yield Simulation(label, exact, found, bias=POOL_BIAS * exact, bias_reason=POOL_BIAS_REASON)


@claim(
    "loop.expansion",
    "The delta rule is an average of past sizes with geometric weights",
    paper=["Eq. 34", "Sec. V"],
    statement=r"\theta_t = w \sum_{i=1}^{t} (1-w)^{i-1} |\tilde a_{n-i}| + (1-w)^t \theta_0",
    explanation=r"The index \(n\) is not defined, and the sum depends on it. Both forms are set "
    r"against Eq. 34 iterated up to six times, the printed one for sizes \(|\tilde a_j| = j\).",
    correction=Correction(
        r"Read \(t\) for \(n\).",
        r"\theta_t = w \sum_{i=1}^{t} (1-w)^{i-1} |\tilde a_{t-i}| + (1-w)^t \theta_0",
        slip=True,
    ),
    expected="misprint",
)
def expansion(lab: Lab) -> Iterator[Evidence]:
    w, start, n = sympy.symbols("w theta_0 n", positive=True)

    def residual(size: Any, t: int, index: Any) -> Any:
        threshold = start
        for step in range(t):
            threshold = (1 - w) * threshold + w * size(step)
        weighted = sum((1 - w) ** (i - 1) * size(index - i) for i in range(1, t + 1))
        return sympy.expand(w * weighted + (1 - w) ** t * start - threshold)

    times, sizes = range(1, 7), sympy.symbols("a:6", positive=True)
    yield Symbolic("As printed", [residual(lambda j: j, t, n) for t in times])
    corrected = [residual(sizes.__getitem__, t, t) for t in times]
    yield Symbolic(r"With \(n = t\), for any sizes", corrected, corrected=True)


@claim(
    "loop.threshold_rules",
    "Both threshold rules approach the fixed threshold, as the rate falls or the pool grows",
    paper=["Eq. 34", "Eq. 36", "Sec. V", "Sec. V A", "App. E", "Fig. 21"],
    statement=r"\Theta \to \langle |\tilde A| \rangle \text{ as } w \to 0"
    r" \text{ or } N \to \infty",
    explanation=r"At a constant \(w\) the threshold keeps fluctuating, so its convergence is read "
    r"as that of its mean, with a spread that shrinks with \(w\), or with a larger pool.",
)
def threshold_rules(lab: Lab) -> Iterator[Evidence]:
    slow, exact = delta_loop(lab, 0.001), np.array(list(fixed_point().as_dict().values()))
    yield _at_the_limit(
        r"The delta rule at \(w = 0.001\)",
        slow,
        bias=(POOL_BIAS + 0.001 / 2) * exact,
        bias_reason=f"{POOL_BIAS_REASON}; learning rate: under w/2, as measured at 0.01 and 0.1",
    )
    pairs = {
        "w = 0.1 over w = 0.001": (delta_loop(lab, 0.1), slow),
        f"N = 100 over N = {POOL}": (small_loop(lab, 5e5, pool=100), unbiased_loop(lab)),
    }
    excess = [difference(*(estimate(r, "threshold_sd") for r in runs)) for runs in pairs.values()]
    yield Bound(
        "Excess of the threshold's standard deviation",
        Estimate.stack(excess),
        lower=0,
        x=Axis("runs", list(pairs)),
    )


@claim(
    "loop.forgets_start",
    "The loop has one steady state, and ten laps of the pool reach it",
    paper=["Sec. V", "App. E", "Fig. 9"],
    explanation=r"The paper's \(10^6\) iterations are ten laps of its pool. Tested from level 1's "
    "pulses for that long, and from Gaussian and uniform pools for thirty laps. Uniqueness is read "
    "as being among pools with a spread of sizes: a pool of one size, with a threshold below it, "
    "fires on every input for ever.",
)
def forgets_start(lab: Lab) -> Iterator[Evidence]:
    starts: dict[str, tuple[Any, int]] = {
        "level 1's pulses": ("level-1", 10),
        "Gaussian pulses": ("gaussian", 30),
        "uniform sizes": (np.linspace(0.005, 0.995, 100), 30),
    }
    for label, (start, laps) in starts.items():
        own = lab.named(f"loop.forgets_start/{label}")
        run = small_loop(own, 1.5e6, start=start, burn_in=laps * POOL)
        yield _at_the_limit(f"From {label}, after {laps} laps", run)


@claim(
    "loop.resampled_activity",
    "Drawing the stored activity from a pool too changes nothing",
    paper=["App. E"],
    explanation="The stored activity is independent of the next input, so only its distribution "
    "matters.",
)
def resampled_activity(lab: Lab) -> Iterator[Evidence]:
    yield _at_the_limit("With resampled activity", small_loop(lab, 3e6, resample_activity=True))


@claim(
    "loop.skew",
    "Unless signs are drawn anew, the pool turns one-sided and ends as under fully aligned input",
    paper=["App. E"],
    explanation="A unit conserves the signed sum of its inputs, so the pool's mean relative to its "
    r"size grows by the factor \(k\) in each generation. The pools here start symmetric.",
)
def skew(lab: Lab) -> Iterator[Evidence]:
    run = small_loop(lab, 2e5, pool=1000, burn_in=120_000, symmetrize=False)
    aligned = list(fixed_point(1.0).as_dict().values())
    yield Simulation(
        "The state of fully aligned input",
        aligned,
        estimates(run, _STATISTICS),
        x=Axis("quantity", _STATISTICS),
        bias=24 / run.attrs["steps"] + 1e-5,
        bias_reason="a replica may end between two firings, and is not quite at rest",
    )


@claim(
    "loop.offsets",
    "Gain, threshold and activity come out above their heuristic values, scaling and pulse below",
    paper=["Sec. V A", "Fig. 11", "Fig. 21"],
    statement=r"g > g_*,\; \langle\Theta\rangle > \theta_*,\; \sigma_A > \sigma_{A_*},\;"
    r" k < k_*,\; \langle|\mathcal{E}|\rangle < \langle|\mathcal{E}_*|\rangle",
    explanation="The starred values are those of Eqs. 26-29. The signs are as the paper reports, "
    "and a very noisy threshold does raise the gain further.",
)
def offsets(lab: Lab) -> Iterator[Evidence]:
    heuristic = solve_fta().as_dict()
    for side, names in (
        ("lower", ["gain", "threshold", "activity_rms"]),
        ("upper", ["scaling", "pulse_mean"]),
    ):
        limits: dict[str, Any] = {side: [heuristic[name] for name in names]}
        measured, place = estimates(unbiased_loop(lab), names), Axis("quantity", names)
        yield Bound(f"The heuristic values as {side} bounds", measured, x=place, **limits)
    gains = (estimate(run, "gain") for run in (delta_loop(lab, 0.1), unbiased_loop(lab)))
    yield Bound(r"Gain at \(w = 0.1\) minus gain with Eq. 36", difference(*gains), lower=0)


@claim(
    "loop.offset_cause",
    "The gain exceeds the heuristic value only because the threshold fluctuates",
    paper=["Sec. V A", "Fig. 11", "App. E"],
    statement=r"g \geq g_*, \text{ with equality if } \operatorname{var}\Theta = 0",
    explanation="Fig. 11 measures the loop against Eqs. 26-29 and puts the gap down to noise. With "
    "the pool's average the threshold hardly fluctuates, yet the gap stays: it is the error of "
    "those equations. The same goes for the threshold's offset, which the paper leaves open.",
    correction=Correction(
        "Without fluctuations the loop reaches the exact fixed point, whose gain and threshold are "
        "above the heuristic ones."
    ),
    headline=True,
    expected="refuted",
)
def offset_cause(lab: Lab) -> Iterator[Evidence]:
    run, names = unbiased_loop(lab), ["gain", "threshold"]
    heuristic = np.array([solve_fta().as_dict()[name] for name in names])
    yield Simulation(
        "Eqs. 26-29 against the loop with a nearly constant threshold",
        heuristic,
        estimates(run, names),
        x=Axis("quantity", names),
        bias=POOL_BIAS * heuristic,
        bias_reason=POOL_BIAS_REASON,
    )
    yield _at_the_limit("The exact fixed point against it", run, names, corrected=True)


@claim(
    "loop.density_slope",
    "The density of post-pulse activity falls wherever the threshold may lie",
    paper=["Sec. V A", "Fig. 9"],
    statement=r"f_{\tilde A}'(\theta) < 0",
    explanation="This is the premise for a gain that rises with the threshold's variance. The "
    "exact density falls on the whole, but has a shoulder at the threshold and rises slightly just "
    "below it. So small fluctuations hardly change the gain.",
    correction=Correction("The slope is negative except from about 0.93 to 1 times the threshold."),
    expected="refuted",
)
def density_slope(lab: Lab) -> Iterator[Evidence]:
    exact = fixed_point()
    for places, corrected in (([0.9, 0.975, 1.05], False), ([0.7, 0.8, 0.9, 1.05, 1.2], True)):
        sizes = exact.threshold * np.array(places)
        below, above = (exact.post_pulse_density(sizes + shift) for shift in (-0.01, 0.01))
        yield Bound(
            "Slope of the exact density",
            (above - below) / 0.02,
            upper=0,
            x=Axis("size, in thresholds", places),
            corrected=corrected,
        )


@claim(
    "loop.pulse_spread",
    "A pulse's mean size is one minus its spread",
    paper=["Sec. V A"],
    statement=r"\langle|\mathcal{E}|\rangle = 1 - \sigma_\mathcal{E}",
    explanation=r"Elsewhere \(\sigma_\mathcal{E}\) is the root mean square, which is 1 in these "
    "units. Here it is read as the standard deviation of the size. The conclusion drawn from the "
    "formula stands: a wider spread lowers the mean size.",
    correction=Correction(
        "The relation holds between the squares.",
        r"\langle|\mathcal{E}|\rangle^2 = 1 - \operatorname{var}|\mathcal{E}|",
        slip=True,
    ),
    expected="misprint",
)
def pulse_spread(lab: Lab) -> Iterator[Evidence]:
    from scipy import integrate

    exact, measured = fixed_point(), estimate(unbiased_loop(lab), "pulse_mean")
    sizes = exact.threshold * np.linspace(1 + 1e-12, 4, 3001)
    variance = integrate.simpson(
        (sizes - exact.pulse_mean) ** 2 * exact.pulse_density(sizes), x=sizes
    )
    bias: dict[str, Any] = {"bias": POOL_BIAS, "bias_reason": POOL_BIAS_REASON}
    yield Simulation("As printed, with the exact spread", 1 - np.sqrt(variance), measured, **bias)
    yield Simulation("With squares", np.sqrt(1 - variance), measured, corrected=True, **bias)
