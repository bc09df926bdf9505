"""The webs on which the test of links was designed: Ricker and Gompertz species, sine waves and straight trends."""

import numpy as np

from simulators.shaken.equations import Random, one_of
from simulators.webs.parts import Truth, delayed_ricker, gompertz, later, population, push, ricker, run, weather


def _species(rng: Random, forcing: np.ndarray, noise: float) -> np.ndarray:
    return population(rng, one_of(rng, ricker, ricker, gompertz, delayed_ricker)(rng), forcing, noise)


def straight_weather(rng: Random, n: int, noise: float) -> Truth:
    warmth = weather(rng, n)
    counts = _species(rng, push(rng) * later(warmth, 1), noise)
    return Truth({"a": counts}, {"warmth": 10 + 2 * warmth}, {("warmth", "a"): "straight weather"})


def lagged_weather(rng: Random, n: int, noise: float) -> Truth:
    warmth = weather(rng, n)
    counts = _species(rng, push(rng) * later(warmth, one_of(rng, 2, 2, 3)), noise)
    return Truth({"a": counts}, {"warmth": warmth}, {("warmth", "a"): "lagged weather"})


def humped_weather(rng: Random, n: int, noise: float) -> Truth:
    warmth = weather(rng, n)
    counts = _species(rng, abs(push(rng)) * later(1 - warmth**2, 1) / np.sqrt(2), noise)
    return Truth({"a": counts}, {"warmth": 15 + 3 * warmth}, {("warmth", "a"): "hump-shaped weather"})


def competitors(rng: Random, n: int, noise: float) -> Truth:
    """The second species harms the first only half of the time."""
    rates, harm = rng.uniform(1.5, 2.8, 2), rng.uniform(0.25, 0.6, 2) * [rng.random() < 0.5, 1]
    a, b = run(rng, n, 2, lambda now, before, t: rates * (1 - now - harm * now[::-1]), noise)
    pairs = [("a", "b"), ("b", "a")] if harm[0] else [("a", "b")]
    return Truth({"a": a, "b": b}, links=dict.fromkeys(pairs, "competitors"))


def predator_and_prey(rng: Random, n: int, noise: float) -> Truth:
    rate, attack, gain, crowding = rng.uniform((0.6, 0.4, 0.5, 0.1), (1.6, 0.9, 1.1, 0.5))

    def growth(now: np.ndarray, before: np.ndarray, t: int) -> tuple[float, float]:
        prey, predator = now - 1
        return -rate * prey - attack * predator, gain * prey - crowding * predator

    prey, predator = run(rng, n, 2, growth, noise)
    links = dict.fromkeys([("prey", "predator"), ("predator", "prey")], "predator and prey")
    return Truth({"prey": prey, "predator": predator}, links=links)


def shared_season(rng: Random, n: int, noise: float) -> Truth:
    period = one_of(rng, 4, 6, 12, 12)
    waves = (rng.uniform(0.3, 0.8) * np.sin(2 * np.pi * np.arange(n) / period + rng.uniform(0, 7)) for _ in "ab")
    counts = {name: _species(rng, wave, noise) for name, wave in zip("ab", waves, strict=True)}
    return Truth(counts, unlinked="shared season", season=period if period != 6 and rng.random() < 0.5 else None)


def shared_trend(rng: Random, n: int, noise: float) -> Truth:
    def rising() -> np.ndarray:
        line = np.linspace(-1, 1, n) * rng.uniform(1, 3)
        return _species(rng, np.zeros(n), noise) * one_of(rng, np.exp(line), np.exp(-line), 1 + line - line.min())

    return Truth({"a": rising(), "b": rising()}, unlinked="shared trend")


def near_equal_periods(rng: Random, n: int, noise: float) -> Truth:
    """Two limit cycles, or two populations that each follow a wave of their own."""
    period, delayed, forced = rng.uniform(5, 12), rng.uniform(1, 1.3), rng.random() < 0.5

    def cycle() -> np.ndarray:
        stretch = rng.uniform(0.96, 1.04)
        if forced:
            return _species(rng, 0.6 * np.sin(2 * np.pi * np.arange(n) / period / stretch + rng.uniform(0, 7)), noise)
        return population(rng, lambda now, before: delayed * stretch * (1 - before), np.zeros(n), noise)

    return Truth({"a": cycle(), "b": cycle()}, unlinked="near-equal periods")


def shared_driver(rng: Random, n: int, noise: float) -> Truth:
    warmth, lags = weather(rng, n), {"a": 1, "b": one_of(rng, 1, 1, 2)}
    counts = {name: _species(rng, push(rng) * later(warmth, lag), noise) for name, lag in lags.items()}
    links = {("warmth", name): "straight weather" if lag == 1 else "lagged weather" for name, lag in lags.items()}
    return Truth(counts, {"warmth": warmth}, links, "shared driver")


WEBS = (
    *(straight_weather, lagged_weather, humped_weather, competitors, predator_and_prey),
    *(shared_season, shared_trend, near_equal_periods, shared_driver),
)
