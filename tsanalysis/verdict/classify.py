"""The choice between the methods for short and for long series."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import check_choice
from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.settings import VERDICT_METHODS, check_settings
from tsanalysis.invariants.lyapunov.exponents import largest_exponent
from tsanalysis.topology.regime.decision import regime
from tsanalysis.verdict.long import LONG_SERIES, long_verdict
from tsanalysis.verdict.result import FEWEST_VALUES, Verdict

_SETTLED_KINDS = ("cycle", "torus", "bands", "chaos")


@once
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
) -> Verdict:
    """Say what kind of dynamics made the series, or that the data cannot tell.

    "auto" takes neighbour methods ("long") from 1,000 values on, and Gaussian-process models ("gp") below that or where
    neighbours find no structure. "smap" is the test of Rogers, Johnson and Munch (2022).
    """
    record = as_record(series, step)
    series = record.series
    check_choice("method", method, VERDICT_METHODS)
    check_settings(seed=seed)
    notes: tuple[str, ...] = ()
    if method == "long" or (method == "auto" and series.observed >= LONG_SERIES):
        evidence = largest_exponent(settled(record), delay, dimension, theiler, neighbours)
        verdict = long_verdict(settled(record).series, evidence, regime(record))
        if verdict and series.observed >= FEWEST_VALUES:
            return verdict
        cause = evidence.result.reason or "the exponent is too uncertain"
        if method == "long":
            reason = f"Neighbour methods cannot tell: {cause}."
            return Verdict(label="undetermined", p_chaos=0.5, reason=reason, method="long", unit=series.unit)
        notes = (f"Neighbour methods could not tell ({cause}), so models of stretches of the series decided.",)
    from tsanalysis.verdict.census.judge import classify_census

    verdict = classify_census(
        record, method="smap" if method == "smap" else "gp", seed=seed, dimension=dimension, delay=delay
    )
    return replace(verdict, notes=(*verdict.notes, *notes))


def settled(record: Record) -> Record:
    """A long record with its approach to a lasting state marked as missing, which keeps every time in place."""
    series, state = record.series, regime(record)
    if not state.transient or state.kind not in _SETTLED_KINDS or series.observed < LONG_SERIES:
        return record
    values = np.where(np.arange(len(series)) < state.transient, np.nan, series.values)
    return record.keep(settled, lambda: as_record(replace(series, values=values)))
