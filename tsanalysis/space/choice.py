"""The reconstruction that every neighbour method starts from, with its delay and Theiler window."""

from statistics import median_low

import numpy as np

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
    require_rows(record, needed)
    return standardised(record, delay or choose_delay(record), theiler)


def standardised(record: Record, delay: int, theiler: int | None) -> Reconstruction:
    """The smallest states, with each column in its own standard deviations, so that units do not matter."""
    theiler = choose_theiler(record, delay) if theiler is None else theiler
    transforms = record.keep(Transform, lambda: tuple(Transform.standardising(one.joined()) for one in record.studied))
    return Reconstruction(record, transforms, delay=int(delay), theiler=int(theiler)).embedded(1)


def require_rows(record: Record, needed: int) -> None:
    """Refuse a constant series, or too few times at which every column has a value."""
    columns = [column.series for column in record.studied]
    if len(columns) > 1 and (rows := np.isfinite(columns).all(axis=0).sum()) < needed:
        raise Refusal(f"this needs at least {needed:,} times at which every column has a value, and there are {rows:,}")
    for column in columns:
        require(column, needed)


def choose_delay(record: Record) -> int:
    """The middle one of the columns' own delays. Refuses if any of them changes too slowly for the record."""
    delays, length = [], len(record.series)
    for column in record.studied:
        name, information = column.series.name if len(record.studied) > 1 else None, mutual_information(column)
        if (delay := information.delay) is None:
            raise Refusal(f"no delay was found{f' for {name}' if name else ''}: {information.reason}")
        if length < _LEAST_DELAYS * delay:
            raise Refusal(
                f"{name or 'the series'} changes so slowly (delay {delay:,}) that this needs a record at least "
                f"{_LEAST_DELAYS * delay:,} samples long, and it has {length:,}"
            )
        delays.append(delay)
    return median_low(delays)


def affordable_delay(record: Record) -> int:
    """A delay for any record. A short one has too few cycles to spend on a long delay."""
    delay = median_low(mutual_information(column).delay or 1 for column in record.studied)
    return min(delay, max(len(record.series) // 100, 1))


def choose_theiler(record: Record, delay: int) -> int:
    """Samples closer in time than this are neighbours only because the series is smooth (Theiler 1986)."""
    longest = max(1, len(record.series) // 20)
    decay = max(decay_time(column, longest) or longest for column in record.studied)
    return min(3 * max(delay, decay), longest)
