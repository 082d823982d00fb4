"""perfcasc validate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Format, FormatOption, whole
from .output import note, print_rows, progress_bar

if TYPE_CHECKING:
    from perfcasc.validate import Results


def validate(
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GLOB",
            help="Only claims whose id or place matches, as 'fta.*' or 'Eq. 26'. May be repeated.",
        ),
    ] = None,
    preset: Annotated[
        str, typer.Option(metavar="default|thorough", help="thorough takes ten times the samples.")
    ] = "default",
    seed: Annotated[int, whole("Seed of every simulation.")] = 0,
    perturb: Annotated[
        float,
        typer.Option(
            metavar="X", help="Scale each prediction by 1 + X, to see that the checks can fail."
        ),
    ] = 0.0,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where report.html and results.json go.")
    ] = Path("report"),
    figures: Annotated[
        bool | None,
        typer.Option(help="Redraw the paper's figures; by default unless --only or --perturb."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Check the paper's claims and write the report.

    Exits with 1 if a verdict is not the expected one. A refuted claim that is expected to be
    refuted is no failure.
    """
    from perfcasc import validate
    from perfcasc.base.atomic import check_writable

    check_writable(out / "report.html")
    with progress_bar("Checking claims") as progress:
        results = validate.run(
            only=only or (),
            preset=preset,
            seed=seed,
            perturb=perturb,
            figures=not (only or perturb) if figures is None else figures,
            progress=progress,
        )
    report = results.write(out)
    print_verdicts(results, format)
    note(f"Report: {report}")
    if results.unexpected:
        note(f"Not as expected: {', '.join(results.unexpected)}")
        raise typer.Exit(1)


def print_verdicts(results: "Results", format: Format) -> None:
    """Print one row for each claim, then the tally."""
    fields = ("id", "verdict", "expected")
    rows = [
        {name: entry[name] for name in fields} | {"paper": ", ".join(entry["paper"])}
        for entry in results.claims
    ]
    print_rows(rows, format)
    for entry in results.claims:
        if "error" in entry:
            note(f"{entry['id']} could not be checked: {entry['error']}")
    note(", ".join(f"{number} {verdict}" for verdict, number in results.counts.items()))
