"""Every tool that the data support, in one call."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import Any

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Series, SeriesLike, as_series
from tsanalysis.forecasting.forecast import forecast
from tsanalysis.forecasting.prediction import prediction
from tsanalysis.invariants.complexity import dfa, hurst, sample_entropy
from tsanalysis.invariants.correlation import correlation_dimension
from tsanalysis.invariants.divergence import divergence
from tsanalysis.invariants.lyapunov.exponents import FEWEST_NEIGHBOURS, neighbour_exponents
from tsanalysis.signal.spectra import autocorrelation, power_spectrum
from tsanalysis.signal.surrogates import surrogate_test
from tsanalysis.space.choice import check_settings
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.dimension import embedding_dimensions
from tsanalysis.space.local_dimension import dimension_within
from tsanalysis.space.portrait import attractor, time_plot
from tsanalysis.study.analysis import Analysis
from tsanalysis.topology.regime.decision import regime
from tsanalysis.topology.return_map import return_map
from tsanalysis.verdict.classify import check_method, reach_verdict, without_transient
from tsanalysis.verdict.exponents import with_census_exponent
from tsanalysis.verdict.long import LONG_SERIES

Progress = Callable[[str, int, int], None]

# Every field of an Analysis but its series, settings and notes.
_TOOLS = len(fields(Analysis)) - 3


@dataclass(frozen=True)
class Settings:
    """The settings of `analyse`, checked."""

    method: str = "auto"
    delay: int | None = None
    dimension: int | None = None
    theiler: int | None = None
    neighbours: int | None = None
    horizon: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_settings(delay=self.delay, dimension=self.dimension, theiler=self.theiler, neighbours=self.neighbours)
        check_whole("neighbours", self.neighbours, least=FEWEST_NEIGHBOURS)
        check_whole("horizon", self.horizon)
        check_method(self.method, self.seed)


def analyse(
    series: SeriesLike,
    *,
    step: float | None = None,
    method: str = "auto",
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    horizon: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Analysis:
    """Run every tool, with each setting chosen from the data unless it is given.

    `horizon` is the length of the forecast. `progress(doing, done, total)` is called at the start and after each tool.
    """
    settings = Settings(method, delay, dimension, theiler, neighbours, horizon, seed)
    return run_tools(as_series(series, step), settings, progress)


def run_tools(
    series: Series,
    given: Settings,
    progress: Progress | None = None,
    finished: Callable[[str, Result], None] | None = None,
) -> Analysis:
    """`analyse`, handing each result to `finished` as soon as it is known."""
    results: dict[str, Any] = {}
    if progress:
        progress("starting", 0, _TOOLS)
    for name, result in _results(series, given):
        results[name] = result
        if finished:
            finished(name, result)
        if progress:
            progress(f"{name.replace('_', ' ')} done", len(results), _TOOLS)
    notes, state = series.notes, results["regime"]
    if without_transient(series, state) is not series:
        notes += (f"The first {state.transient:,} samples are a transient, and were left out of the estimates.",)
    return Analysis(series=series, settings=asdict(given), notes=notes, **results)


def _results(series: Series, given: Settings) -> Iterator[tuple[str, Result]]:
    """Those with figures come first, so that a report can be drawn while the rest are computed."""
    delay, dimension, theiler, neighbours = given.delay, given.dimension, given.theiler, given.neighbours
    lags: dict[str, Any] = {"delay": delay, "theiler": theiler}
    census: dict[str, Any] = {"delay": delay, "dimension": dimension, "seed": given.seed}
    yield "time_plot", time_plot(series)
    yield "regime", (state := regime(series))
    yield "section", state.section
    yield "return_map", return_map(state.section)
    settled = without_transient(series, state)
    yield "power_spectrum", power_spectrum(settled)
    yield "autocorrelation", autocorrelation(settled)
    yield "mutual_information", mutual_information(settled)
    unfolded, levelled = embedding_dimensions(settled, delay, theiler)
    yield "false_neighbours", unfolded
    yield "cao", levelled
    yield "local_dimension", (local := dimension_within(settled, dimension or unfolded, delay, theiler))
    yield "divergence", divergence(settled, dimension=dimension, **lags)
    yield "surrogate_test", surrogate_test(settled, seed=given.seed)
    yield "forecast", forecast(series, horizon=given.horizon, **census)
    exponents = neighbour_exponents(settled, dimension=dimension, neighbours=neighbours, local=local, **lags)
    yield "verdict", (verdict := reach_verdict(series, lambda: (exponents, state), method=given.method, **census))
    yield "lyapunov", with_census_exponent(exponents, verdict) if series.observed < LONG_SERIES else exponents
    yield "correlation_dimension", correlation_dimension(settled, **lags)
    yield "prediction", prediction(settled, dimension=dimension, neighbours=neighbours, **lags)
    yield "attractor", attractor(settled, delay=delay)
    yield "sample_entropy", sample_entropy(settled)
    yield "hurst", hurst(settled)
    yield "dfa", dfa(settled)
