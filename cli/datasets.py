"""Printing, saving and plotting a Dataset, the same way for every command."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import Format
from .output import note, print_json, print_rows

if TYPE_CHECKING:
    import xarray

_CHAIN_COLUMNS = (
    *("gain", "rate", "threshold", "pulse_mean", "pulse_rms", "activity_mean", "activity_rms"),
    *("relative_error", "settled"),
)
_COMPANIONS = ("_se", "_error", "_batches")
_MOST_NAMED = 14


@dataclass(frozen=True)
class Destination:
    """Where a result goes. It is checked when made, so that no long work is lost to a typo."""

    format: Format
    variables: list[str] | None = None
    out: Path | None = None
    plot: Path | None = None

    def __post_init__(self) -> None:
        from perfcasc.base.atomic import check_writable

        for path in (self.out, self.plot):
            if path is not None:
                check_writable(path)
        if self.plot is not None:
            from perfcasc.validate.figures.style import file_format

            file_format(self.plot)
            if self.out is not None and self.out.resolve() == self.plot.resolve():
                raise ValueError("--out and --plot name the same file")

    def keep_apart_from(self, source: Path) -> None:
        """Refuse to write over a file that is being read."""
        for path in (self.out, self.plot):
            if path is not None and path.exists() and source.exists() and path.samefile(source):
                raise ValueError(f"{path} is the input; choose another name for the result")

    def deliver(self, result: "xarray.Dataset") -> None:
        """Save, print and plot `result`."""
        if self.out is not None:
            from perfcasc.base import save

            save(result, self.out)
            note(f"Saved: {self.out}")
        for name in self.variables or ():
            if name not in result.data_vars:
                raise ValueError(f"no variable {name!r}; choose from {', '.join(_named(result))}")
        _print(result, self.variables, self.format)
        if self.plot is not None:
            from perfcasc.validate.figures.results import plot_result
            from perfcasc.validate.figures.style import save_figure

            save_figure(plot_result(result, self.variables), self.plot)
            note(f"Plot: {self.plot}")


def _named(result: "xarray.Dataset") -> list[str]:
    """The variables, without the errors and batches that go with another."""
    names = [str(name) for name in result.data_vars]
    companions = {name + suffix for name in names for suffix in _COMPANIONS}
    return [name for name in names if name not in companions]


def _main(result: "xarray.Dataset", format: Format) -> list[str]:
    """What is printed by default: all that lies over the leading variable's axes, and scalars."""
    names = _named(result)
    if not names:
        raise ValueError("the result has no variables")
    if format is Format.table and {"gain", "rate", "pulse_rms"} <= set(names):
        return [name for name in _CHAIN_COLUMNS if name in names]
    lead = "activity_spectrum" if result.attrs.get("function") == "solve_spectra" else names[0]
    return [name for name in names if result[name].dims in (result[lead].dims, ())]


def _print(result: "xarray.Dataset", chosen: list[str] | None, format: Format) -> None:
    names = chosen or _main(result, format)
    suffixes = ("", "_se") if format is Format.table else ("", "_se", "_error")
    shown = result[[name + end for name in names for end in suffixes if name + end in result]]
    if format is Format.json:
        values = {name: array.values for name, array in {**shown.coords, **shown}.items()}
        axes = {name: array.dims for name, array in shown.items() if array.dims}
        print_json({**values, "dimensions": axes, "attributes": result.attrs})
        return
    groups: dict[Any, list[str]] = {}
    for name, array in shown.items():
        groups.setdefault(array.dims, []).append(str(name))
    if format is Format.csv:
        if len(set(groups) - {()}) > 1:
            raise ValueError("these variables have different axes; print them one at a time")
        print_rows(_rows(shown), format)
        return
    for place, (axes_, members) in enumerate(sorted(groups.items(), key=lambda g: len(g[0]))):
        rows = [_with_errors(row) for row in _rows(shown[members])]
        if not axes_:
            rows = [{"quantity": name, "value": value} for name, value in rows[0].items()]
        print(end="\n" * bool(place))
        print_rows(rows, format)
    _print_notes(result, [] if chosen else [name for name in _named(result) if name not in names])


def _print_notes(result: "xarray.Dataset", others: list[str]) -> None:
    if "sides" in result.attrs:
        note(f"Spectra are {result.attrs['sides']}; frequency is in {result.frequency.units}.")
    if "seed" in result.attrs:
        note(f"Seed {result.attrs['seed']}. Brackets give the standard error in the last digits.")
    if others:
        more = ", ..." if len(others) > _MOST_NAMED else ""
        note(f"With --variable: {', '.join(others[:_MOST_NAMED])}{more}")


def _rows(part: "xarray.Dataset") -> list[dict[str, Any]]:
    if not part.dims:
        return [{str(name): array.item() for name, array in {**part.coords, **part}.items()}]
    order = max((array.dims for array in part.values()), key=len)
    table = part.to_dataframe(dim_order=order).reset_index()
    rows: list[dict[str, Any]] = table.to_dict("records")
    return rows


def _with_errors(row: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _concise(value, row[f"{name}_se"]) if f"{name}_se" in row else value
        for name, value in row.items()
        if not (name.endswith("_se") and name.removesuffix("_se") in row)
    }


def _concise(value: float, error: float) -> str | float:
    """0.42531(12) for 0.42531 with a standard error of 0.00012."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return value
    places = 1 - math.floor(math.log10(error))
    if not 0 <= places <= 9:
        return f"{value:.5g} ± {error:.2g}"
    return f"{value:.{places}f}({error * 10**places:.0f})"
