"""The chain in the limit of a vanishing learning rate, solved level by level."""

import functools
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from perfcasc.base.arguments import callback, choice, count, positive
from perfcasc.base.arrays import Floats
from perfcasc.base.laws import describe, read_drive
from perfcasc.base.provenance import attributes

from .drive import check_drive, drive_sizes
from .dynamics.thresholds import check_learning_rate, learning_rate_slopes
from .level import COARSE, FINE, RULES, Level, Resolution, settle_level, solve_level

if TYPE_CHECKING:
    import xarray

MOST_LEVELS = 100
# The largest given threshold, in units of the mean size of the level's input.
WIDEST = 100
ACCURACY = 1e-6
# Relative errors that refinement can miss: rounding, the mild breaks that neither resolution
# follows from level 2 on, and that of a slope in the learning rate.
_ROUNDING = 1e-13
_MILD_BREAKS = FINE.tolerance / 10
_SLOPE_ERROR = 0.01
_MOST_VALUES = 10_000_000
_LONGEST_INTERVAL = 10_000

_MEANINGS = {
    "gain": "chance of firing at an input",
    "rate": "firings per step",
    "threshold": "threshold",
    "pulse_mean": "mean size of a pulse",
    "pulse_rms": "root mean square of a pulse",
    "activity_mean": "mean size of the stored activity, zeros included",
    "activity_rms": "root mean square of the stored activity, zeros included",
    "post_pulse_mean": "mean size of the activity just after an input",
    "post_pulse_rms": "root mean square of the activity just after an input",
    "interval_variance": "variance of the number of inputs between firings",
    "power": "metabolic power: pulse size emitted per step",
    "stored_energy": "mean square of the stored activity",
}
_DENSITIES = {
    "activity_density": "density of the stored size, without its atom of weight gain at zero",
    "post_pulse_density": "density of the size just after an input",
    "pulse_density": "density of the size of a pulse",
}


def _given(thresholds: ArrayLike | None, levels: int) -> list[float | None]:
    """One threshold for each level, with None where it is to settle by itself."""
    if thresholds is None:
        return [None] * levels
    listed = np.asarray(thresholds, dtype=object)
    if listed.shape not in ((), (levels,)):
        raise ValueError(
            f"thresholds must be one number or one for each of the {levels} levels, "
            f"got {listed.size}"
        )
    each = np.broadcast_to(listed, levels)
    return [None if value is None else positive("thresholds", value) for value in each]


def _ascend(
    drive: Any,
    given: Sequence[float | None],
    rule: str,
    resolution: Resolution,
    guesses: Sequence[Level] = (),
) -> Iterator[Level]:
    inputs = drive_sizes(drive, resolution)
    for index, threshold in enumerate(given):
        if threshold is None:
            guess = guesses[index].threshold if guesses else None
            level = settle_level(inputs, rule, resolution, guess=guess)
        elif 1e-9 <= threshold / inputs.mean <= WIDEST:
            level = solve_level(inputs, threshold, resolution)
        else:
            raise ValueError(
                f"the threshold of level {index + 1} must be 1e-9 to {WIDEST} times the mean size "
                f"of its input, {inputs.mean:.4g}; use theory.hitting_time for a far threshold, "
                "or sim.run_chain"
            )
        yield level
        inputs = level.pulses


def chain_levels(
    levels: int = 7,
    drive: Any = None,
    *,
    thresholds: ArrayLike | None = None,
    rule: str = "mean",
    resolution: Resolution = FINE,
) -> tuple[Level, ...]:
    """The solved units behind `solve_chain`, from level 1 up, with densities as functions."""
    given = _given(thresholds, count("levels", levels, at_most=MOST_LEVELS))
    check_drive(drive := read_drive(drive))
    choice("rule", rule, RULES)
    if drive is None and thresholds is None:
        return tuple(_gaussian_level(index, rule, resolution) for index in range(len(given)))
    return tuple(_ascend(drive, given, rule, resolution))


@functools.cache
def _gaussian_level(index: int, rule: str, resolution: Resolution) -> Level:
    if index == 0:
        return settle_level(drive_sizes(None, resolution), rule, resolution)
    return settle_level(_gaussian_level(index - 1, rule, resolution).pulses, rule, resolution)


def level_statistics(solved: Sequence[Level], learning_rate: float = 0.0) -> dict[str, Floats]:
    """The numbers that `solve_chain` reports for each level, by name."""
    own = {
        name: np.array([getattr(level, name) for level in solved])
        for name in _MEANINGS
        if name not in ("rate", "power", "stored_energy")
    }
    own["rate"] = np.cumprod(own["gain"])
    if learning_rate:
        for name, slope in learning_rate_slopes(solved).items():
            own[name] = own[name] * (1 + learning_rate * slope)
    own["power"] = own["rate"] * own["pulse_mean"]
    own["stored_energy"] = own["activity_rms"] ** 2
    return {name: own[name] for name in _MEANINGS}


def checked_sizes(sizes: ArrayLike, levels: int) -> Floats:
    """`sizes` as a flat array, or a ValueError."""
    try:
        points = np.atleast_1d(np.asarray(sizes, dtype=float))
    except (TypeError, ValueError):
        raise ValueError("sizes must be a list of numbers") from None
    if points.ndim != 1 or not np.all(np.isfinite(points) & (points >= 0)):
        raise ValueError("sizes must be a flat list of finite numbers that are at least 0")
    if points.size * levels > _MOST_VALUES:
        raise ValueError(f"levels times sizes must be at most {_MOST_VALUES}; ask for fewer sizes")
    return points


def _distributions(solved: Sequence[Level], sizes: Floats | None) -> "xarray.Dataset":
    import xarray

    result = xarray.Dataset(coords={"level": np.arange(1, len(solved) + 1)})
    if sizes is None:
        axis, relative = "relative_size", np.arange(801) / 200
        grid = np.outer([level.threshold for level in solved], relative)
        result.coords.update({axis: relative, "size": (("level", axis), grid)})
    else:
        axis, grid = "size", np.tile(sizes, (len(solved), 1))
        result.coords[axis] = sizes
    for name, meaning in _DENSITIES.items():
        rows = [getattr(level, name)(row) for level, row in zip(solved, grid, strict=True)]
        result[name] = (("level", axis), np.array(rows), {"long_name": meaning})
    longest = min(_LONGEST_INTERVAL, int(30 / min(level.gain for level in solved)))
    survival = np.array([level.survival(longest) for level in solved])
    result.coords["inputs"] = np.arange(1, longest + 1)
    for name, values, meaning in [
        ("interval_probability", survival[:, :-1] - survival[:, 1:], "exactly"),
        ("interval_survival", survival[:, 1:], "more than"),
    ]:
        text = f"chance of {meaning} this many inputs from one firing to the next"
        result[name] = (("level", "inputs"), values, {"long_name": text})
    return result


def solve_chain(
    levels: int = 7,
    drive: Any = None,
    *,
    thresholds: ArrayLike | None = None,
    rule: str = "mean",
    learning_rate: float = 0.0,
    sizes: ArrayLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "xarray.Dataset":
    """The stationary chain (Eqs. 1-4), exact as the learning rate goes to 0.

    Each reset is a renewal, so a level turns independent inputs into independent pulses, and its
    densities follow from one linear integral equation. See docs/exact-theory.md.

    `drive` is a frozen scipy distribution or its name as in "t(df=5)", continuous and symmetric
    about zero with a finite variance; None is the standard Gaussian.

    A threshold settles at the mean (Eq. 4) or the median (Eq. 51) of the post-pulse size, as `rule`
    says, unless `thresholds` gives it: one number for all levels, or a list in which None leaves a
    level to settle. A `learning_rate` above 0 adds the first-order correction to the gain, rate,
    threshold and moments. Densities and intervals stay at their limit, and the errors leave out the
    second order.

    Over `level`, in the drive's units, the Dataset has `gain`, `rate` (per step), `threshold`,
    the mean size and root mean square of `pulse`, `activity` and `post_pulse`,
    `interval_variance`, `power` and `stored_energy`. `NAME_error` is the change in each from a
    coarser solution, and `relative_error` is the largest relative change at each level.
    `interval_probability` and `interval_survival` run over `inputs`. `activity_density`,
    `post_pulse_density` and `pulse_density` are densities of absolute values, at `sizes` if given
    and otherwise over `relative_size`, from 0 to 4 thresholds.
    """
    given = _given(thresholds, count("levels", levels, at_most=MOST_LEVELS))
    check_drive(drive := read_drive(drive))
    choice("rule", rule, RULES)
    learning_rate = check_learning_rate(learning_rate)
    if learning_rate and (rule != "mean" or any(given)):
        raise ValueError(
            "a learning_rate needs the mean rule and no given thresholds; use sim.run_chain"
        )
    points = None if sizes is None else checked_sizes(sizes, len(given))

    report = callback(progress)
    coarse: list[Level] = []
    fine: list[Level] = []
    refined = _ascend(drive, given, rule, FINE, coarse)
    for level in _ascend(drive, given, rule, COARSE):
        coarse.append(level)
        fine.append(next(refined))
        report(len(fine), len(given))

    result = _distributions(fine, points)
    rough, limit = level_statistics(coarse), level_statistics(fine)
    unresolved = np.where(np.arange(len(given)), _MILD_BREAKS, _ROUNDING)
    unresolved += learning_rate * _SLOPE_ERROR
    worst = np.zeros(len(given))
    for name, values in level_statistics(fine, learning_rate).items():
        error = np.abs(limit[name] - rough[name]) + unresolved * values
        result[name] = ("level", values, {"long_name": _MEANINGS[name]})
        result[f"{name}_error"] = ("level", error)
        if name != "interval_variance":
            worst = np.maximum(worst, error / np.where(values > 0, values, np.inf))
    result["relative_error"] = ("level", worst)
    # Rates and sizes are products over the levels below, so their errors add up with depth.
    doubtful = np.flatnonzero(worst > ACCURACY * np.maximum(1, result.level / 10) + unresolved)
    if len(doubtful):
        warnings.warn(
            f"refinement changed level {doubtful[0] + 1} by a relative {worst[doubtful[0]]:.1e}; "
            "see relative_error",
            stacklevel=2,
        )
    frozen = None if thresholds is None else [value or np.nan for value in given]
    result.attrs = attributes(
        "solve_chain",
        levels=len(given),
        drive=describe(drive),
        rule=rule,
        thresholds=frozen,
        learning_rate=learning_rate,
    )
    return result[[*_MEANINGS, *(name for name in result.data_vars if name not in _MEANINGS)]]
