"""The evidence behind a verdict, in one plain sentence."""

from tsanalysis.core.phrases import duration
from tsanalysis.verdict.census.measures import Evidence
from tsanalysis.verdict.result import Label

_STRONG = 0.8

OUT_OF_STEP = (
    "The period is not a whole number of samples. If each sample is one generation, the dynamics are quasiperiodic."
)
NONLINEAR_UNDER_NOISE = (
    "The series has nonlinear structure, but too much noise to tell chaos from stable dynamics that noise drives."
)


def for_label(label: Label, p_chaos: float, evidence: Evidence, step: float, unit: str) -> str:
    """Why the evidence points to this label. `step` is the time between the values that were modelled."""
    predicted, timed = _percent(evidence.explained), _percent(evidence.cycle_explained)
    periods = [duration(period * step, unit) for period in evidence.periods]
    if label == "chaotic":
        return (
            f"A nonlinear model predicts {predicted} of the variation from earlier values, and the series behaves "
            "more like one in which small differences grow than like a cycle or noise"
            f"{'.' if p_chaos >= _STRONG else ', though the evidence is not strong.'}"
        )
    if label == "periodic":
        return f"A cycle of {periods[0]} keeps time and accounts for {timed} of the variation."
    if label == "quasiperiodic":
        return f"Two cycles, of {' and '.join(periods)}, keep time and account for {timed} of the variation."
    if label == "undetermined":
        rival = (
            "a noisy cycle"
            if evidence.cycle_explained > max(evidence.explained - 0.1, 0.5)
            else "noise-driven dynamics"
        )
        return f"The best model predicts {predicted} of the variation, and these data cannot tell chaos from {rival}."
    if evidence.explained < 0.15:
        return "Earlier values say next to nothing about the next one, as in noise around a steady level."
    if season := evidence.best.form.clock.period:
        return (
            f"A season or cycle of {duration(season * step, unit)} and earlier values predict {predicted} of the "
            "variation, and the rest behaves like noise."
        )
    return (
        f"Earlier values predict {predicted} of the variation, but the swings look driven by noise, "
        "with little sign that small differences grow."
    )


def no_model(dimension: int | None, delay: int | None) -> str:
    """Why nothing could be fitted."""
    if dimension or delay:
        return "Too few runs are unbroken for a model of this dimension and delay; leave them to be chosen."
    return "No stretch of the series has enough varied, unbroken values for a model."


def coverage_notes(stride: int, stretches: list[slice], length: int) -> tuple[str, ...]:
    """What was done to bring a long series down to size."""
    notes = []
    if stride > 1:
        notes.append(f"The series changes slowly, so the verdict is on means of {stride:,} values.")
    used = stride * sum(part.stop - part.start for part in stretches)
    if used < 0.9 * length:
        notes.append(f"The verdict rests on {used:,} of the {length:,} samples.")
    return tuple(notes)


def _percent(share: float) -> str:
    return "over 99 %" if share > 0.99 else f"{100 * max(share, 0):.0f} %"
