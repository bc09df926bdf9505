"""Cycles that keep time: a series as a function of the clock alone, plus noise."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.lines import FEWEST_TURNS, strongest_frequency
from tsanalysis.signal.regression import LEAST_VARIANCE, least_squares

_LONGEST_WHOLE_PERIOD = 32
_MOST_HARMONICS, _SUSPECT_ORDER = 16, 6


@dataclass(frozen=True, eq=False)
class Cycle:
    """Sinusoids whose frequencies are whole multiples (`orders`, a row each) of one or two `bases`, per sample.

    `cost` is the Bayesian information criterion of the fit, and `whole` the period if it is a whole number of samples.
    """

    bases: Floats
    orders: Floats
    cost: float = np.inf
    whole: int | None = None

    def design(self, times: Floats) -> Floats:
        """A constant, then the cosine and the sine of each frequency."""
        angles = 2 * np.pi * np.outer(times, self.orders @ self.bases)
        sines = np.sin(angles)
        if self.whole is not None and self.whole % 2 == 0 and self.orders[-1, 0] == self.whole // 2:
            sines = sines[:, :-1]
        return np.column_stack([np.ones(len(times)), np.cos(angles), sines])

    def fitted(self, values: Floats) -> Floats:
        """The cycle's value at every position of `values`."""
        design, seen = self.design(np.arange(len(values), dtype=float)), np.isfinite(values)
        return design @ least_squares(design[seen], values[seen])

    @property
    def period(self) -> float:
        """The period of the first base frequency, in samples."""
        return float(self.whole or 1 / self.bases[0])

    def periods(self, span: int) -> tuple[float, ...]:
        """One period, or two if over `span` samples neither frequency is a simple multiple of a common one."""
        first, second = self.bases[0], self.bases[-1]
        if len(self.bases) == 1:
            # Harmonics fade with their order. A high one that outdoes the rest is another frequency, aliased onto it.
            if self.whole or len(self.orders) < 2 or self.orders[1, 0] < _SUSPECT_ORDER:
                return (self.period,)
            second = abs(self.orders[1, 0] * first - round(self.orders[1, 0] * first))
            if second * span < FEWEST_TURNS:
                return (self.period,)
        for parts in range(1, 5):
            multiples = np.arange(1, 4 * parts + 1) * first / parts
            if np.abs(np.abs(multiples - np.round(multiples)) - second).min() * span < 0.1:
                return (float(parts / first),)
        return float(1 / first), float(1 / second)

    @property
    def searched(self) -> int:
        """How many frequencies were tuned to the data."""
        return 0 if self.whole else len(self.bases)


def best_cycle(values: Floats, *, bases: int = 2) -> Cycle:
    """The best of a whole period, one frequency with its harmonics, and two with their sums and differences.

    `values` have variance 1. Each tuned frequency is charged three times a coefficient's cost, because its precision
    grows as n^(3/2).
    """
    times = np.flatnonzero(np.isfinite(values)).astype(float)
    seen = values[np.isfinite(values)]
    single = _grow(np.array([strongest_frequency(times, seen)]), times, seen)
    candidates = [_best_whole_period(times, seen), single]
    if abs(single.period - round(single.period)) * times[-1] < 0.25 * single.period**2 and single.period > 2.5:
        whole = round(single.period)
        orders = single.orders[single.orders[:, 0] < whole / 2]
        if len(orders):
            candidates.append(_costed(Cycle(np.array([1 / whole]), orders, whole=whole), times, seen))
    if bases > 1:
        # A high harmonic can alias onto the second frequency and hide it, so the bare fundamental is tried too.
        bare = _retuned(Cycle(np.array([strongest_frequency(times, seen)]), np.ones((1, 1))), times, seen)
        first, other = (strongest_frequency(times, _residuals(cycle, times, seen)) for cycle in (single, bare))
        candidates.append(_grow(np.array([single.bases[0], first]), times, seen))
        if abs(other - first) * len(values) > 0.5:
            candidates.append(_grow(np.array([bare.bases[0], other]), times, seen))
    return min(candidates, key=lambda cycle: cycle.cost)


def _cost(squares: float, n: int, parameters: int, searched: int) -> float:
    spare = max(n - parameters - searched - 2, 1)
    small_sample = 2 * (parameters + searched) ** 2 / spare
    return float(n * np.log(max(squares / n, LEAST_VARIANCE)) + (parameters + 3 * searched) * np.log(n) + small_sample)


def _residuals(cycle: Cycle, times: Floats, seen: Floats) -> Floats:
    design = cycle.design(times)
    return seen - design @ least_squares(design, seen)


def _costed(cycle: Cycle, times: Floats, seen: Floats) -> Cycle:
    design = cycle.design(times)
    residuals = seen - design @ least_squares(design, seen)
    cost = _cost(float(residuals @ residuals), len(seen), design.shape[1], cycle.searched)
    return Cycle(cycle.bases, cycle.orders, cost, cycle.whole)


def _best_whole_period(times: Floats, seen: Floats) -> Cycle:
    costs = {}
    for period in range(2, max(min(_LONGEST_WHOLE_PERIOD, len(seen) // 3), 2) + 1):
        phase = times.astype(int) % period
        means = np.bincount(phase, seen) / np.maximum(np.bincount(phase), 1)
        costs[period] = _cost(((seen - means[phase]) ** 2).sum(), len(seen), period, 0)
    period = min(costs, key=lambda key: costs[key])
    return Cycle(np.array([1 / period]), np.arange(1.0, period // 2 + 1)[:, None], costs[period], period)


def _grow(bases: Floats, times: Floats, seen: Floats) -> Cycle:
    """Add the strongest of the allowed frequencies, one by one, retuning the bases, while the cost falls."""
    if len(bases) == 1:
        allowed = np.arange(2.0, _MOST_HARMONICS + 1)[:, None]
    else:
        pairs = [pair for pair in product(range(-6, 7), range(3)) if (pair[1] or pair[0] > 1) and pair != (0, 1)]
        allowed = np.array(pairs, dtype=float)
    best = cycle = _retuned(Cycle(bases, np.eye(len(bases))), times, seen)
    while len(allowed) and 2 * len(cycle.orders) + 3 <= len(seen) / 2 and len(cycle.orders) < _MOST_HARMONICS:
        waves = np.exp(2j * np.pi * np.outer(allowed @ cycle.bases, times))
        # A high order must be stronger to be believed: there are more of them to choose from.
        strength = np.abs(waves @ _residuals(cycle, times, seen)) / np.abs(allowed).sum(axis=1) ** 0.25
        pick = int(strength.argmax())
        cycle = _retuned(Cycle(cycle.bases, np.vstack([cycle.orders, allowed[pick]])), times, seen)
        allowed = np.delete(allowed, pick, axis=0)
        if cycle.cost < best.cost:
            best = cycle
        elif len(cycle.orders) > len(best.orders) + 1:
            break
    return best


def _retuned(cycle: Cycle, times: Floats, seen: Floats) -> Cycle:
    """One Gauss-Newton step on the base frequencies."""
    design, count = cycle.design(times), len(cycle.orders)
    weights = least_squares(design, seen)
    turning = design[:, 1 : count + 1] * weights[count + 1 :] - design[:, count + 1 :] * weights[1 : count + 1]
    span = times[-1] - times[0] + 1
    slopes = (turning @ cycle.orders) * (2 * np.pi * (times - times.mean()) / span)[:, None]
    shift = least_squares(np.column_stack([design, slopes]), seen)[-len(cycle.bases) :]
    bases = np.maximum(cycle.bases + np.clip(shift, -0.1, 0.1) / span, FEWEST_TURNS / span * 0.9)
    return _costed(Cycle(bases, cycle.orders), times, seen)
