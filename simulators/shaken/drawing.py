"""From a family of systems to one measured series with its truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simulators.errors import SimulationError
from simulators.shaken import sensor
from simulators.shaken.equations import Equations, Random, between, one_of
from simulators.shaken.runs import Dynamics, Run, drawn_noise, shake

# Up to this length a series is sampled and flawed as a census is, and beyond it as an instrument's record.
LONGEST_CENSUS = 300
_MOST_DRAWS, _DRAWS_PER_NOISE = 3000, 30
_FEWEST_TURNS_SEEN = 2.5


@dataclass(frozen=True, eq=False)
class Observation:
    """Measured `values`, NaN at gaps, and what is true of the run behind them.

    `exponent` is per sample, and None for a process that has no equations of state. `noise` is the observation error,
    and `turn` the number of samples in a swing.
    """

    values: np.ndarray
    dynamics: Dynamics
    exponent: float | None
    family: str
    process_noise: float
    noise: float
    flaws: tuple[str, ...]
    turn: float


@dataclass(frozen=True)
class Family:
    """A kind of system. `make` draws its `Equations`, or for an `imitation` of chaos a `Run` of a given length.

    `field` families are populations, and the others belong in a laboratory. Those `held_out` take no part in the design
    or the training of any estimator. `share` is how often a family is met, relative to the rest.
    """

    make: Callable[..., Equations | Run]
    field: bool = False
    can_be_chaotic: bool = True
    imitation: bool = False
    held_out: bool = False
    share: float = 1.0

    @property
    def name(self) -> str:
        """As `draw` and the benchmark take it."""
        return self.make.__name__.replace("_", "-")

    def run(self, n: int, rng: Random, *, chaotic: bool | None = None, process_noise: float | None = None) -> Run:
        """A run from which `n` samples can be taken. Systems are drawn until one is as asked."""
        if chaotic and not self.can_be_chaotic:
            raise SimulationError(f"{self.name} is never chaotic. Leave out chaotic, or choose another family.")
        if process_noise is not None and self.imitation:
            raise SimulationError(f"{self.name} draws its own randomness. Leave out process_noise.")
        pace = between(rng, 2.5, 100) if rng.random() < 0.6 else between(rng, 4, 30)
        for attempt in range(_MOST_DRAWS):
            made = self.make(rng, n) if self.imitation else self.make(rng)
            if isinstance(made, Run):
                return made
            turns = 1.02 * n / min(pace if made.smooth else np.inf, made.turn)
            # Noise itself can bring chaos. Drawn afresh at each attempt, it would give the label away.
            if attempt % _DRAWS_PER_NOISE == 0:
                noise = drawn_noise(made, rng) if process_noise is None else process_noise
            run = shake(made, noise, rng, turns=turns, chaotic=chaotic if self.can_be_chaotic else None)
            if run and len(run.values) >= n and (self.can_be_chaotic or run.dynamics != "chaotic"):
                return run
        raise SimulationError(
            f"None of {_MOST_DRAWS:,} systems drawn from {self.name} ran as asked. "
            "Use less process noise, a smaller n or another seed, or leave out chaotic."
        )

    def observe(
        self, run: Run, n: int, rng: Random, *, noise: float | None = None, flaws: Sequence[str] | None = None
    ) -> Observation | None:
        """A random stretch of the run as a sensor sees it. None if the run is chaotic but that stretch is not."""
        stride = _stride(run, n, rng)
        first = int(rng.integers(len(run.values) - (n - 1) * stride))
        truth = run.values[first::stride][:n]
        last = first + (n - 1) * stride
        if run.dynamics == "chaotic" and run.growth is not None and run.growth[last] <= run.growth[first]:
            return None
        census = n <= LONGEST_CENSUS or (run.abundance and rng.random() < LONGEST_CENSUS / n)
        counted = run.abundance and rng.random() < (0.85 if census else 0.3)
        # Calm runs and imitations stand for simulations, which are often seen without any error.
        pristine = rng.random() < (0.05 if run.process_noise and not self.imitation else 0.15 if census else 0.25)
        if noise is None:
            noise = 0.0 if pristine else _drawn_error(rng, census)
        if flaws is None:
            flaws = () if pristine else sensor.drawn_flaws(rng, census=census)
        if run.angle:
            truth = one_of(rng, truth % (2 * np.pi), (truth + np.pi) % (2 * np.pi) - np.pi, np.sin(truth))
        values = sensor.with_error(truth, noise, rng, counted=counted)
        if run.abundance and rng.random() < 0.7:
            values = np.maximum(values, 0)
        spread = float((np.log(truth) if counted else truth).std())
        if not spread > 1e-9 * (1 if counted else np.abs(truth).max()):
            return None
        dynamics = _as_seen(run, noise / spread if counted else noise, n * stride)
        if dynamics is None:
            return None
        exponent = None if run.exponent is None else run.exponent * stride
        values = sensor.with_flaws(values, flaws, rng)
        return Observation(
            values, dynamics, exponent, self.name, run.process_noise, noise, tuple(flaws), run.turn / stride
        )


def _drawn_error(rng: Random, census: bool) -> float:
    if rng.random() < (0.06 if census else 0.1):
        return 0.0
    if census:
        return between(rng, 0.01, 0.35) if rng.random() < 0.5 else float(rng.uniform(0.02, 0.22))
    return between(rng, 0.002, 0.3)


def _stride(run: Run, n: int, rng: Random) -> int:
    """Steps between samples: from 2.5 to 100 samples a swing, and in a census now and then fewer."""
    if not run.smooth:
        return 1
    longest = max((len(run.values) - 1) // n, 1)
    if n > LONGEST_CENSUS and run.turn * 2.5 < longest:
        pace = between(rng, 2.5, 100)
    elif n > LONGEST_CENSUS:
        pace = min(max(run.turn / longest, 2.5) * between(rng, 1, 1.5), 100)
    else:
        pace = between(rng, 0.8, 2.5) if rng.random() < 0.1 else between(rng, 2.5, min(max(n / 5, 7), 30))
    stride = run.turn / pace
    if run.year and rng.random() < (0.8 if n <= LONGEST_CENSUS else 0.4):
        # Visits follow the calendar.
        steps = run.year / np.array([1, 2, 3, 4, 5, 6, 8, 10, 12, 13, 20, 24, 26, 30, 52, 60, 120])
        whole = steps[(steps == np.round(steps)) & (steps <= longest)]
        nearest = whole[np.abs(np.log(whole / stride)).argmin()] if len(whole) else stride
        stride = nearest if 0.5 < nearest / stride < 2 else stride
    return int(np.clip(round(stride), 1, longest))


def _as_seen(run: Run, error: float, span: int) -> Dynamics | None:
    """A cycle under larger error is noise, and so is too short a stretch to name. Such chaos has no fair label."""
    if run.dynamics == "chaotic":
        return "chaotic" if error < 1 and span > _FEWEST_TURNS_SEEN * run.turn else None
    if run.dynamics != "regular":
        return run.dynamics
    if run.steady / (1 + error**2) < 0.5:
        return "stochastic"
    return "regular" if span > _FEWEST_TURNS_SEEN * run.turn else "partial"
