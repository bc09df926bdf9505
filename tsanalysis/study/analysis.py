"""Every tool that the data support, in one call, and all that they found."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tsanalysis.core.files import write_file
from tsanalysis.core.progress import Progress
from tsanalysis.core.record import takes_reconstruction
from tsanalysis.core.result import Result, plain
from tsanalysis.core.series import Series, SeriesLike
from tsanalysis.core.upward import presentation
from tsanalysis.study import tools
from tsanalysis.study.settings import Settings
from tsanalysis.study.study import Study, Tool
from tsanalysis.topology.regime.decision import regime

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Analysis:
    """The verdict on one series, with each tool's result as an attribute. One that could not run has a `reason`."""

    series: Series
    settings: dict[str, Any]
    results: Mapping[str, Result]
    notes: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("results", ()):
            raise AttributeError(f"An analysis has no {name!r}.")
        return self.results[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.results]

    def to_dict(self) -> dict[str, Any]:
        """Everything as strict JSON types, from which the report can be drawn again."""
        series = self.series
        return {
            "name": series.name,
            "title": series.title,
            "n": len(series),
            "missing": series.missing,
            "step": series.step,
            "unit": series.unit,
            "notes": list(self.notes),
            "settings": plain(self.settings),
            **{name: result.to_dict() for name, result in self.results.items()},
        }

    def to_frame(self) -> "pd.DataFrame":
        """The main findings as one row, with the columns of `analyse_many`."""
        return presentation().summary_frame([presentation().summary_row(self.to_dict())]).drop(columns="page")

    def report(self, path: str | os.PathLike[str], *, command: str | None = None) -> Path:
        """Write the self-contained HTML report. A file that this package did not write is never replaced.

        `command` is shown as the way to repeat the run.
        """
        return write_file(path, presentation().render_analysis(self.to_dict(), command))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series under its verdict. Each part has a `plot` of its own."""
        ax = self.time_plot.plot(ax)
        ax.set_title(presentation().headline(self.verdict.to_dict()))
        return ax

    def __repr__(self) -> str:
        return presentation().analysis_text(self.to_dict())

    def _repr_html_(self) -> str:
        return presentation().render_overview(self.to_dict())


@takes_reconstruction()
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
    drivers: Any = None,
    replicates: Any = None,
    progress: Progress | None = None,
) -> Analysis:
    """Run every tool, with each setting chosen from the data unless it is given.

    `horizon` is the length of the forecast. `progress(doing, done, total)` is called at the start and after each tool.
    `drivers` and `replicates` serve the verdict and the forecast. The other tools see the series alone.
    """
    settings = Settings(method, delay, dimension, theiler, neighbours, horizon, seed)
    return run_tools(Study.of(series, step, drivers, replicates, **asdict(settings)), progress)


def run_tools(
    study: Study,
    progress: Progress | None = None,
    finished: Callable[[Tool, Result], None] | None = None,
    sources: Mapping[Tool, Callable[[], Result]] | None = None,
) -> Analysis:
    """`analyse`, handing each result to `finished` as soon as it is known. Some may come from `sources`."""
    if progress:
        progress("starting", 0, len(tools.TOOLS))
    for done, tool in enumerate(sorted(tools.TOOLS, key=lambda tool: tool.slow), 1):
        result = study.result(tool, (sources or {}).get(tool))
        if finished:
            finished(tool, result)
        if progress:
            progress(f"{tool.name.replace('_', ' ')} done", done, len(tools.TOOLS))
    series, results = study.record.series, {tool.name: study.result(tool) for tool in tools.TOOLS}
    notes = series.notes
    if study.settled is not study.record:
        transient = regime(study.record).transient
        notes += (f"The first {transient:,} samples are a transient, and were left out of the estimates.",)
    return Analysis(series=series, settings=asdict(study.settings), results=results, notes=notes)
