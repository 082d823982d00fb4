"""perfcasc predict"""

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
    Sigma,
    Theta,
    Variables,
    command_group,
    listed,
    number_list,
    numbers,
    whole,
)
from .output import progress_bar

predict = command_group(
    "Compute predictions, without simulating.\n\n"
    "A LIST is 0.5, or 1,2,5, or start:stop:count, or start:stop:count:log."
)

Times = Annotated[
    str | None, number_list("Times, as 1,2,5 or start:stop:count[:log].", "--time", "--t", "-t")
]
Rule = Annotated[
    str, typer.Option(metavar="mean|median", help="Where a threshold settles (Eq. 4 or Eq. 51).")
]


@predict.command("hitting-time")
def hitting_time(
    theta: Theta = 1.0,
    sigma: Sigma = 1.0,
    time: Times = None,
    quantile: Annotated[str | None, number_list("Probabilities whose times are wanted.")] = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The time Brownian motion takes to leave [-theta, theta] (Eqs. B1-B5).

    Example: perfcasc predict hitting-time --theta 0.8464 --time 0.1,1,10
    """
    from perfcasc.theory.tabulation import hitting_time_table

    destination = Destination(format, variables, out, plot)
    times, chances = listed("--time", time), listed("--quantile", quantile)
    destination.deliver(hitting_time_table(theta, sigma, times, chances))


@predict.command()
def renewal(
    theta: Theta = 1.0,
    sigma: Sigma = 1.0,
    time: Times = None,
    counts: Annotated[int, whole("The largest count in count_probability.")] = 10,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """A Brownian neuron's firing rate and counts (Eqs. C9, C10).

    Example: perfcasc predict renewal --time 3 --variable count_probability
    """
    from perfcasc.theory.tabulation import renewal_table

    destination = Destination(format, variables, out, plot)
    destination.deliver(renewal_table(theta, sigma, listed("--time", time), counts))


@predict.command()
def spectrum(
    levels: Annotated[int | None, whole("The number of levels; by default 7.")] = None,
    drive: Drive = None,
    learning_rate: Annotated[
        float | None, typer.Option(help="The thresholds' learning rate; by default 0.01.")
    ] = None,
    step: Annotated[
        float | None, typer.Option(help="Seconds between inputs; by default 0.005.")
    ] = None,
    frequency: Annotated[str | None, number_list("Frequencies, in hertz for the chain.")] = None,
    theta: Annotated[
        float | None, typer.Option(help="In place of the chain, a Brownian neuron's threshold.")
    ] = None,
    sigma: Annotated[float | None, typer.Option(help="Its noise; by default 1.")] = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Two-sided spectra of the chain, exact and by Eqs. 8 and 9.

    Example: perfcasc predict spectrum --levels 3 --frequency 0.01:100:5:log
    """
    from perfcasc import theory
    from perfcasc.base.laws import read_drive
    from perfcasc.theory import tabulation

    destination = Destination(format, variables, out, plot)
    frequencies = listed("--frequency", frequency)
    chain = {"levels": levels, "drive": drive, "learning_rate": learning_rate, "step": step}
    given = {name: value for name, value in chain.items() if value is not None}
    if theta is not None or sigma is not None:
        if given:
            option = next(iter(given)).replace("_", "-")
            raise ValueError(f"--{option} is for the chain, --theta and --sigma for one neuron")
        theta, sigma = (1.0 if value is None else value for value in (theta, sigma))
        destination.deliver(tabulation.brownian_spectrum_table(theta, sigma, frequencies))
        return
    settings: dict[str, Any] = given | {"drive": read_drive(drive)}
    with progress_bar("Solving") as progress:
        exact = theory.solve_spectra(**settings, frequencies=frequencies, progress=progress)
    destination.deliver(
        tabulation.with_paper_spectra(exact) if settings["drive"] is None else exact
    )


@predict.command()
def weights(
    exponent: Annotated[float, typer.Option(help="The spectral exponent wanted, from 0 to 2.")],
    band: Annotated[
        str, typer.Option(metavar="LOW,HIGH", help="The band in which it should hold, in hertz.")
    ] = "1,40",
    levels: Levels = 7,
    pulses: Annotated[bool, typer.Option(help="Let pulses enter the sum too.")] = True,
    step: Annotated[float, typer.Option(help="Seconds between inputs.")] = 0.005,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Weights over levels whose sum has a power-law spectrum (Sec. VIII).

    Example: perfcasc predict weights --exponent 1 --band 1,40
    """
    from perfcasc.theory.tabulation import weights_table

    destination = Destination(format, variables, out, plot)
    ends = numbers("--band", band)
    if len(ends) != 2:
        raise ValueError(f"--band takes two frequencies, as 1,40; got {band!r}")
    destination.deliver(weights_table(exponent, (ends[0], ends[1]), levels, pulses, step))


@predict.command()
def fta(
    hurst: Annotated[str, number_list("Hurst exponents, above 0 and at most 1.")] = "0.5",
    digits: Annotated[int | None, whole("Give this many digits, as text.")] = None,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The paper's fixed threshold approximation (Eqs. 26-29, 42-48).

    It is a heuristic: fixed-point gives the exact answer. Sizes are in units of the pulse's root
    mean square.

    Example: perfcasc predict fta --hurst 0.5 --digits 30
    """
    from perfcasc.theory.tabulation import fta_table

    destination = Destination(format, variables, out, plot)
    destination.deliver(fta_table(numbers("--hurst", hurst), digits))


@predict.command()
def chain(
    levels: Levels = 7,
    drive: Drive = None,
    learning_rate: Annotated[
        float, typer.Option(help="Add the first-order correction for this learning rate.")
    ] = 0.0,
    thresholds: Annotated[
        str | None, number_list("Fixed thresholds: one, or one for each level.")
    ] = None,
    rule: Rule = "mean",
    avalanches: Annotated[
        bool, typer.Option("--avalanches", help="Add the mixture of all pulses (Eq. 13).")
    ] = False,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Each level's exact gain, threshold, moments and densities.

    Example: perfcasc predict chain --learning-rate 0.01 --plot chain.png
    """
    from perfcasc import theory
    from perfcasc.theory.tabulation import with_avalanches

    destination = Destination(format, variables, out, plot)
    fixed = listed("--thresholds", thresholds)
    if avalanches and (fixed or levels == 1):
        raise ValueError("--avalanches needs two or more levels whose thresholds settle")
    with progress_bar("Solving") as progress:
        result = theory.solve_chain(
            levels,
            drive,
            thresholds=fixed[0] if fixed and len(fixed) == 1 else fixed,
            rule=rule,
            learning_rate=learning_rate,
            progress=progress,
        )
    destination.deliver(with_avalanches(result) if avalanches else result)


@predict.command("fixed-point")
def fixed_point(
    same_sign: Annotated[
        str, number_list("Chances that a pulse has the stored activity's sign.")
    ] = "0.5",
    state: Annotated[
        str | None,
        typer.Option(
            metavar="spread|narrow|doubling|relay", help="Which state, where several are."
        ),
    ] = None,
    rule: Rule = "mean",
    quick: Annotated[bool, typer.Option("--quick", help="Five digits, as for a curve.")] = False,
    variables: Variables = None,
    format: FormatOption = Format.table,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The exact limit of deep levels, beside the paper's approximation.

    Sizes are in units of the pulse's root mean square. From one level to the next, a deviation from
    the limit is multiplied by the eigenvalues.

    Example: perfcasc predict fixed-point --plot limit.png
    """
    from perfcasc.theory.tabulation import fixed_point_table

    destination = Destination(format, variables, out, plot)
    biases = numbers("--same-sign", same_sign)
    with progress_bar("Solving") as progress:
        result = fixed_point_table(biases, state, rule, quick, progress)
    destination.deliver(result)
