"""Everything that the calibration is told about a record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.invariants.lyapunov.hearing import Hearing, hear
from tsanalysis.invariants.lyapunov.largest import Largest, largest_exponent
from tsanalysis.topology.regime.decision import Regime, regime
from tsanalysis.verdict.measures.maps import Maps, fit_maps
from tsanalysis.verdict.measures.orbits import orbit_measures
from tsanalysis.verdict.measures.outline import outline
from tsanalysis.verdict.measures.probes import probe
from tsanalysis.verdict.measures.scales import Measures, prefixed
from tsanalysis.verdict.measures.views import Views, views_of

_SETTLED_KINDS = ("cycle", "torus", "bands", "chaos")
# For each view, the lags of its models and of its searches for neighbours.
_PROBES = {
    "fine": ((1, 2, 4, 7), (2, 6)),
    "middle": ((3, 7), (3, 8)),
    "coarse": ((4,), (5,)),
    "heights": ((1, 3), (2,)),
    "waits": ((2,), (2,)),
}


class Settings(NamedTuple):
    """As `classify` takes them."""

    method: str = "auto"
    delay: int | None = None
    dimension: int | None = None
    theiler: int | None = None
    neighbours: int | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Evidence:
    """The `quick` measures exist for every record. The `findings` come from `maps`, or `largest` and `regime`."""

    views: Views
    quick: Measures
    findings: Measures
    maps: Maps | None
    largest: Largest | None
    regime: Regime | None
    hearing: Callable[[], Hearing] | None = None


def gather(record: Record, settings: Settings) -> Evidence:
    """The record must have passed the screens."""
    series = record.series
    long = series.observed >= LONG_SERIES
    findings: Measures = {}
    maps = largest = state = hearing = None
    if settings.method == "long" or (settings.method == "auto" and long):
        given = settings.delay, settings.dimension, settings.theiler, settings.neighbours
        largest, state = largest_exponent(settled(record), *given), regime(record)
        hearing = partial(hear, settled(record), *given)
    views = views_of(series.values)  # Only now, as the search for the exponent is the peak of a long series' memory.
    if largest is not None and state is not None:
        findings |= prefixed("orbits", orbit_measures(largest, state, views.fine.stride * series.step))
    if settings.method != "long" and not neighbours_tell(largest, state):
        maps = fit_maps(record, 2 if long else 4, settings.seed, settings.dimension, settings.delay)
        findings |= prefixed("maps", maps.measures(views.fine.stride)) if maps else {}
    return Evidence(views, quick_measures(series.values, views), findings, maps, largest, state, hearing)


def neighbours_tell(largest: Largest | None, state: Regime | None) -> bool:
    """Whether they found an exponent or a regime."""
    return largest is not None and state is not None and (largest.result.value is not None or state.kind is not None)


def quick_measures(values: Floats, views: Views) -> Measures:
    """Those that cost milliseconds, on which the calibration could be trained with the most examples."""
    measures = prefixed("outline", outline(values, views))
    for name, view in views.named.items():
        measures |= prefixed(name, probe(view.states, *_PROBES[name]))
    return measures


def settled(record: Record) -> Record:
    """A long record with its approach to a lasting state marked as missing, which keeps every time in place."""
    series, state = record.series, regime(record)
    if not state.transient or state.kind not in _SETTLED_KINDS or series.observed < LONG_SERIES:
        return record
    values = np.where(np.arange(len(series)) < state.transient, np.nan, series.values)
    return record.keep(settled, lambda: as_record(replace(series, values=values)))
