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
from tsanalysis.verdict.result import NOT_WEIGHED, STRONG
from tsanalysis.verdict.stretches import WINDOW, smooth_stride

# What a map's exponent per step may be off by, beyond the doubt about its slopes.
_MODEL_ERROR = 0.12
# Log odds of chaos for each standard error of the exponent, their limit, and their greatest share of the say.
_ODDS_PER_ERROR, _SUREST_ODDS, _MOST_SAY = 1.7, 4.0, 0.95
# The cut in squared error at which drivers get half of that say.
_HALF_GAIN = 0.06
_LEAST_TRUST = 0.4
_CYCLES = ("periodic", "quasiperiodic")


def judge_in_company(series: Series, alone: dict[str, Any], company: Company, settings: Settings) -> dict[str, Any]:
    """The fields of the verdict, from those of the series `alone`, which stand where nothing is kept."""
    if settings.method == "smap" or alone["p_chaos"] == 0:
        why = "the published test takes one series" if settings.method == "smap" else "the series settles it alone"
        return _with(alone, company.unused(why))
    joint = Joint.of(company, calendar_season(series), company.own.drivers, settings.dimension, settings.delay)
    if series.observed > WINDOW and smooth_stride(as_record(series)) > 1:
        joint = joint.without_drivers("the series is too finely sampled for a map from one step to the next")
    if joint.sites and series.observed >= 2 * WINDOW:
        joint = joint.without_sites("the series is long enough to be judged alone")
    if joint.sites and joint.trust < _LEAST_TRUST:
        joint = joint.without_sites("the rule there may not be that of the series")
    findings = _pooled(series, alone, joint, settings) if joint.sites else alone
    if joint.sites and findings["p_chaos"] == NOT_WEIGHED != alone["p_chaos"]:
        findings, joint = alone, joint.without_sites("together the sites gave no verdict")
    if joint.choice.inputs and (findings["p_chaos"] == NOT_WEIGHED or not joint.members):
        joint = joint.without_drivers("no verdict could be weighed")
    if joint.choice.inputs:
        findings = _driven(series, findings, joint, _exponent(joint, settings))
    elif joint.sites and findings["label"] == "chaotic" and joint.members:
        findings = _checked(findings, _exponent(joint, settings))
    return _with(findings, joint.account())


def _with(findings: dict[str, Any], account: dict[str, Any]) -> dict[str, Any]:
    return findings | account | {"notes": (*account["notes"], *findings.get("notes", ()))}


def _pooled(series: Series, alone: dict[str, Any], joint: Joint, settings: Settings) -> dict[str, Any]:
    """The calibration is shown the sites end to end, as one record with gaps."""
    joined = judge(as_record(replace(series, values=joint.stack.values)), settings)
    # Sites need not cycle in step, so only one site can show whether a cycle keeps time.
    if alone["label"] in _CYCLES and joined["p_chaos"] < UNLIKELY:
        joined |= {"label": alone["label"], "reason": alone["reason"]}
    own = {name: alone.get(name, np.empty(0)) for name in ("local", "times")}
    return joined | own | {"notes": alone.get("notes", ())}


def _exponent(joint: Joint, settings: Settings) -> Exponent:
    return averaged_exponent(joint.members, joint.stack.values, np.random.default_rng(settings.seed), joint.outside)


def _error(exponent: Exponent) -> float:
    """Its standard error. How fast differences die away is the harder to measure the faster they do."""
    low, _, high = exponent.quantiles(list(QUANTILES))
    return float(np.linalg.norm([(high - low) / 2 / Z, _MODEL_ERROR, min(exponent.value, 0) / 3]))


def _blended(chaos: float, exponent: Exponent, say: float) -> float:
    """The probability of chaos, with this share of its log odds taken from the exponent."""
    odds = np.clip(_ODDS_PER_ERROR * exponent.value / _error(exponent), -_SUREST_ODDS, _SUREST_ODDS)
    return float(expit(say * odds + (1 - say) * logit(chaos)))


def _checked(findings: dict[str, Any], exponent: Exponent) -> dict[str, Any]:
    """The calibration never met joined sites, so its call of chaos stands only if their common map does not object."""
    if exponent.value > 0 or (chaos := _blended(findings["p_chaos"], exponent, 0.6)) >= STRONG:
        return findings
    return findings | {"label": "undetermined", "p_chaos": chaos, "reason": wording.SITES_DISPUTED}


def _driven(series: Series, findings: dict[str, Any], joint: Joint, exponent: Exponent) -> dict[str, Any]:
    """Chaos now means that small differences grow under the same course of the drivers."""
    error, per = _error(exponent), joint.members[0].map.delay * series.step
    chaos = _blended(findings["p_chaos"], exponent, _MOST_SAY * joint.choice.gain / (joint.choice.gain + _HALF_GAIN))
    label = "chaotic" if chaos >= LIKELY and exponent.value > 0 else "undetermined"
    if chaos < UNLIKELY:
        label = findings["label"] if findings["label"] in (*_CYCLES, "equilibrium") else "stochastic"
    local = exponent.local[joint.stack.is_own]
    return findings | {
        "label": label,
        "p_chaos": chaos,
        "reason": wording.driven(label, chaos, joint.choice.names, findings),
        "method": "gp",
        "value": exponent.value / per,
        "low": (exponent.value - Z * error) / per,
        "high": (exponent.value + Z * error) / per,
        "local": local / per,
        "times": (joint.first + np.arange(len(local))) * series.step,
        "settings": {"dimension": joint.members[0].map.dimension, **joint.members[0].map.form.describe(series.step)},
    }
