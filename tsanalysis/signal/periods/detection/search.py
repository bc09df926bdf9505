"""All the cycles of a record: peak after peak is taken out, and overtones go to the cycle that they belong to."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.detection.clocks import aliased, fit_clock, noise_beside, without_overtones
from tsanalysis.signal.periods.detection.cosines import SLOWEST_CYCLE, to_cosines
from tsanalysis.signal.periods.detection.oscillations import Oscillation, examine
from tsanalysis.signal.periods.detection.peaks import Periodogram, best_peak
from tsanalysis.signal.periods.phrases import SIGNIFICANT

_MOST_PEAKS, _MOST_PARTS = 4, 12
# The slowest cycle that is sought may be fitted as a little slower still.
_SLOWEST_FIT = 0.9 * SLOWEST_CYCLE
# A further cycle must be this significant, and make this share of the variation.
_FURTHER, _LEAST_SHARE = 0.005, 0.01
# A broad peak with less of the variation is a ripple, such as smoothing leaves.
_LEAST_BROAD_SHARE = 0.03
# Beside its strongest overtone, a fundamental has this much variance to be the cycle. An alternation needs less.
_FAINTEST, _FAINTEST_ALTERNATION = 0.2, 0.02
# Other overtones need this much to stand in for a fundamental that is lost in the noise.
_FAINTEST_OVERTONE = 0.1
# Noise passes this many times its mean power once in twenty, at a period that is known beforehand.
_AT_KNOWN_PERIOD = 3.0
# A slower line is a cycle of its own if it lies so many standard errors, and so many orders, from its place.
_ERRORS_APART, _ORDERS_APART = 4.0, 0.1


@dataclass(frozen=True, eq=False)
class Found:
    """A cycle that lasts `parts` turns of its `strongest` peak. Its `share` of the variation includes overtones."""

    strongest: Oscillation
    parts: int
    share: float

    @property
    def order(self) -> float:
        return self.strongest.order / self.parts


@dataclass(frozen=True, eq=False)
class Search:
    """The `cycles`, largest first, and the cosines of the `rest`. `p_value` is that of the record's clearest peak.

    A swing that stood out but was `too_slow` to come round again is no cycle.
    """

    cycles: list[Found]
    p_value: float
    spectrum: Periodogram
    rest: Floats
    too_slow: bool = False


def search(states: Floats, rng: np.random.Generator, repeat: int | None, year: float | None) -> Search:
    """If the values repeat exactly, they do so after `repeat` samples. `year` is the order of the calendar's."""
    seen, weights = np.isfinite(states), to_cosines(states)
    spectrum = whole = Periodogram(weights)
    peak = best_peak(weights, spectrum, seen, rng, SIGNIFICANT)
    p_value, total = 0.0 if repeat else peak.p_value, _variance(spectrum, seen)
    cycles: list[Found] = []
    too_slow = False
    for _ in range(_MOST_PEAKS if p_value <= SIGNIFICANT else 0):
        before, swing = _variance(spectrum, seen), examine(states, spectrum, peak, year)
        states, parts = swing.rest, 1
        if swing.keeps_time:
            parts = _parts(swing, Periodogram(to_cosines(states)), year)
            states = without_overtones(states, swing.order / parts)
        if repeat:
            return Search([_exact(swing, parts, repeat, total)], p_value, whole, to_cosines(states))
        spectrum = Periodogram(weights := to_cosines(states))
        share = min((before - _variance(spectrum, seen) if swing.keeps_time else swing.variance) / total, 1.0)
        if swing.order < _SLOWEST_FIT:
            too_slow = True
        elif (swing.keeps_time and not too_slow) or share >= _LEAST_BROAD_SHARE:
            cycles = _joined(cycles, Found(swing, parts, share), len(states))
        peak = best_peak(weights, spectrum, seen, None, _FURTHER)
        held = spectrum.power[spectrum.around(peak.centre, 3 * peak.width)].sum() * spectrum.spacing / len(states)
        if peak.p_value > _FURTHER or held < _LEAST_SHARE * total:
            break
    cycles.sort(key=lambda found: -found.share)
    cycles[1:] = [each for each in cycles[1:] if each.share >= _LEAST_SHARE]
    return Search(cycles, p_value, whole, weights, too_slow)


def _variance(spectrum: Periodogram, seen: np.ndarray) -> float:
    return float(spectrum.states[seen].var()) + 1e-300


def _parts(swing: Oscillation, rest: Periodogram, year: float | None) -> int:
    """How many turns of this clock make a whole cycle: the most for which a slower line stands at just that place.

    Red noise can bury the fundamental of a sharp pulse. Its overtones beside the clock then do instead.
    """
    for parts in range(min(_MOST_PARTS, int(swing.order / SLOWEST_CYCLE)), 1, -1):
        is_year = year is not None and abs(swing.order - parts * year) < 1
        least = _FAINTEST_ALTERNATION if parts == 2 else _FAINTEST
        if _has_line(rest, swing, 1 / parts, least, known=is_year):
            return parts
        # No shorter cycle has these overtones. A cycle of two parts has only one of them.
        overtones = {parts - 1, parts + 1, 2 * parts - 1} - {1}
        standing = sum(_has_line(rest, swing, each / parts, _FAINTEST_OVERTONE) for each in overtones)
        if standing >= min(2, len(overtones)):
            return parts
    return 1


def _has_line(rest: Periodogram, swing: Oscillation, multiple: float, least: float, *, known: bool = False) -> bool:
    """Whether a line with the `least` share of the clock's variance stands at this multiple of its frequency."""
    order = multiple * swing.order
    if order >= len(rest.states):
        return False
    power = rest.power_at(order)
    size = 2 * power / len(rest.states) / swing.variance
    if size <= least:
        return False
    slower, faster = rest.around(0.75 * order - 2, min(order / 4, 20)), rest.around(order, 30)
    # The median of noise's power is 0.7 of its mean.
    noise = max(np.median(rest.power[slower]), np.median(rest.power[faster])) / 0.7
    if known and size > _FAINTEST and power > _AT_KNOWN_PERIOD * noise:
        return True
    clear = power > (10 + 60 / order) * noise and all(power >= rest.power_at(order + side) for side in (-1, 1))
    return bool(clear) and not _lies_apart(rest.states, order, multiple * (swing.high - swing.low))


def _lies_apart(states: Floats, order: float, doubt: float) -> bool:
    """Whether the line near this order, which is known to within `doubt`, has a frequency of its own."""
    line = fit_clock(states, order)
    noise = noise_beside(to_cosines(states - line.wave), line.order)
    return abs(line.order - order) > max(_ERRORS_APART * line.error * np.sqrt(noise) + doubt, _ORDERS_APART)


def _exact(swing: Oscillation, parts: int, repeat: int, total: float) -> Found:
    """A wave of 12.5 samples repeats after 25, and is still of 12.5. Any other pattern's period is its repeat."""
    once = 2 * len(swing.rest) / repeat
    turns = max(round(swing.order / once), 1)
    wave = parts == 1 and repeat % turns != 0 and swing.variance > (0.5 if repeat > 3 * turns else 0.9) * total
    order = turns * once
    return Found(replace(swing, order=order, low=order, high=order, width=0, keeps_time=True), 1 if wave else turns, 1)


def _joined(cycles: list[Found], new: Found, length: int) -> list[Found]:
    """The cycles with a new peak: as one of their number, as part of one, or as the fundamental of one."""
    for place, old in enumerate(cycles):
        share = min(old.share + new.share, 1.0)
        if _is_multiple(new, old, length):
            return [*cycles[:place], replace(old, share=share), *cycles[place + 1 :]]
        if _is_multiple(old, new, length) and new.share > _FAINTEST * old.share:
            parts = round(old.strongest.order / new.order)
            in_step = old.strongest.keeps_time and new.strongest.keeps_time is not False
            whole = Found(old.strongest, parts, share) if in_step else replace(new, share=share)
            return [*cycles[:place], whole, *cycles[place + 1 :]]
    if len(cycles) > 1 and _is_sum(new, cycles[0], cycles[1], length):
        return cycles
    return [*cycles, new]


def _blur(found: Found) -> float:
    """How far from its order a cycle's own power may lie."""
    return (3 * found.strongest.width + (found.strongest.high - found.strongest.low) / 2) / found.parts


def _is_multiple(fast: Found, slow: Found, length: int) -> bool:
    multiple = round(fast.order / slow.order)
    if multiple == 1 and not (fast.strongest.keeps_time and slow.strongest.keeps_time):
        return abs(fast.order - slow.order) < max(_blur(fast) + _blur(slow), 0.15 * slow.order)
    # The first overtones of a drifting cycle run together into one broad peak.
    smear = 0 if slow.strongest.keeps_time or multiple > 3 else fast.strongest.width
    near = max(min(_blur(fast) + multiple * _blur(slow), 0.15 * slow.order), smear) + 1
    folded = any(abs(aliased(each * slow.order, length) - fast.order) < near for each in (2, 3))
    return 1 <= multiple <= _MOST_PARTS and (folded or abs(fast.order - multiple * slow.order) < near)


def _is_sum(new: Found, first: Found, second: Found, length: int) -> bool:
    """Whether a peak is one of the tones that two cycles make together."""
    tones = (aliased(a * first.order + b * second.order, length) for a in (1, 2) for b in (-2, -1, 1, 2))
    return any(abs(tone - new.order) < 1 + _blur(new) for tone in tones)
