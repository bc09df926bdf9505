"""The evidence for a step, against red noise, random walks, cycles and smooth trends.

In the basis of cosines each of those is close to independent noise with a known spectrum. So the likelihoods of
hundreds of them, with and without a step at every date, are a few products of matrices. Their averages give a Bayes
factor, and the belief in each date.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsanalysis.core.series import Floats, Ints
from tsanalysis.signal.changes.split import cuts_of, tamed

_MEMORIES = (-0.8, -0.4, 0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 1.0)
# The variance of counting error over that of the shocks, with its prior weight.
_ERRORS = ((0.0, 0.45), (0.5, 0.3), (2.0, 0.2), (8.0, 0.05))
_PERIODS = (2, 2.4, 3, 4, 5, 6.5, 8, 10, 13, 17, 22, 30, 45, 70, np.inf)
_DAMPINGS = (0.7, 0.87, 0.96)
# Beneath a cycle lies noise with this memory and this share of the cycle's variance.
_FLOORS = ((0.0, 0.003), (0.0, 0.05), (0.0, 0.5), (0.7, 0.05), (0.7, 0.5))
# The variance of a smooth curve over that of the noise, with its prior weight.
_CURVES = ((0.0, 0.85), (0.5, 0.05), (5.0, 0.05), (100.0, 0.05))
# The rise of a straight line and the height of a step, as prior variances over that of the noise. The height's
# prior is that normal density times the height squared, so that a slight jump speaks for no change.
_LINES, _HEIGHTS = ((0.0, 0.7), (16.0, 0.3)), ((2.5, 0.95), (60.0, 0.05))
# A change may take this share of the record to complete.
_RAMPS = ((0.0, 0.7), (0.05, 0.2), (0.15, 0.1))
# One great shock is no change. It fades within this many values, and has this prior weight.
_FADING, _SHOCK = 4.0, 0.1
# Without a step, a Bayes factor of b is reached about once in this many times b records. It cannot be below 1.
_RARITY = 7.0
# Halves, then quarters, are searched until a p-value is `_PLAIN`. Theirs are multiplied by a charge for the search.
_PARTS, _PLAIN, _SHORTEST_PART = ((2, 15.0), (4, 60.0)), 0.001, 24
# A step must explain this many variances even as white noise sees it. Freak values are judged within this reach.
_WORTH_A_LOOK, _REACH = 6.0, 7
# Noises that trail the best by more than this, in log likelihood, are not tried at every date.
_HOPELESS, _TRIED_DATES = 12.0, 12


@dataclass(frozen=True, eq=False)
class Step:
    """The log `support` for a step after each of `cuts` values, and the p-value of there being any.

    `before` and `after` are the values on each side of the likeliest cut.
    """

    cuts: Ints
    support: Floats
    p_value: float
    before: Floats
    after: Floats

    @property
    def rise(self) -> float:
        return float(self.after.mean() - self.before.mean())

    def is_shift(self, scatters: float) -> bool:
        """Whether the mean moves by this many scatters, and low and high values both follow, as after no outbreak."""
        if abs(self.rise) <= scatters * np.sqrt((self.before.var() + self.after.var()) / 2):
            return False
        moves = (np.quantile(self.after, [0.25, 0.75]) - np.quantile(self.before, [0.25, 0.75])) / self.rise
        # A quartile that does not move at all is a count of zero.
        return bool(((moves > 1 / 3) | (moves == 0)).all())


def clearest_step(values: Floats, *, strict: bool = False, least_shift: float | None = None) -> Step:
    """In the whole, or else in a half or a quarter, as a level that goes up and comes down again looks like wandering.

    For a few hundred values at most, none of them missing. `strict` spares the work on steps that could not reach a
    p-value of a few in a thousand. A step that is no shift of `least_shift` scatters does not count, and so cannot
    hide one in a part that is.
    """
    middle = np.median(sliding_window_view(np.pad(values, _REACH, "reflect"), 2 * _REACH + 1), axis=1)
    values = middle + tamed(values - middle)
    worth_a_look = _WORTH_A_LOOK * (1 + strict)

    def counted(step: Step) -> Step:
        return step if least_shift is None or step.is_shift(least_shift) else replace(step, p_value=1.0)

    best = counted(_step_in(values, worth_a_look))
    for parts, charge in _PARTS:
        if best.p_value < _PLAIN or (length := len(values) // parts) < _SHORTEST_PART:
            break
        for start in np.linspace(0, len(values) - length, 2 * parts - 1).astype(int):
            step = counted(_step_in(values[start : start + length], worth_a_look + parts * _WORTH_A_LOOK / 2))
            if step.p_value * charge < best.p_value:
                best = replace(step, cuts=step.cuts + start, p_value=step.p_value * charge)
    return best


def _step_in(values: Floats, worth_a_look: float) -> Step:
    count, cuts = len(values), cuts_of(len(values))
    plain_gains = np.cumsum(values - values.mean())[cuts - 1] ** 2 * count / (cuts * (count - cuts))
    if np.ptp(values) < 1e-9 or plain_gains.max() < worth_a_look * values.var():
        return Step(cuts, np.zeros(len(cuts)), 1.0, values, values)
    cosines, precisions, priors, line, shapes = _setting(count)
    data = cosines @ (values - values.mean()) / values.std()
    without, rough = _scores(data, precisions, priors, line, shapes[0, :: -(-len(cuts) // _TRIED_DATES)])
    best = np.maximum(without.max(axis=0) - without.max(), rough.max(axis=(0, 2)) - rough.max())
    kept = best > -_HOPELESS
    scores = _scores(data, precisions[kept], priors[kept], line, shapes.reshape(-1, count - 1))[1]
    top = scores.max()
    *by_ramp, shocked = np.exp(scores - top).sum(axis=(0, 1)).reshape(len(shapes), -1) + 1e-300
    belief = np.array([weight for _, weight in _RAMPS]) @ by_ramp
    # A sharp jump is no change of level unless it also divides high values from low.
    belief = np.where(plain_gains > plain_gains.max() / 2, belief, 1e-300)
    steady = np.logaddexp.reduce(np.append(without, top + np.log(_SHOCK * shocked.mean())))
    log_factor = top + np.log(belief.mean()) - steady
    p_value = float(np.exp(-max(log_factor + np.log(_RARITY), 0)))
    return Step(cuts, np.log(belief), p_value, *np.split(values, [cuts[belief.argmax()]]))


def _scores(data: Floats, precisions: Floats, priors: Floats, line: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Log posterior weights by line and noise (and by height): without a step, and with each of these."""
    half, columns = len(data) / 2, np.column_stack([data * data, data * line, line * line])
    squares, along, length = (precisions @ columns).T[..., None]
    overlap, crossing, size = (precisions @ (steps * other).T for other in (data, line, steps))
    without, stepped = [], []
    for variance, weight in _LINES:
        shrink = variance / (1 + variance * length)
        left = squares - shrink * along**2
        plain = priors[:, None] + np.log(weight) - np.log1p(variance * length) / 2 - half * np.log(left)
        without.append(plain[:, 0])
        free, matched = size - shrink * crossing**2, (overlap - shrink * along * crossing) ** 2 / left
        for height, chance in _HEIGHTS:
            spread = 1 + height * free
            gain = np.minimum(height * matched / spread, 1 - 1e-12)
            moment = chance * (1 + len(data) * gain / (1 - gain)) / spread
            stepped.append(plain + np.log(moment / np.sqrt(spread)) - half * np.log(1 - gain))
    return np.array(without), np.array(stepped)


@lru_cache(4)
def _setting(count: int) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The cosines; each noise's precisions and log weight; and in that basis a line, the steps and the shocks."""
    angles, times = np.pi * np.arange(1, count) / count, np.arange(count) + 0.5
    cosines = np.sqrt(2 / count) * np.cos(np.outer(angles, times))
    spectra, weights = _noises(angles)
    curve = _unit(1 / (angles**2 + angles[1] ** 2) ** 3)
    spectra = np.concatenate([spectra + variance * curve for variance, _ in _CURVES])
    priors = np.log(np.outer([weight for _, weight in _CURVES], weights).ravel()) - np.log(spectra).sum(axis=1) / 2
    since = times - cuts_of(count)[:, None]
    ramps = [np.clip(since / max(share * count, 1), -0.5, 0.5) for share, _ in _RAMPS]
    shocks = (since > 0) * np.exp(-np.abs(since) / _FADING)
    return cosines, 1 / spectra, priors, cosines @ times / count, np.array([*ramps, shocks]) @ cosines.T


def _noises(angles: Floats) -> tuple[Floats, Floats]:
    """Spectra of unit variance, with their prior weights."""

    def red(memory: float, turn: float = 0.0) -> Floats:
        return np.asarray(1 / (1 + memory**2 - 2 * memory * np.cos(angles - turn)))

    reds = [(_unit(red(memory) + error), weight) for memory in _MEMORIES for error, weight in _ERRORS]
    turns = 2 * np.pi / np.array(_PERIODS)
    waves = [_unit(red(damping, turn) * red(damping, -turn)) for damping in _DAMPINGS for turn in turns]
    floors = [share * _unit(red(memory)) for memory, share in _FLOORS]
    cycles = _unit((np.array(waves)[:, None] + floors).reshape(-1, len(angles)))
    weights = [0.7 * weight / len(_MEMORIES) for _, weight in reds] + [0.3 / len(cycles)] * len(cycles)
    return np.vstack([*(spectrum for spectrum, _ in reds), cycles]), np.array(weights)


def _unit(spectra: Floats) -> Floats:
    return np.asarray(spectra / spectra.mean(axis=-1, keepdims=True))
