"""The record in which every deep-level theory gives its answer."""

from dataclasses import dataclass, fields

_SYMBOLS = {
    "gain": "g",
    "scaling": "k",
    "threshold": r"\theta",
    "pulse_mean": r"\langle\lvert\mathcal{E}\rvert\rangle",
    "activity_mean": r"\langle\lvert A\rvert\rangle",
    "activity_rms": r"\sigma_A",
}


@dataclass(frozen=True)
class LevelStatistics:
    """Statistics of a self-similar level, in units where its outgoing pulse has mean square 1.

    Attributes:
        gain: the chance of firing on receiving a pulse, g.
        scaling: the ratio of sizes between one level and the level below, k.
        threshold: the firing threshold, theta.
        pulse_mean: the mean absolute value of an outgoing pulse.
        activity_mean: the mean absolute stored activity, with the zeros after a reset.
        activity_rms: the root mean square of the stored activity, with those zeros.
    """

    gain: float
    scaling: float
    threshold: float
    pulse_mean: float
    activity_mean: float
    activity_rms: float

    def as_dict(self) -> dict[str, float]:
        """The six statistics by name, without the fields that a subclass adds."""
        return {field.name: getattr(self, field.name) for field in fields(LevelStatistics)}

    def _repr_markdown_(self) -> str:
        rows = [
            f"| `{name}` | ${_SYMBOLS[name]}$ | {float(value):.10g} |"
            for name, value in LevelStatistics.as_dict(self).items()
        ]
        return "\n".join(["| quantity | symbol | value |", "|---|---|---|", *rows])
