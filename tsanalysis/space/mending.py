"""Find a sensor's flaws by what they do to the dynamics, and take them out.

A sharp peak, a slow wave or a line in the spectrum may as well belong to the system. So a spike must lack any analogue
elsewhere in the record, and drift and hum are removed only if that makes the series much easier to predict.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.phrases import duration
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import bridged, is_constant, resolution, spread
from tsanalysis.core.thinning import stratified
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
            count, values = np.count_nonzero(np.abs(clean - values) > 0), standardise(clean)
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
    around = lagged(values, _CONTEXT, times)
    roughness = np.abs(values[times] - around @ np.array([0, -1, 4, 4, -1, 0]) / 6)
    suspects = np.argsort(-roughness, kind="stable")[: max(_SUSPECTS, len(times) // 20)]
    tree = NeighbourTree(lagged(values, _CONTEXT, library), library)
    found, distances = tree.query(around[suspects], _ANALOGUES, times[suspects], theiler=3)
    theirs, times, reach = values[found], times[suspects], distances[:, 2]
    usual = np.median(theirs, axis=1)
    scatter = np.median(np.abs(theirs - usual[:, None]), axis=1)
    # The second nearest, since an analogue may have a spike of its own.
    excess = np.sort(np.abs(theirs - values[times, None]), axis=1)[:, 1]
    common = np.quantile(excess, 0.94)
    least = max(0.25, 4 * common, 5 * np.quantile(scatter, 0.85), 5 * resolution(values))
    glitch = excess > np.maximum(np.maximum(5 * scatter, 2 * reach), least)
    clear = glitch & (excess > np.maximum(4 * reach, max(0.5, 6 * common)))
    if clear.any() and not proven:
        shapes = NeighbourTree(lagged(values, (0, *_CONTEXT), library), library)
        _, apart = shapes.query(lagged(values, (0, *_CONTEXT), times[clear]), 2, times[clear], theiler=3)
        proven = bool((apart[:, 1] > np.minimum(0.5 * excess[clear], 4 * reach[clear] + 0.5)).any())
    if not proven:
        return values
    mended = values.copy()
    mended[times[glitch]] = usual[glitch]
    return mended


@dataclass(frozen=True, eq=False)
class _Trial:
    """A quick model that predicts the values at `times` from those `lags` before."""

    values: Floats
    times: Ints
    lags: Ints
    model: SlopeRidge

    @classmethod
    def of(cls, values: Floats) -> "_Trial | None":
        turn = mean_turn(values)
        lags = max(round(turn / 8), 1) * np.arange(1, (_LAGS if turn > 3 else _LAGS // 2) + 1)
        times = stratified(complete_times(values, (0, *lags)), _ROWS)
        return cls(values, times, lags, _model(values, times, lags)) if len(times) > 4 * _CENTRES else None

    def less(self, flaw: Floats) -> "_Trial":
        values = self.values - flaw
        return replace(self, values=values, model=_model(values, self.times, self.lags))

    def normal_equations(self, shapes: Floats) -> tuple[Floats, Floats]:
        """For the amounts of these shapes (rows) whose removal would most reduce the errors, to first order."""
        model, coefficients = self.model, self.model.coefficients(0.1)
        slopes = model.slopes(_inputs(self.values, self.times, self.lags), coefficients[None])[0]
        effects = shapes[:, self.times]
        for lag, slope in zip(self.lags, slopes.T / np.sqrt(len(self.lags)), strict=True):
            effects -= shapes[:, self.times - lag] * slope
        effects = model.unexplained(effects.T, 0.1)
        weighted = effects.T * model.weights / (model.variance + 1e-300)
        return weighted @ effects, weighted @ model.errors(coefficients)

    def is_cure_for(self, flawed: "_Trial", least: float) -> bool:
        """Whatever is added can tell a model the time, and so help it. A flaw was in the series to begin with."""
        flaw = flawed.values - self.values
        removed = np.nanvar(flawed.values) - np.nanvar(self.values)
        return bool(
            self.model.variance < _EASIER * flawed.model.variance
            and np.nanstd(flaw) > least
            and removed > 0.3 * np.nanvar(flaw)
        )


def _inputs(values: Floats, times: Ints, lags: Ints) -> Floats:
    return lagged(values, lags, times) / np.sqrt(len(lags))


def _model(values: Floats, times: Ints, lags: Ints) -> SlopeRidge:
    return SlopeRidge(_inputs(values, times, lags), values[times], _CENTRES)


def _refined(flawed: _Trial, shapes: Floats, amounts: Floats, roughness: Floats, least: float) -> _Trial | None:
    """Gauss-Newton steps from these amounts of the shapes, under a quadratic penalty. None unless that is a cure."""
    best = flawed.less(amounts @ shapes) if amounts.any() else flawed
    for _ in range(_ROUNDS):
        gram, moments = best.normal_equations(shapes)
        step = np.linalg.solve(gram + roughness + 1e-6 * np.eye(len(gram)), moments - roughness @ amounts)
        promised = 1 - step @ moments / len(best.times)
        if promised > 0.97 or (trial := best.less(step @ shapes)).model.variance >= best.model.variance:
            break
        best, amounts = trial, amounts + step
    return best if best.is_cure_for(flawed, least) else None


def _drift(flawed: _Trial) -> _Trial | None:
    """Straight lines between knots that lie several turns apart, taken to wander at random."""
    length, slow = len(flawed.values), drift_of(flawed.values)
    spacing = max(_SAMPLES_PER_KNOT, _TURNS_PER_KNOT * mean_turn(flawed.values - slow))
    count = int(np.clip(length / spacing, 2, _MOST_KNOTS))
    places = np.arange(length, dtype=np.float32) * ((count - 1) / (length - 1))
    shapes = np.maximum(1 - np.abs(places - np.arange(count, dtype=np.float32)[:, None]), 0)
    amounts = np.interp(np.arange(count), places, slow)
    changes = np.diff(np.eye(count), axis=0)
    return _refined(flawed, shapes, amounts, changes.T @ changes * count / (0.05 + 4 * slow.var()), _LEAST_DRIFT)


def _hum(flawed: _Trial) -> tuple[_Trial, float] | None:
    """The cure by a sinusoid, with its frequency. A weak hum shows only in the errors of prediction."""
    values, times = flawed.values, np.arange(len(flawed.values))
    whole = bridged(values)
    every = times[flawed.lags[-1] :]
    errors = whole[every] - flawed.model.predict(_inputs(whole, every, flawed.lags), flawed.model.coefficients(0.1))
    bound = 5 * np.median(np.abs(errors))
    frequencies = narrow_lines(whole)[:2]
    frequencies += [
        line
        for line in narrow_lines(errors.clip(-bound, bound))[:1]
        if all(abs(line - known) * len(times) > 2 for known in frequencies)
    ]
    cures = []
    for frequency in frequencies:
        waves = np.array([np.cos(2 * np.pi * frequency * times), np.sin(2 * np.pi * frequency * times)])
        # The last two shapes correct the frequency.
        shapes = np.vstack([waves, waves * (times / len(times) - 0.5)])
        amounts = np.r_[2 * waves @ whole / len(times), 0, 0]
        cure = _refined(flawed, shapes, amounts, np.eye(4), _LEAST_HUM)
        if cure and not feels_forcing(bridged(cure.values), frequency):
            cures.append((cure, frequency))
    return min(cures, key=lambda found: found[0].model.variance, default=None)
