"""The verdict on a series of any length."""

from typing import Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import check_choice, check_whole
from tsanalysis.core.record import Record, as_record, once, takes_reconstruction
from tsanalysis.core.series import Series, SeriesLike
from tsanalysis.core.settings import LONG_SERIES, VERDICT_METHODS, check_settings
from tsanalysis.core.support import time_axis
from tsanalysis.models.company.sites import Company
from tsanalysis.verdict.evidence import Settings, settled
from tsanalysis.verdict.judge import judge
from tsanalysis.verdict.result import Verdict
from tsanalysis.verdict.screens import obstacle, plain_findings
from tsanalysis.verdict.smap import smap_findings
from tsanalysis.verdict.warnings import other_warnings, verdict_warnings


@takes_reconstruction()
@serial_blas()
def classify(
    series: SeriesLike,
    *,
    step: float | None = None,
    method: str = "auto",
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    seed: int = 0,
    drivers: Any = None,
    replicates: Any = None,
) -> Verdict:
    """Say what kind of dynamics made the series, or that the data cannot tell.

    One calibration weighs the evidence at every length. `method` chooses the models whose findings it is given: "auto"
    takes neighbour methods ("long") from 1,000 values on, and Gaussian-process maps ("gp") below that or where
    neighbours find nothing. "smap" is instead the test of Rogers, Johnson and Munch (2022), as published.

    `replicates` are the same thing measured at other sites, and those that share its rule are weighed with it. With
    `drivers` that help to predict it, the question is whether small differences grow under the same course of those.
    """
    record = as_record(series, step)
    series = record.series
    check_choice("method", method, VERDICT_METHODS)
    check_settings(seed=seed)
    check_whole("dimension", dimension)
    check_whole("delay", delay)
    company = Company.of(series, drivers, replicates, step)
    return _verdict(record, Settings(method, delay, dimension, theiler, neighbours, seed), company)


@once
def _verdict(record: Record, settings: Settings, company: Company | None) -> Verdict:
    series, method = record.series, settings.method
    if method == "smap":
        findings = plain_findings(series.values, screened=False) or _published(
            series, settings.dimension, settings.delay
        )
    else:
        findings = judge(record, settings)
    # Only neighbour methods leave a transient out, and only they report local exponents under this name.
    weighed = settled(record) if findings.get("method") == "long" and "local" in findings else record
    ends = np.flatnonzero(np.isfinite(weighed.series.values))[[0, -1]]
    if company:
        from tsanalysis.verdict.accompanied import judge_in_company

        findings = judge_in_company(series, findings, company, settings)
    start, origin = time_axis(series)
    findings.setdefault("method", method if method != "auto" else "long" if series.observed >= LONG_SERIES else "gp")
    findings["times"] = start + findings.get("times", np.empty(0))
    findings["start"], findings["end"] = series.times_at(ends)
    if findings["label"] != "equilibrium":
        findings["notes"] = (*findings.get("notes", ()), *verdict_warnings(record, settings.seed, int(ends[0])))
        findings["warnings"] = (*findings.get("warnings", ()), *other_warnings(record, settings.seed))
    return Verdict(unit=series.unit, origin=origin, **findings)


def _published(series: Series, dimension: int | None, delay: int | None) -> dict[str, Any]:
    """The S-map test as published, with a warning where the default method would give no verdict."""
    findings = smap_findings(series, dimension, delay)
    findings["times"] = findings.pop("positions", np.empty(0)) * series.step
    if reason := obstacle(series.values):
        findings["warnings"] = (f"Do not rely on the S-map test here. {reason}",)
        findings["notes"] = (*findings["warnings"], *findings.get("notes", ()))
    return findings
