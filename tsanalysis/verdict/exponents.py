"""Lyapunov exponents of a series of any length."""

from dataclasses import replace

from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import estimator
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.invariants.lyapunov.exponents import neighbour_exponents
from tsanalysis.invariants.lyapunov.result import Lyapunov, alone
from tsanalysis.verdict.classify import classify
from tsanalysis.verdict.result import Verdict


@takes_reconstruction(several=True)
@estimator(Lyapunov)
def lyapunov(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    seed: int = 0,
) -> Lyapunov:
    """Exponents from products of the Jacobians of local quadratic maps (Brown, Bryant and Abarbanel 1991).

    A sensor's flaws are mended first, with a note. The largest exponent is weighed from many reconstructions and from
    global models, and is withheld where they leave it in doubt. `dimension` is the number of exponents, by default the
    local dimension. With `delay` and `dimension` both given there is no search: the delay vectors have twice that many
    coordinates. A series too short for this gets the largest exponent alone, from the Gaussian-process models of
    `classify`. A result of `reconstruct` brings all its columns.
    """
    record = as_record(series, step)
    found = neighbour_exponents(record, delay, dimension, theiler, neighbours)
    if found.value is not None or record.series.observed >= LONG_SERIES:
        return found
    if len(record.studied) > 1:
        return replace(found, notes=(*found.notes, "One column alone gets an exponent from the models for a census."))
    record = record.studied[0]
    return with_census_exponent(found, classify(record, method="gp", seed=seed, dimension=dimension, delay=delay))


def with_census_exponent(found: Lyapunov, verdict: Verdict) -> Lyapunov:
    """Where neighbours gave no exponent, that of the short-series models, if they have one."""
    if found.value is not None or verdict.value is None or verdict.low is None or verdict.high is None:
        return found
    note = f"This comes from the models behind the verdict. Neighbour methods gave no spectrum: {found.reason}."
    return replace(
        alone(found, verdict.value, verdict.low, verdict.high),
        reason=None,
        notes=(*found.notes, note),
        settings={"method": verdict.method},
    )
