import math

import numpy as np
import pytest

from perfcasc.base.arguments import callback, choice, count, flag, positive, real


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


@pytest.mark.parametrize("value", ["no", None, 2, np.ones(2)])
def test_only_a_truth_value_is_a_flag(value):
    assert flag("record", np.True_) is True and flag("record", 0) is False
    with pytest.raises(ValueError, match="record must be True or False"):
        flag("record", value)


def test_progress_must_be_a_function():
    with pytest.raises(ValueError, match="function of"):
        callback(True)


def test_a_bad_choice_lists_the_options():
    with pytest.raises(ValueError, match="mean, median"):
        choice("rule", "mode", ("mean", "median"))
