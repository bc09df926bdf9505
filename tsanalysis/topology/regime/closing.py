"""Whether a series is steady on its cycle or still closing in on it, and since when."""

import numpy as np

from tsanalysis.signal.periods.repeats import Track
from tsanalysis.topology.regime.settling import decay_rate, leading_run


def is_steady(track: Track, lag: float) -> bool:
    """Whether the first repeats swing as widely as the last. Under noise, a slow decay still matches itself."""
    length = round(max(len(track.values) / lag // 3, 1) * lag)
    first, last = (part[~np.isnan(part)] for part in (track.values[:length], track.values[-length:]))
    return min(len(first), len(last)) < 100 or bool(max(first.std(), last.std()) < 1.2 * min(first.std(), last.std()))


def is_closing(track: Track, lag: float) -> bool:
    """Whether the mismatch at this lag shrinks steadily to nothing."""
    differences = track.differences(lag)
    differences = differences[~np.isnan(differences)]
    if len(differences) < 12 * lag:
        return False
    return decay_rate(np.sqrt([np.mean(part**2) for part in np.array_split(differences, 6)]), power=2) is not None


def count_unsettled(track: Track, lag: float, settled: int) -> int | None:
    """How many leading samples fail to repeat as well as the last `settled` do.

    None if the series has repeated for nearly as long before and then stopped, as intermittent chaos does.
    """
    differences = np.abs(track.differences(lag))
    late = differences[-max(settled - int(lag), 1) :]
    if np.isnan(late).all():
        return 0
    tolerance = max(1.5 * np.nanquantile(late, 0.999), 1e-3 * np.nanstd(track.values[-settled:]))
    astray = differences > tolerance
    count = leading_run(astray, 0.01)
    lulls = np.diff(np.flatnonzero(astray[:count][~np.isnan(differences[:count])]), prepend=-1)
    return None if lulls.max(initial=0) > max((len(astray) - count) / 3, 3 * lag) else count
