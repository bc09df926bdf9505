"""The cycle of a series: its period with an interval, tested against red noise, and whether it keeps time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.fft import next_fast_len

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import is_constant, require, time_axis
from tsanalysis.core.transform import KINDS, Kind, Transform, is_abundance
from tsanalysis.signal.periods.detection.cosines import from_cosines, to_cosines
from tsanalysis.signal.periods.detection.curves import phase_curve, spectrum_curves
from tsanalysis.signal.periods.detection.search import Found, search
from tsanalysis.signal.periods.lines import FEWEST_TURNS
from tsanalysis.signal.periods.phrases import SIGNIFICANT
from tsanalysis.signal.periods.repeats import exact_period
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.signal.periods.swings import swings_in_a_turn

_LEAST_VALUES, _LONG, _LEAST_P_VALUE = 16, 20_000, 0.001
# Values are drawn in to this many standard deviations from the trend, so that a few freaks do not make a spectrum.
_FARTHEST = 4.0
_SLIGHT_SKEW, _SLIGHT_TREND = 0.5, 0.1
# Swings that vary in size fit a resonance best. But if they stay within this share of a turn of a clock for so many
# turns, no drift has been seen.
_IN_STEP, _MANY_TURNS = 0.2, 10
_NO_PEAK = "no period stands out from red noise, the ups and downs that chance alone gives"
_RIPPLE = "the only peak that stands out from red noise is broad, and makes next to none of the variation"
_TOO_SLOW = "the series rises and falls too few times to show whether that repeats"
_SCALES = {"none": "as measured", "log": "logarithm", "sqrt": "square root"}


@dataclass(frozen=True)
class FurtherCycle:
    """A cycle beside the main one, which is no overtone of it. The fields are those of `Periodicity`."""

    period: float
    low: float
    high: float
    keeps_time: bool | None
    share: float
    strongest: float


class Periodicity(Result, kind="cycle"):
    """The main cycle's `period`, with its 90 % interval from `low` to `high`. Without one, `reason` says why.

    `keeps_time` is False if the cycle drifts in phase, and None if the record cannot tell. `p_value` is the chance that
    red noise gives as clear a peak at any period; it goes no lower than 0.001. `share` is the cycle's part of the
    variation about a straight trend, and `trended` whether that trend is large. `strongest` is the period of the
    swings: `period`, or a whole fraction of it where each turn rises and falls several times.
    `others` holds any further cycles.

    At each of `periods`, `power` is the spectrum, `noise` that of the fitted red noise, and `threshold` what such noise
    passes one time in twenty. At each of `times`, counted from `origin` if the series is dated, `phase` says by how
    many turns the swings come ahead of a steady cycle.
    """

    period: float | None = None
    low: float | None = None
    high: float | None = None
    keeps_time: bool | None = None
    p_value: float | None = None
    share: float | None = None
    trended: bool = False
    strongest: float | None = None
    others: tuple[FurtherCycle, ...] = ()
    periods: Floats = empty()
    power: Floats = empty()
    noise: Floats = empty()
    threshold: Floats = empty()
    times: Floats = empty()
    phase: Floats = empty()
    origin: str | None = None


@estimator(Periodicity)
def cycle(series: SeriesLike, *, step: float | None = None, seed: int = 0) -> Periodicity:
    """The period of the series' cycle, if one stands out from red noise, and whether it keeps time or drifts.

    Red noise is any noise whose spectrum only falls towards the shorter periods, a random walk included. A cycle must
    turn two and a half times within the record.
    """
    check_settings(seed=seed)
    return _cycle(as_record(series, step), seed)


@once
def _cycle(record: Record, seed: int) -> Periodicity:
    require(series := record.series, _LEAST_VALUES)
    first, values = _watched(series.values)
    if is_constant(values):
        raise Refusal("the series is constant but for its very start")
    kind, states, trended = _scaled(values)
    repeat = exact_period(values)
    if repeat == 1:
        raise Refusal("the series changes only across its gaps")
    season, span = calendar_season(series), 2 * len(states) * series.step
    found = search(states, np.random.default_rng(seed), repeat, season and 2 * len(states) / season)
    orders, *curves = spectrum_curves(found)
    start, origin = time_axis(series)
    fields: dict[str, Any] = {
        **{name: curve * series.step for name, curve in zip(("power", "noise", "threshold"), curves, strict=True)},
        "periods": span / orders,
        "p_value": max(found.p_value, _LEAST_P_VALUE),
        "trended": trended,
        "unit": series.unit,
        "origin": origin,
        "settings": {"scale": _SCALES[kind], "longest period sought": span / 2 / FEWEST_TURNS, "seed": seed},
    }
    if not found.cycles:
        reason = _TOO_SLOW if found.too_slow else _RIPPLE if found.p_value <= SIGNIFICANT else _NO_PEAK
        return Periodicity(reason=reason, **fields)
    main, *others = (_described(each, states, span) for each in found.cycles)
    places, phase = phase_curve(states, found.cycles[0])
    # The timing is read from the clearest peak, which may be an overtone that makes no swings of its own.
    phase *= span / found.cycles[0].strongest.order / main.strongest
    turns = len(states) * series.step / main.strongest
    if main.keeps_time is False and turns >= _MANY_TURNS and np.nanmax(phase) - np.nanmin(phase) < _IN_STEP:
        main = replace(main, keeps_time=None)
    times = start + (first + places) * series.step
    return Periodicity(**vars(main), others=tuple(others), times=times, phase=phase, **fields)


def _watched(values: Floats) -> tuple[int, Floats]:
    """The values from the first seen to the last, and where they start.

    A long record loses up to a hundredth, to reach a length whose transforms are several times faster.
    """
    first, last = np.flatnonzero(np.isfinite(values))[[0, -1]].tolist()
    length = last + 1 - first
    if length > _LONG and np.isfinite(values[first : first + length // 100]).sum() < np.isfinite(values).sum() / 50:
        first += length - min(next_fast_len(int(0.99 * length)), length)
    return first, values[first : last + 1]


def _scaled(values: Floats) -> tuple[Kind, Floats, bool]:
    """The scale on which the swings about the trend are least skewed, those swings, and whether the trend is large."""
    tried = []
    for kind in KINDS if is_abundance(values) else KINDS[:1]:
        states = Transform.standardising(values, kind).forward(values)
        swings = np.where(np.isfinite(states), from_cosines(to_cosines(states)), np.nan)
        if (size := float(np.nanstd(swings))) < 1e-9:
            raise Refusal("the series follows a smooth trend exactly, and has no swings")
        swings = (swings - np.nanmean(swings)) / size
        tried.append((abs(np.nanmean(swings * swings * swings)), kind, swings, size))
        if tried[0][0] < _SLIGHT_SKEW:
            break
    _, kind, swings, size = min(tried, key=lambda each: each[0])
    return kind, np.clip(swings, -_FARTHEST, _FARTHEST), size**2 < 1 - _SLIGHT_TREND


def _described(found: Found, states: Floats, span: float) -> FurtherCycle:
    peak, whole = found.strongest, span * found.parts
    # Against red noise, an overtone that only shapes the one swing can stand out more than the fundamental.
    several = found.parts > 1 and swings_in_a_turn(states, 2 * len(states) / found.order, found.parts) == found.parts
    return FurtherCycle(
        period=float(whole / peak.order),
        low=float(whole / peak.high),
        high=float(whole / peak.low),
        keeps_time=peak.keeps_time,
        share=float(found.share),
        strongest=float((span if several else whole) / peak.order),
    )
