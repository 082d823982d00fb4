"""perfcasc simulate"""

from pathlib import Path
from typing import Annotated, Any

import typer

from .destination import Destination
from .options import (
    Drive,
    Format,
    FormatOption,
    Levels,
    Out,
    Plot,
    Seed,
    Sigma,
    Theta,
    Variables,
    Workers,
    command_group,
    listed,
    number_list,
    whole,
)
from .output import progress_bar

simulate = command_group("Run a simulation. Every statistic comes with its standard error.")

Replicas = Annotated[int, whole("Independent runs that share the work.")]
Record = Annotated[bool, typer.Option("--record", help="Keep the state after every step.")]


@simulate.command()
def chain(
    steps: Annotated[
        int | None, whole("Measured steps; by default 9e6, or all of --input.")
    ] = None,
    levels: Levels = 7,
    learning_rate: Annotated[float, typer.Option(help="How fast thresholds adapt, w.")] = 0.01,
    drive: Drive = None,
    hurst: Annotated[float | None, typer.Option(help="Drive with fractional noise.")] = None,
    input: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Drive with a recording: CSV, TSV, text, .npy or .mat."),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its column or variable, or a number from 1.")
    ] = None,
    burn_in: Annotated[
        int | None, whole("Steps to discard; by default enough to settle, or 10% of --input.")
    ] = None,
    initial_threshold: Annotated[
        str | None, number_list("Starting thresholds: one, or one for each level.")
    ] = None,
    rule: Annotated[
        str, typer.Option(metavar="mean|median|mixed", help="How thresholds adapt.")
    ] = "mean",
    learning_rate_down: Annotated[
        float | None, typer.Option(help="Another learning rate after an input that does not fire.")
    ] = None,
    reset_fraction: Annotated[float, typer.Option(help="The share kept on firing.")] = 0.0,
    memoryless: Annotated[bool, typer.Option("--memoryless", help="Reset at every input.")] = False,
    top_threshold: Annotated[float | None, typer.Option(help="Fix the last threshold.")] = None,
    dimensions: Annotated[int | None, whole("Components of each input.")] = None,
    histograms: Annotated[
        bool, typer.Option("--histograms", help="Add densities of sizes and firing intervals.")
    ] = False,
    spectra: Annotated[
        bool, typer.Option("--spectra", help="Add two-sided spectra, over cycles per step.")
    ] = False,
    record: Record = False,
    seed: Seed = None,
    replicas: Replicas = 1,
    workers: Workers = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The chain of adaptive integrators (Eqs. 1-4).

    Example: perfcasc simulate chain --steps 1e7 --seed 1 --out run.nc
    """
    from perfcasc import sim
    from perfcasc.sim.chain.usual import usual_observers

    destination = Destination(format, variables, out, plot)
    if input is not None:
        destination.keep_apart_from(input)
    source = _source(drive, hurst, input, column)
    with progress_bar("Simulating") as progress:
        result = sim.run_chain(
            steps,
            levels,
            learning_rate,
            source,
            burn_in,
            listed("--initial-threshold", initial_threshold),
            seed,
            replicas,
            workers,
            record,
            rule=rule,
            learning_rate_down=learning_rate_down,
            reset_fraction=reset_fraction,
            memoryless=memoryless,
            top_threshold=top_threshold,
            dimensions=dimensions,
            observe=usual_observers(source, levels, steps, histograms=histograms, spectra=spectra),
            progress=progress,
        )
    if input is not None:
        result.attrs |= {"input": input.name} | ({"column": column} if column else {})
    destination.deliver(result)


def _source(drive: str | None, hurst: float | None, input: Path | None, column: str | None) -> Any:
    from perfcasc import sim
    from perfcasc.base.laws import read_drive

    if sum(option is not None for option in (drive, hurst, input)) > 1:
        raise ValueError("give only one of --drive, --hurst and --input")
    if input is not None:
        return sim.read_signal(input, column)
    if column is not None:
        raise ValueError("--column needs --input")
    return read_drive(drive) if hurst is None else sim.FractionalNoise(hurst)


@simulate.command()
def loop(
    steps: Annotated[int, whole("Measured iterations.")] = 10_000_000,
    pool: Annotated[int, whole("Past pulses that inputs are drawn from, N.")] = 100_000,
    rule: Annotated[
        str, typer.Option(metavar="delta|pool", help="The threshold rule: Eq. 34 or Eq. 36.")
    ] = "delta",
    learning_rate: Annotated[
        float | None, typer.Option(help="For the delta rule; by default 0.01.")
    ] = None,
    same_sign: Annotated[
        float, typer.Option(help="The chance that an input has the stored activity's sign.")
    ] = 0.5,
    start: Annotated[
        str, typer.Option(metavar="level-1|gaussian|one-size", help="What fills the first pool.")
    ] = "level-1",
    burn_in: Annotated[int | None, whole("Iterations to discard; by default enough.")] = None,
    bins: Annotated[int, whole("Add densities with this many bins.")] = 0,
    record: Record = False,
    seed: Seed = None,
    replicas: Replicas = 8,
    workers: Workers = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The rescaled recurrent loop (Eqs. 32-36, App. E).

    Example: perfcasc simulate loop --same-sign 0.6 --rule pool --plot loop.png
    """
    from perfcasc import sim

    destination = Destination(format, variables, out, plot)
    with progress_bar("Simulating") as progress:
        result = sim.run_loop(
            steps,
            pool=pool,
            rule=rule,
            learning_rate=learning_rate,
            same_sign=same_sign,
            start=start,
            burn_in=burn_in,
            bins=bins or (200 if plot else 0),
            record=record,
            seed=seed,
            replicas=replicas,
            workers=workers,
            progress=progress,
        )
    destination.deliver(result)


@simulate.command()
def brownian(
    paths: Annotated[int, whole("Paths, each run until it hits.")] = 1_000_000,
    theta: Theta = 1.0,
    sigma: Sigma = 1.0,
    relaxation: Annotated[
        float, typer.Option(help="The pull toward 0 of an Ornstein-Uhlenbeck neuron, rho.")
    ] = 0.0,
    time_step: Annotated[
        float | None, typer.Option(help="By default it keeps the mean's bias under 0.01%.")
    ] = None,
    bridge: Annotated[bool, typer.Option(help="Catch crossings between steps.")] = True,
    edges: Annotated[str | None, number_list("Times at which to add the cdf and density.")] = None,
    seed: Seed = None,
    replicas: Replicas = 64,
    workers: Workers = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Hitting times of a Brownian neuron, from simulated paths (App. B).

    Example: perfcasc simulate brownian --theta 0.8464 --paths 1e7
    """
    from perfcasc import sim
    from perfcasc.base.arguments import positive

    destination = Destination(format, variables, out, plot)
    times = listed("--edges", edges)
    if plot and times is None:
        ratio = positive("theta", theta) / positive("sigma", sigma)
        times = [ratio * ratio * place / 20 for place in range(101)]
    with progress_bar("Simulating") as progress:
        result = sim.run_brownian(
            paths,
            theta=theta,
            sigma=sigma,
            relaxation=relaxation,
            time_step=time_step,
            bridge=bridge,
            edges=times,
            seed=seed,
            replicas=replicas,
            workers=workers,
            progress=progress,
        )
    destination.deliver(result)
