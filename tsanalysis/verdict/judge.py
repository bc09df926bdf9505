"""From the calibration's probabilities to a label, with its exponent and its reason."""

from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Series
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.signal.periods.cycle import Periodicity, cycle
from tsanalysis.signal.periods.repeats import exact_period
from tsanalysis.signal.periods.rhythm import Rhythm
from tsanalysis.verdict import wording
from tsanalysis.verdict.calibration.belief import Belief, believe
from tsanalysis.verdict.cycles import cycle_of
from tsanalysis.verdict.evidence import Evidence, Settings, gather, neighbours_tell, settled
from tsanalysis.verdict.measures.maps import Maps
from tsanalysis.verdict.result import Label
from tsanalysis.verdict.screens import obstacle, plain_findings, undetermined, without_stuck_runs
from tsanalysis.verdict.stretches import WINDOW

# Between these probabilities of chaos the verdict is "undetermined".
UNLIKELY, LIKELY = 0.4, 0.6
# Families that were not trained on do not bear out longer odds than this.
_SUREST = 0.995
# An interval is centred on zero if its middle is within this share of its half-width from zero.
_CENTRED = 0.25


def judge(record: Record, settings: Settings, site: Record | None = None) -> dict[str, Any]:
    """The fields of the verdict. Where the record joins several sites, the cycle that it names is that of `site`."""
    if plain := plain_findings(record.series.values):
        if plain["label"] == "periodic" and (repeat := exact_period(record.series.values)):
            plain["reason"] = wording.exact_repeat(repeat, cycle(record, seed=settings.seed), record.series)
        return plain
    values, notes = without_stuck_runs(record.series.values)
    if notes and (reason := obstacle(values)):
        return undetermined(reason) | {"notes": notes}
    evidence = gather(as_record(replace(record.series, values=values)) if notes else record, settings)
    site = site or record
    found = cycle(settled(site) if site.series.observed >= LONG_SERIES else site, seed=settings.seed)
    findings = conclude(evidence, believe(evidence), record.series, settings, found)
    return findings | {"notes": (*notes, *findings.get("notes", ()))}


def conclude(
    evidence: Evidence, belief: Belief, series: Series, settings: Settings, found: Periodicity | None = None
) -> dict[str, Any]:
    """The fields that follow from the evidence. The reason names the cycle `found`, or else the series' own."""
    if not evidence.maps and not neighbours_tell(evidence.largest, evidence.regime):
        if settings.method == "long":
            assert evidence.largest is not None
            return undetermined(f"Neighbour methods cannot tell: {evidence.largest.result.reason}.")
        if len(evidence.views.named) == 1:
            return undetermined(wording.no_model(settings.dimension, settings.delay))
    source = _from_maps(evidence.maps, series, settings.seed) if evidence.maps else _from_neighbours(evidence)
    # A record that repeats itself is known for what it is, whatever its shape.
    if belief.strangeness > 1 and not (evidence.largest and evidence.largest.repeats):
        return undetermined(wording.UNFAMILIAR) | {"method": source["method"]}
    rhythm, chaos = cycle_of(evidence, series), belief.chances["chaotic"]
    label = _label(belief, rhythm)
    (low, value, high), notes = _exponent(evidence, belief, label, series)
    notes += wording.notes(evidence, len(series))
    found = found or cycle(series, seed=settings.seed)
    reason = wording.reason(label, belief, evidence, rhythm, found, series)
    if label == "chaotic" and low + high <= _CENTRED * (high - low):
        label, reason = "undetermined", wording.NEUTRAL_EXPONENT
    elif label == "undetermined" and chaos < UNLIKELY:
        reason = wording.NOTHING_LASTING
    if label == "periodic" and rhythm and series.observed <= WINDOW and _out_of_step(rhythm, found, series.step):
        notes += (wording.OUT_OF_STEP,)
    p_chaos = float(np.clip(chaos, 1 - _SUREST, _SUREST))
    estimate = {"value": value, "low": low, "high": high}
    return {"label": label, "p_chaos": p_chaos, "reason": reason, "notes": notes} | estimate | source


def _label(belief: Belief, rhythm: Rhythm | None) -> Label:
    if belief.chances["chaotic"] >= UNLIKELY:
        return "chaotic" if belief.chances["chaotic"] >= LIKELY else "undetermined"
    others = {kind: chance for kind, chance in belief.chances.items() if kind != "chaotic"}
    kind = max(others, key=lambda kind: others[kind])
    if kind == "regular" and rhythm:
        return "periodic" if len(rhythm.periods) == 1 else "quasiperiodic"
    return "equilibrium" if kind == "settling" else "undetermined" if kind == "partial" else "stochastic"


def _out_of_step(rhythm: Rhythm, found: Periodicity, step: float) -> bool:
    if found.low and found.high and np.floor(found.high / step) >= found.low / step:
        return False
    return rhythm.keeps_time and abs(rhythm.periods[0] - round(rhythm.periods[0])) > 0.05


def _exponent(evidence: Evidence, belief: Belief, label: Label, series: Series) -> tuple[list[float], tuple[str, ...]]:
    """The interval, and any note. Neighbours measure chaos and exact repeats well, but take noise for growth."""
    largest, mended, calibrated = evidence.largest, None, (belief.exponent / series.step).tolist()
    if (may_be_chaos := label in ("chaotic", "undetermined")) and evidence.hearing:
        heard = evidence.hearing()
        largest, mended = heard.largest, heard.mended
    found = largest and largest.result
    if not largest or not found or found.value is None or found.low is None or found.high is None:
        return calibrated, ()
    if largest.repeats or (may_be_chaos and found.value != 0):
        return [found.low, found.value, found.high], (wording.MENDED,) if mended else ()
    return calibrated, (wording.growth_laid_to_noise(found.value, series.unit),) if found.low > 0 else ()


def _from_neighbours(evidence: Evidence) -> dict[str, Any]:
    if evidence.largest is None:
        return {"method": "gp"}
    return {"method": "long", "local": evidence.largest.result.rates, "times": evidence.largest.result.times}


def _from_maps(maps: Maps, series: Series, seed: int) -> dict[str, Any]:
    block, best = maps.stride * series.step, maps.typical.best
    # Each stretch ends in a gap, so that a plot does not join it to the next.
    local = np.concatenate([np.append(fit.exponent.local, np.nan) for fit in maps.fits])[:-1]
    blocks = np.concatenate([np.arange(part.start, part.stop + 1) for part in maps.stretches])[:-1]
    settings = {"dimension": best.dimension, "delay": maps.delay * maps.stride, **best.form.describe(block)}
    return {
        "method": "gp",
        "local": local / (block * maps.delay),
        "times": (blocks * maps.stride + (maps.stride - 1) / 2) * series.step,
        "settings": settings | {"seed": seed},
    }
