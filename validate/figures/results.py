"""A plot of any result of `theory` or `sim`: one panel for each variable."""

import math
from collections.abc import Sequence

import numpy as np
import xarray
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .style import level_colours, styled

_STATISTICS = ("gain", "scaling", "rate", "threshold", "pulse_mean", "activity_mean")
_CURVES = ("_density", "_spectrum", "_probability", "_trace")
_MOST_PANELS, _MOST_CURVES, _LONGEST_TRACE = 12, 12, 2000


def plot_result(result: xarray.Dataset, variables: Sequence[str] | None = None) -> Figure:
    """Plot `variables` of a prediction, simulation or sweep; by default the main ones.

    Bars are standard errors, and dashed lines the paper's formula where the result holds it.
    Replicas of a sweep are averaged, and only the first 2,000 steps of a trace are drawn.
    """
    for name in variables or ():
        if name not in result.data_vars:
            raise ValueError(f"the result has no variable {name!r}")
    names = list(variables or _main(result))
    if not names:
        raise ValueError("nothing to plot: no variable has an axis; ask for a range of values")
    columns = min(len(names), 2 if len(names) == 4 else 3)
    rows = math.ceil(len(names) / columns)
    with styled():
        figure = Figure(figsize=(3.4 * columns + 0.8, 2.6 * rows + 0.2))
        for place, name in enumerate(names, 1):
            _panel(figure.add_subplot(rows, columns, place), result, name)
        legend = {
            label: line
            for axes in figure.axes
            for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if legend:
            figure.legend(legend.values(), legend, loc="outside right upper")
    return figure


def _main(result: xarray.Dataset) -> list[str]:
    names = [
        str(name)
        for name, array in result.items()
        if array.dims and array.dtype.kind == "f" and not str(name).startswith("paper_")
    ]
    names = [name for name in names if not name.endswith(("_se", "_error", "_batches"))]
    if result.attrs.get("function") == "solve_spectra":
        return [name for name in names if name.endswith("_spectrum")]
    if "gain" in result:
        names = [name for name in names if name in _STATISTICS or name.endswith(_CURVES)]
    return names[:_MOST_PANELS]


def _text(words: object) -> str:
    """Users' names and labels stay text: a dollar sign does not start a formula."""
    return str(words).replace("_", " ").replace("$", r"\$")


def _label(array: xarray.DataArray) -> str:
    units = array.attrs.get("units")
    return _text(f"{array.name}\n({units})" if units else array.name)


def _wide(values: np.ndarray) -> bool:
    """Whether numbers are positive and span enough for a logarithmic axis."""
    shown = values[np.isfinite(values)] if values.dtype.kind == "f" else np.zeros(0)
    return bool(shown.size > 2 and shown.min() > 0 and shown.max() > 30 * shown.min())


def _panel(axes: Axes, result: xarray.Dataset, name: str) -> None:
    array = result[name]
    if array.dtype.kind not in "fiub" or not set(array.dims) - {"replica"}:
        raise ValueError(f"cannot plot {name}: it is not a number that varies along an axis")
    parts = xarray.Dataset({"value": array, "error": result.get(f"{name}_se", 0 * array)})
    if f"paper_{name}" in result:
        parts["paper"] = result[f"paper_{name}"]
    if "replica" in parts.dims:
        error = (parts["error"] ** 2).sum("replica") ** 0.5 / parts["value"].count("replica")
        parts = parts.mean("replica").assign(error=error)
    if name.endswith("_trace"):
        parts = parts.isel(time=slice(_LONGEST_TRACE))
    dims = parts["value"].dims
    along = next((dim for dim in reversed(dims) if dim not in ("level", "count")), dims[-1])
    others = [dim for dim in dims if dim != along]
    x = parts["size" if along == "relative_size" else along]

    places = list(np.ndindex(*(parts.sizes[dim] for dim in others)))
    places = places[:: math.ceil(len(places) / _MOST_CURVES)]
    colours = level_colours(len(places)) if others else ["black"]
    for place, colour in zip(places, colours, strict=True):
        curve = parts.isel(dict(zip(others, place, strict=True)))
        label = ", ".join(_text(f"{dim} {curve[dim].item()}") for dim in others)
        at = curve[x.name].values
        at = at if at.dtype.kind in "fiu" else np.array([_text(word) for word in at])
        marker = "o" if at.size <= 25 else None
        axes.plot(at, curve["value"], marker=marker, color=colour, label=label or None)
        if marker and curve["error"].any():
            axes.errorbar(at, curve["value"], curve["error"], fmt="none", color=colour)
        if "paper" in curve:
            axes.plot(at, curve["paper"], "--", color=colour, linewidth=0.8)
    if "paper" in parts:
        axes.plot([], [], "k--", linewidth=0.8, label="Eqs. 8 and 9")

    steps = np.diff(x.values) if x.dtype.kind == "f" and x.ndim == 1 else np.zeros(0)
    if _wide(x.values) and steps.size and steps.max() > 5 * steps.min():
        axes.set_xscale("log")
    elif x.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if _wide(parts["value"].values) and (along == "level" or name.endswith("_spectrum")):
        axes.set_yscale("log")
    if name.endswith(("_density", "_probability")) and x.dtype.kind in "fiu":
        visible = x.where(parts["value"] > 1e-3 * parts["value"].max())
        if visible.min() < visible.max():
            axes.set_xlim(float(visible.min()), min(1.05 * float(visible.max()), float(x.max())))
    axes.set(xlabel=_label(x), ylabel=_label(array))
