"""The cycle that a record follows, however its timing wobbles, and whether unrelated cycles run beside it."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged, middle_of
from tsanalysis.core.transform import standardise
from tsanalysis.signal.correlation import mismatches
from tsanalysis.signal.periods.lines import FEWEST_TURNS

_LONGEST, _PADDING = 30_000, 8
# A line holds this share of the variance within two bins, and stands this high above the bins around it.
_LEAST_LINE, _CLEAR = 0.015, 25.0
_STEADY, _SPLIT = 0.88, 0.03
_FEWEST_TURNS_IN_BEATS, _LEAST_SWELL = 60, 0.1
_MOST_LINES, _MOST_PARTS, _ALIASED_ORDERS = 12, 8, 10


@dataclass(frozen=True)
class Rhythm:
    """`periods` are in samples, strongest first, and `share` is the part of the variance that they make.

    A cycle that `keeps_time` stays in step over the whole record.
    """

    periods: tuple[float, ...]
    share: float
    keeps_time: bool


def find_rhythm(states: Floats, heights: Floats | None = None) -> Rhythm | None:
    """None unless the record comes back to itself after some lag. `states` have mean 0 and variance 1.

    The `heights` of its maxima can show a second cycle that lost samples, or a wandering clock, hide from the spectrum.
    """
    states = middle_of(states, _LONGEST)
    frequencies, shares, sharp = _peaks(states)
    bases, in_step = _unrelated(frequencies[sharp], len(states)), _in_step(states, frequencies[sharp])
    if bases and in_step < _STEADY * shares[sharp].sum():
        # A wandering clock splits a line and its harmonics into near neighbours.
        orders = np.array(bases[1:]) / bases[0]
        bases = [bases[0], *(bases[0] * orders[np.abs(orders - orders.round()) > _SPLIT * orders]).tolist()]
    if len(bases) > 1 and shares[sharp].sum() > 0.5:
        return Rhythm(tuple(1 / base for base in bases), min(float(shares[sharp].sum()), 1), True)
    if not (repeat := _first_repeat(states)):
        return None
    lag, share = repeat
    if len(frequencies):
        # The peak of the spectrum is the more precise, and finds a period that falls between whole samples.
        turns = lag * frequencies[0]
        if round(turns) >= 1 and abs(turns - round(turns)) < 0.15 + frequencies[0] / 2:
            alone = shares[0] > 0.8 * share or not np.isclose(turns, round(turns), atol=0.1)
            lag = (1 if alone else round(turns)) / frequencies[0] if sharp[0] or lag < 12 else lag
    keeps_time = in_step > _STEADY * share
    beat = None if keeps_time or heights is None else _beat(heights)
    if beat and heights is not None and abs(len(states) / len(heights) / lag - 1) < 0.1:
        # The second cycle lies on the side that has more power.
        sides = (1 + np.array([-beat, beat])) / lag
        second = max(sides, key=lambda side: shares[np.abs(frequencies - side) < 0.3 * beat / lag].sum())
        return Rhythm((float(lag), float(1 / second)), share, False)
    return Rhythm((float(lag),), share, keeps_time)


def _in_step(states: Floats, frequencies: Floats) -> float:
    """The share of the variance in sinusoids of these frequencies that hold their phase throughout."""
    times = np.flatnonzero(np.isfinite(states))
    return float(
        sum(2 * abs(np.exp(2j * np.pi * each * times) @ states[times] / len(times)) ** 2 for each in frequencies)
    )


def _beat(heights: Floats) -> float | None:
    """Per turn, the frequency at which the heights swell, if they do so plainly, steadily and out of step."""
    if len(heights) < _FEWEST_TURNS_IN_BEATS or np.nanstd(heights) < _LEAST_SWELL:
        return None
    frequencies, shares, sharp = _peaks(standardise(heights[:_LONGEST]))
    if not sharp.any() or shares[sharp].sum() < 0.3:
        return None
    beat = frequencies[sharp][0]
    in_step = any(abs(beat - round(beat * turns) / turns) * len(heights) < 1 for turns in range(2, _MOST_PARTS + 1))
    return None if in_step else float(beat)


def _first_repeat(states: Floats) -> tuple[float, float] | None:
    """The first lag at which the correlation peaks nearly as high as it ever does, and that correlation."""
    squares, pairs = mismatches(states)
    match = np.where(pairs >= 8, 1 - squares / 2, np.nan)[: int(len(states) / FEWEST_TURNS) + 2]
    match = bridged(match)
    inner, floor = match[1:-1], np.minimum.accumulate(match)[1:-1]
    # Bartlett's standard error, for noise with the memory that the record has up to its first zero.
    memory = match[1 : 1 + np.argmax(np.r_[match[1:], -1] < 0)]
    least = max(0.25, 3 * np.sqrt((1 + 2 * memory @ memory) / np.isfinite(states).sum()))
    tops = 1 + np.flatnonzero((inner > match[:-2]) & (inner >= match[2:]) & (inner > least) & (inner - floor > 0.4))
    if not len(tops):
        return None
    top = tops[np.argmax(match[tops] >= 0.85 * match[tops].max())]
    before, at, after = match[top - 1 : top + 2]
    return top + (after - before) / (2 * (2 * at - before - after)), float(at)


def _peaks(states: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """The frequencies of the spectrum's large peaks, highest first, their shares, and which are sharp lines."""
    count = len(states)
    power = np.abs(np.fft.rfft(bridged(states) * np.hanning(count + 2)[1:-1], _PADDING * count)) ** 2
    total, reach = power.sum(), 2 * _PADDING
    # Mirrored at both ends, as the spectrum is.
    wide = np.pad(power, 6 * reach, mode="reflect")
    found: list[tuple[float, float, bool]] = []
    left = np.where(np.arange(len(power)) >= FEWEST_TURNS * _PADDING, power, 0)
    while len(found) < _MOST_LINES:
        top = int(left.argmax())
        share = left[max(top - reach, 0) : top + reach + 1].sum() / total
        if share < _LEAST_LINE:
            break
        left[max(top - reach, 0) : top + reach + 1] = 0
        around = wide[top : top + 12 * reach + 1]
        floor = max(np.median(around[: 5 * reach]), np.median(around[-5 * reach :]))
        is_crest = power[top] >= around[6 * reach - 1 : 6 * reach + 2].max()
        found.append((top / (_PADDING * count), share, is_crest and power[top] > _CLEAR * floor))
    frequencies, shares, sharp = np.array(found).reshape(-1, 3).T
    return frequencies, shares, sharp.astype(bool)


def _unrelated(lines: Floats, count: int) -> list[float]:
    """The strongest line alone if all are harmonics of one frequency, and else those that are no harmonic of it."""
    if not len(lines):
        return []

    def harmonic(parts: int) -> np.ndarray:
        base = lines[0] / parts
        orders = np.arange(1, max(_ALIASED_ORDERS, 0.5 / base) + 1)
        misses = np.abs(np.abs(orders * base - np.round(orders * base)) - lines[:, None]) * count
        return (misses < (0.3 if parts > 1 else 0.8) + 0.08 * orders / parts).any(axis=1)

    # Any two lines are near some ratio of large numbers, so it takes more lines to show a long common period.
    most = min(_MOST_PARTS, 2 * len(lines), int(lines[0] * count / FEWEST_TURNS))
    if any(harmonic(parts).all() for parts in range(1, most + 1)):
        return [float(lines[0])]
    return [float(lines[0]), *lines[~harmonic(1)].tolist()]
