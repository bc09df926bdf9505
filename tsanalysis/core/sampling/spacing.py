"""Whether visits are evenly spaced, and at what step. All times here are sorted and distinct."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]

# Shares of a step.
_ROUNDING = 1e-4
_USUAL_JITTER = 0.2
_MOST_JITTER = 0.3
# Longer spacings are gaps: they neither set the step of uneven visits nor are bridged.
LONGEST_BRIDGE = 2.5
_FEWEST_BURSTS = 10


@dataclass(frozen=True)
class Lattice:
    """The slot of each visit on an even grid. Slots are floats, because a mistyped time can overflow an integer."""

    slots: Times
    step: float
    jittered: bool = False


def exact_lattice(times: Times) -> Lattice | None:
    """Visits at whole multiples of the shortest spacing, where that spacing is also the usual one."""
    spacings = np.diff(times)
    shortest = spacings[spacings <= spacings.min() * (1 + _ROUNDING)].mean()
    steps = np.rint(spacings / shortest)
    if np.abs(spacings / shortest - steps).max() > _ROUNDING:
        return None
    counts = np.unique(steps, return_counts=True)[1]
    if counts[0] < max(len(steps) / 3, 0.8 * counts.max()):
        return None
    slots = np.r_[0, np.cumsum(steps)]
    return Lattice(
        slots, _plainest((times[-1] - times[0]) / slots[-1], 4 * np.spacing(np.abs(times).max()) / slots[-1])
    )


def whole_lattice(times: Times) -> Lattice:
    """Whole numbers, such as years or months, at their greatest common step."""
    offsets = np.rint(times - times[0])
    step = float(np.gcd.reduce(offsets.astype(np.int64))) or 1.0
    return Lattice(offsets / step, step)


def jittered_lattice(times: Times) -> Lattice | None:
    """Visits near an even grid: each spacing is nearly whole steps, or each visit is near a slot."""
    spacings = np.diff(times)
    step = float(np.median(spacings))
    for _ in range(2):
        single = spacings[np.abs(spacings / step - 1) <= 0.5]
        if len(single) < len(spacings) / 3:
            return None
        step = float(single.mean())
    steps = np.rint(spacings / step)
    slots = np.r_[0, np.cumsum(steps)]
    misses = np.where(steps == 0, 1, np.abs(spacings / step - steps))
    if np.mean(misses > _USUAL_JITTER) <= 0.1 and np.sum(misses > _MOST_JITTER) <= (len(misses) + 30) // 50:
        return _fitted(times, slots)
    for trial in (_fitted(times, slots).step, float(f"{step:.1g}"), float(f"{step:.2g}"), float(np.median(spacings))):
        turns = (times - times[0]) / trial
        turns -= np.angle(np.exp(2j * np.pi * turns).sum()) / (2 * np.pi)
        slots = np.rint(turns)
        if np.ptp(turns - slots) <= 2 * _MOST_JITTER and np.diff(slots).min() > 0 and np.median(np.diff(slots)) == 1:
            return _fitted(times, slots - slots[0])
    return None


def bursts(times: Times) -> NDArray[np.intp] | None:
    """The burst of each visit, if they come a few at a time with long pauses between, as nights of trapping do."""
    spacings = np.diff(times)
    if len(spacings) < _FEWEST_BURSTS or not np.any(pauses := spacings > 6 * np.percentile(spacings, 25)):
        return None
    burst = np.r_[0, np.cumsum(pauses)]
    sizes, spans = np.bincount(burst), np.bincount(burst[1:], spacings * ~pauses)
    apart = np.percentile(spacings[pauses], 10) > 3 * np.percentile(spans, 90)
    return burst if len(sizes) >= _FEWEST_BURSTS and 2 <= np.median(sizes) <= 5 and apart else None


def usual_spacing(times: Times) -> float:
    """The mean spacing of uneven visits, gaps aside, to two digits."""
    spacings = np.diff(times)
    median = np.median(spacings)
    if np.mean(np.isclose(spacings, median, rtol=_ROUNDING, atol=0)) > 0.6:
        return float(f"{median:.6g}")
    return float(f"{spacings[spacings <= 2 * LONGEST_BRIDGE * median].mean():.2g}")


def _fitted(times: Times, slots: Times) -> Lattice:
    centred, elapsed = slots - slots.mean(), times - times.mean()
    step = float((centred * elapsed).sum() / (centred**2).sum())
    usual = float(np.median(np.diff(times)))
    # Fortnightly visits that resume each spring are 14 days apart, wherever the winters leave the fitted line.
    if abs(usual / step - 1) < 0.02 and np.mean(np.abs(np.diff(times) / usual - 1) < _ROUNDING) >= 0.8:
        return Lattice(slots, _plainest(usual, _ROUNDING * usual), jittered=True)
    scatter = np.ptp(elapsed - step * centred)
    return Lattice(slots, _plainest(step, min(2 * scatter / slots[-1], 0.03 * step)), jittered=True)


def _plainest(step: float, doubt: float) -> float:
    """The simplest number within the doubt: 7 for 6.9996, and a twelfth for 0.08334."""
    for digits in range(1, 13):
        rounded = float(f"{step:.{digits}g}")
        if abs(rounded - step) <= doubt:
            return rounded
        if digits == 1 and 1 / 400 < step < 1 and abs(1 / round(1 / step) - step) <= doubt:
            return 1 / round(1 / step)
    return float(f"{step:.12g}")
