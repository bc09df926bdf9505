"""What was found, and which evidence decided, in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from tsanalysis.core.phrases import duration, in_a_list, number, percent
from tsanalysis.core.series import Series
from tsanalysis.signal.periods.cycle import FurtherCycle, Periodicity
from tsanalysis.signal.periods.phrases import FAINT, length_of, unequal_swings
from tsanalysis.signal.periods.rhythm import Rhythm
from tsanalysis.verdict.calibration.belief import Belief
from tsanalysis.verdict.evidence import Evidence
from tsanalysis.verdict.result import STRONG, Label

# Above this probability of chaos, any other label carries a caution.
_SLIGHT = 0.2
# Periods within this share of each other are those of one cycle.
_SAME_PERIOD = 0.12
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
MENDED = "The exponent was measured with a sensor's flaws mended. The notes on the Lyapunov exponents name them."
NOTHING_LASTING = "The record shows no lasting dynamics: it holds too few swings, or they change along the way."
NEUTRAL_EXPONENT = "Much of the evidence points to chaos, but the interval of the exponent is centred on zero."


def reason(
    label: Label, belief: Belief, evidence: Evidence, rhythm: Rhythm | None, cycle: Periodicity, series: Series
) -> str:
    """`rhythm` decided between the regular labels, and has its periods in samples. `cycle` gives the periods named."""
    chaos = belief.chances["chaotic"]
    if label == "undetermined":
        rival = "a noisy cycle" if belief.chances["regular"] > belief.chances["stochastic"] else "noise-driven swings"
        return f"These data cannot tell chaos from {rival}. {_found(evidence, cycle, series)}".strip()
    decided = _decided(belief, for_chaos=label == "chaotic")
    if label == "chaotic":
        doubt = "" if chaos >= STRONG else " The evidence is not strong, and a cycle or noise is not ruled out."
        found = _found(evidence, cycle, series)
        return f"Small differences grow under a nonlinear rule. {found} {decided}{doubt}".replace("  ", " ")
    if chaos > _SLIGHT:
        decided += " Chaos is not ruled out."
    if label == "equilibrium":
        return f"The movement dies away to a steady level. {decided}"
    if label == "stochastic":
        return f"Noise drives the swings. {_found(evidence, cycle, series)} {decided}".replace("  ", " ")
    assert rhythm is not None
    return f"{(_one_cycle if label == 'periodic' else _several_cycles)(rhythm, cycle, series)} {decided}"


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


def exact_repeat(samples: int, cycle: Periodicity, series: Series) -> str:
    """Where the values repeat exactly after so many samples."""
    repeat = samples * series.step
    text = f"The values repeat exactly every {duration(repeat, series.unit)}"
    turns = round(repeat / cycle.period) if cycle.period else 1
    return f"{text}, which is {turns} turns of a cycle of {_length(cycle, series)}." if turns > 1 else f"{text}."


def _one_cycle(rhythm: Rhythm, cycle: Periodicity, series: Series) -> str:
    """The cycle as `cycle` gives it. The rhythm that decided the label is named only where it differs, and with why."""
    repeat = rhythm.periods[0] * series.step
    if cycle.period is None or cycle.share is None:
        return (
            f"The values come back to themselves about every {duration(repeat, series.unit)}, though the spectrum "
            "alone does not tell that from red noise."
        )
    share = f"{percent(cycle.share)} of the variation{' about a trend' if cycle.trended else ''}"
    if cycle.keeps_time and (swings := unequal_swings(cycle.period, cycle.strongest or cycle.period, series.unit)):
        text = f"A cycle of {_length(cycle, series)}{swings} that keep time, makes {share}."
    elif cycle.keeps_time:
        text = f"A cycle of {_length(cycle, series)} keeps time and makes {share}."
    else:
        drift = "" if cycle.keeps_time is None else ", though its timing wobbles"
        text = f"A cycle of about {_length(cycle, series)} makes {share}{drift}."
    turns = round(repeat / cycle.period)
    if turns > 1 and _is_near(repeat, turns * cycle.period):
        return f"{text} Its turns differ a little, and their pattern repeats after {turns} of them."
    if _is_near(repeat * max(round(cycle.period / repeat), 1), cycle.period) or _is_further(repeat, cycle):
        return text
    return f"{text} Apart from that, the values come back to themselves about every {duration(repeat, series.unit)}."


def _several_cycles(rhythm: Rhythm, cycle: Periodicity, series: Series) -> str:
    """Those that `cycle` gives go by its numbers. Any that only the verdict's own fits show are said to be so."""
    if cycle.others:
        cycles: list[Periodicity | FurtherCycle] = [cycle, *cycle.others]
        share = percent(sum(each.share or 0 for each in cycles))
        about = "" if all(each.keeps_time for each in cycles) else "about "
        named = in_a_list([_length(each, series) for each in cycles])
        return f"Cycles of {about}{named} never line up, and together make {share} of the variation."
    lengths = [period * series.step for period in rhythm.periods[:4]]
    if cycle.period is None:
        named = in_a_list([duration(length, series.unit) for length in lengths])
        return f"Cycles of {named} that never line up fit the record, though neither stands out from red noise alone."
    main = cycle.period
    second = next((each for each in lengths if each != min(lengths, key=lambda length: abs(length - main))), main)
    return (
        f"A cycle of {'' if cycle.keeps_time else 'about '}{_length(cycle, series)} changes from turn to turn as if a "
        f"second, of about {duration(second, series.unit)}, never lined up with it. The spectrum alone does not tell "
        "the two apart."
    )


def _is_further(period: float, cycle: Periodicity) -> bool:
    return any(_is_near(period, other.period) for other in cycle.others)


def _is_near(first: float, second: float) -> bool:
    return abs(first / second - 1) < _SAME_PERIOD


def _length(cycle: Periodicity | FurtherCycle, series: Series) -> str:
    assert cycle.period and cycle.low and cycle.high
    return length_of(cycle.period, cycle.low, cycle.high, series.unit)


def _found(evidence: Evidence, cycle: Periodicity, series: Series) -> str:
    """Any cycle, and how much a model predicts."""
    parts = []
    if cycle.period:
        faint = "faint " if (cycle.share or 0) < FAINT else ""
        parts.append(f"the series has a {faint}cycle of {'' if cycle.keeps_time else 'about '}{_length(cycle, series)}")
    if evidence.maps:
        share = evidence.maps.typical.explained
        parts.append(f"a model predicts {percent(share) if share >= 0.1 else 'next to none'} of the variation")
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
