"""The closed forms and deep-level records as Datasets, so that they print, plot and save alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray

from perfcasc.base.arguments import Progress, count, real
from perfcasc.base.provenance import attributes

_MOST_COUNTS = 10_000
_MOST_PROBABILITIES = 10**6
# In means: close together where the density rises and turns.
_USUAL_TIMES = np.r_[2:20, 20:161:4] / 40


def _dataset(
    function: str,
    parameters: Mapping[str, object],
    coordinates: Mapping[str, Any],
    variables: Mapping[str, Any],
) -> xarray.Dataset:
    return xarray.Dataset(variables, coordinates, attributes(function, **parameters))


def hitting_time_table(
    theta: float, sigma: float, times: Sequence[float] | None, quantiles: Sequence[float] | None
) -> xarray.Dataset:
    """The hitting time's law at `times`, by default up to four means, and its `quantiles`."""
    from .hitting.distribution import hitting_time

    law = hitting_time(theta, sigma)
    t = law.mean() * _USUAL_TIMES if times is None else np.array(times)
    names = ("pdf", "cdf", "sf", "logpdf", "logcdf", "logsf")
    variables: dict[str, Any] = {name: ("time", getattr(law, name)(t)) for name in names}
    coordinates = {"time": t}
    if quantiles is not None:
        chances = np.array([real("a quantile", q, at_least=0, at_most=1) for q in quantiles])
        wanted = {"quantile": ("probability", law.ppf(chances))}
        variables = wanted | variables if times is None else variables | wanted
        coordinates["probability"] = chances
    variables |= {"mean": law.mean(), "variance": law.var(), "median": law.median()}
    return _dataset("hitting_time", {"theta": theta, "sigma": sigma}, coordinates, variables)


def renewal_table(
    theta: float, sigma: float, times: Sequence[float] | None, counts: int
) -> xarray.Dataset:
    """Firing counts up to `times`, by default five mean intervals, and their long-run limits."""
    from .renewal import firing_counts

    process = firing_counts(theta, sigma)
    t = np.arange(1, 21) / 4 / process.rate if times is None else np.array(times)
    n = np.arange(count("counts", counts, at_least=0, at_most=_MOST_COUNTS) + 1)
    if t.size * n.size > _MOST_PROBABILITIES:
        raise ValueError(
            f"{t.size:,} times with {n.size:,} counts each are over the limit of"
            f" {_MOST_PROBABILITIES:,} probabilities; ask for fewer of either"
        )
    limits = ("rate", "count_variance_rate", "fano_factor", "mean_inverse_interval")
    variables = {
        "mean_count": ("time", process.mean_count(t)),
        "count_variance": ("time", process.count_variance(t)),
        "count_probability": (("time", "count"), process.count_probability(n, t[:, None])),
        **{name: getattr(process, name) for name in limits},
    }
    parameters = {"theta": theta, "sigma": sigma}
    return _dataset("firing_counts", parameters, {"time": t, "count": n}, variables)


def brownian_spectrum_table(
    theta: float, sigma: float, frequencies: Sequence[float] | None
) -> xarray.Dataset:
    """The spectrum of the Brownian neuron's activity, by default around its corner."""
    from .brownian_activity import reset_activity

    activity = reset_activity(theta, sigma)
    corner = activity.corner_frequency
    f = corner * np.geomspace(0.01, 100, 41) if frequencies is None else np.array(frequencies)
    variables = {
        "activity_spectrum": ("frequency", activity.spectrum(f)),
        "activity_variance": activity.variance,
        "corner_frequency": corner,
    }
    parameters = {"theta": theta, "sigma": sigma, "sides": "two-sided"}
    coordinates = {"frequency": ("frequency", f, {"units": "cycles per unit time"})}
    return _dataset("reset_activity", parameters, coordinates, variables)


def with_paper_spectra(exact: xarray.Dataset) -> xarray.Dataset:
    """The result of `solve_spectra` for the Gaussian drive, with Eqs. 8 and 9 beside it."""
    from .spectra.chain import paper_spectra

    settings = {name: exact.attrs[name] for name in ("learning_rate", "step")}
    if not settings["learning_rate"]:
        del settings["learning_rate"]
    paper = paper_spectra(exact.sizes["level"], frequencies=exact.frequency.values, **settings)
    names = [name for name in ("activity_spectrum", "threshold_spectrum") if name in exact]
    return exact.assign({f"paper_{name}": paper[name].variable for name in names})


def with_avalanches(chain: xarray.Dataset) -> xarray.Dataset:
    """The result of `solve_chain`, with the mixture of its levels' pulses (Eq. 13)."""
    from .exact.avalanches import avalanche_mixture

    mixture = avalanche_mixture(**{name: chain.attrs[name] for name in ("levels", "drive", "rule")})
    names = ("exponent", "fitted_exponent", "log_period", "density", "size")
    renamed = mixture[list(names)].rename({name: f"avalanche_{name}" for name in names})
    return chain.assign(renamed.data_vars)


def weights_table(
    exponent: float, band: tuple[float, float], levels: int, pulses: bool, step: float
) -> xarray.Dataset:
    """The weights of `spectral_weights`, what they achieve, and the spectrum of their sum."""
    from .spectra.weights import spectral_weights

    found = spectral_weights(exponent, band, levels=levels, pulses=pulses, step=step)
    variables = {
        "activity_weight": ("level", np.asarray(found.activity)),
        "pulse_weight": found.pulse,
        "exponent": found.exponent,
        "ripple_decibels": found.ripple,
        "reached": found.reached,
        "total_spectrum": ("frequency", found.spectrum),
    }
    coordinates = {
        "level": 1 + np.arange(len(found.activity)),
        "frequency": ("frequency", found.frequency, {"units": "Hz"}),
    }
    parameters = {"exponent": exponent, "band": list(band), "levels": levels, "pulses": pulses}
    parameters |= {"step": step, "sides": "two-sided"}
    return _dataset("spectral_weights", parameters, coordinates, variables)


def _over(name: str, values: Sequence[float], rows: Sequence[Mapping[str, Any]]) -> xarray.Dataset:
    """Records as variables over `name`, which is a scalar coordinate if there is one value."""
    table = xarray.Dataset(
        {field: (name, [row[field] for row in rows]) for field in rows[0]}, {name: list(values)}
    )
    return table.squeeze(name) if len(rows) == 1 else table


def fta_table(hursts: Sequence[float], digits: int | None) -> xarray.Dataset:
    """The fixed threshold approximation at each Hurst exponent; as text if `digits` is given."""
    import mpmath

    from .fta.solver import solve_fta

    for hurst in hursts:
        real("hurst", hurst, above=0, at_most=1)
    rows, farthest = [], max(hursts, key=lambda hurst: abs(hurst - 0.5))
    for hurst in hursts:
        root = solve_fta(hurst, digits=digits, warn=hurst == farthest)
        row: dict[str, Any] = root.as_dict()
        row |= {"threshold_factor": root.threshold_factor, "pulse_factor": root.pulse_factor}
        if digits is not None:
            row = {name: mpmath.nstr(value, digits) for name, value in row.items()}
        rows.append(row | {"residual": float(root.residual)})
    return _over("hurst", hursts, rows).assign_attrs(attributes("solve_fta", digits=digits))


def fixed_point_table(
    biases: Sequence[float], state: str | None, rule: str, quick: bool, progress: Progress
) -> xarray.Dataset:
    """The deep-level limit at each sign bias; for a single one, its densities and eigenvalues.

    The chain's own limit gets the paper's approximation beside it, as `paper_NAME`.
    """
    from .exact.limit import fixed_point
    from .fta.solver import solve_fta

    for bias in biases:
        real("same_sign", bias, at_least=0, at_most=1)
    rows = []
    for bias in biases:
        point = fixed_point(bias, state=state, rule=rule, quick=quick)
        rows.append(
            point.as_dict()
            | {"state": point.state, "stable_states": " ".join(point.stable_states)}
            | {"relative_error": point.relative_error}
        )
        progress(len(rows), len(biases))
    table = _over("same_sign", biases, rows)
    if len(biases) == 1 and not point.degenerate:
        sizes = np.arange(501) / 200
        table.coords.update({"size": sizes, "mode": 1 + np.arange(point.eigenvalues.size)})
        for name in ("activity_density", "post_pulse_density", "pulse_density"):
            table[name] = ("size", getattr(point, name)(sizes))
        table["eigenvalue_real"] = ("mode", point.eigenvalues.real)
        table["eigenvalue_imaginary"] = ("mode", point.eigenvalues.imag)
        table["eigenvalue_modulus"] = ("mode", np.abs(point.eigenvalues))
        table["eigenvalue_degrees"] = ("mode", np.angle(point.eigenvalues, deg=True))
        if point.same_sign == 0.5 and rule == "mean":
            table.update({f"paper_{name}": one for name, one in solve_fta().as_dict().items()})
    return table.assign_attrs(attributes("fixed_point", state=state, rule=rule, quick=quick))
