"""One record under one set of settings, with each step computed once, when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.result import Result
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.threads import limit_threads, thread_count
from tsanalysis.models.company.sites import Company
from tsanalysis.study.settings import Settings
from tsanalysis.verdict.evidence import settled

# A thread may hold some twenty arrays as long as the series, so the threads of a very long one are few.
_MOST_SAMPLES_IN_THREADS = 12_000_000


@dataclass(frozen=True)
class Study:
    """Steps share their work through the record, which keeps it. So no result is handed from tool to tool."""

    record: Record
    settings: Settings = Settings()
    company: Company | None = None

    @classmethod
    def of(
        cls, series: SeriesLike, step: float | None = None, drivers: Any = None, replicates: Any = None, **settings: Any
    ) -> Self:
        """From the arguments of `analyse`."""
        checked, record = Settings(**settings), as_record(series, step)
        return cls(record, checked, Company.of(record.series, drivers, replicates, step))

    @property
    def settled(self) -> Record:
        """The record without its transient."""
        return settled(self.record)

    def given(self, *names: str) -> dict[str, Any]:
        """These settings, as keyword arguments."""
        return {name: getattr(self.settings, name) for name in names}

    def result(self, tool: "Tool", source: Callable[[], Result] | None = None) -> Result:
        """What the tool finds. A `source` hands that over, where it was computed elsewhere."""
        room = max(_MOST_SAMPLES_IN_THREADS // max(len(self.record.series), 1), 1)
        with serial_blas(), limit_threads(min(thread_count(), room)):
            return self.record.keep((tool, self.settings, self.company), source or (lambda: tool.run(self)))


@dataclass(frozen=True)
class Tool:
    """A row of the table of tools. `name` is its result's attribute and JSON key.

    The report shows it in `chapter`, or without one as a line among the other measures. `slow` tools run after the
    rest, whose figures are drawn meanwhile. `routine` ones have a curve for any series, which the page of a census
    leaves out.
    """

    name: str
    chapter: str | None
    run: Callable[[Study], Result]
    slow: bool = False
    routine: bool = False
