"""The verdict on a short, noisy census, and on stretches of a longer series."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import check_choice, check_whole
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import is_constant, time_axis
from tsanalysis.signal.periods.repeats import exact_period
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.verdict.census import wording
from tsanalysis.verdict.census.calibration import calibrated_exponent, probabilities
from tsanalysis.verdict.census.doubts import doubt
from tsanalysis.verdict.census.measures import Evidence, gather_evidence
from tsanalysis.verdict.census.windows import WINDOW, block_means, smooth_stride, windows
from tsanalysis.verdict.result import FEWEST_VALUES, Label, Verdict
from tsanalysis.verdict.screens import obstacle, settles, without_stuck_runs
from tsanalysis.verdict.smap import smap_findings
from tsanalysis.verdict.warnings import verdict_warnings

METHODS = ("gp", "smap")
# Between these probabilities of chaos the verdict is "undetermined".
_UNLIKELY, _LIKELY = 0.25, 0.5
_NO_EVIDENCE = 0.5
# The calibration cannot vouch for odds longer than this.
_SUREST = 0.99


@dataclass(frozen=True, eq=False)
class _Reading:
    """The evidence in some stretches of a series whose values were averaged in blocks of `stride`."""

    stride: int
    stretches: list[slice]
    evidence: list[Evidence]

    @property
    def chances(self) -> Floats:
        """Of chaos, a cycle and noise. Stretches share the calibration's errors, so their odds are not multiplied."""
        pooled = np.exp(np.log([probabilities(part.measures) + 1e-9 for part in self.evidence]).mean(axis=0))
        return pooled / pooled.sum()

    @property
    def nonlinear(self) -> bool:
        """Whether the maps predict clearly better than any linear or seasonal account."""
        lead, explained = np.mean([(part.lead, part.explained) for part in self.evidence], axis=0)
        return bool(lead > 1 + 2 / np.sqrt(len(self.evidence)) and explained > 0.05)


def classify_census(
    series: SeriesLike, *, method: str = "gp", seed: int = 0, dimension: int | None = None, delay: int | None = None
) -> Verdict:
    """Label the dynamics by Gaussian-process maps ("gp") or by the test of Rogers, Johnson and Munch ("smap").

    A long series is judged on a few stretches of it, so the time is bounded. The notes include `verdict_warnings`.
    """
    check_choice("method", method, METHODS)
    check_settings(seed=seed)
    check_whole("dimension", dimension)
    check_whole("delay", delay)
    record = as_record(series)
    series = record.series
    with serial_blas():
        if method == "smap":
            findings = _plain_findings(series.values, screened=False) or _published(series, dimension, delay)
        else:
            findings = _plain_findings(series.values, screened=True) or _map_findings(record, seed, dimension, delay)
    start, origin = time_axis(series)
    findings["notes"] = (*findings.get("notes", ()), *verdict_warnings(series))
    findings["times"] = findings.pop("positions", np.empty(0)) * series.step + start
    return Verdict(method=method, unit=series.unit, origin=origin, **findings)  # type: ignore[arg-type]


def undetermined(reason: str) -> dict[str, Any]:
    """The fields of a verdict that the data leave open."""
    return {"label": "undetermined", "p_chaos": _NO_EVIDENCE, "reason": reason}


def _plain_findings(values: Floats, *, screened: bool) -> dict[str, Any] | None:
    """The verdict where no model is needed, or none should be fitted. The published test is not `screened`."""
    if np.isfinite(values).sum() < FEWEST_VALUES:
        return undetermined(obstacle(values) or "")
    if is_constant(values):
        if not np.nanmax(np.abs(values)):
            return undetermined("Every value is zero, so there are no dynamics to see.")
        return {"label": "equilibrium", "p_chaos": 0.0, "reason": "The series is constant."}
    if not screened:
        return None
    if period := exact_period(values):
        if period == 1:
            return undetermined("The series changes only across its gaps, which hides the dynamics.")
        return {"label": "periodic", "p_chaos": 0.0, "reason": f"The values repeat exactly every {period} samples."}
    if settles(values):
        return {"label": "equilibrium", "p_chaos": 1 - _SUREST, "reason": "The swings die away to a steady level."}
    reason = obstacle(values)
    return undetermined(reason) if reason else None


def _published(series: Series, dimension: int | None, delay: int | None) -> dict[str, Any]:
    """The S-map test as published, with a warning where the default method would give no verdict."""
    findings = smap_findings(series, dimension, delay)
    if reason := obstacle(series.values):
        findings["notes"] = (f"Do not rely on the S-map test here. {reason}", *findings.get("notes", ()))
    return findings


def _map_findings(record: Record, seed: int, dimension: int | None, delay: int | None) -> dict[str, Any]:
    series = record.series
    values, notes = without_stuck_runs(series.values)
    if reason := obstacle(values):
        return {**undetermined(reason), "notes": notes}

    def read(stride: int, most: int) -> _Reading | None:
        thinned, season = block_means(values, stride), calendar_season(series, stride)
        parts = {
            (part.start, part.stop): gather_evidence(
                thinned[part], seed=seed, dimension=dimension, delay=delay or 1, season=season
            )
            for part in windows(thinned, most)
            if not obstacle(thinned[part]) and not is_constant(thinned[part])
        }
        found = {ends: evidence for ends, evidence in parts.items() if evidence}
        return _Reading(stride, [slice(*ends) for ends in found], list(found.values())) if found else None

    long = series.observed > WINDOW
    stride = smooth_stride(as_record(values) if notes else record) if long and delay is None else 1
    reading = read(stride, 4) or (read(1, 4) if stride > 1 else None)
    if reading is None:
        return {**undetermined(wording.no_model(dimension, delay)), "notes": notes}
    if stride > 1 and _label(reading) == "stochastic" and not reading.nonlinear:
        # Structure can live on a finer or a coarser scale of time than the memory suggests.
        others = (read(other, 2) for other in sorted({1, max(stride // 3, 1), 2 * stride}))
        reading = next((other for other in others if other and other.nonlinear and other.chances[1] < 0.5), reading)
    findings = _describe(reading, series, delay or 1, long)
    return {**findings, "notes": (*notes, *findings["notes"]), "settings": {**findings["settings"], "seed": seed}}


def _label(reading: _Reading) -> Label:
    chaos, cycle, noise = reading.chances
    if chaos >= _UNLIKELY:
        return "chaotic" if chaos >= _LIKELY else "undetermined"
    if noise >= cycle:
        return "stochastic"
    return "quasiperiodic" if all(part.two_frequencies for part in reading.evidence) else "periodic"


def _describe(reading: _Reading, series: Series, delay: int, long: bool) -> dict[str, Any]:
    label, chaos = _label(reading), float(np.clip(reading.chances[0], 1 - _SUREST, _SUREST))
    typical = sorted(reading.evidence, key=lambda part: part.exponent.value)[len(reading.evidence) // 2]
    block = reading.stride * series.step
    reason = wording.for_label(label, chaos, typical, block, series.unit)
    if label == "stochastic" and long and reading.nonlinear and series.observed > 4 * WINDOW:
        label, chaos, reason = "undetermined", max(chaos, _UNLIKELY), wording.NONLINEAR_UNDER_NOISE
    if withheld := doubt(label, series.values, reading.evidence):
        label, chaos, reason = "undetermined", min(chaos, _UNLIKELY), withheld
    low, value, high = calibrated_exponent(reading.evidence, chaos) / (block * delay)
    # Each stretch ends in a gap, so that a plot does not join it to the next.
    local = np.concatenate([np.append(part.exponent.local, np.nan) for part in reading.evidence])[:-1]
    blocks = np.concatenate([np.arange(part.start, part.stop + 1) for part in reading.stretches])[:-1]
    best = typical.best
    return {
        "label": label,
        "p_chaos": chaos,
        "reason": reason,
        "value": float(value),
        "low": float(low),
        "high": float(high),
        "local": local / (block * delay),
        "positions": blocks * reading.stride + (reading.stride - 1) / 2,
        "settings": {"dimension": best.dimension, "delay": delay * reading.stride, **best.form.describe(block)},
        "notes": (
            *wording.coverage_notes(reading.stride, reading.stretches, len(series)),
            *([wording.OUT_OF_STEP] if label == "periodic" and not long and typical.out_of_step else []),
        ),
    }
