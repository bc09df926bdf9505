"""Accept the best-forecasting candidate whose free run is bounded and like the data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tsanalysis.core.phrases import in_a_list
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import Transform
from tsanalysis.models.polynomial.flows import PolynomialFlow
from tsanalysis.models.polynomial.likeness import CHECKS, HIGHEST_PEAK, Likeness
from tsanalysis.models.polynomial.maps import PolynomialMap
from tsanalysis.models.polynomial.results import FreeRun

# Scores are logarithms of a mean squared error, so these are ratios.
_NOISE_HANDICAP, _NOISE_REACH, _RIVAL_REACH, _CHAOS_REACH = 0.25, 0.5, 3.0, 1.0
# A model this accurate has no noise to speak of that could drive it.
_LEAST_DRIVING_NOISE = 0.02
_MOST_COMPARED, _MOST_LONG_RUNS, _PANEL, _NEAR_MISSES = 100, 10, 5, 30
# The growth per cycle, in natural logarithms, above which a run counts as chaotic.
_CHAOTIC = 0.03
_NOTED_PEAK = 0.3
# How far a run under the observed inputs may stray from the data, in their standard deviations.
_MOST_ASTRAY = 0.3


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted equation. The lower its `score`, the better it forecasts for its size.

    `errors()` gives the equation's errors on the data, and the observation noise that they imply. An `exact` one
    leaves only rounding. One with inputs has `astray()`, the error of its free runs under them.
    """

    dynamics: PolynomialMap | PolynomialFlow
    scaling: Transform
    err: Floats
    score: float
    settings: Mapping[str, Any]
    errors: Callable[[], tuple[Floats, float]]
    exact: bool = False
    astray: Callable[[], float] | None = None


def forecast_score(errors: Floats, spread: float, terms: float, rows: int) -> float:
    """The mean over leads (columns) of the log mean squared error, plus 2 log(rows) / rows for each term."""
    squares = np.where(np.isnan(errors), 0.0, np.minimum(np.abs(errors), 3 * spread) ** 2).sum(axis=0)
    counts = (~np.isnan(errors)).sum(axis=0)
    means = np.maximum(squares[counts > 0] / counts[counts > 0], (1e-11 * spread) ** 2)
    return float(np.log(means).mean() + 2 * terms * np.log(rows) / rows)


@dataclass(eq=False)
class Trial:
    """One candidate's free run, without noise or else driven by its own resampled errors."""

    candidate: Candidate
    driven: bool
    likeness: Likeness
    seed: int
    survived: int = 0
    # Whether the run is regular, and failed only the closer match that is asked of such runs.
    nearly_regular: bool = False
    checks: Mapping[str, Mapping[str, float]] | None = None

    @cached_property
    def errors(self) -> tuple[Floats, float]:
        errors, observation_noise = self.candidate.errors()
        return errors[np.isfinite(errors)], observation_noise

    @cached_property
    def exponent(self) -> float:
        """The largest exponent per sample, roughly."""
        exponents = self.candidate.dynamics.exponents(self.likeness.length * self.likeness.stride, self.noise(), 1)
        return float(exponents[0]) if len(exponents) else 0.0

    @property
    def regular(self) -> bool:
        return not self.driven and self.exponent * self.likeness.cycle * self.likeness.stride <= _CHAOTIC

    @property
    def failed_checks(self) -> list[str]:
        return [name for name, check in (self.checks or {}).items() if not check["distance"] <= check["limit"]]

    def noise(self, always: bool = False) -> Floats | None:
        if not (self.driven or always):
            return None
        errors = self.errors[0]
        return np.random.default_rng(self.seed).choice(errors - errors.mean(), 100_003)

    def run(self) -> Floats:
        return self.candidate.dynamics.run(self.likeness.length, self.likeness.stride, self.noise())

    def passes_short_run(self) -> bool:
        if self.driven and np.std(self.errors[0]) < _LEAST_DRIVING_NOISE * self.likeness.spread:
            return False
        run = self.run()
        self.survived = len(run) * self.likeness.stride
        if len(run) < self.likeness.length or not self._resembles(run, regular=False):
            return False
        self.nearly_regular = self.regular and not self._resembles(run, regular=True)
        return not self.nearly_regular

    def passes_long_run(self) -> bool:
        """Transient chaos can last thousands of cycles, and then end in an escape or on another attractor."""
        dynamics, length, stride = self.candidate.dynamics, self.likeness.length, self.likeness.stride
        count = max(dynamics.long_run // stride // (10 if self.driven else 1), 2 * length)
        self.checks = None
        if not self.driven:
            # Small kicks find a leak that an undisturbed run would take far longer to meet.
            kicks = self.noise(always=True)
            assert kicks is not None
            kicks *= min(0.3, 1e-3 * self.likeness.spread / (kicks.std() or 1.0))
            shaken = dynamics.run(count // 5, stride, kicks)
            self.survived = len(shaken) * stride
            if len(shaken) < count // 5:
                return False
        later, self.survived = dynamics.later(count * stride)
        if later is None:
            return False
        if self.driven:
            return self._resembles(self.run(), regular=False)
        run = later.run(length, stride)
        if len(run) < length or not self._resembles(run, self.regular):
            return False
        return self.regular or later.exponents(length * stride, None, 1)[0] > self.exponent / 2

    def follows_data(self) -> bool:
        """A run that keeps step with the data needs no likeness, which a few swings or gaps in an input can spoil."""
        dynamics, astray = self.candidate.dynamics, self.candidate.astray
        if self.driven or astray is None or not (distance := astray()) <= _MOST_ASTRAY:
            return False
        if dynamics.later(dynamics.long_run)[0] is None:
            return False
        self.survived, self.checks = dynamics.long_run, {"keeping step": {"distance": distance, "limit": _MOST_ASTRAY}}
        return True

    def _resembles(self, run: Floats, regular: bool) -> bool:
        peaks = {"distance": self.likeness.overshoot(run), "limit": HIGHEST_PEAK}
        # Noise around a fixed point would pass for almost any short series.
        if not self.driven and run[len(run) // 2 :].std() > self.errors[1]:
            run = run + self.errors[1] * np.random.default_rng(self.seed).standard_normal(len(run))
        distances, limits = self.likeness.compare(run, regular=regular, lenient=self.candidate.exact)
        rows = zip(CHECKS, distances.tolist(), limits.tolist(), strict=True)
        self.checks = {name: {"distance": distance, "limit": limit} for name, distance, limit in rows} | {
            "peaks": peaks
        }
        return not self.failed_checks


def accept(
    candidates: Sequence[Candidate],
    series: Series,
    cycle: float,
    seed: int,
    tamer: Callable[[], Sequence[Candidate]] = list,
) -> tuple[Candidate, FreeRun]:
    """The candidate to keep and its free run. If none passes, that is the nearest miss, with a `reason`.

    `tamer` gives further candidates, which are worth their search only if runs failed by their peaks.
    """
    trials = _in_order(candidates, series.values, cycle, seed)
    panel: list[Trial] = []
    waiting, compared, long_runs = trials[::-1], Counter[bool](), 0
    chaos_below = np.inf
    while long_runs < _MOST_LONG_RUNS:
        while waiting and len(panel) < _PANEL:
            if panel and not _may_rival(waiting[-1], panel[0]):
                break
            trial = waiting.pop()
            if compared[trial.driven] < _MOST_COMPARED and not (panel and trial.driven) and trial.passes_short_run():
                if trial.driven or trial.regular or trial.candidate.score < chaos_below:
                    panel.append(trial)
            elif trial.nearly_regular and not panel:
                # A far worse forecaster must not make chaos of a cycle that has a blemish.
                chaos_below = min(chaos_below, trial.candidate.score + _CHAOS_REACH)
            compared[trial.driven] += trial.checks is not None
        if not panel:
            break
        trial = _most_typical(panel, cycle)
        panel.remove(trial)
        long_runs += 1
        if trial.passes_long_run():
            return trial.candidate, _passed(trial, panel, series, cycle, len(candidates))
    for trial in trials[:_PANEL]:
        if trial.follows_data():
            return trial.candidate, _passed(trial, [], series, cycle, len(candidates))
    if any("peaks" in trial.failed_checks for trial in trials) and (others := tamer()):
        chosen, run = accept(others, series, cycle, seed)
        if run.reason is None:
            return chosen, replace(run, settings={**run.settings, "candidates": len(candidates) + len(others)})
    nearest = min([trial for trial in trials if trial.survived][:_NEAR_MISSES] or trials, key=_shortfall)
    return nearest.candidate, replace(_described(nearest, series, len(candidates)), reason=_why(nearest, candidates))


def _in_order(candidates: Sequence[Candidate], values: Floats, cycle: float, seed: int) -> list[Trial]:
    """Trials by score. Needing noise is a handicap, unless nothing forecasts better than a linear model."""
    likeness = {scaling: Likeness(values, scaling, cycle) for scaling in {c.scaling for c in candidates}}
    # Several candidate sets often lead to one equation, which should not count as its own rival.
    candidates = list({(round(c.score, 9), len(c.err)): c for c in candidates[::-1]}.values())
    best = min(candidates, key=lambda candidate: candidate.score)
    handicap = _NOISE_HANDICAP if best.dynamics.polynomial.degree > 1 else 1e-9
    trials = [Trial(candidate, False, likeness[candidate.scaling], seed) for candidate in candidates]
    if isinstance(best.dynamics, PolynomialMap):
        near = [candidate for candidate in candidates if candidate.score <= best.score + _NOISE_REACH]
        trials += [Trial(candidate, True, likeness[candidate.scaling], seed) for candidate in near]
    return sorted(trials, key=lambda trial: trial.candidate.score + handicap * trial.driven)


def _may_rival(trial: Trial, leader: Trial) -> bool:
    if leader.driven or leader.candidate.exact:
        return False
    return trial.candidate.score <= leader.candidate.score + _RIVAL_REACH


def _most_typical(panel: list[Trial], cycle: float) -> Trial:
    """The first trial whose exponent is near the panel's median: a good fit can land in a narrow periodic window."""
    if len(panel) < 3:
        return panel[0]
    median = float(np.sort([trial.exponent for trial in panel])[len(panel) // 2])
    return next(trial for trial in panel if abs(trial.exponent - median) <= 0.25 * abs(median) + _CHAOTIC / cycle)


def _passed(trial: Trial, rivals: list[Trial], series: Series, cycle: float, tried: int) -> FreeRun:
    dynamics = trial.candidate.dynamics
    exponents = dynamics.exponents(round(min(max(1000 * cycle, 20_000), dynamics.long_run / 8)), trial.noise())
    chaotic = len(exponents) > 0 and exponents[0] * cycle > _CHAOTIC
    behaviour, notes = "chaotic" if chaotic else "regular", []
    if isinstance(dynamics, PolynomialMap) and dynamics.variables[:, 0].max(initial=0) > 1:
        behaviour = "input-driven"
        notes.append("The run repeats the observed inputs, and the exponents hold for those inputs.")
    if trial.driven:
        behaviour = "noise-driven"
        notes.append("This does not rule out chaos in the data: it may be too noisy or too short to show its rule.")
    elif any((rival.exponent * cycle > _CHAOTIC) != chaotic for rival in rivals):
        notes.append("Models that pass disagree on whether the dynamics are chaotic, so these data do not settle it.")
    elif trial.errors[1] > 0.03 * trial.likeness.spread:
        notes.append("The data are noisy, which biases a fitted model. Its exponents need not be the system's.")
    elif chaotic and not _is_confirmed(exponents[0], trial, rivals):
        notes.append("Other models do not confirm this exponent, so it may be far from the system's. See ts.lyapunov.")
    if trial.checks and "peaks" in trial.checks and (overshoot := trial.checks["peaks"]["distance"]) > _NOTED_PEAK:
        notes.append(
            f"In a run of {trial.likeness.length * trial.likeness.stride:,} samples, the highest peak tops the "
            f"data's by {100 * overshoot:.0f} % of their range. Longer runs may go higher."
        )
    if trial.candidate.scaling.kind == "sqrt" and np.nanmin(series.values) > 0:
        below = np.mean(trial.candidate.scaling.inverse(trial.run()) == 0)
        notes += [f"The run is zero {100 * below:.0f} % of the time, and the data never are."] * bool(below >= 0.01)
    if behaviour == "regular":
        notes.append("Data on a cycle do not show how strongly it attracts, so negative exponents are the model's own.")
    return replace(
        _described(trial, series, tried),
        behaviour=behaviour,
        exponents=tuple((exponents / series.step).tolist()),
        rival_exponents=tuple(rival.exponent / series.step for rival in rivals),
        notes=tuple(notes),
    )


def _is_confirmed(exponent: float, trial: Trial, rivals: list[Trial]) -> bool:
    return trial.candidate.exact or sum(abs(rival.exponent / exponent - 1) < 0.25 for rival in rivals) >= 2


def _described(trial: Trial, series: Series, tried: int) -> FreeRun:
    curves = trial.likeness.curves(trial.run(), series.step)
    return FreeRun(
        survived=trial.survived,
        driven=trial.driven,
        transform=trial.candidate.scaling.kind,
        checks=trial.checks or {},
        curves={"name": series.name, **curves},
        unit=series.unit,
        settings={"candidates": tried, "seed": trial.seed},
    )


def _shortfall(trial: Trial) -> tuple[float, int]:
    if not trial.failed_checks or trial.checks is None:
        return np.inf, -trial.survived * (not trial.driven)
    return max(check["distance"] / check["limit"] for check in trial.checks.values()), 0


def _why(nearest: Trial, candidates: Sequence[Candidate]) -> str:
    if failed := nearest.failed_checks:
        fault = f"stays bounded, but differs from the data in {in_a_list(failed)}"
    elif nearest.checks:
        fault = "was not confirmed by a long run"
    else:
        fault = f"leaves the data's range after {nearest.survived:,} samples"
    if len(candidates) == 1:
        return f"its free run {fault}"
    return f"none of {len(candidates):,} candidates passed; the free run of the nearest {fault}"
