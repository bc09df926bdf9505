"""Draw a web, or the sites of one species, and count it."""

from dataclasses import dataclass
from itertools import permutations
from zlib import crc32

import numpy as np
import pandas as pd

from simulators.errors import SimulationError, number, unknown, whole
from simulators.shaken.equations import Random, between
from simulators.shaken.sensor import with_error
from simulators.webs import clean, held_out, parts, tuning
from simulators.webs.parts import WARM_UP, Pair

_GROUPS = {"tuning": tuning.WEBS, "held-out": held_out.WEBS, "clean": clean.WEBS}
_WEBS = {web.__name__.replace("_", "-"): web for webs in _GROUPS.values() for web in webs}
KINDS = {group: tuple(name for name, web in _WEBS.items() if web in webs) for group, webs in _GROUPS.items()}
_LAWS = (parts.ricker, parts.gompertz, parts.delayed_ricker, parts.hassell, parts.maynard_smith, parts.long_lived)
RULES = tuple(law.__name__.replace("_", "-") for law in _LAWS)
_PROCESS_NOISE, _ERROR = (0.05, 0.2), (0.03, 0.15)
# The longest monthly series that pandas can date.
_MOST_DATED = 1000


@dataclass(frozen=True, eq=False)
class Web:
    """A scalar series for each species and each kind of weather, with the truth about every ordered pair.

    `links` holds the (cause, effect) pairs that are real. `pairs` says of each pair what kind of link it is, or what
    might imitate one.
    """

    kind: str
    series: dict[str, pd.Series]
    links: frozenset[Pair]
    pairs: dict[Pair, str]


def draw(
    kind: str, n: int = 60, *, seed: int = 0, process_noise: float | None = None, noise: float | None = None
) -> Web:
    """A web of one of `KINDS`, with its parameters drawn at random.

    `process_noise` shakes each step's log growth, by default by 5 to 20 %. `noise` is the error of counting, by default
    3 to 15 %; half of the held-out webs then also get Poisson error. The "clean" webs have no error unless it is given.
    """
    if not isinstance(kind, str) or kind not in _WEBS:
        raise unknown("web", kind, _WEBS)
    n, rng = whole("n", n, least=5), np.random.default_rng([whole("seed", seed, least=0), crc32(kind.encode())])
    shaking, error = _levels(rng, process_noise, noise)
    if process_noise and kind in KINDS["clean"]:
        raise SimulationError(f"The web {kind} takes no process noise. Leave it out.")
    truth = _WEBS[kind](rng, n + WARM_UP, shaking)
    tallied = noise is None and kind in KINDS["held-out"] and rng.random() < 0.5
    columns = {name: values[WARM_UP:] for name, values in truth.measured.items()}
    if noise and kind in KINDS["clean"]:
        columns = {name: with_error(values, error, rng, counted=False) for name, values in columns.items()}
    columns |= {name: _counted(values[WARM_UP:], error, rng, tallied) for name, values in truth.counted.items()}
    dated = truth.season is not None and n <= _MOST_DATED
    index = pd.date_range("1980-01-01", periods=n, freq=f"{12 // (truth.season or 1)}MS") if dated else None
    pairs = {
        pair: truth.links.get(pair, "reverse of a link" if pair[::-1] in truth.links else truth.unlinked)
        for pair in permutations(columns, 2)
    }
    series = {name: pd.Series(values, index, name=name) for name, values in columns.items()}
    return Web(kind, series, frozenset(truth.links), pairs)


def sites(
    rule: str,
    count: int = 10,
    n: int = 25,
    *,
    seed: int = 0,
    process_noise: float | None = None,
    noise: float | None = None,
) -> dict[str, pd.Series]:
    """One species under one of `RULES` at `count` sites, each with its own size and its own shocks."""
    if not isinstance(rule, str) or rule not in RULES:
        raise unknown("rule", rule, RULES)
    n, rng = whole("n", n, least=5), np.random.default_rng([whole("seed", seed, least=0), crc32(rule.encode())])
    law, (shaking, error) = _LAWS[RULES.index(rule)](rng), _levels(rng, process_noise, noise)
    names = [f"site {site + 1}" for site in range(whole("count", count))]
    runs = {name: parts.population(rng, law, np.zeros(n + WARM_UP), shaking)[WARM_UP:] for name in names}
    return {name: pd.Series(_counted(values, error, rng, False), name=name) for name, values in runs.items()}


def _levels(rng: Random, process_noise: float | None, noise: float | None) -> tuple[float, float]:
    shaking, error = rng.uniform(*_PROCESS_NOISE), rng.uniform(*_ERROR)
    return (
        shaking if process_noise is None else number("process_noise", process_noise, least=0),
        error if noise is None else number("noise", noise, least=0),
    )


def _counted(values: np.ndarray, error: float, rng: Random, tallied: bool) -> np.ndarray:
    seen = with_error(values / values.mean(), error, rng, counted=True) * between(rng, 100, 3000)
    return rng.poisson(seen).astype(float) if tallied else seen
