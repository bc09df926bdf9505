"""The verdict on a series with drivers or with replicates."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tsanalysis.core.intervals import QUANTILES, Z
from tsanalysis.core.record import as_record
from tsanalysis.core.series import Series
from tsanalysis.models.company.joint import Joint
from tsanalysis.models.company.sites import Company
from tsanalysis.models.gp.exponents import Exponent, averaged_exponent
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.verdict import wording
from tsanalysis.verdict.evidence import Settings
from tsanalysis.verdict.judge import LIKELY, UNLIKELY, judge
from tsanalysis.verdict.result import NOT_WEIGHED
from tsanalysis.verdict.stretches import WINDOW, smooth_stride

# What a map's exponent per step may be off by, beyond the doubt about its slopes.
_MODEL_ERROR = 0.12
# Log odds of chaos for each standard error of the exponent, their limit, and their greatest share of the say.
_ODDS_PER_ERROR, _SUREST_ODDS, _MOST_SAY = 1.7, 4.0, 0.95
# The cut in squared error at which drivers get half of that say.
_HALF_GAIN = 0.06
_POOLED_SAY, _LEAST_TRUST = 0.6, 0.4
# Fewer values cannot show that they share a rule with anything.
_FEWEST_OWN = 12
_UNWEIGHED = "no verdict could be weighed"
_CYCLES = ("periodic", "quasiperiodic")


def judge_in_company(series: Series, alone: dict[str, Any], company: Company, settings: Settings) -> dict[str, Any]:
    """The fields of the verdict, from those of the series `alone`, which stand where nothing is kept."""
    if why := _no_use(series, alone, settings):
        return _with(alone, company.unused(why))
    joint = Joint.of(company, calendar_season(series), company.own.drivers, settings.dimension, settings.delay)
    if joint.sites and series.observed >= 2 * WINDOW:
        joint = joint.without_sites("the series is long enough to be judged alone")
    if joint.sites and joint.trust < _LEAST_TRUST:
        joint = joint.without_sites("the rule there may not be that of the series")
    findings = _joined(series, alone, joint, settings) if joint.sites else alone
    if joint.is_alone:
        return _with(alone, joint.account())
    if findings["p_chaos"] == NOT_WEIGHED or not joint.members:
        return _with(alone, joint.without_sites(_UNWEIGHED).without_drivers(_UNWEIGHED).account())
    return _with(_by_exponent(series, findings, joint, settings.seed), joint.account())


def _no_use(series: Series, alone: dict[str, Any], settings: Settings) -> str | None:
    if settings.method == "smap":
        return "the published test takes one series"
    if alone["p_chaos"] == 0:
        return "the series settles it alone"
    if series.observed < _FEWEST_OWN:
        return f"the series has fewer than {_FEWEST_OWN} values of its own"
    if series.observed > WINDOW and smooth_stride(as_record(series)) > 1:
        return "the series is too finely sampled for a map from one step to the next"
    return None


def _with(findings: dict[str, Any], account: dict[str, Any]) -> dict[str, Any]:
    return findings | account | {"notes": (*account["notes"], *findings.get("notes", ()))}


def _joined(series: Series, alone: dict[str, Any], joint: Joint, settings: Settings) -> dict[str, Any]:
    """The calibration is shown the sites end to end. It never met such a record, so the site alone has half the say."""
    joined = judge(as_record(replace(series, values=joint.stack.values)), settings, as_record(series))
    if joined["p_chaos"] in (0, NOT_WEIGHED):
        return alone
    # Sites need not cycle in step, so only one site can show whether a cycle keeps time.
    if alone["label"] in _CYCLES:
        joined |= {"label": alone["label"], "reason": alone["reason"]}
    chaos = float(expit(logit([joined["p_chaos"], alone["p_chaos"]]).mean()))
    return joined | {"p_chaos": chaos, "notes": alone.get("notes", ())}


def _by_exponent(series: Series, findings: dict[str, Any], joint: Joint, seed: int) -> dict[str, Any]:
    """Move the odds of chaos towards the exponent of the joint maps, which holds for the same course of any drivers."""
    exponent = averaged_exponent(joint.members, joint.stack.values, np.random.default_rng(seed), joint.outside)
    best, error, gain = joint.members[0].map, _error(exponent), joint.choice.gain
    say = max(_MOST_SAY * gain / (gain + _HALF_GAIN), _POOLED_SAY * bool(joint.sites))
    odds = np.clip(_ODDS_PER_ERROR * exponent.value / error, -_SUREST_ODDS, _SUREST_ODDS)
    chaos = float(expit(say * odds + (1 - say) * logit(findings["p_chaos"])))
    label = "chaotic" if chaos >= LIKELY and exponent.value > error / 2 else "undetermined"
    if chaos < UNLIKELY:
        label = findings["label"] if findings["label"] in (*_CYCLES, "equilibrium") else "stochastic"
    local, per = exponent.local[joint.stack.is_own], best.delay * series.step
    return findings | {
        "label": label,
        "p_chaos": chaos,
        "reason": wording.in_company(label, chaos, joint.choice.names, findings),
        "method": "gp",
        "value": exponent.value / per,
        "low": (exponent.value - Z * error) / per,
        "high": (exponent.value + Z * error) / per,
        "local": local / per,
        "times": (joint.first + np.arange(len(local))) * series.step,
        "settings": {"dimension": best.dimension, **best.form.describe(series.step), "seed": seed},
    }


def _error(exponent: Exponent) -> float:
    """Its standard error. How fast differences die away is the harder to measure the faster they do."""
    low, _, high = exponent.quantiles(list(QUANTILES))
    return float(np.linalg.norm([(high - low) / 2 / Z, _MODEL_ERROR, min(exponent.value, 0) / 3]))
