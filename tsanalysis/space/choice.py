"""The reconstruction that every neighbour method starts from, with its delay and Theiler window."""

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import Record
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import require
from tsanalysis.core.transform import Transform
from tsanalysis.signal.correlation import decay_time
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.reconstruction import Reconstruction

# In a shorter record the orbit hardly returns, and even a random walk looks low-dimensional.
_LEAST_DELAYS = 50


def reconstruct(record: Record, needed: int, delay: int | None = None, theiler: int | None = None) -> Reconstruction:
    """The standardised record, with the given settings completed from the data. Refuses fewer than `needed` values."""
    check_settings(delay=delay, theiler=theiler)
    require(series := record.series, needed)
    if delay is None:
        information = mutual_information(record)
        if information.delay is None:
            raise Refusal(f"no delay was found: {information.reason}")
        delay = information.delay
        if len(series) < _LEAST_DELAYS * delay:
            raise Refusal(
                f"the series changes so slowly (delay {delay:,}) that this needs a record at least "
                f"{_LEAST_DELAYS * delay:,} samples long, and it has {len(series):,}"
            )
    if theiler is None:
        theiler = choose_theiler(record, delay)
    transform = record.keep(Transform, lambda: Transform.standardising(record.joined()))
    return Reconstruction(record, (transform,), delay=int(delay), theiler=int(theiler))


def choose_theiler(record: Record, delay: int) -> int:
    """Samples closer in time than this are neighbours only because the series is smooth (Theiler 1986)."""
    longest = max(1, len(record.series) // 20)
    decay = decay_time(record, longest) or longest
    return min(3 * max(delay, decay), longest)
