"""One peak of a spectrum, examined: its frequency with an interval, its size, and whether it keeps time."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.detection.clocks import Clock, Swings, fit_clock, noise_beside
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, SLOWEST_CYCLE, from_cosines, to_cosines
from tsanalysis.signal.periods.detection.peaks import Periodogram, evenness
from tsanalysis.signal.periods.detection.red_noise import Peak
from tsanalysis.signal.periods.detection.resonances import Resonance, Surroundings, fit_resonance
from tsanalysis.signal.periods.detection.wander import Wander, wander_of

# Log odds that the cycle keeps time, beyond which it is said to, or to drift.
_TELLING = 1.3
# In fewer turns a drift passes for another period, so it must be ruled out and not merely unseen.
_FEW_TURNS, _RULED_OUT = 7, -0.5
# A peak with a larger p-value shows too little of its shape to be called a clock.
_CLEAR = 0.02
# Over so many turns, swings that are this steady keep time whatever their size does.
_MANY_TURNS, _STEADY, _VERY_STEADY, _FORGETFUL = 15, 0.9, 0.995, 0.2
# Swings this steady are never said to drift, and in swings this loose a walk of the phase cannot be seen.
_NEARLY_EXACT, _LOOSE = 0.985, 0.85
# Real noise is not quite what was fitted.
_CAUTION = 1.1
# In orders, the half width of the widest peak that may be two clocks.
_WIDEST_PAIR = 60


@dataclass(frozen=True, eq=False)
class Oscillation:
    """`order`, its interval and the half `width` of its peak are in orders of cosines: twice the turns in the record.

    `variance` is its own, without overtones, and `rest` is the record without it.
    """

    order: float
    low: float
    high: float
    width: float
    keeps_time: bool | None
    variance: float
    rest: Floats


def examine(states: Floats, spectrum: Periodogram, peak: Peak, year: float | None = None) -> Oscillation:
    """Fit a clock and a resonance to the peak, and believe the better. `year` is the order of the calendar's."""
    seen = np.isfinite(states)
    clock = fit_clock(states, _highest(spectrum, peak.centre, peak.width + 1))
    rest = to_cosines(states - clock.wave)
    # Where the peak is narrow, the clock fills the gaps better than straight lines do.
    whole = rest + to_cosines(clock.wave) if peak.width <= 2 else to_cosines(states)
    broad = fit_resonance(whole, peak.centre, peak.width, 1.0 if seen.all() else evenness(from_cosines(rest), seen))
    likelihood, noise = _likelihood(broad.surroundings, [clock], rest, seen)
    odds, swings = likelihood - broad.likelihood, Swings(states, clock.order)
    wander = wander_of(clock, noise)
    steady = _keeping_time(states, clock, rest, noise, wander, year)
    timing = _timing(odds, wander, swings)
    if timing and peak.p_value < _CLEAR:
        return steady
    if year and abs(clock.order - year) < 1 and Swings(states, year).steadiness > _STEADY:
        return steady
    if pair := _beside_another(states, clock, rest, broad):
        first, rest, noise = pair
        if (alone := wander_of(first, noise)).odds < _RULED_OUT:
            return _keeping_time(states, first, rest, noise, alone, year)
    drifting = _drifting(states, whole, broad, swings, False if timing is False else None)
    if odds < 0:
        return drifting
    if odds < _TELLING or timing is False:
        steady = replace(steady, low=min(steady.low, drifting.low), high=max(steady.high, drifting.high))
    return replace(steady, width=broad.width, keeps_time=drifting.keeps_time)


def _timing(odds: float, wander: Wander, swings: Swings) -> bool | None:
    """Whether the cycle keeps time, from the `odds` of a clock against a resonance and from the wander of its phase.

    The two overlap, and each has a blind spot: overtones flatter the clock, and a phase that is anywhere shows no walk.
    So each is bounded, with weights that were set on simulated cycles.
    """
    # Swings that change in size or shape may come early and late without that adding up.
    recovers = swings.steadiness > _STEADY and swings.memory < _FORGETFUL and wander.odds < 1
    if swings.order >= 2 * _MANY_TURNS and (recovers or swings.steadiness > _VERY_STEADY):
        return True
    both = 0.5 * np.clip(odds, -8, 4) - 1.3 * np.clip(wander.odds, -2 if swings.steadiness > _LOOSE else 0, 5)
    if both > _TELLING and (swings.order >= 2 * _FEW_TURNS or wander.odds < _RULED_OUT):
        return True
    return False if both < -_TELLING and swings.steadiness < _NEARLY_EXACT else None


def _keeping_time(
    states: Floats, clock: Clock, rest: Floats, noise: float, wander: Wander, year: float | None
) -> Oscillation:
    """The interval allows for the noise, and for any drift that the record does not rule out."""
    observed = np.isfinite(states)
    noise = max(noise, noise_beside(rest, clock.order) / observed.mean())
    half = wander.half_width(_CAUTION * clock.error * np.sqrt(noise), min(int(observed.sum()) // 2, 20))
    half += 1e-9 * clock.order
    low, high = max(clock.order - half, clock.order / 2), min(clock.order + half, len(states))
    if year and abs(clock.order - year) < 1:
        # A season that comes a little earlier as the years pass is still the year's.
        low, high = min(low, year * (1 - 1e-9)), max(high, year * (1 + 1e-9))
    return Oscillation(clock.order, low, high, 0.0, True, float(clock.wave.var()), states - clock.wave)


def _drifting(states: Floats, whole: Floats, broad: Resonance, swings: Swings, keeps_time: bool | None) -> Oscillation:
    centre, length = broad.centre, len(states)
    shape, background = broad.spectra()
    flattened = whole * np.sqrt(background / (background + shape))
    reach = max(min(8 * broad.width, centre / 3), 3)
    near = slice(max(round(centre - reach), FIRST_ORDER), round(centre + reach) + 1)
    variance = float((whole[near] ** 2 - flattened[near] ** 2).sum() / length)
    # A resonance swells and fades, and tells its frequency best while it is large. Swings of one size, with a peak as
    # wide, leave twice the variance.
    squares = np.abs(swings.in_stretches(min(3 * broad.width, centre / 4), 2000)[1]) ** 2
    stretch = float(np.clip(2.3 * np.nanmean(squares) ** 2 / (np.nanmean(squares**2) + 1e-300), 1.2, 2.3)) ** 0.5
    low, high = (centre + stretch * (end - centre) for end in (broad.low, broad.high))
    shift = broad.summit - centre
    low, high = max(low + min(shift, 0), centre / 2), high + max(shift, 0)
    rest = np.where(np.isfinite(states), from_cosines(flattened), np.nan)
    band = max(round(broad.width), 8)
    fastest, here = ((whole[max(end - band, 0) : end] ** 2).mean() for end in (length, round(centre) + band // 2))
    if high > length - broad.width / 2 or (centre > length / 2 and fastest > here):
        # The spectrum does not fall again, so the swings may be a plain alternation.
        high = length
    return Oscillation(centre, low, high, broad.width, keeps_time, variance, rest)


def _highest(spectrum: Periodogram, centre: float, reach: float) -> float:
    places = spectrum.around(centre, reach)
    return max((places.start + int(spectrum.power[places].argmax())) * spectrum.spacing, SLOWEST_CYCLE)


def _likelihood(around: Surroundings, clocks: list[Clock], rest: Floats, seen: np.ndarray) -> tuple[float, float]:
    """That of clocks on red noise, as a logarithm, and the level of the noise under the first."""
    (likelihood,), (sizes,) = around.fit(around.power(rest))
    noises = sizes[1:] @ around.noises(np.array([clock.order for clock in clocks])) / seen.mean()
    # A clock's frequency, size and phase are each known better as it rises above the noise, and are charged for.
    clearness = np.array([clock.wave[seen] @ clock.wave[seen] for clock in clocks]) / noises
    return float(likelihood - 1.5 * np.log1p(clearness).sum()), float(noises[0])


def _beside_another(states: Floats, clock: Clock, rest: Floats, broad: Resonance) -> tuple[Clock, Floats, float] | None:
    """Where two clocks beat the resonance that spans them: the first, the cosines that both leave, and their noise."""
    around = broad.surroundings
    if broad.width > _WIDEST_PAIR:
        return None
    orders = np.arange(max(around.edges[0], int(SLOWEST_CYCLE)), around.edges[-1])
    squares = rest[orders] ** 2 * (np.abs(orders - clock.order) > 3)
    if np.convolve(squares, np.ones(5), "same").max() < 0.4 * (rest[orders] ** 2).sum():
        return None
    other = fit_clock(states - clock.wave, _highest(Periodogram(rest), float(orders[squares.argmax()]), 2))
    if abs(other.order - clock.order * max(round(other.order / clock.order), 1)) < 3:
        return None
    clock = fit_clock(states - other.wave, clock.order)
    other = fit_clock(states - clock.wave, other.order)
    rest = to_cosines(states - clock.wave - other.wave)
    likelihood, noise = _likelihood(around, [clock, other], rest, np.isfinite(states))
    # The second clock could have stood at any of these orders.
    return (clock, rest, noise) if likelihood - np.log(len(orders)) > broad.likelihood + _TELLING else None
