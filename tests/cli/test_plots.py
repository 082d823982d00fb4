import numpy as np
import pytest
import xarray as xr

from perfcasc import theory
from perfcasc.validate import plot_result


def labels(legend):
    return [text.get_text() for text in legend.get_texts()]


def test_a_sweep_runs_along_its_numeric_axis_in_order():
    axes = {"hurst": [0.7, 0.3, 0.5], "rule": ["mean", "median"], "replica": [0, 1], "level": [1]}
    gain = xr.DataArray(np.arange(12.0).reshape(3, 2, 2, 1), axes)
    figure = plot_result(xr.Dataset({"gain": gain}), "gain")
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[0.3, 4.5], [0.5, 8.5], [0.7, 0.5]]
    assert labels(figure.legends[0]) == ["rule mean", "rule median"]


def test_a_plot_says_that_it_leaves_curves_out():
    curves = xr.DataArray(np.ones((40, 3)), {"level": range(1, 41), "size": [1.0, 2, 3]})
    figure = plot_result(xr.Dataset({"pulse_density": curves}))
    assert figure.axes[0].get_title() == "12 of 40 curves"
    assert labels(figure.legends[0])[::11] == ["level 1", "level 40"]


def test_panels_whose_colours_differ_in_meaning_have_their_own_legends():
    result = xr.Dataset(
        {"one": (("level", "x"), np.eye(2)), "other": (("pool", "x"), np.eye(2))},
        {"level": [1, 2], "pool": [10, 20], "x": [0.0, 1.0]},
    )
    assert [labels(axes.get_legend())[0] for axes in plot_result(result).axes] == [
        "level 1",
        "pool 10",
    ]


def test_scalars_are_drawn_as_bars_that_a_notebook_shows():
    figure = plot_result(xr.Dataset({"mean": 1.0, "mean_se": 0.1, "variance": 0.5}))
    assert [bar.get_width() for bar in figure.axes[0].patches] == [1.0, 0.5]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_only_a_dataset_is_plotted():
    with pytest.raises(ValueError, match="FtaSolution"):
        plot_result(theory.solve_fta())
