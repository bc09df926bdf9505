"""Whether a series comes to rest, and how long it takes to reach its attractor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.series import Floats

_BLOCKS = 8
_FEWEST_BLOCKS = 5
_FEWEST_AT_REST = 60
_GRIDS = (48, 24, 12, 6)


@dataclass(frozen=True)
class Rest:
    """A level that the series approaches, at `rate` per sample if that shows. `arrival` is None until it is reached."""

    level: float
    extinct: bool
    arrival: int | None
    rate: float | None = None


def find_rest(values: Floats) -> Rest | None:
    """The rest of a series that has stopped moving, or whose movement shrinks steadily towards nothing."""
    times = np.flatnonzero(~np.isnan(values))
    seen = values[times]
    late = seen[len(seen) // 3 :]
    pace = (times[-1] - times[len(seen) // 3] + 1) / len(late)
    blocks = _blocks(late)
    if seen.min() >= 0 and (rate := decay_rate(np.array([block.mean() for block in blocks]), power=1)):
        early = seen[: len(seen) // 3]
        has_recovered = ((early > 0) & (early < blocks[-1].min())).any()
        return None if has_recovered else Rest(0.0, True, _arrival(values, 0.0), rate / len(blocks[0]) / pace)
    if _has_stopped(seen):
        extinct = seen.min() >= 0 and seen[-1] <= 1e-12 * seen.max()
        return Rest(float(seen[-1]), bool(extinct), _arrival(values, seen[-1]))
    rate = decay_rate(np.array([_deviation(block) for block in blocks]), power=2)
    if rate is None:
        return None
    level = _limit(blocks, rate)
    return Rest(level, False, _arrival(values, level), rate / len(blocks[0]) / pace)


def find_noisy_rest(values: Floats) -> Rest | None:
    """The rest of a series that starts well away from a level and fades into white noise about it."""
    seen = values[~np.isnan(values)]
    if len(seen) < 1.25 * _FEWEST_AT_REST:
        return None
    tail = seen[-max(len(seen) // 4, _FEWEST_AT_REST) :]
    level = float(tail.mean())
    noise = float(np.std(np.diff(tail, 3)) / np.sqrt(20))
    if noise == 0:
        return None
    if _is_white(tail):
        arrival = leading_run(np.abs(values - level) > 4 * tail.std(), 0.25)
        departure = values[:arrival][~np.isnan(values[:arrival])] - level
        if not 5 <= len(departure) <= 0.75 * len(seen) or np.abs(departure).max() < 10 * tail.std():
            return None
        # Noise that merely grows quieter has no direction from one sample to the next.
        if abs(departure[1:] @ departure[:-1]) < 0.6 * departure @ departure:
            return None
        extinct = abs(level) < 0.5 * noise and departure.min() > -5 * noise
        return Rest(0.0 if extinct else level, bool(extinct), arrival)
    blocks = _blocks(seen[len(seen) // 6 :])
    sizes = np.sqrt(np.maximum([block.var() - noise**2 for block in blocks], 0))
    clear = int(np.argmin(np.append(sizes > 0.7 * noise, False)))
    rate = decay_rate(sizes[:clear], power=2) if (sizes[clear:] < noise).all() else None
    if rate is None:
        return None
    extinct = seen.min() > -6 * noise and decay_rate(np.array([b.mean() for b in blocks[:clear]]), power=1) is not None
    return Rest(0.0 if extinct else level, extinct, None, rate / len(blocks[0]) * len(seen) / len(values))


def decay_rate(sizes: Floats, power: int) -> float | None:
    """The rate per step at which successive sizes A fall to zero, or None if they level off or wander.

    Near a bifurcation d ln A / dt = μ - b A^power, so the sign of μ tells a slow death from a slow approach to a small
    cycle.
    """
    if len(sizes) < _FEWEST_BLOCKS or sizes.min() <= 0:
        return None
    rates = np.diff(np.log(sizes))
    if rates.max() >= 0 or rates.sum() > -np.log(1.5):
        return None
    # A straight decline, or half a beat, falls ever faster.
    if rates[-2:].mean() < (2 if rates.sum() < -5 else 1.25) * rates[:2].mean():
        return None
    middles = (np.sqrt(sizes[1:] / sizes[0]) * np.sqrt(sizes[:-1] / sizes[0])) ** power
    slope, limit = np.polyfit(middles, rates, 1)
    if np.std(rates - limit - slope * middles) > 0.2 * abs(rates.mean()) or limit > 0.2 * rates[-1]:
        return None
    has_stalled = rates[-1] > 0.5 * rates[-3] + 0.2 * rates[-2]
    return None if has_stalled else float(max(limit, rates.mean()))


def count_transient(values: Floats) -> int:
    """How many leading samples visit states that the second half of the series never comes near.

    States are delay vectors in three dimensions, on the finest grid at which the last two quarters cover each other.
    """
    late = values[len(values) // 2 :]
    if np.isnan(late).all() or not np.nanmax(late) > np.nanmin(late):
        return 0
    scaled = (values - np.nanmin(late)) / (np.nanmax(late) - np.nanmin(late))
    delay = _decorrelation(scaled[len(values) // 2 :][-20_000:])
    half, quarter = len(values) // 2, 3 * len(values) // 4
    for cells in _GRIDS:
        places = np.floor(np.clip(scaled * cells + 3, 0, cells + 6))
        side = cells + 7
        states = (places[: -2 * delay] * side + places[delay:-delay]) * side + places[2 * delay :]
        if _unvisited(states[half:quarter], states[quarter:], side).mean() < 0.01:
            return leading_run(_unvisited(states[:half], states[half:], side), 0.05)
    return 0


def leading_run(flags: NDArray[np.bool_], share: float) -> int:
    """The length of the opening stretch in which flags are most in excess of `share`."""
    return int(np.argmax(np.concatenate([[0.0], np.cumsum(flags - share)])))


def _unvisited(states: Floats, visited: Floats, side: int) -> NDArray[np.bool_]:
    grid = np.zeros(side**3, dtype=bool)
    grid[visited[~np.isnan(visited)].astype(np.int64)] = True
    for shift in (1, side, side * side):
        grid = grid | np.roll(grid, shift) | np.roll(grid, -shift)
    return ~np.isnan(states) & ~grid[np.nan_to_num(states).astype(np.int64)]


def _decorrelation(values: Floats) -> int:
    """The first of the lags 1, 2, 4, … at which the correlation is below 0.7."""
    centred = np.nan_to_num(values - np.nanmean(values)) if not np.isnan(values).all() else np.zeros(1)
    lag = 1
    while lag < len(centred) // 32 and centred[lag:] @ centred[:-lag] > 0.7 * centred @ centred:
        lag *= 2
    return lag


def _blocks(values: Floats) -> list[Floats]:
    return np.array_split(values, min(_BLOCKS, max(len(values) // 4, 1)))


def _deviation(block: Floats) -> float:
    size = np.abs(block).max()
    return float(size * np.std(block / size)) if size else 0.0


def _has_stopped(seen: Floats) -> bool:
    """Whether the end is still, for much longer than any lull that it has recovered from."""
    tolerance = min(1e-6 * abs(seen[-1]), 0.05 * np.ptp(seen)) + 4 * np.spacing(seen[-1])
    still = np.abs(seen - seen[-1]) <= max(tolerance, 1e-14 * np.ptp(seen) if seen.min() < 0 else 0)
    moves = np.flatnonzero(~still)
    last_surge = np.flatnonzero(np.abs(seen - seen[-1]) > 0.1 * np.ptp(seen))[-1]
    lulls = np.diff(moves[moves <= last_surge]) - 1
    return bool(len(seen) - 1 - moves[-1] >= max(len(seen) / 8, 10, 4 * lulls.max(initial=0)))


def _is_white(values: Floats) -> bool:
    centred = values - values.mean()
    lags = range(1, min(len(values) // 4, 10) + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    return bool(np.abs(correlations).max() < max(2.7 / np.sqrt(len(values)), 0.1))


def _limit(blocks: list[Floats], rate: float) -> float:
    """The last level, carried on to its limit if the approach is from one side."""
    steps = np.diff([block.mean() for block in blocks])
    one_sided = abs(np.sign(steps).sum()) == len(steps)
    return float(blocks[-1].mean() + (steps[-1] * np.exp(rate) / -np.expm1(rate) if one_sided else 0))


def _arrival(values: Floats, level: float) -> int | None:
    """The sample from which the series stays within a thousandth of its greatest distance from the level."""
    distances = np.abs(values - level)
    away = np.flatnonzero(distances > 1e-3 * np.nanmax(distances))
    arrival = int(away[-1]) + 1 if len(away) else 0
    return arrival if arrival <= 0.9 * len(values) else None
