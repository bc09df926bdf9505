"""A network that reads a window of raw values.

Each value, with those before it, passes through the same layers. The mean over the window is fed back three times to
shift and scale those layers, so that a value is judged against the rule that the others follow.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import usual_transforms
from tsanalysis.kernels.networks import rectified
from tsanalysis.verdict.measures.scales import Measures
from tsanalysis.verdict.measures.views import Views
from tsanalysis.verdict.stretches import windows

KINDS = ("chaotic", "regular", "stochastic", "settling", "partial")
ROUNDS = 3
_MOST_WINDOWS = 3
_LAGS = np.array([0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 21])
_PLAIN_LAGS, _RANK_LAGS = 6, 3
_CORRELATIONS = 24


def channels_of(values: Floats) -> Floats:
    """Standardised logarithms (the plain values where there are none), plain values and ranks, one to a row."""
    transforms = usual_transforms(values)
    scales = np.round([transforms[0].forward(values), transforms[-1].forward(values)], 7)
    ordered = np.sort(scales[0][np.isfinite(values)])
    places = np.searchsorted(ordered, scales[0]) + np.searchsorted(ordered, scales[0], "right")
    ranks = np.sqrt(3) * (places / len(ordered) - 1) + 0 * values
    return np.vstack([6 * np.tanh(scales / 6), ranks]).astype(np.float32)


def inputs_of(channels: Floats) -> tuple[Floats, Floats, Floats]:
    """For windows shaped (window, channel, time): a row for each time, each time's weight, and a row for the whole."""
    count, _, length = channels.shape
    seen = np.isfinite(channels[:, :1]).astype(np.float32)
    padded = np.pad(np.concatenate([np.nan_to_num(channels), seen], axis=1), ((0, 0), (0, 0), (length, 0)))
    spectra = np.fft.rfft(padded[:, [2, 3]])
    sums, pairs = np.fft.irfft((spectra * spectra.conj()).real)[..., :length].swapaxes(0, 1)
    correlations = sums / (pairs + 3)
    # The lag after which the window best repeats, past the first fall of its correlation.
    fallen = np.minimum.accumulate(correlations[:, : length // 2], axis=1) < 0.1
    repeat = np.maximum(np.where(fallen, np.round(correlations[:, : length // 2], 4), -9).argmax(axis=1), 2)
    times = length + np.arange(length)
    turns_ago = times[:, None] - (repeat[:, None] * [1, 1, 1, 2] + [-1, 0, 1, 0])[:, None]
    before, windows = times[:, None] - _LAGS, np.arange(count)[:, None, None]
    rows = [
        padded[:, 0][:, before],
        padded[:, 1][:, before[:, :_PLAIN_LAGS]],
        padded[:, 2][:, before[:, :_RANK_LAGS]],
        padded[:, 3][:, before] - 1,
        padded[windows, 0, turns_ago],
        padded[windows, 3, turns_ago[..., 1::2]] - 1,
        np.broadcast_to(np.linspace(-1, 1, length, dtype=np.float32)[:, None], (count, length, 1)),
    ]
    power = np.sort(np.abs(spectra[:, 0]) ** 2, axis=1)[:, ::-1].cumsum(axis=1)
    whole = [
        2 * correlations[:, 1 : _CORRELATIONS + 1],
        2 * power[:, [1, 3, 7, 15]] / power[:, -1:],
        np.log([seen.sum(axis=(1, 2)) / 70, repeat / 8]).T,
        np.log(np.maximum(1 - correlations[windows[:, 0], repeat[:, None]], 0.01)),
    ]
    weights = seen / seen.sum(axis=2, keepdims=True)
    return np.concatenate(rows, axis=2), weights, np.concatenate(whole, axis=1).astype(np.float32)


def read(weights: Mapping[str, Any], rows: Any, shares: Any, whole: Any, rectify: Any) -> tuple[Any, Any]:
    """What the network makes of each window: its answers, and the summary from which it drew them."""

    def layer(name: str, inputs: Any) -> Any:
        return inputs @ weights[f"reader.{name}"] + weights[f"reader.{name}.bias"]

    each, context = rectify(layer("rows", rows)), layer("whole", whole)
    for turn in range(ROUNDS):
        context = context + layer(f"pool{turn}", (shares @ each)[:, 0])
        context = context + layer(f"think{turn}", rectify(context))
        scale, shift = (layer(f"{part}{turn}", rectify(context))[:, None] for part in ("scale", "shift"))
        each = each + rectify(each @ weights[f"reader.mix{turn}"] * (1 + scale) + shift) @ weights[f"reader.out{turn}"]
    context = context + layer("pool", (shares @ rectify(each))[:, 0])
    summary = layer("summary", rectify(layer("last", rectify(context))))
    return layer("answers", summary), summary


def windows_of(views: Views) -> dict[str, Floats]:
    """For each view, the channels of a few windows of one length that are spread along it."""
    found = {}
    for name, view in views.named.items():
        parts = [view.values[part] for part in windows(view.values, _MOST_WINDOWS)]
        parts = [part[: min(map(len, parts))] for part in parts]
        usable = [part for part in parts if np.isfinite(part).sum() > _CORRELATIONS and not is_constant(part)]
        if usable:
            found[name] = np.array([channels_of(part) for part in usable])
    return found


def readings(weights: Mapping[str, Any], named_windows: Mapping[str, Floats]) -> Measures:
    """The network's mean answers and summary for each view, and how far its windows disagree about chaos."""
    measures: Measures = {}
    for name, channels in named_windows.items():
        answers, summary = read(weights, *inputs_of(channels), rectified)
        odds = chaos_odds(answers)
        numbers = np.r_[odds.mean(), np.tanh(odds / 2).mean(), odds.std(), answers.mean(axis=0), summary.mean(axis=0)]
        measures |= {f"{name} reader {place}": float(number) for place, number in enumerate(numbers)}
    return measures


def chaos_odds(answers: Floats) -> Floats:
    """The log odds of chaos, for rows that open with a log weight for each of `KINDS`."""
    return answers[:, 0] - np.logaddexp.reduce(answers[:, 1 : len(KINDS)], axis=1)
