import math

import numpy as np
import pytest

from perfcasc.base.arguments import choice, count, positive, real


def test_good_values_come_back_clean():
    assert count("steps", 1e7) == 10_000_000
    assert count("seed", 2**100 + 1) == 2**100 + 1
    assert type(count("levels", np.int8(3))) is int
    assert real("hurst", np.float32(0.5), above=0, at_most=1) == 0.5


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "1", None, True, [1, 2], 1j])
def test_a_bad_number_is_refused_by_name(value):
    with pytest.raises(ValueError, match="theta must be"):
        positive("theta", value)


@pytest.mark.parametrize("value", [0, 1.5, 11, math.nan])
def test_a_bad_count_is_refused_by_name(value):
    with pytest.raises(ValueError, match="levels must be"):
        count("levels", value, at_most=10)


def test_a_bad_choice_lists_the_options():
    with pytest.raises(ValueError, match="mean, median"):
        choice("rule", "mode", ("mean", "median"))
