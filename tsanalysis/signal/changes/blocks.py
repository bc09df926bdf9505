"""The clearest change in a long record. Each block of it gives a few measures, and a change is a step in one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.sums import means_from
from tsanalysis.core.thinning import stratified
from tsanalysis.signal.changes.split import Kind, Split
from tsanalysis.signal.changes.steps import clearest_step
from tsanalysis.signal.correlation import memory_of
from tsanalysis.signal.periods.swings import cycle_length
from tsanalysis.signal.regression import least_squares

_MOST_ROWS = 30_000
_FEWEST_BLOCKS, _MOST_BLOCKS, _SHORTEST_BLOCK = 48, 96, 8
# The least step that counts: in the mean, as a share of the spread; in the logarithm of a size; in the errors' leaning.
_LEAST_SHIFT, _LEAST_LOG_RATIO, _LEAST_LEANING = 0.4, 0.15, 0.2
# A size below this share of the spread is too small to see.
_UNSEEN = 0.01
# In typical differences between blocks.
_GREAT_JUMP = 6.0
# The shares of the error rate, for the level and for each other measure.
_LEVEL_SHARE, _OTHER_SHARE = 0.3, 0.03


@dataclass(frozen=True, eq=False)
class _Measure:
    """A number for each time, whose means over the blocks must step by `least` to show this kind of change."""

    kind: Kind
    rows: Floats
    least: float
    is_size: bool = False


def block_split(states: Floats, levels: Floats, record: Record | None) -> Split | None:
    """`levels` are the states without any season. If they are all of a `record`, its autocorrelation serves."""
    seen = np.flatnonzero(np.isfinite(states))
    times, sample = stratified(seen, _MOST_ROWS), states[seen[:_MOST_ROWS]]
    turns = len(seen) / cycle_length(sample)
    count = int(np.clip(min(turns, len(times) / _SHORTEST_BLOCK), _FEWEST_BLOCKS, _MOST_BLOCKS))
    starts = np.arange(count) * len(times) // count
    delay = max(min(memory_of(record or as_record(sample)) // 2, len(seen) // 400), 1)
    measures = _measures(states, levels, times, starts, delay)
    found = [split for measure in measures if (split := _split_of(measure, times, starts))]
    if not found:
        return None
    # One change shows in many measures, and the plainest names it.
    best = min(found, key=lambda split: split.p_value)
    named = next((split for split in found if split.p_value < 0.2 and split.overlaps(best)), best)
    return replace(best, kind=named.kind)


def _measures(states: Floats, levels: Floats, times: Ints, starts: Ints, delay: int) -> Iterator[_Measure]:
    now, lengths = states[times], np.diff(starts, append=len(times))

    def local(rows: Floats) -> Floats:
        return np.repeat(means_from(rows, starts), lengths)

    centre = local(now)
    swings = np.abs(now - centre)
    yield _Measure("level", levels[times] / (now.std() or 1.0), _LEAST_SHIFT)
    yield _Measure("swings", swings, _LEAST_LOG_RATIO, is_size=True)
    sizes = local(swings) + _UNSEEN
    for lag in (delay, 3 * delay):
        yield _Measure("rule", np.abs(now - lagged(states, [lag], times)[:, 0]) / sizes, _LEAST_LOG_RATIO, is_size=True)
    past = lagged(states, delay * np.arange(1, 5), times)
    first, second = np.triu_indices(3)
    design = np.column_stack([np.ones(len(now)), past, past[:, first] * past[:, second], past[:, :2] ** 3])
    whole = np.isfinite(design).all(axis=1)
    if whole.sum() > 10 * design.shape[1]:
        errors = now - design @ least_squares(design[whole], now[whole])
        yield _Measure("rule", np.abs(errors), _LEAST_LOG_RATIO, is_size=True)
        # Where one rule holds throughout, its errors lean with the last values in no stretch of the record.
        leaning = errors / (local(np.abs(errors)) + _UNSEEN) / sizes
        for earlier in past[:, :2].T:
            yield _Measure("rule", leaning * (earlier - centre), _LEAST_LEANING)


def _split_of(measure: _Measure, times: Ints, starts: Ints) -> Split | None:
    kind, rows, means = measure.kind, measure.rows, means_from(measure.rows, starts)
    if np.isnan(means).mean() > 0.2:
        return None
    means = np.nan_to_num(means, nan=np.nanmedian(means))
    means = np.log(means + 0.05 * means.mean() + _UNSEEN) if measure.is_size else means
    step = clearest_step(_sharpened(means), strict=kind != "level")
    if abs(step.rise) < measure.least:
        return None
    p_value = step.p_value / (_LEVEL_SHARE if kind == "level" else _OTHER_SHARE)
    edges = np.append(times[starts], times[-1])
    split = Split.likeliest(kind, p_value, step.support, edges[step.cuts], edges[step.cuts - 1])
    high = int(edges[np.searchsorted(edges, split.high) + 1])
    return replace(split, high=high, position=_within_blocks(rows, times, split.low, high))


def _sharpened(means: Floats) -> Floats:
    """A block that straddles a great jump joins the nearer side. Else the jump would look like two."""
    before, middle, after = means[:-2], means[1:-1], means[2:]
    great = np.abs(after - before) > _GREAT_JUMP * np.median(np.abs(after - before))
    straddles = great & (np.abs(middle - (before + after) / 2) < 0.4 * np.abs(after - before))
    nearer = np.where(np.abs(middle - before) < np.abs(middle - after), before, after)
    return np.r_[means[0], np.where(straddles, nearer, middle), means[-1]]


def _within_blocks(rows: Floats, times: Ints, low: int, high: int) -> int:
    """The sample from `low` to `high` that best divides the rows into the means just before and just after."""
    first, stop = np.searchsorted(times, [low, high])
    reach = len(times) // 8
    before, after = np.nanmean(rows[max(first - reach, 0) : first]), np.nanmean(rows[stop : stop + reach])
    leaning = np.nan_to_num(rows[first:stop] - (before + after) / 2) * np.sign(before - after)
    return int(times[first + np.append(0, np.cumsum(leaning)).argmax()])
