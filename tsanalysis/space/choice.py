"""The delay and Theiler window that every neighbour method starts from."""

from dataclasses import dataclass

from tsanalysis.core.errors import check_whole
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import shortfall, standardise
from tsanalysis.signal.spectra import decay_time
from tsanalysis.space.delay import mutual_information

MOST_DIMENSIONS = 20
MOST_NEIGHBOURS = 1000
# In a shorter record the orbit hardly returns, and even a random walk looks low-dimensional.
_LEAST_DELAYS = 50


@dataclass(frozen=True)
class Embedding:
    """Standardised values, with the delay and the Theiler window in samples."""

    values: Floats
    delay: int
    theiler: int

    @property
    def settings(self) -> dict[str, int]:
        return {"delay": self.delay, "theiler": self.theiler}


def choose_embedding(series: Series, needed: int, delay: int | None, theiler: int | None) -> Embedding | str:
    """The given settings completed from the data, or the reason why a tool that needs this many values cannot run."""
    check_settings(delay=delay, theiler=theiler)
    if reason := shortfall(series, needed):
        return reason
    if delay is None:
        information = mutual_information(series)
        if information.delay is None:
            return f"no delay was found: {information.reason}"
        delay = information.delay
        if len(series) < _LEAST_DELAYS * delay:
            return (
                f"the series changes so slowly (delay {delay:,}) that this needs a record at least "
                f"{_LEAST_DELAYS * delay:,} samples long, and it has {len(series):,}"
            )
    if theiler is None:
        theiler = choose_theiler(series.values, delay)
    return Embedding(standardise(series.values), int(delay), int(theiler))


def choose_theiler(values: Floats, delay: int) -> int:
    """Samples closer in time than this are neighbours only because the series is smooth (Theiler 1986)."""
    longest = max(1, len(values) // 20)
    decay = decay_time(values, longest) or longest
    return min(3 * max(delay, decay), longest)


def check_settings(
    *, delay: int | None = None, dimension: int | None = None, theiler: int | None = None, neighbours: int | None = None
) -> None:
    """Refuse settings outside their ranges."""
    check_whole("delay", delay, most=10**9)
    check_whole("dimension", dimension, most=MOST_DIMENSIONS)
    check_whole("theiler", theiler, least=0, most=10**9)
    check_whole("neighbours", neighbours, most=MOST_NEIGHBOURS)
