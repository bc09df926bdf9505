"""Everything that `analyse` found."""

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tsanalysis.core.result import Result, plain
from tsanalysis.core.series import Series
from tsanalysis.forecasting.forecast import Forecast
from tsanalysis.forecasting.prediction import Prediction
from tsanalysis.invariants.complexity import Complexity
from tsanalysis.invariants.correlation import CorrelationDimension
from tsanalysis.invariants.divergence import Divergence
from tsanalysis.invariants.lyapunov.exponents import Lyapunov
from tsanalysis.signal.spectra import Autocorrelation, PowerSpectrum
from tsanalysis.signal.surrogates import SurrogateTest
from tsanalysis.space.delay import MutualInformation
from tsanalysis.space.dimension import Cao, FalseNeighbours
from tsanalysis.space.local_dimension import LocalDimension
from tsanalysis.space.portrait import Attractor, TimePlot
from tsanalysis.topology.regime.decision import Regime
from tsanalysis.topology.return_map import ReturnMap
from tsanalysis.topology.section.poincare import Section
from tsanalysis.verdict.result import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Analysis:
    """The verdict on one series, and the result of every tool. A tool that could not run has a `reason`."""

    series: Series
    settings: dict[str, Any]
    verdict: Verdict
    forecast: Forecast
    time_plot: TimePlot
    power_spectrum: PowerSpectrum
    autocorrelation: Autocorrelation
    mutual_information: MutualInformation
    false_neighbours: FalseNeighbours
    cao: Cao
    local_dimension: LocalDimension
    attractor: Attractor
    regime: Regime
    section: Section
    return_map: ReturnMap
    correlation_dimension: CorrelationDimension
    lyapunov: Lyapunov
    divergence: Divergence
    prediction: Prediction
    surrogate_test: SurrogateTest
    sample_entropy: Complexity
    hurst: Complexity
    dfa: Complexity
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Everything as strict JSON types, from which the report can be drawn again."""
        series, parts = self.series, {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            "name": series.name,
            "n": len(series),
            "missing": series.missing,
            "step": series.step,
            "unit": series.unit,
            "notes": list(self.notes),
            "settings": plain(self.settings),
            **{name: part.to_dict() for name, part in parts.items() if isinstance(part, Result)},
        }

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the self-contained HTML report. A file that this package did not write is never replaced."""
        from tsanalysis.core.files import write_file
        from tsanalysis.report.analysis_page import render_analysis

        return write_file(path, render_analysis(self.to_dict(), None))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series under its verdict. Each part has a `plot` of its own."""
        ax = self.time_plot.plot(ax)
        ax.set_title(f"{self.verdict.label} (probability of chaos {self.verdict.p_chaos:.2f})")
        return ax

    def __repr__(self) -> str:
        from tsanalysis.report.terminal import analysis_text

        return analysis_text(self.to_dict())

    def _repr_html_(self) -> str:
        from tsanalysis.report.analysis_page import render_overview

        return render_overview(self.to_dict())
