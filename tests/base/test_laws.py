import inspect

import pytest
import xarray as xr
from scipy import stats

from perfcasc import base, sim, theory
from perfcasc.base.laws import describe

LAW = stats.t(5, scale=0.3)


def test_laws_without_a_name_are_told_apart():
    one, other = (stats.rv_histogram(([1, n, 1], [-3, -1, 1, 3]))() for n in (2, 3))
    assert describe(one) == describe(one) != describe(other)
    assert "0.25" in describe(stats.multivariate_normal(cov=[[1, 0.25], [0.25, 1]]))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (sim.run_chain, {"steps": 1e4, "levels": 2, "drive": LAW, "memoryless": True}),
        (sim.run_loop, {"steps": 1001, "pool": 50, "rule": "pool", "symmetrize": False}),
        (sim.run_brownian, {"paths": 1001, "relaxation": 0.5, "edges": [1, 2]}),
        (sim.run_brownian_reset, {"duration": 5000, "windows": [1], "segment": 16}),
        (theory.solve_chain, {"levels": 1, "drive": LAW, "rule": "median"}),
        (theory.solve_timing, {"levels": 1, "drive": LAW}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_saved_results_attributes_repeat_it(function, options, tmp_path):
    first = function(**options)
    base.save(first, tmp_path / "run.nc")
    saved = base.load(tmp_path / "run.nc").attrs
    accepted = inspect.signature(function).parameters
    xr.testing.assert_equal(function(**{n: saved[n] for n in accepted if n in saved}), first)
