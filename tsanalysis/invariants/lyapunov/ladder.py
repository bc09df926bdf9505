"""A ladder of reconstructions, each with its own estimate of the largest exponent and the evidence of its fits.

No one reconstruction suits all data: slow-fast flows and noise need long windows, and strong chaos needs short ones.
"""

import threading
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.intervals import standard_error
from tsanalysis.core.series import Floats
from tsanalysis.core.sums import means_from
from tsanalysis.core.threads import map_threads
from tsanalysis.invariants.lyapunov.courses import Course, delay_course, window_course
from tsanalysis.invariants.lyapunov.tangents import Chain, Neighbourhoods, fit_chain, gather
from tsanalysis.space.reconstruction import Reconstruction

_MOST_AXES = 3
_LONGEST_WINDOW_IN_DELAYS = 64
# Plain delay vectors: their dimension, and the length of a step in delays.
_DELAY_RUNGS = ((1, 1), (2, 1), (3, 1), (4, 1), (6, 1), (6, 2), (8, 2), (12, 2), (12, 4))
_WINDOW_NEIGHBOURS, _DELAY_NEIGHBOURS = 20, 30
_PILOT_STEPS = 160
_FINALISTS = 5
_BLOCKS = 16
# A course holds several arrays as long as the series. Beyond this length, the leaders' are built again, not kept.
_LONGEST_KEPT = 1_000_000


@dataclass(frozen=True)
class Rung:
    """One reconstruction: filtered windows of `window` samples, or else plain delay vectors of `dimension` values."""

    axes: range
    neighbours: int
    steps: int
    window: int = 0
    dimension: int = 0
    delays_per_step: int = 1

    def course(self, space: Reconstruction) -> Course | None:
        return (
            window_course(space, self.window)
            if self.window
            else delay_course(space, self.dimension, self.delays_per_step)
        )


@dataclass(frozen=True)
class Candidate:
    """An exponent per sample, from states that span `window` samples. `cost` grows with the error to be expected."""

    exponent: float
    sampling_error: float
    model_error: float
    cost: float
    window: int
    rung: Rung
    chain: Chain

    @property
    def misfit(self) -> float:
        return float(self.chain.unexplained.mean() + self.chain.leak.mean())


def climb_ladder(space: Reconstruction, most_axes: int | None, neighbours: int | None) -> list[Candidate]:
    """Candidates from a short stretch of the orbit on every rung, and from a long one on the best rungs."""
    rungs = _rungs(space, min(most_axes or _MOST_AXES, _MOST_AXES), neighbours)
    leaders: list[tuple[float, int, Course | None]] = []
    lock = threading.Lock()

    def pilot(number: int) -> list[Candidate]:
        course = rungs[number].course(space)
        if course is None or not (found := _follow(course, rungs[number])):
            return []
        kept = course if len(space.values) <= _LONGEST_KEPT else None
        with lock:  # Only the leaders' trees are kept for their long stretch, as all would fill the memory.
            leaders[:] = sorted([*leaders, (_least_cost(found), number, kept)])[:_FINALISTS]
        return found

    def final(leader: tuple[float, int, Course | None]) -> list[Candidate]:
        _, number, course = leader
        rung = replace(rungs[number], steps=steps)
        return _follow(course, rung) if course else try_rung(space, rung)

    pilots = sorted(filter(None, map_threads(pilot, range(len(rungs)))), key=_least_cost)
    steps = int(np.clip(len(space.values) // 100, 800, 4000))
    finals = map_threads(final, leaders)
    return [candidate for found in finals + pilots[_FINALISTS:] for candidate in found]


def try_rung(space: Reconstruction, rung: Rung) -> list[Candidate]:
    """A candidate for each number of local axes, or none if the series is too short for this rung."""
    course = rung.course(space)
    return _follow(course, rung) if course else []


def sampling_error(rates: Floats) -> float:
    """The standard error of the mean of rates along an orbit."""
    sizes = (len(rates) + np.arange(_BLOCKS)[::-1]) // _BLOCKS
    return standard_error(means_from(rates, sizes.cumsum() - sizes))


def _follow(course: Course, rung: Rung) -> list[Candidate]:
    around = gather(course, rung.neighbours, rung.steps)
    window = rung.window or course.space.span + 1
    return [_candidate(around, axes, rung, window) for axes in rung.axes] if around else []


def _least_cost(candidates: list[Candidate]) -> float:
    return min(candidate.cost for candidate in candidates)


def _rungs(space: Reconstruction, most_axes: int, neighbours: int | None) -> list[Rung]:
    longest = min(_LONGEST_WINDOW_IN_DELAYS * max(space.delay, 2), len(space.values) // 20)
    rungs = [
        Rung(range(1, most_axes + 1), neighbours or _WINDOW_NEIGHBOURS, _PILOT_STEPS, window=window)
        for window in (size << octave for octave in range(24) for size in (6, 8))
        if space.delay <= window <= longest
    ]
    fewest = len(space.opening)
    for dimension, delays in dict.fromkeys((max(dimension, fewest), delays) for dimension, delays in _DELAY_RUNGS):
        axes = range(1 if dimension <= 4 else 2, min(dimension, most_axes) + 1)
        rungs.append(Rung(axes, neighbours or _DELAY_NEIGHBOURS, _PILOT_STEPS, 0, dimension, delays))
    return [rung for rung in rungs if rung.axes]


def _candidate(around: Neighbourhoods, axes: int, rung: Rung, window: int) -> Candidate:
    """The constants were set on simulated flows and maps; docs/exponents.md gives the score on others."""
    chain = fit_chain(around, axes)
    doubt, leak, unexplained = chain.doubt.mean(), max(chain.leak.mean(), 0), chain.unexplained.mean()
    # Growth that leaves the next neighbourhood's axes is partly an artefact of curvature, and errors in a Jacobian
    # add growth through each further axis.
    growth = chain.growth - (0.5 if chain.across_flow else 0.25) * chain.leak - 0.4 * (axes - 1) * chain.doubt
    # Noise in the neighbours' positions flattens every fitted slope.
    rates = growth / chain.stride * (1 + 0.9 * unexplained if growth.mean() > 0 else 1)
    # Each step adds some error however good its fit, which favours long steps.
    error_per_step = 2 * doubt + leak + unexplained + (0.05 if chain.across_flow else 0.1)
    return Candidate(
        exponent=float(rates.mean()),
        sampling_error=sampling_error(rates),
        model_error=float(0.25 * (leak + unexplained + doubt) / chain.stride),
        cost=float(error_per_step / chain.stride / max(1 - unexplained, 0.01) ** 4),
        window=window,
        rung=rung,
        chain=chain,
    )
