"""The table of tools. It drives `analyse`, the progress bar and the report, which shows the tools in this order."""

from collections.abc import Callable
from dataclasses import replace

from tsanalysis.core.result import Result
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.forecasting.forecast import forecast
from tsanalysis.forecasting.prediction import prediction
from tsanalysis.invariants.correlation import correlation_dimension
from tsanalysis.invariants.divergence import divergence
from tsanalysis.invariants.entropy.permutation import permutation_entropy
from tsanalysis.invariants.entropy.sample import sample_entropy
from tsanalysis.invariants.lyapunov.exponents import neighbour_exponents
from tsanalysis.invariants.memory.dfa import dfa
from tsanalysis.invariants.memory.hurst import hurst
from tsanalysis.models.regulation.feedback import regulation
from tsanalysis.signal.changes.search import changes
from tsanalysis.signal.correlation import autocorrelation
from tsanalysis.signal.periods.cycle import cycle
from tsanalysis.signal.spectra import power_spectrum
from tsanalysis.signal.surrogates import surrogate_test
from tsanalysis.signal.trend import trend
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.dimension import cao, false_neighbours
from tsanalysis.space.local_dimension import local_dimension
from tsanalysis.space.portrait import attractor, time_plot
from tsanalysis.study.bounded import few_scales, recurrence_of_stretch, uncompiled_on_a_census
from tsanalysis.study.study import Study, Tool
from tsanalysis.topology.regime.decision import regime
from tsanalysis.topology.return_map import return_map
from tsanalysis.verdict.classify import classify
from tsanalysis.verdict.exponents import with_census_exponent
from tsanalysis.verdict.result import Verdict

_LAGS = ("delay", "theiler")
_FITS = (*_LAGS, "dimension", "neighbours")
_DATA, _KIND, _AHEAD = "The data", "What kind of dynamics", "How far ahead"
_SPACE, _GEOMETRY = "The state space", "The geometry"


def _settled(estimator: Callable[..., Result], *settings: str) -> Callable[[Study], Result]:
    """Run on the record without its transient, with these of the study's settings."""
    return lambda study: estimator(study.settled, **study.given(*settings))


def _whole(estimator: Callable[..., Result], *settings: str) -> Callable[[Study], Result]:
    """The same on the whole record."""
    return lambda study: estimator(study.record, **study.given(*settings))


def _marked_series(study: Study) -> Result:
    found = changes(study.record, **study.given("seed"))
    return replace(time_plot(study.record), changes=tuple(zip(found.times, found.kinds, strict=True)))


def _verdict(study: Study) -> Verdict:
    return classify(study.record, drivers=study.company, **study.given("method", "seed", *_FITS))


def _forecast(study: Study) -> Result:
    return forecast(study.record, drivers=study.company, **study.given("horizon", "delay", "dimension", "seed"))


def _exponents(study: Study) -> Result:
    found = neighbour_exponents(study.settled, **study.given(*_FITS))
    return with_census_exponent(found, _verdict(study)) if study.record.series.observed < LONG_SERIES else found


TOOLS = (
    Tool("time_plot", _DATA, _marked_series),
    Tool("trend", _DATA, _whole(trend)),
    Tool("changes", _DATA, _whole(changes, "seed")),
    Tool("cycle", _DATA, _settled(cycle, "seed")),
    Tool("power_spectrum", _DATA, _settled(power_spectrum, "seed"), routine=True),
    Tool("autocorrelation", _DATA, _settled(autocorrelation), routine=True),
    Tool("verdict", _KIND, _verdict, slow=True),
    Tool("regulation", _KIND, _whole(regulation, "seed")),
    Tool("surrogate_test", _KIND, _settled(surrogate_test, "seed"), routine=True),
    Tool("lyapunov", _KIND, _exponents, slow=True, routine=True),
    Tool("divergence", _KIND, _settled(divergence, "dimension", *_LAGS)),
    Tool("regime", _KIND, _whole(regime)),
    Tool("forecast", _AHEAD, _forecast, slow=True),
    Tool("prediction", _AHEAD, _settled(prediction, *_FITS), slow=True),
    Tool("attractor", _SPACE, _settled(attractor, "delay"), routine=True),
    Tool("mutual_information", _SPACE, _settled(mutual_information), routine=True),
    Tool("false_neighbours", _SPACE, _settled(false_neighbours, *_LAGS)),
    Tool("cao", _SPACE, _settled(cao, *_LAGS)),
    Tool("local_dimension", _SPACE, _settled(local_dimension, "dimension", *_LAGS)),
    Tool("recurrence", _SPACE, recurrence_of_stretch),
    Tool("section", _GEOMETRY, lambda study: regime(study.record).section, routine=True),
    Tool("return_map", _GEOMETRY, lambda study: return_map(regime(study.record).section)),
    Tool("correlation_dimension", _GEOMETRY, _settled(correlation_dimension, *_LAGS), slow=True),
    Tool("sample_entropy", None, uncompiled_on_a_census(sample_entropy), slow=True),
    Tool("multiscale_entropy", None, few_scales, slow=True),
    Tool("permutation_entropy", None, uncompiled_on_a_census(permutation_entropy), slow=True),
    Tool("hurst", None, _settled(hurst)),
    Tool("dfa", None, _settled(dfa)),
)
