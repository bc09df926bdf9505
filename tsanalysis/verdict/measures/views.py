"""A record of any length and any pace, brought to a few series in which a swing takes a few samples."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged, is_constant
from tsanalysis.core.transform import least_skewed, standardise
from tsanalysis.kernels.turns import peaks
from tsanalysis.signal.flaws import drift_of, is_wrapped, unwrapped, without_spikes
from tsanalysis.verdict.result import FEWEST_VALUES
from tsanalysis.verdict.stretches import WINDOW, block_means

NAMES = ("fine", "middle", "coarse", "heights", "waits")
_FEWEST_FINE, _FEWEST_COARSE = 120, 40
_COMPARED = 20_000
_FURTHEST = 6.0
_CLOSED_GAP = 9


@dataclass(frozen=True, eq=False)
class View:
    """`values` are means of `stride` samples, or one to a turn. `states` are those made symmetric and free of drift."""

    values: Floats
    states: Floats
    stride: int = 1


@dataclass(frozen=True, eq=False)
class Views:
    """The views by name. A census has only the fine one.

    `spikes` were removed, and `drift` is the share of the variance that was. `wrapped` angles were made smooth.
    """

    named: dict[str, View]
    spikes: int = 0
    drift: float = 0.0
    wrapped: bool = False

    @property
    def fine(self) -> View:
        """The view with the shortest stride."""
        return self.named["fine"]


def views_of(values: Floats) -> Views:
    """The values must vary."""
    values = _closed_up(values) / np.nanmax(np.abs(values))
    if len(values) <= WINDOW:
        return Views({"fine": View(values, _states(values))})
    wrapped = is_wrapped(values)
    smooth = unwrapped(values) if wrapped else values
    symmetric = least_skewed(smooth)
    spiked = np.isfinite(smooth) & (without_spikes(symmetric) != symmetric)
    clean = np.where(spiked, bridged(np.where(spiked, np.nan, smooth)), smooth)
    clean = smooth if is_constant(clean) else clean
    symmetric = least_skewed(clean)
    level = symmetric - drift_of(symmetric)
    named = {}
    for name, stride in zip(NAMES, _strides(level), strict=False):
        means, states = block_means(clean, stride), block_means(level, stride)
        if _is_usable(means) and _is_usable(states):
            named[name] = View(means, _bounded(states), stride)
    named.setdefault("fine", View(clean, _bounded(level)))
    drift = max(1 - float(np.nanvar(level)), 0)
    return Views(named | _turn_views(named["fine"].states), int(spiked.sum()), drift, wrapped)


def _closed_up(values: Floats) -> Floats:
    """Without gaps at the ends, and with any gap of a quarter of what was observed cut to a few samples."""
    seen = np.flatnonzero(np.isfinite(values))
    steps = np.diff(seen, prepend=seen[0])
    places = np.where(steps > max(len(seen) / 4, _CLOSED_GAP), _CLOSED_GAP, steps).cumsum()
    closed = np.full(places[-1] + 1, np.nan)
    closed[places] = values[seen]
    return closed


def _strides(states: Floats) -> tuple[int, int, int]:
    """About a fifteenth, a fifth and a half of the fastest large swing; the last more if a slower swing is larger."""
    lags = np.unique(np.round(2 ** np.arange(0, np.log2(len(states) / 16), 0.5))).astype(int)
    times = np.linspace(0, len(states) - 2 * lags[-1] - 1, min(len(states), _COMPARED)).astype(int)
    squares = (states[times + np.r_[lags, 2 * lags][:, None]] - states[times]) ** 2
    near, far = (np.nansum(squares, axis=1) / np.maximum(np.isfinite(squares).sum(axis=1), 1)).reshape(2, -1)
    # What a difference gains as its lag doubles. White error adds to both lags alike, and drops out.
    gains = far - near
    crests = (gains >= 0.2 * gains.max()) & np.r_[gains[:-1] >= gains[1:], True]
    fastest = 1 if near[0] > 0.2 * far.max() or not crests.any() else lags[crests.argmax()]
    fine = int(np.clip(round(fastest / 3), 1, len(states) // _FEWEST_FINE))
    slowest = lags[gains.argmax()] if gains.max() > 0.15 * far.max() else 1
    coarse = int(min(max(3 * fastest, slowest, 4), len(states) // _FEWEST_COARSE))
    return fine, round(np.sqrt(fine * coarse)), coarse


def _turn_views(states: Floats) -> dict[str, View]:
    """The height of each maximum and the wait for it. Chaos ties each to the last, and jitter does not."""
    whole = bridged(states)
    tops = peaks(whole, 0.6)
    tops = tops[(tops > 0) & (tops < len(whole) - 1)]
    slope, bend = (whole[tops + 1] - whole[tops - 1]) / 2, 2 * whole[tops] - whole[tops + 1] - whole[tops - 1]
    shift = slope / np.maximum(bend, 1e-12) + 0 * (states[tops - 1] + states[tops] + states[tops + 1])
    series = {"heights": whole[tops] + slope * shift / 2, "waits": np.diff(tops + shift)}
    # Rounding is no signal: a cycle's turns are all alike.
    series = {name: np.round(values, 6) for name, values in series.items()}
    return {name: View(values, _states(values)) for name, values in series.items() if _is_usable(values)}


def _is_usable(values: Floats) -> bool:
    return bool(np.isfinite(values).sum() >= FEWEST_VALUES and not is_constant(values))


def _states(values: Floats) -> Floats:
    return _bounded(least_skewed(values))


def _bounded(states: Floats) -> Floats:
    """Rounded too, so that values that tie do so in any unit."""
    return standardise(states).clip(-_FURTHEST, _FURTHEST).round(7)
