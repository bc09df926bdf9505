"""Find a sensor's flaws by what they do to the dynamics, and take them out.

A sharp peak, a slow wave or a line in the spectrum may as well belong to the system. So a spike must lack any analogue
elsewhere in the record, and drift and hum are removed only if that makes the series much easier to predict.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.phrases import duration
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import bridged, is_constant, middle_of, resolution, spread
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_blocks
from tsanalysis.core.transform import standardise
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.kernels.ridge import SlopeRidge
from tsanalysis.signal.flaws import drift_of, dropouts, feels_forcing, is_wrapped, narrow_lines, unwrapped
from tsanalysis.signal.periods.swings import mean_turn

_CONTEXT, _ANALOGUES, _SUSPECTS = (-3, -2, -1, 1, 2, 3), 10, 4000
_LAGS, _CENTRES, _ROWS, _ROUNDS = 6, 80, 2500, 4
_MOST_KNOTS, _TURNS_PER_KNOT, _SAMPLES_PER_KNOT = 80, 4, 40
# A repair must leave no more than this share of the variance of the errors of prediction.
_EASIER = 0.75
_LEAST_DRIFT, _LEAST_HUM = 0.04, 0.01
# Hum is looked for in this many samples. One that is worth removing shows in far fewer.
_MOST_HEARD = 1 << 17
_BLOCK, _PREDICTED_AT_ONCE = 1 << 16, 1024

# The shapes of which a flaw is a sum. For each time, along a new last axis: the numbers of those that are not zero
# there, and their heights.
_Shapes: TypeAlias = Callable[[Ints], tuple[Ints, Floats]]


class Mended(NamedTuple):
    """Standardised values, and a note for each kind of repair. Without notes nothing was changed."""

    values: Floats
    notes: tuple[str, ...]


def mend(series: Series) -> Mended:
    """Dropouts, wrapped angles, spikes, drift and hum, in that order. The series must vary."""
    values, notes = standardise(series.values), []
    if (lost := dropouts(values)).any() and not is_constant(kept := np.where(lost, np.nan, values)):
        values = standardise(kept)
        notes.append(f"{lost.sum():,} values in dropouts, where the reading jumps and is held, were left out.")
    if is_wrapped(values):
        values = standardise(unwrapped(values))
        notes.append(
            "The values jump from one end of their range to the other, as an angle does, so its sine was used."
        )
    if (clean := _without_glitches(values)) is not values:
        # Spikes that lie close together hide each other at first.
        clean = _without_glitches(_without_glitches(clean, proven=True), proven=True)
        if not is_constant(clean):
            count, values = int(np.count_nonzero(np.abs(clean - values) > 0)), standardise(clean)
            notes.append(f"{duration(count, 'spike')} {'was' if count == 1 else 'were'} removed.")
    fit = _Trial.of(values)
    if fit and (drift := _drift(fit)):
        share = spread(fit.values - drift.values) / spread(drift.values)
        notes.append(f"A drift of the baseline, {share:.0%} of the signal's standard deviation, was removed.")
        fit = drift
    if fit and (hum := _hum(fit)):
        share, period = spread(fit.values - hum[0].values) / spread(hum[0].values), series.step / hum[1]
        notes.append(
            f"A hum of period {duration(period, series.unit)}, {share:.0%} of the signal's standard deviation, "
            "was removed."
        )
        fit = hum[0]
    return Mended(standardise(fit.values) if fit else values, tuple(notes))


def _without_glitches(values: Floats, proven: bool = False) -> Floats:
    """A value is replaced if the stretches most like its surroundings agree on another.

    A true peak may be too sharp or rare to be foretold. So nothing is replaced until one glitch is `proven`: it has
    close analogues, and no other stretch of the record looks like it.
    """
    times = complete_times(values, (0, *_CONTEXT))
    if len(times) < 20 * _ANALOGUES:
        return values
    library = stratified(times, 2 * _SUSPECTS)
    times = _roughest(values, times, min(max(_SUSPECTS, len(times) // 20), len(times)))
    tree = NeighbourTree(lagged(values, _CONTEXT, library), library)
    found, distances = tree.query(lagged(values, _CONTEXT, times), _ANALOGUES, times, theiler=3)
    theirs, reach = values[found], distances[:, 2]
    usual = np.median(theirs, axis=1)
    scatter = np.median(np.abs(theirs - usual[:, None]), axis=1)
    # The second nearest, since an analogue may have a spike of its own.
    excess = np.sort(np.abs(theirs - values[times, None]), axis=1)[:, 1]
    common = np.quantile(excess, 0.94)
    least = max(0.25, 4 * common, 5 * np.quantile(scatter, 0.85), 5 * resolution(values))
    glitch = excess > np.maximum(np.maximum(5 * scatter, 2 * reach), least)
    clear = glitch & (excess > np.maximum(4 * reach, max(0.5, 6 * common)))
    # A peak where the analogues have one of like size is the system's own, though its height was not foretold.
    own, expected = (height - (values[times - 1] + values[times + 1]) / 2 for height in (values[times], usual))
    clear &= np.abs(own - expected) > np.maximum(np.abs(own), np.abs(expected)) / 2
    if clear.any() and not proven:
        shapes = NeighbourTree(lagged(values, (0, *_CONTEXT), library), library)
        _, apart = shapes.query(lagged(values, (0, *_CONTEXT), times[clear]), 2, times[clear], theiler=3)
        proven = bool((apart[:, 1] > np.minimum(0.5 * excess[clear], 4 * reach[clear] + 0.5)).any())
    if not proven:
        return values
    mended = values.copy()
    mended[times[glitch]] = usual[glitch]
    return mended


def _roughest(values: Floats, times: Ints, count: int) -> Ints:
    """The times whose values lie furthest from a cubic through their neighbours. Ties go to the earlier."""
    cubic = np.array([0, -1, 4, 4, -1, 0])
    roughness = _at_each(lambda some: np.abs(values[some] - lagged(values, _CONTEXT, some) @ cubic / 6), times, _BLOCK)
    least = np.partition(roughness, -count)[-count]
    return np.r_[times[roughness > least], times[roughness == least]][:count]


def _at_each(function: Callable[[Ints], Floats], times: Ints, block: int) -> Floats:
    """A value for each time, made a block at a time so that no table grows with the record."""
    return np.concatenate(map_blocks(lambda start, stop: function(times[start:stop]), len(times), block))


@dataclass(frozen=True, eq=False)
class _Trial:
    """A quick model that predicts the values at the first column of `times` from those at the others, `lags` before."""

    values: Floats
    times: Ints
    lags: Ints
    model: SlopeRidge

    @classmethod
    def of(cls, values: Floats) -> "_Trial | None":
        turn = mean_turn(values)
        lags = max(round(turn / 8), 1) * np.arange(1, (_LAGS if turn > 3 else _LAGS // 2) + 1)
        times = stratified(complete_times(values, (0, *lags)), _ROWS)[:, None] - np.r_[0, lags]
        return cls(values, times, lags, _model(values[times])) if len(times) > 4 * _CENTRES else None


def _inputs(table: Floats) -> Floats:
    return table[:, 1:] / np.sqrt(table.shape[1] - 1)


def _model(table: Floats) -> SlopeRidge:
    return SlopeRidge(_inputs(table), table[:, 0], _CENTRES)


def _flaw(amounts: Floats, numbers: Ints, heights: Floats) -> Floats:
    return np.einsum("...s,...s->...", amounts[numbers], heights)


def _normal_equations(
    model: SlopeRidge, table: Floats, numbers: Ints, heights: Floats, count: int
) -> tuple[Floats, Floats]:
    """For the amounts of the `count` shapes whose removal would most reduce the errors, to first order."""
    coefficients, rows = model.coefficients(0.1), np.arange(len(table))
    slopes = model.slopes(_inputs(table), coefficients[None])[0] / np.sqrt(table.shape[1] - 1)
    parts = heights * np.column_stack([np.ones(len(table)), -slopes])[..., None]
    effects = np.bincount((numbers + count * rows[:, None, None]).ravel(), parts.ravel(), count * len(table))
    unexplained = model.unexplained(np.asarray(effects, float).reshape(-1, count), 0.1)
    weighted = unexplained.T * (model.weights / (model.variance + 1e-300))
    return weighted @ unexplained, weighted @ model.errors(coefficients)


def _cured(flawed: _Trial, shapes: _Shapes, amounts: Floats, roughness: Floats, least: float) -> _Trial | None:
    """Gauss-Newton steps from these amounts of the shapes, under a quadratic penalty. None unless that is a cure."""
    seen, sampled = flawed.values[flawed.times], shapes(flawed.times)
    table = seen - _flaw(amounts, *sampled)
    best = _model(table) if amounts.any() else flawed.model
    for _ in range(_ROUNDS):
        gram, moments = _normal_equations(best, table, *sampled, len(amounts))
        step = np.linalg.solve(gram + roughness + 1e-6 * np.eye(len(gram)), moments - roughness @ amounts)
        promised, stepped = 1 - step @ moments / len(table), seen - _flaw(amounts + step, *sampled)
        if max(np.std((seen - either)[:, 0]) for either in (table, stepped)) < least / 4:
            return None  # Further steps only refine a flaw, and this one is far too slight to matter.
        if promised > 0.97 or (trial := _model(stepped)).variance >= best.variance:
            break
        best, table, amounts = trial, stepped, amounts + step
    if not best.variance < _EASIER * flawed.model.variance:
        return None
    values = flawed.values - _at_each(lambda some: _flaw(amounts, *shapes(some)), np.arange(len(flawed.values)), _BLOCK)
    # Whatever is added can tell a model the time, and so help it. A flaw was in the series to begin with.
    size, removed = np.nanvar(flawed.values - values), np.nanvar(flawed.values) - np.nanvar(values)
    return replace(flawed, values=values, model=best) if size > least**2 and removed > 0.3 * size else None


def _drift(flawed: _Trial) -> _Trial | None:
    """Straight lines between knots that lie several turns apart, taken to wander at random."""
    length, slow = len(flawed.values), drift_of(flawed.values)
    spacing = max(_SAMPLES_PER_KNOT, _TURNS_PER_KNOT * mean_turn(flawed.values - slow))
    count = int(np.clip(length / spacing, 2, _MOST_KNOTS))

    def tents(times: Ints) -> tuple[Ints, Floats]:
        places = times[..., None] * ((count - 1) / (length - 1))
        knots = np.minimum(places.astype(np.int64), count - 2) + np.arange(2)
        return knots, 1 - np.abs(places - knots)

    amounts = np.interp(np.linspace(0, length - 1, count), np.arange(length), slow)
    changes = np.diff(np.eye(count), axis=0)
    return _cured(flawed, tents, amounts, changes.T @ changes * count / (0.05 + 4 * slow.var()), _LEAST_DRIFT)


def _hum(flawed: _Trial) -> tuple[_Trial, float] | None:
    """The cure by a sinusoid, with its frequency. A weak hum shows only in the errors of prediction."""
    whole, length, coefficients = bridged(flawed.values), len(flawed.values), flawed.model.coefficients(0.1)

    def predicted(times: Ints) -> Floats:
        return flawed.model.predict(_inputs(lagged(whole, np.r_[0, flawed.lags], times)), coefficients)

    def errors(times: Ints) -> Floats:
        misses = whole[times] - _at_each(predicted, times, _PREDICTED_AT_ONCE)
        bound = 5 * np.median(np.abs(misses))
        return misses.clip(-bound, bound)

    frequencies = _lines(whole.take, 0, length, 2)
    frequencies += [
        line
        for line in _lines(errors, flawed.lags[-1], length, 1)
        if all(abs(line - known) * length > 2 for known in frequencies)
    ]
    cures = [(cure, frequency) for frequency in frequencies if (cure := _without_wave(flawed, whole, frequency))]
    return min(cures, key=lambda found: found[0].model.variance, default=None)


def _lines(signal: Callable[[Ints], Floats], start: int, stop: int, most: int) -> list[float]:
    """The clearest `narrow_lines` of a signal, fine enough to keep their phase from `start` to `stop`.

    In a long record they are found in its middle. Each is then sharpened by the turning of its phase between short
    stretches throughout.
    """
    first = start + max(stop - start - _MOST_HEARD, 0) // 2
    lines = narrow_lines(signal(np.arange(first, min(first + _MOST_HEARD, stop))))[:most]
    if stop - start <= _MOST_HEARD or not lines:
        return lines
    apart = _MOST_HEARD // 8
    size = -(-apart * _MOST_HEARD // (stop - start))
    times = np.arange(start, stop - size, apart)[:, None] + np.arange(size)
    stretches = signal(times.ravel()).reshape(times.shape)
    shifts = np.fft.fftfreq(64 * len(times), apart)

    def sharpened(line: float) -> float:
        heights = np.abs(np.fft.fft((stretches * np.exp(-2j * np.pi * line * times)).sum(axis=1), len(shifts)))
        return line + float(shifts[np.argmax(heights * (np.abs(shifts) < 1 / _MOST_HEARD))])

    return [sharpened(line) for line in lines]


def _without_wave(flawed: _Trial, whole: Floats, frequency: float) -> _Trial | None:
    def waves(times: Ints) -> tuple[Ints, Floats]:
        """The last two correct the frequency."""
        angles, ramp = 2 * np.pi * frequency * times, times / len(whole) - 0.5
        cosine, sine = np.cos(angles), np.sin(angles)
        return np.broadcast_to(np.arange(4), (*times.shape, 4)), np.stack(
            [cosine, sine, cosine * ramp, sine * ramp], -1
        )

    heard = middle_of(np.arange(len(whole)), _MOST_HEARD)
    amounts = np.r_[2 * whole[heard] @ waves(heard)[1][:, :2] / len(heard), 0, 0]
    cure = _cured(flawed, waves, amounts, np.eye(4), _LEAST_HUM)
    return cure if cure and not feels_forcing(bridged(cure.values)[heard], frequency) else None
