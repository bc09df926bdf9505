"""The state that a series settles into: an equilibrium, a cycle, a torus, bands, chaos or extinction."""

from __future__ import annotations

from dataclasses import field, replace
from functools import cache, partial
from typing import Any, Literal, TypeAlias

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.intervals import student
from tsanalysis.core.record import as_record, once
from tsanalysis.core.result import Result, unsaved
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.support import is_constant, time_axis
from tsanalysis.signal.periods.repeats import Repeat, Track, find_repeat
from tsanalysis.topology.regime.chaos import BLOCKS, FEWEST_CROSSINGS, Rule, find_rule
from tsanalysis.topology.regime.closing import count_unsettled, is_closing, is_steady
from tsanalysis.topology.regime.loops import count_bands, count_spots
from tsanalysis.topology.regime.settling import Rest, count_transient, find_noisy_rest, find_rest
from tsanalysis.topology.section.curve import grid_step
from tsanalysis.topology.section.poincare import Section, Tracing, poincare_section

Kind: TypeAlias = Literal["equilibrium", "cycle", "torus", "bands", "chaos", "extinct"]

_FEWEST_VALUES = 30
_UNDERFLOW = 1e-307
_FEWEST_TORUS_TURNS = 40
_OUTLINE_POINTS = 200
_SHOWN_CROSSINGS = 400
_SAMPLED_TORUS = "A cycle that is sampled too coarsely to follow, and not in step with its period, looks the same."
_MULTIPLICITIES = {1: "single", 2: "double", 4: "quadruple"}


class Regime(Result, kind="regime"):
    """The `kind` of state that a series settles into after `transient` samples, or None with a `reason`.

    A cycle has a `period`, counted in maxima (in samples for a map), and a `duration` in the series' unit. It makes
    `loops` large loops, which `multiplicity` words as single, double, quadruple or multiple. `turns` is the mean number
    of small turns within a large loop, and `turn_counts[k]` the number of loops that have k. `bands` is the number of
    chaotic bands visited in rotation, 1 for "chaos". `level` is where an equilibrium lies.

    `exponent` is a quick estimate of the largest Lyapunov exponent per unit of time, with a 90 % interval from `low` to
    `high` under chaos. `evidence` holds the figures behind the decision, and `section` is that of the series without
    its transient.
    """

    name: str
    kind: Kind | None = None
    transient: int = 0
    period: int | None = None
    duration: float | None = None
    loops: int | None = None
    multiplicity: str | None = None
    turns: float | None = None
    turn_counts: tuple[int, ...] = ()
    bands: int | None = None
    level: float | None = None
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    evidence: dict[str, float] = field(default_factory=dict)
    outline: dict[str, Any] = field(default_factory=dict)
    section: Section = unsaved()


@once
@serial_blas()
def regime(series: SeriesLike, *, discrete: bool = False, step: float | None = None) -> Regime:
    """Name the state that a series settles into, once its transient is dropped.

    An equilibrium is movement that shrinks to nothing. A cycle matches itself after one lag and all its multiples, and
    a torus only after ever longer lags. Chaos needs positive evidence: a nonlinear rule between the crossings of a
    Poincaré section that beats every linear and periodic forecast, and that stretches. Anything else, noise included,
    has kind None and a reason.

    A series that jumps from sample to sample is read as a map. `discrete` forces that reading on one that moves
    smoothly, where an invariant circle would otherwise pass for the cycle of a flow.
    """
    data = as_record(series, step).series
    found = _decide(data, "samples" if discrete else "auto")
    return replace(found, outline=_outline(data, found))


def _decide(data: Series, cut: str) -> Regime:
    def blank(section: Section) -> Regime:
        return Regime(name=data.name, unit=data.unit, section=section)

    def no_loops(reason: str) -> Regime:
        return blank(Section(name=data.name, unit=data.unit, reason=reason, workings=Tracing(data)))

    if data.observed < _FEWEST_VALUES:
        reason = f"a regime needs at least {_FEWEST_VALUES} values, and there are {data.observed}"
        return replace(no_loops(reason), reason=reason)
    at_rest = no_loops("the series comes to rest, so it makes no lasting loops")
    size = float(np.nanmax(np.abs(data.values)))
    if is_constant(data.values):
        return replace(
            at_rest, kind="equilibrium" if size > _UNDERFLOW else "extinct", level=float(np.nanmedian(data.values))
        )
    scaled = data.values / size
    if rest := find_rest(scaled):
        return _resting(at_rest, rest, size, data.step)
    start = count_transient(scaled)
    section = _section_after(data, start, cut)
    found = replace(blank(section), transient=start)
    found = replace(found, reason=section.reason) if section.reason else _moving(found, data, size, cut)
    # Under noise, the end of a damped oscillation passes for a cycle.
    if found.kind in (None, "cycle") and (rest := find_noisy_rest(scaled)):
        return _resting(at_rest, rest, size, data.step)
    if found.kind is not None:
        return _with_turns(found)
    if start and not _starts_far_away(scaled, start):
        return replace(found, transient=0, section=_section_after(data, 0, cut))
    return found


def _moving(found: Regime, data: Series, size: float, cut: str) -> Regime:
    """Tell a cycle, a torus and chaos apart, from the strongest evidence to the weakest."""
    section, track = found.section, _track(found.section, size)
    longest = min(len(track.values) - found.transient, max(20_000, int(400 * track.turn)))
    # A transient may still fill the first half, or even three quarters.
    tails = [track.last(longest // part) for part in (1, 2, 4)]
    repeats = []
    for tail in tails:
        repeats.append(repeat := find_repeat(tail))
        if repeat and repeat.is_exact and (cycle := _exact_cycle(found, data, cut, track, tail, repeat)):
            return cycle
    whole, half, _ = repeats
    if half and half.mismatch < 0.01 and (closing := _shortest_closing(tails[1], half.lag)):
        note = "The series is still closing in on this cycle."
        return _cycle(replace(found, notes=(note,)), half, closing, data.step)
    rule_of_loops = cache(partial(find_rule, section))
    for tail, repeat in zip(tails[:2], repeats, strict=False):
        if repeat and repeat.comes_back and _can_show_torus(tail) and not _clearly_stretches(rule_of_loops()):
            notes = () if track.smooth else (_SAMPLED_TORUS,)
            return replace(found, kind="torus", exponent=0.0, evidence=_evidence(repeat, None), notes=notes)
    rule = rule_of_loops()
    found = replace(found, evidence=_evidence(whole, rule))
    if rule and rule.is_chaotic and not (whole and whole.remembers):
        return _chaos(found, rule, data.step)
    if whole and rule and not rule.is_suspect and (noisy := _noisy_cycle(whole, section, longest)):
        scatter = f"Repeats scatter by {100 * np.sqrt(whole.mismatch):.2g} % of the standard deviation"
        note = f"{scatter}, by no rule that could be found. Narrower bands of chaos would look the same."
        return _cycle(replace(found, notes=(note,)), whole, noisy, data.step)
    return replace(found, reason=_why_unknown(section, whole, rule))


def _exact_cycle(found: Regime, data: Series, cut: str, track: Track, tail: Track, repeat: Repeat) -> Regime | None:
    """The cycle that the tail of a track repeats, unless that is only a passing phase."""
    start = count_unsettled(track, repeat.lag, len(tail.values))
    if start is None or (repeat.mismatch > 1e-3 and not is_steady(tail, repeat.lag)):
        return None
    turns, repeats = repeat.lag / track.turn, len(tail.values) / repeat.lag
    if repeat.noise > repeat.floor and turns > max(12, repeats):
        reason = "noise hides whether this is a very long cycle or a torus"
        return replace(found, reason=reason, evidence=_evidence(repeat, None))
    if start > found.transient + track.turn / 4:
        later = _section_after(data, start, cut)
        found = replace(found, transient=start, section=found.section if later.reason else later)
    return _cycle(found, repeat, _shortest_closing(tail, repeat.lag) or repeat.lag, data.step)


def _clearly_stretches(rule: Rule | None) -> bool:
    """Chaos that keeps close to one cycle can come back by chance, but no torus has a sharp rule that stretches."""
    return rule is not None and rule.is_chaotic and rule.error < 0.25 and rule.exponent > 4 * rule.doubt


def _can_show_torus(tail: Track) -> bool:
    """A few loops can come back by chance, and a cycle that is mostly gaps cannot be followed between samples."""
    return len(tail.values) >= _FEWEST_TORUS_TURNS * tail.turn and (tail.smooth or np.isnan(tail.values).mean() < 0.3)


def _section_after(data: Series, start: int, cut: str) -> Section:
    """The transient is masked and not cut off, so that positions still count from the first sample."""
    values = data.values.copy()
    values[:start] = np.nan
    return poincare_section(replace(data, values=values), kind=cut)


def _track(section: Section, size: float) -> Track:
    curve = section.workings.curve
    if section.kind == "samples" or curve is None:
        track = Track(section.workings.series.values / size, smooth=False)
    else:
        grain = grid_step(section.workings.series.values) / size
        track = Track(np.where(curve.blind, np.nan, curve.values) / size, True, curve.blur / size, grain, curve.turn)
    return replace(track, values=track.values[: np.flatnonzero(~np.isnan(track.values))[-1] + 1])


def _shortest_closing(track: Track, lag: float) -> float | None:
    """Near a period doubling, loops alternate for a long time on their way to a cycle of half the length."""
    halves = lag >= 8 if track.smooth else lag % 2 == 0 and lag > 2
    return next((part for part in ([lag / 2, lag] if halves else [lag]) if is_closing(track, part)), None)


def _noisy_cycle(repeat: Repeat, section: Section, length: int) -> float | None:
    """The samples in a cycle that repeats but for a small scatter, if there is one."""
    if section.kind == "samples":
        # In a short record, noise that resonates can keep time by chance.
        allowed = min(0.1, length / 1500) if repeat.keeps_time else 0.0
    else:
        allowed = (0.03 if repeat.keeps_time else 0.01) + 2 * repeat.noise
    loops = max(round(repeat.lag / section.workings.cuts[0].return_times.mean()), 1)
    if length < 20 * repeat.lag or repeat.mismatch >= allowed or not (spots := count_spots(section, loops)):
        return None
    return repeat.lag * spots / loops


def _resting(found: Regime, rest: Rest, size: float, step: float) -> Regime:
    return replace(
        found,
        kind="extinct" if rest.extinct else "equilibrium",
        level=rest.level * size,
        transient=rest.arrival or 0,
        exponent=None if rest.rate is None else rest.rate / step,
        notes=("The series is still on its way there, so the end is extrapolated.",) if rest.arrival is None else (),
    )


def _cycle(found: Regime, repeat: Repeat, lag: float, step: float) -> Regime:
    section = found.section
    loops = period = max(round(lag * step / (section.return_time or step)), 1)
    flow = section.kind != "samples"
    if flow and (counts := _maxima_per_loop(section)).size:
        period = max(round(float(counts.mean()) * loops), loops)
    return replace(
        found,
        kind="cycle",
        period=period,
        duration=lag * step,
        loops=loops,
        multiplicity=_MULTIPLICITIES.get(loops, "multiple"),
        exponent=0.0 if flow else None,
        evidence=found.evidence | _evidence(repeat, None),
    )


def _chaos(found: Regime, rule: Rule, step: float) -> Regime:
    bands = count_bands(found.section)
    # Beside the sampling error, slopes are biased by the map's curvature and by noise.
    factor = np.exp(np.hypot(student(BLOCKS) * rule.doubt / rule.exponent, 0.08 + 3 * rule.error))
    low, exponent, high = (float(rule.exponent * factor**side) / step for side in (-1, 0, 1))
    return replace(found, kind="bands" if bands > 1 else "chaos", bands=bands, exponent=exponent, low=low, high=high)


def _maxima_per_loop(section: Section) -> np.ndarray:
    assert section.workings.curve is not None
    maxima = section.workings.curve.extrema(1)[0]
    return np.diff(np.searchsorted(maxima, section.positions + 1e-6))[section.joined]


def _with_turns(found: Regime) -> Regime:
    if found.section.kind == "samples":
        return found
    small = np.maximum(_maxima_per_loop(found.section) - 1, 0)
    turns = (found.period - found.loops) / found.loops if found.period and found.loops else float(small.mean())
    return replace(found, turns=turns, turn_counts=tuple(np.bincount(small).tolist()))


def _starts_far_away(values: Floats, start: int) -> bool:
    """Noise wanders into new states all the time, so only a short, gross departure counts as its transient."""
    early, low, high = values[:start], np.nanmin(values[start:]), np.nanmax(values[start:])
    return start < len(values) / 5 and bool((np.abs(early - (low + high) / 2) > high - low).any())


def _evidence(repeat: Repeat | None, rule: Rule | None) -> dict[str, float]:
    evidence = {"mismatch": repeat.mismatch} if repeat else {}
    return evidence | ({"forecast_error": rule.error, "dimension": rule.dimension} if rule else {})


def _why_unknown(section: Section, repeat: Repeat | None, rule: Rule | None) -> str:
    if rule is None or section.joined.sum() < FEWEST_CROSSINGS:
        return (
            f"the series does not repeat exactly, and telling chaos from noise takes {FEWEST_CROSSINGS} unbroken loops "
            f"where it has {int(section.joined.sum())}"
        )
    if rule.is_chaotic:
        return "nearby loops part as in chaos, yet the series all but repeats after a long lag"
    if rule.is_suspect:
        return "each loop partly fixes the next, but too loosely to tell chaos from noise in a nonlinear system"
    if rule.error < 0.6:
        return (
            "each loop partly fixes the next, but by a rule that does not stretch, as when noise drives a stable system"
        )
    if repeat and repeat.mismatch < 0.3:
        return (
            "the loops neither repeat nor follow a nonlinear rule, as in a cycle that is driven by noise or still "
            "changing"
        )
    return "the series neither repeats nor follows a simple nonlinear rule, as in noise or in chaos of many dimensions"


def _outline(data: Series, found: Regime) -> dict[str, Any]:
    """The envelope of the series and a sample of its crossings, for the figure."""
    section = found.section
    width = -(-len(data) // _OUTLINE_POINTS)
    # Stretches a little shorter than a cycle would beat against it.
    loop = int(1.5 * (found.duration or section.return_time or 0) / data.step)
    firsts = np.arange(0, len(data), max(width, loop) if loop < len(data) / 30 else width)
    picked = np.sort(np.random.default_rng(0).choice(section.count, min(section.count, _SHOWN_CROSSINGS), False))
    return {
        **dict(zip(("start", "origin"), time_axis(data), strict=True)),
        "step": data.step,
        "times": firsts * data.step,
        "low": np.fmin.reduceat(data.values, firsts),
        "high": np.fmax.reduceat(data.values, firsts),
        # A plane's value is read one delay before the crossing.
        "crossing_times": section.times[picked] - (section.settings.get("delay") or 0) * data.step,
        "crossings": section.values[picked],
    }
