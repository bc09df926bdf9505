"""The highest peak of a spectrum."""

import numpy as np

from tsanalysis.core.series import Floats, Ints

# A frequency must complete this many turns within the record.
FEWEST_TURNS = 2.5


def strongest_frequency(times: Floats, seen: Floats) -> float:
    """Per sample, from the finely padded periodogram of the values `seen` at whole `times`."""
    span = int(np.ptp(times)) + 1
    padded = np.bincount((times - times.min()).astype(int), seen - seen.mean(), 1 << (16 * span).bit_length())
    power = np.abs(np.fft.rfft(padded))
    lowest = min(int(FEWEST_TURNS * len(padded) / span), len(power) - 1)
    return float((lowest + power[lowest:].argmax()) / len(padded))


def strongest_period(values: Floats, times: Ints) -> float | None:
    """The period of the highest peak of the periodogram, if noise would rarely make one so high.

    It is rounded where the record cannot tell it from a whole number. An alternation of period 2 is not a season.
    """
    seen = np.isfinite(values)
    at, centred = times[seen].astype(float), values[seen] - values[seen].mean()
    frequency = strongest_frequency(at, centred)
    power = abs(np.exp(2j * np.pi * frequency * at) @ centred) ** 2
    if frequency > 0.4 or frequency <= 0 or power <= (np.log(len(at)) + 0.5) * (centred @ centred):
        return None
    whole = round(1 / frequency)
    return float(whole if abs(frequency - 1 / whole) * np.ptp(at) < 0.2 else 1 / frequency)
