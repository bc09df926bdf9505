"""The faults of a sensor, as far as they show without a model: wrapped angles, dropouts, spikes, drift and hum."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged, resolution, runs_of

_SPIKE, _TYPICAL = 4.0, 0.96
_DRIFT_WAVES, _COMPARED_WAVES, _DRIFT_BLOCKS = 8, 24, 400
_PADDING, _BAND, _LINE = 4, 32, 22.0
_MOST_LOST = 0.2


def is_wrapped(values: Floats) -> bool:
    """Whether the values glide through their range and then jump from one end to the other, as an angle does."""
    low, high = np.nanquantile(values, [0.002, 0.998])
    if not high > low:
        return False
    places = (values - low) / (high - low)
    steps = np.abs(np.diff(places))
    jumps, strides = int((steps > 0.8).sum()), int(((steps > 0.3) & (steps <= 0.8)).sum())
    # A square wave jumps too, but is never seen half way.
    return jumps >= 3 and strides < 0.5 * jumps and bool((np.abs(places - 0.5) < 0.25).mean() > 0.04)


def unwrapped(values: Floats) -> Floats:
    """A smooth function of an angle whose whole turn is the range of the values."""
    low, high = np.nanquantile(values, [0.002, 0.998])
    return np.sin(2 * np.pi * (values - low) / (high - low) + 1)


def dropouts(values: Floats) -> np.ndarray:
    """Where the reading holds one value far longer than elsewhere, and jumps to it or from it. The values must vary."""
    starts, lengths = runs_of(values[1:] == values[:-1])
    lost = np.zeros(len(values), dtype=bool)
    if not len(starts):
        return lost
    # Coarse digits repeat by chance, and so often that the short runs outnumber any dropouts.
    by_chance = np.count_nonzero(lengths == 1) / len(values)
    held = by_chance ** (np.maximum(lengths - 1, 0) / 3) * len(starts) < 0.1
    levels = np.unique(values[np.isfinite(values)])
    # A sensor that saturates, or a count that reaches zero, rests at the end of the range.
    for end, beside in (levels[:2], levels[:-3:-1]):
        if abs(end - beside) < max(0.25 * np.nanstd(values), 3 * resolution(values)):
            held &= values[starts] != end
    jump = max(3 * resolution(values), 0.01 * np.nanstd(values))
    steps = np.abs(np.diff(values, prepend=np.nan, append=np.nan))
    held &= (lengths > 1) & (np.fmax(steps[starts], steps[starts + lengths + 1]) > jump)
    for start, length in zip(starts[held], lengths[held], strict=True):
        lost[start : start + length + 1] = True
    return lost if lost.mean() < _MOST_LOST else np.zeros_like(lost)


def without_spikes(values: Floats) -> Floats:
    """Single values that stand far beyond both neighbours, as few others do, are replaced by the mean of those."""
    whole = bridged(values)
    before, after = np.r_[whole[1], whole[:-1]], np.r_[whole[1:], whole[-2]]
    beyond = np.abs(values - np.clip(values, np.minimum(before, after), np.maximum(before, after)))
    low, high = np.nanquantile(values, [0.05, 0.95])
    steps = np.nanquantile(np.abs(values - before), _TYPICAL)
    limit = max(_SPIKE * np.nanquantile(beyond, _TYPICAL), 0.6 * steps, 0.05 * (high - low))
    # A sharp peak that is real has steep flanks.
    flanks = np.maximum(np.abs(before - np.r_[before[1], before[:-1]]), np.abs(after - np.r_[after[1:], after[-2]]))
    spiked = (beyond > limit) & (beyond > np.minimum(flanks, 3 * limit))
    return np.where(spiked, before / 2 + after / 2, values) if limit else values


def drift_of(values: Floats) -> Floats:
    """The slowest waves of the record, as far as they stand above the next slowest. Its mean is near zero."""
    seen = np.flatnonzero(np.isfinite(values))
    blocks = seen * min(_DRIFT_BLOCKS, len(values)) // len(values)
    counts = np.bincount(blocks)
    means = bridged(np.bincount(blocks, values[seen]) / np.where(counts, counts, np.nan))
    places = (np.arange(len(means)) + 0.5) / len(means)
    waves = np.cos(np.pi * np.outer(np.arange(1, _DRIFT_WAVES + _COMPARED_WAVES + 1), places))
    # A straight line goes first, as its cosines fade slowly and would raise the floor.
    line = np.sqrt(6) * (places - 0.5)
    slope = 2 * line @ means / len(means)
    heights = 2 * waves @ (means - slope * line) / len(means)
    floor = np.median(heights[_DRIFT_WAVES:] ** 2) / 0.45
    slow = np.r_[slope, heights[:_DRIFT_WAVES]]
    kept = slow * np.maximum(1 - 6 * floor / (slow**2 + 1e-300), 0)
    span = len(means) * len(values) / min(_DRIFT_BLOCKS, len(values))
    return np.interp(np.arange(len(values)) + 0.5, places * span, kept @ np.vstack([line, waves[:_DRIFT_WAVES]]))


def narrow_lines(values: Floats) -> list[float]:
    """The frequencies, per sample, at which the periodogram towers over its surroundings, clearest first. No gaps."""
    power, floor = _periodogram(values)
    bands = power.reshape(-1, _PADDING * _BAND)
    tops = (bands.argmax(axis=1) + bands.shape[1] * np.arange(len(bands)))[1:]
    heights = power[tops] / floor[tops]
    lines = []
    for top in tops[np.argsort(-heights, kind="stable")[: np.count_nonzero(heights > _LINE)]]:
        if top < len(power) - 1 and power[top] > max(power[top - 1], power[top + 1]):
            before, here, after = np.sqrt(power[top - 1 : top + 2])
            lines.append(float(top + (after - before) / (2 * (2 * here - before - after))) / (2 * len(power)))
    return lines


def feels_forcing(values: Floats, frequency: float) -> bool:
    """Whether the size of the swings follows this frequency or twice it, which a mere added sinusoid cannot cause."""
    centred = values - values.mean()
    aliases = [abs(line - round(line)) for line in (frequency, 2 * frequency)]
    for sizes in (np.abs(centred), np.abs(np.diff(centred))):
        power, floor = _periodogram(sizes)
        places = np.minimum(np.rint(2 * len(power) * np.array(aliases)).astype(int), len(power) - 1)
        if (power[places] > _LINE / 2 * floor[places]).any():
            return True
    return False


def _periodogram(values: Floats) -> tuple[Floats, Floats]:
    """Finely padded, from frequency 0 to just short of 1/2, with the median of the band about each frequency."""
    size = _PADDING << (len(values) - 1).bit_length()
    power = np.abs(np.fft.rfft((values - values.mean()) * np.sin(np.linspace(0, np.pi, len(values))), size)[:-1]) ** 2
    floor = np.pad(np.median(power.reshape(-1, _PADDING * _BAND), axis=1), 1, mode="edge")
    return power, np.repeat(np.maximum(floor[1:-1], (floor[:-2] + floor[2:]) / 2) + 1e-300, _PADDING * _BAND)
