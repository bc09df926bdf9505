"""What was found, and which evidence decided, in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from tsanalysis.core.phrases import duration, number
from tsanalysis.core.series import Series
from tsanalysis.signal.periods.rhythm import Rhythm
from tsanalysis.verdict.calibration.belief import Belief
from tsanalysis.verdict.cycles import has_trend
from tsanalysis.verdict.evidence import Evidence
from tsanalysis.verdict.result import STRONG, Label

# Above this probability of chaos, any other label carries a caution.
_SLIGHT = 0.2
# For each witness: what it showed when it spoke for chaos, and when against.
_SHOWED = {
    "turns": ("each peak follows from the last", "one peak says too little about the next"),
    "pattern": (
        "successive values follow one another as they do in chaos",
        "successive values follow one another as they do where differences do not grow",
    ),
    "models": ("fitted models stretch small differences", "fitted models show no lasting stretching"),
    "neighbours": ("nearby states move alike and then part", "nearby states do not part as they do in chaos"),
    "outline": (
        "its spectrum and its repeats are those of chaos",
        "its spectrum and its repeats are not those of chaos",
    ),
}

OUT_OF_STEP = (
    "The period is not a whole number of samples. If each sample is one generation, the dynamics are quasiperiodic."
)
UNFAMILIAR = "The record is unlike any of those on which the verdict was calibrated, so no probability can be given."
NOTHING_LASTING = "The record shows no lasting dynamics: it holds too few swings, or they change along the way."
NEUTRAL_EXPONENT = "Much of the evidence points to chaos, but the interval of the exponent is centred on zero."


def reason(label: Label, belief: Belief, evidence: Evidence, rhythm: Rhythm | None, series: Series) -> str:
    """`rhythm` has its periods in samples of the series."""
    chaos = belief.chances["chaotic"]
    if label == "undetermined":
        rival = "a noisy cycle" if belief.chances["regular"] > belief.chances["stochastic"] else "noise-driven swings"
        return f"These data cannot tell chaos from {rival}. {_found(evidence, rhythm, series)}".strip()
    decided = _decided(belief, for_chaos=label == "chaotic")
    if label == "chaotic":
        doubt = "" if chaos >= STRONG else " The evidence is not strong, and a cycle or noise is not ruled out."
        found = _found(evidence, rhythm, series)
        return f"Small differences grow under a nonlinear rule. {found} {decided}{doubt}".replace("  ", " ")
    if chaos > _SLIGHT:
        decided += " Chaos is not ruled out."
    if label == "equilibrium":
        return f"The movement dies away to a steady level. {decided}"
    if label == "stochastic":
        return f"Noise drives the swings. {_found(evidence, rhythm, series)} {decided}".replace("  ", " ")
    assert rhythm is not None
    return f"{_cycle(rhythm, evidence, series)} {decided}"


def in_company(label: str, chaos: float, drivers: Sequence[str], before: Mapping[str, Any]) -> str:
    """The reason where drivers or sites were kept. `before` holds the findings that ignore their joint maps."""
    given = f"Under the same course of {' and '.join(drivers)}" if drivers else "Under the rule that the sites share"
    if label == "undetermined":
        return f"{given}, these data cannot tell whether small differences grow."
    if label == "chaotic":
        return f"{given}, small differences grow.{'' if chaos >= STRONG else ' The evidence is not strong.'}"
    text = f"{given}, small differences show no lasting growth."
    if label != "stochastic":
        return f"{before['reason']} {text}"
    if drivers and before["label"] == "chaotic":
        text += " The series looks chaotic only while that is ignored."
    return f"{'Outside forces drive' if drivers else 'Noise drives'} the swings. {text}" + (
        " Chaos is not ruled out." if chaos > _SLIGHT else ""
    )


def _cycle(rhythm: Rhythm, evidence: Evidence, series: Series) -> str:
    lengths = [period * series.step for period in rhythm.periods[:4]]
    share = f"{_percent(rhythm.share)} of the variation{' about a trend' if has_trend(evidence.views) else ''}"
    if len(lengths) > 1:
        named = f"{', '.join(number(length, 4) for length in lengths[:-1])} and {duration(lengths[-1], series.unit, 4)}"
        return f"Cycles of {'' if rhythm.keeps_time else 'about '}{named} never line up, and together make {share}."
    if rhythm.keeps_time:
        return f"A cycle of {duration(lengths[0], series.unit)} keeps time and makes {share}."
    return f"A cycle of about {duration(lengths[0], series.unit)} makes {share}, though its timing or its size wobbles."


def _found(evidence: Evidence, rhythm: Rhythm | None, series: Series) -> str:
    """Any cycle, and how much a model predicts."""
    parts = []
    if rhythm:
        swing = duration(rhythm.periods[0] * series.step, series.unit)
        parts.append(f"the series has a cycle of about {swing}")
    if evidence.maps:
        share = evidence.maps.typical.explained
        parts.append(f"a model predicts {_percent(share) if share >= 0.1 else 'next to none'} of the variation")
    text = ", and ".join(parts)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _decided(belief: Belief, *, for_chaos: bool) -> str:
    """The one or two witnesses without which the odds would move the most."""
    pulls = sorted(((pull if for_chaos else -pull, name) for name, pull in belief.pulls.items()), reverse=True)
    names = [name for place, (pull, name) in enumerate(pulls[:2]) if not place or pull > 0.4 * abs(pulls[0][0])]
    showed = ", and ".join(_SHOWED[name][not for_chaos] for name in names)
    return f"What told most {'for' if for_chaos else 'against'} chaos: {showed}."


def notes(evidence: Evidence, length: int) -> tuple[str, ...]:
    """What was done to the record before it was weighed."""
    views, maps, said = evidence.views, evidence.maps, []
    if views.wrapped:
        said.append("The values wrap around like an angle, so the verdict weighs a smooth function of them too.")
    if views.spikes:
        said.append(f"The verdict allows for {views.spikes:,} isolated spike{'s' if views.spikes > 1 else ''}.")
    if maps and maps.stride > 1:
        said.append(f"The series changes slowly, so its models were fitted to means of {maps.stride:,} values.")
    used = maps.stride * sum(part.stop - part.start for part in maps.stretches) if maps else length
    if used < 0.9 * length:
        said.append(f"The local exponents cover {used:,} of the {length:,} samples.")
    return tuple(said)


def growth_laid_to_noise(value: float, unit: str) -> str:
    """Where the verdict and the neighbours' own exponent seem to disagree."""
    return (
        f"Neighbour methods alone give an exponent of {number(value, 2)} per {unit}. "
        "Noise and jitter do that too, and the verdict's exponent allows for them."
    )


def no_model(dimension: int | None, delay: int | None) -> str:
    """Why nothing could be fitted."""
    if dimension or delay:
        return "Too few runs are unbroken for a model of this dimension and delay; leave them to be chosen."
    return "No stretch of the series has enough varied, unbroken values for a model."


def _percent(share: float) -> str:
    return "over 99 %" if share > 0.99 else f"{100 * max(share, 0):.0f} %"
