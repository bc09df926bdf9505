"""Webs set aside: other laws of growth, skewed weather, pulsed seasons, curved trends, and more species.

Score on these, and tune on none.
"""

import numpy as np

from simulators.shaken.equations import Random, one_of
from simulators.webs.parts import Truth, hassell, later, long_lived, maynard_smith, population, push, run, weather


def _species(rng: Random, forcing: np.ndarray, noise: float) -> np.ndarray:
    return population(rng, one_of(rng, hassell, maynard_smith, long_lived)(rng), forcing, noise)


def _rain(rng: Random, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Skewed amounts, and the same standardised."""
    amounts = 400 * np.exp(rng.uniform(0.2, 0.5) * weather(rng, n))
    return amounts, (amounts - amounts.mean()) / amounts.std()


def rain(rng: Random, n: int, noise: float) -> Truth:
    """Rain helps or harms. The wind does nothing."""
    amounts, wet = _rain(rng, n)
    counts = _species(rng, push(rng) * later(wet, 1), noise)
    return Truth({"a": counts}, {"rain": amounts, "wind": weather(rng, n)}, {("rain", "a"): "straight weather"})


def lingering_rain(rng: Random, n: int, noise: float) -> Truth:
    """Its effect comes after two steps, or is spread over the second and the third."""
    (amounts, wet), share = _rain(rng, n), rng.uniform(0.5, 1)
    felt = share * later(wet, 2) + (1 - share) * later(wet, 3)
    counts = _species(rng, push(rng) * felt / felt.std(), noise)
    return Truth({"a": counts}, {"rain": amounts}, {("rain", "a"): "lagged weather"})


def thermal_niche(rng: Random, n: int, noise: float) -> Truth:
    warmth = weather(rng, n)
    fitness = np.exp(-0.5 * ((warmth - rng.uniform(-0.5, 0.5)) / rng.uniform(0.8, 1.5)) ** 2)
    felt = later((fitness - fitness.mean()) / fitness.std(), one_of(rng, 1, 1, 2))
    counts = _species(rng, abs(push(rng)) * felt, noise)
    return Truth({"a": counts}, {"warmth": 2 + 4 * warmth}, {("warmth", "a"): "hump-shaped weather"})


def hierarchy(rng: Random, n: int, noise: float) -> Truth:
    """Three competitors under Hassell's law. Each is crowded by the one above it."""
    rates, powers, harm = rng.uniform((10, 3, 0.3), (60, 6, 0.7), (3, 3)).T
    crowding, harm = rates ** (1 / powers) - 1, harm * [0, 1, 1]

    def growth(now: np.ndarray, before: np.ndarray, t: int) -> np.ndarray:
        return np.log(rates) - powers * np.log1p(crowding * (now + harm * np.roll(now, 1)))

    links = dict.fromkeys([("a", "b"), ("b", "c")], "competitors")
    return Truth(dict(zip("abc", run(rng, n, 3, growth, noise), strict=True)), links=links, unlinked="indirect")


def host_and_parasitoid(rng: Random, n: int, noise: float) -> Truth:
    """Attacks are clumped, as in May's model."""
    rate, clumping, capacity = rng.uniform((1.8, 0.6, 4), (4, 2, 10))
    reach = clumping * (rate ** (1 / clumping) - 1)

    def growth(now: np.ndarray, before: np.ndarray, t: int) -> tuple[float, float]:
        host, parasitoid = now
        escape = (1 + reach * parasitoid / clumping) ** -clumping
        return np.log(rate * escape / (1 + host / capacity)), np.log(host * (1 - escape) / (1 - 1 / rate) / parasitoid)

    host, parasitoid = run(rng, n, 2, growth, noise)
    links = dict.fromkeys([("host", "parasitoid"), ("parasitoid", "host")], "predator and prey")
    return Truth({"host": host, "parasitoid": parasitoid}, links=links)


def _grazing(rng: Random, n: int, noise: float, pace: float) -> np.ndarray:
    """Rosenzweig and MacArthur's model in continuous time, counted once in `pace` units."""
    capacity, death = rng.uniform(2.4, 3.6), 0.5

    def growth(now: np.ndarray, before: np.ndarray, t: int) -> np.ndarray:
        prey, grazer = now
        for _ in range(20):
            prey *= np.exp(pace / 20 * (1 - prey / capacity - grazer / (1 + prey)))
            grazer *= np.exp(pace / 20 * (prey / (1 + prey) - death))
        return np.log([prey, grazer] / now)

    return run(rng, n, 2, growth, noise)


def grazer(rng: Random, n: int, noise: float) -> Truth:
    algae, grazers = _grazing(rng, n, noise, rng.uniform(1.2, 2.5))
    links = dict.fromkeys([("algae", "grazer"), ("grazer", "algae")], "predator and prey")
    return Truth({"algae": algae, "grazer": grazers}, links=links)


def breeding_season(rng: Random, n: int, noise: float) -> Truth:
    """Short seasons of growth, beside a temperature that affects neither species."""
    period = one_of(rng, 6, 12, 12, 13)
    angles = 2 * np.pi * np.arange(n) / period

    def pulse() -> np.ndarray:
        shape = np.exp(rng.uniform(0.5, 3) * np.cos(angles - rng.uniform(0, 2)))
        return rng.uniform(0.2, 0.5) * (shape - shape.mean()) / shape.std()

    counts = {name: _species(rng, pulse(), noise) for name in "ab"}
    warmth = 10 + 8 * np.cos(angles) + 1.5 * weather(rng, n)
    season = period if period == 12 and rng.random() < 0.5 else None
    return Truth(counts, {"warmth": warmth}, unlinked="shared season", season=season)


def recovery(rng: Random, n: int, noise: float) -> Truth:
    """Both habitats improve along an S-shaped curve, while the climate warms."""
    times = np.linspace(-1, 1, n)

    def recovering() -> np.ndarray:
        habitat = rng.uniform(0.4, 1) * np.tanh(rng.uniform(1, 5) * (times - rng.uniform(0.1, 0.6)))
        return _species(rng, np.zeros(n), noise) * np.exp(habitat)

    counts = {"a": recovering(), "b": recovering()}
    return Truth(counts, {"warmth": weather(rng, n) + 2 * times}, unlinked="shared trend")


def separate_ponds(rng: Random, n: int, noise: float) -> Truth:
    """The algae of one pond and the grazers of another, which cycle at nearly the same pace."""
    pace = rng.uniform(1.2, 2.5)
    first, second = (_grazing(rng, n, noise, pace * rng.uniform(0.96, 1.04)) for _ in range(2))
    return Truth({"algae": first[0], "grazer": second[1]}, unlinked="near-equal periods")


def shared_rain(rng: Random, n: int, noise: float) -> Truth:
    """Three species that feel the same rain, and not each other."""
    (amounts, wet), lags = _rain(rng, n), {"a": 1, "b": 1, "c": 2}
    counts = {name: _species(rng, push(rng) * later(wet, lag), noise) for name, lag in lags.items()}
    links = {("rain", name): "straight weather" if lag == 1 else "lagged weather" for name, lag in lags.items()}
    return Truth(counts, {"rain": amounts}, links, "shared driver")


WEBS = (
    *(rain, lingering_rain, thermal_niche, hierarchy, host_and_parasitoid, grazer),
    *(breeding_season, recovery, separate_ponds, shared_rain),
)
