"""The two modes of the stored activity (Secs. V B and VI J)."""

from collections.abc import Iterator

import numpy as np

from ..estimate import Estimate
from ..evidence import Axis, Bound, Evidence
from ..experiments.chain import chain_histograms
from ..experiments.loop import biased_loop, difference
from ..experiments.measures import LEVEL, UPPER_LEVEL, measure
from ..lab import Lab
from ..statement import Correction, claim

_BIASES = Axis("H", [0.2, 0.3, 0.5, 0.6, 0.65])
# In units of the loop's mean input. The smallest input is about 0.7 at all these biases.
_NEAR_ZERO, _DIP, _PEAK = (0.0, 0.1), (0.4, 0.6), (0.7, 0.8)
_WINDOWS = "Densities are averaged from 0 to 0.1, 0.4 to 0.6 and 0.7 to 0.8 mean inputs. "


def _dip_over(lab: Lab, signal: str, mode: tuple[float, float]) -> Estimate:
    """The loop's density in the dip over that at a mode, for each of _BIASES."""
    runs = [biased_loop(lab, bias) for bias in _BIASES.values]
    sizes = runs[0]["size"].values
    dip, top = ((sizes > low) & (sizes < high) for low, high in (_DIP, mode))
    return Estimate.stack(
        [measure(run, f"{signal}_density", lambda f: f[dip].mean() / f[top].mean()) for run in runs]
    )


@claim(
    "variants.bimodality",
    "The stored size has two modes at every level but the first",
    statement=r"f_{|A_l^+|} \text{ peaks at } 0 \text{ and near } \langle\Theta_{l-1}\rangle, "
    r"\quad l > 1",
    paper=["Sec. VI J", "Sec. III A", "Fig. 2"],
    explanation="The simulated density is averaged over three windows: the first fifth of the "
    "range up to the threshold, a dip from 0.35 to 0.5 of it, and 0.7 to 0.85 of it. The likeness "
    "to recordings of membrane potential is not tested.",
)
def bimodality(lab: Lab) -> Iterator[Evidence]:
    run = chain_histograms(lab)
    relative = run.activity_size.values / run.threshold.values[:, None]

    def over_dip(low: float, high: float) -> Estimate:
        window, dip = ((relative > a) & (relative < b) for a, b in [(low, high), (0.35, 0.5)])
        return measure(
            run,
            "activity_density",
            lambda density: density.mean(axis=1, where=window) / density.mean(axis=1, where=dip),
        )

    near, far = over_dip(0, 0.2), over_dip(0.7, 0.85)
    yield Bound("Density near zero over that in the dip", near, lower=1, x=LEVEL)
    yield Bound("Density near the threshold over that in the dip", far[1:], lower=1, x=UPPER_LEVEL)
    yield Bound("Density near the threshold over that in the dip, at level 1", far[0], upper=1)


@claim(
    "variants.biased_modes",
    "The two modes of the loop's activity are less distinct below H = 1/2, and more so above",
    paper=["Sec. VI J", "Fig. 12"],
    explanation=_WINDOWS + "The paper likens these densities to recordings with nearly one mode "
    "and with two. That is read as a trend, and the dip between the modes does deepen as H rises. "
    "But it is there at H = 0.2 too, where it is under half as high as either mode.",
)
def biased_modes(lab: Lab) -> Iterator[Evidence]:
    depth, middle = _dip_over(lab, "activity", _NEAR_ZERO), _BIASES.values.index(0.5)
    label = "Density in the dip over that near zero, minus the same at H = 1/2"
    below, above = slice(middle), slice(middle + 1, None)
    low, high = (Axis("H", _BIASES.values[side]) for side in (below, above))
    yield Bound(label, difference(depth[below], depth[middle]), lower=0, x=low)
    yield Bound(label, difference(depth[above], depth[middle]), upper=0, x=high)


@claim(
    "loop.unimodal",
    "Until its pulses collapse onto one size, the loop's post-pulse density has one mode",
    paper=["Sec. V B", "Fig. 12"],
    explanation=_WINDOWS + "Below the threshold this is the density of stored activity, which has "
    "two modes, as the paper says elsewhere. With one mode, the middle window would be at least "
    "as high as one of the others.",
    correction=Correction(
        "Read connected for unimodal: the density has no gap until the collapse.", slip=True
    ),
    expected="misprint",
)
def unimodal(lab: Lab) -> Iterator[Evidence]:
    near, far = (_dip_over(lab, "post_pulse", mode) for mode in (_NEAR_ZERO, _PEAK))
    both = Estimate.stack([near, far])
    ratio = both[np.argmax(both.value, axis=0), np.arange(len(_BIASES.values))]
    yield Bound("Density in the dip over that at the lower mode", ratio, lower=1, x=_BIASES)
    runs = [biased_loop(lab, bias) for bias in _BIASES.values]
    inner = runs[0]["size"].values < 2
    least = [measure(run, "post_pulse_density", lambda f: f[inner].min()) for run in runs]
    # The limit is above 0 so that an empty bin breaks it.
    label = "Lowest density up to two mean inputs"
    yield Bound(label, Estimate.stack(least), lower=1e-9, x=_BIASES, corrected=True)
