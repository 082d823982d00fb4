"""Figs. 10 and 20: how the loop's activity and input lead to its next activity and pulse."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec

from ..experiments.figures import Floats, loop_densities
from ..lab import Lab
from . import limit
from .sheet import BLUE, EXACT, GREEN, PINK, RED, SIMULATED, Drawing, key, legend, page

_PAIRS = (
    ("activity", "activity"),
    ("input", "pulse"),
    ("input", "activity"),
    ("activity", "pulse"),
)
_REACH = {"activity": 1.21, "input": 2.21, "pulse": 2.81}
_NEXT = {"activity": "next activity", "pulse": "pulse"}
_MOMENTS = {
    "mean": (BLUE, "o", lambda value: value),
    "mean size": (RED, "^", np.abs),
    "mean square": (GREEN, "s", np.square),
    "chance of zero": (PINK, "D", lambda value: value == 0),
}
# A current value with a lower density has too few samples for a conditional law.
_RARE = 2e-3
_COLOURS = "viridis"
_LAYOUT: dict[str, Any] = {"left": 0.6, "right": 0.9, "wspace": 0.42}


def _continuous(run: xr.Dataset, kind: str, source: str, target: str) -> xr.DataArray:
    """A density over the plotted range, with the bins that hold exact zeros filled from beside."""
    pair = run.sel(source=source, target=target)
    values = pair[f"{kind}_density"].values.copy()
    middle = len(values) // 2
    values[:, middle] = (values[:, middle - 1] + values[:, middle + 1]) / 2
    if source == "activity":
        values[middle] = (values[middle - 1] + values[middle + 1]) / 2
    if kind == "transition":
        values[~_common(pair)] = 0
    across, up = _REACH[source], _REACH[target]
    smooth = pair.joint_density.copy(data=values)
    return smooth.sel(current=slice(-across, across), next=slice(-up, up))


def _common(pair: xr.Dataset) -> Any:
    return pair.joint_density.integrate("next").values > _RARE


def _maps(figure: Figure, grid: GridSpec, run: xr.Dataset, kind: str, label: str) -> None:
    """Surfaces in the first row and contours in the second, on one scale of colours."""
    densities = [_continuous(run, kind, *pair) for pair in _PAIRS]
    top = np.ceil(10 * max(np.quantile(density, 0.99) for density in densities)) / 10
    for column, ((source, target), density) in enumerate(zip(_PAIRS, densities, strict=True)):
        current, following = np.meshgrid(density.current, density.next, indexing="ij")
        cell = grid[0, column].get_position(figure).padded(0.018)
        surface: Any = figure.add_axes(cell.bounds, projection="3d")
        colours = {"cmap": _COLOURS, "vmin": 0, "vmax": top}
        surface.plot_surface(
            current, following, density.values, rcount=28, ccount=28, antialiased=False, **colours
        )
        surface.view_init(40, -65)
        surface.locator_params(nbins=3)
        surface.tick_params(labelsize=7, pad=-3)
        surface.set_xlabel(source, labelpad=-8, fontsize=8)
        surface.set_ylabel(_NEXT[target], labelpad=-8, fontsize=8)
        surface.set_zticks([])
        joint = "and" if kind == "joint" else "given"
        surface.set_title(f"{_NEXT[target]} {joint} {source}", y=1.02)

        axes = figure.add_subplot(grid[1, column])
        steps = np.linspace(0, top, 11)
        filled = axes.contourf(
            current, following, density.values, steps, cmap=_COLOURS, extend="max"
        )
        axes.set_xlabel(f"{source} ({limit.UNIT})")
        axes.set_ylabel(f"{_NEXT[target]} ({limit.UNIT})", labelpad=1)
        axes.locator_params(nbins=4, integer=True)
    box = axes.get_position()
    bar = figure.add_axes((box.x1 + 0.015, box.y0, 0.014, box.height))
    figure.colorbar(filled, cax=bar, label=label)


def _moments(axes: Axes, run: xr.Dataset, source: str, target: str) -> None:
    pair = run.sel(source=source, target=target)
    shown = _common(pair) & (abs(pair.current.values) < _REACH[source])
    current, density = pair.current.values[shown], pair.transition_density.values[shown]
    chances = density / density.sum(axis=1, keepdims=True)
    # The middle bin holds small activities as well as the exact zeros.
    middle = chances.shape[1] // 2
    small = (chances[:, middle - 1] + chances[:, middle + 1]) / 2
    fine: Floats = np.linspace(current[0], current[-1], 120, dtype=np.float64)
    values, weights = limit.outcomes(source, target, fine)
    for name, (colour, marker, function) in _MOMENTS.items():
        measured = chances @ function(pair.next.values) - small * (name == "chance of zero")
        axes.plot(current, measured, color=colour, **SIMULATED | {"marker": marker})
        axes.plot(fine, function(values) @ weights, color=colour, **EXACT | {"linewidth": 0.7})
    axes.set(xlabel=f"{source} ({limit.UNIT})", xlim=(-_REACH[source], _REACH[source]))
    axes.set_ylabel(f"moments of {_NEXT[target]}", labelpad=1)
    axes.locator_params("x", nbins=4, integer=True)
    axes.locator_params("y", nbins=4)


def conditional(lab: Lab) -> Drawing:
    """Fig. 10."""
    run = loop_densities(lab)
    figure, grid = page(6.9, 3, 4, top=0.6, hspace=0.32, **_LAYOUT)
    _maps(figure, grid, run, "transition", f"density (1/{limit.UNIT})")
    for column, pair in enumerate(_PAIRS):
        _moments(figure.add_subplot(grid[2, column]), run, *pair)
    keys = [
        key(name, colour, **SIMULATED | {"marker": marker, "markersize": 4})
        for name, (colour, marker, _) in _MOMENTS.items()
    ]
    legend(figure, [*keys, key("exact, frozen threshold", **EXACT)])
    return Drawing(
        figure,
        "The density of the next activity or of the pulse, given the stored activity or the input, "
        "as a surface (top) and as contours (middle) on the same colour scale. The data are those "
        "of Fig. 9, in square bins of side 0.05, and all sizes are in mean inputs. Exact zeros (a "
        "reset, or no pulse) are left out of the densities. The bottom row gives their chance, and "
        "three conditional moments that include them. Values that are almost never seen get no "
        "density.",
    )


def joint(lab: Lab) -> Drawing:
    """Fig. 20."""
    figure, grid = page(4.4, 2, 4, top=0.35, hspace=0.3, **_LAYOUT)
    _maps(figure, grid, loop_densities(lab), "joint", f"density (1/{limit.UNIT}²)")
    return Drawing(
        figure,
        "The joint densities behind Fig. 10, as surfaces and as contours on the same colour scale. "
        "The lines of exact zeros (an activity after a reset, or no pulse) are left out.",
    )
