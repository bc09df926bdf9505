"""The three kinds of trajectory, each driving its kernel in pieces short enough for Ctrl-C and for memory."""

import math
from collections.abc import Callable

import numpy as np

from simulators.engine.delays import extend_history
from simulators.engine.flows import STEPS_PER_CALL, advance_flow
from simulators.engine.maps import advance_map
from simulators.engine.states import BOUND
from simulators.engine.trajectory import TOLERANCE, Trajectory
from simulators.errors import SimulationError, number
from simulators.primitives.tracing import has_kinks
from simulators.scenario import Scenario

_PIECE = 2**18
_KICKS_PER_STEP = 4
# A flow that needs more integrator steps than this for each natural step is given up.
_MOST_EFFORT = 20_000
_MOST_HISTORY = 10**6
# At a kink the Jacobian jumps, and the estimate of a tangent vector's error can be a hundred times too small.
_TANGENT_TOLERANCE, _TANGENT_TOLERANCE_AT_KINKS = 1e-5, 1e-7


def start_run(scenario: Scenario, tolerance: float = TOLERANCE) -> Trajectory:
    """A trajectory at the scenario's start."""
    if not 1e-14 <= number("tolerance", tolerance) <= 1e-2:
        raise SimulationError(f"tolerance must be from 1e-14 to 0.01, not {tolerance!r}.")
    kind = MapRun if scenario.system.kind == "map" else DelayRun if scenario.system.delay else FlowRun
    return kind(scenario, tolerance)


def _fill_thinned(samples: np.ndarray, every: int, fill: Callable[[np.ndarray], None]) -> None:
    """Keep every `every`-th of the states that `fill` produces."""
    total = len(samples) * every
    for first in range(0, total, _PIECE):
        piece = np.empty((min(_PIECE, total - first), samples.shape[1]))
        fill(piece)
        kept = piece[(every - 1 - first) % every :: every]
        samples[first // every : first // every + len(kept)] = kept


class MapRun(Trajectory):
    """A map, iterated."""

    def _fill(self, samples: np.ndarray, step: float) -> None:
        _fill_thinned(samples, int(step), self._iterate)

    def _iterate(self, iterates: np.ndarray) -> None:
        kicks = self._kicks(len(iterates), 1)
        done = advance_map(self._code, self.scenario.values, self.rows[0], self._floors, kicks, iterates, self.growth)
        self.time += min(done + 1, len(iterates))
        if done < len(iterates):
            raise self._blow_up(self.rows[0])


class FlowRun(Trajectory):
    """A flow. Process noise is applied between short stretches of the deterministic motion."""

    def __init__(self, scenario: Scenario, tolerance: float) -> None:
        super().__init__(scenario, tolerance)
        # A population is followed to a relative accuracy, and other variables on the scale of the start.
        self._scale = float(np.abs(scenario.start).max()) or 1.0
        scales = np.where(self.logs, 1.0, np.where(self.populations, 1e-30, 1.0) * self._scale)
        self._limits = np.array([tolerance * scales, np.where(self.logs, 0.0, tolerance), self._floors])
        self._stride = scenario.step / 16
        self._tangent_tolerance = (
            _TANGENT_TOLERANCE_AT_KINKS if has_kinks(scenario.system.trees) else _TANGENT_TOLERANCE
        )

    def _fill(self, samples: np.ndarray, step: float) -> None:
        if self._noise:
            every = math.ceil(_KICKS_PER_STEP * step / self.scenario.step)
            _fill_thinned(samples, every, lambda piece: self._integrate(piece, step / every))
        else:
            self._integrate(samples, step)

    def _integrate(self, samples: np.ndarray, step: float) -> None:
        limits = np.vstack([self._limits, self.tangent_units, self._tangent_tolerance * self.tangent_units])
        fixed = (self._code, self.scenario.values, self.rows[0], limits)
        kicks, clock, began = self._kicks(len(samples), step), np.array([0, 0, self._stride]), self.time
        while clock[1] < len(samples):
            time, done = clock[:2]
            sound = advance_flow(*fixed, clock, step, kicks, samples, self.growth)
            self.time, self._stride = began + clock[0], clock[2]
            if not sound:
                raise self._blow_up(self.rows[0])
            covered = (clock[0] - time) / self.scenario.step + (clock[1] - done if len(kicks) else 0)
            if clock[1] < len(samples) and covered * _MOST_EFFORT < STEPS_PER_CALL:
                raise self._stalled()

    def _stalled(self) -> SimulationError:
        if np.abs(self.natural(self.rows[0, : self.size])).max() > 1e3 * self._scale:
            return self._blow_up(self.rows[0])
        return SimulationError(
            f"{self.scenario} needs steps of {self._stride:.1g} at time {self.time:.6g}, against the system's own step "
            f"of {self.scenario.step:g}: it is too stiff or too fast for this integrator. Try other parameters, or "
            "define the system with a smaller step."
        )


class DelayRun(Trajectory):
    """A delay equation whose past, before the start, is constant. Its grid runs up to a step ahead of `time`."""

    def __init__(self, scenario: Scenario, tolerance: float) -> None:
        super().__init__(scenario, tolerance)
        self._name = str(scenario.system.delay)
        self._delay = number(f"The delay {self._name}", scenario.parameters[self._name], above=0)
        longest = 10 * tolerance**0.25 * scenario.step
        if not longest / 100 <= self._delay <= longest * _MOST_HISTORY:
            raise SimulationError(
                f"The delay {self._name} must be from {longest / 100:g} to {longest * _MOST_HISTORY:g} for a system "
                f"whose own step is {scenario.step:g}, not {self._delay:g}."
            )
        self._lag = 2 * max(2, math.ceil(self._delay / longest - 1e-9))
        self._h = 2 * self._delay / self._lag
        self._steps = 0
        self.rows = np.repeat(self.rows, self._lag + 1, axis=0)

    def _fill(self, samples: np.ndarray, step: float) -> None:
        if self.scenario.parameters[self._name] != self._delay:
            raise SimulationError(f"The delay {self._name} cannot change during a run. Start another one.")
        times = self.time + step * np.arange(1, len(samples) + 1)
        places, done = 2 * times / self._h, 0  # in rows from the start
        while done < len(samples):
            first = 2 * self._steps - self._lag
            wanted = max(0, math.ceil(places[-1] / 2 - 1e-9) - self._steps)
            steps = min(wanted, self._lag if len(self.growth) else _PIECE)
            history = self._extend(steps)
            stop = len(samples) if steps == wanted else int(np.searchsorted(places, 2 * self._steps))
            samples[done:stop] = _cubic(history[:, : self.size], places[done:stop] - first)
            done = stop
        self.time = float(times[-1])

    def _extend(self, steps: int) -> np.ndarray:
        history = np.vstack([self.rows, np.empty((2 * steps, self.rows.shape[1]))])
        kicks = self._kicks(steps, self._h)
        extend_history(self._code, self.scenario.values, history, self._lag, self._h, self._floors, kicks)
        values = history[:, : self.size]
        sound = np.where(self.logs, values < math.log(BOUND), (values >= self._floors) & (values < BOUND)).all(axis=1)
        if not sound.all():
            self.time = (self._steps + (int(sound.argmin()) - self._lag) / 2) * self._h
            raise self._blow_up(values[sound.argmin()])
        self._steps += steps
        self.rows = history[-self._lag - 1 :].copy()
        if count := len(self.growth):
            vectors = self.rows[:, self.size :].reshape(len(self.rows), count, self.size).transpose(0, 2, 1)
            basis, stretch = np.linalg.qr(vectors.reshape(-1, count))
            self.rows[:, self.size :] = basis.reshape(vectors.shape).transpose(0, 2, 1).reshape(len(self.rows), -1)
            with np.errstate(divide="ignore"):
                self.growth += np.log(np.abs(np.diag(stretch)))
        return history


def _cubic(rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Lagrange interpolation of evenly spaced rows at fractional row numbers."""
    second = np.clip(places.astype(int), 1, len(rows) - 3)
    t = (places - second)[:, None]
    before, left, right, after = (rows[second + shift] for shift in (-1, 0, 1, 2))
    with np.errstate(invalid="ignore"):
        inner = (t + 1) * (t - 2) * ((t - 1) * left - t * right) / 2
        values = inner + t * (t - 1) * ((t + 1) * after - (t - 2) * before) / 6
    return np.where(np.isneginf(left), -np.inf, values)  # the logarithm of an absent population
