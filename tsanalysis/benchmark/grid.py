"""What a benchmark ranges over, and its presets."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from tsanalysis.core.errors import InputError, check_whole

LEAST_VALUES, MOST_VALUES = 10, 10**7


@dataclass(frozen=True)
class Grid:
    """Every system is run at every length `n`, `noise` and share `missing`, `repeats` times, by every estimator."""

    systems: tuple[Any, ...]
    n: tuple[int, ...]
    noise: tuple[float, ...]
    missing: tuple[float, ...] = (0.0,)
    repeats: int = 1
    estimators: tuple[str, ...] = ("tsanalysis", "nolds", "neurokit2", "nolitisea")


_QUICK_SYSTEMS = (
    *("hastings-powell:b1=2.901", "leslie-gower:observe=y", "rai-joy", "lorenz", "rossler", "henon"),
    *("hastings-powell:b1=2.28", "logistic:r=3.55", "red-noise", "noisy-cycle"),
)
_FAST_PEERS = ("nolitisea", "nolitisea-kantz", "nolitisea-sano-sawada")
PRESETS = {
    "quick": Grid(_QUICK_SYSTEMS, n=(1000, 5000), noise=(0.0, 0.05)),
    "reference": Grid(("reference", "cycles", "noises"), n=(17_500,), noise=(0.0, 0.02)),
    "census": Grid(
        ("panel",),
        n=(30, 50, 100),
        noise=(0.05, 0.2),
        missing=(0.0, 0.1),
        estimators=("tsanalysis-verdict", "tsanalysis-smap", "nolds", "nolitisea-sano-sawada"),
    ),
    "dysts": Grid(("dysts",), n=(17_500,), noise=(0.0,), estimators=("tsanalysis", *_FAST_PEERS)),
}


def grid_of(preset: str, systems: Any, n: Any, noise: Any, missing: Any, repeats: int | None) -> Grid:
    """The preset, with each axis that is given in place of its own."""
    if preset not in list(PRESETS):
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {preset!r}.")
    check_whole("repeats", repeats, most=100_000)
    usual = PRESETS[preset]
    return Grid(
        several("systems", systems) or usual.systems,
        lengths(n) or usual.n,
        shares("noise", noise, below=math.inf) or usual.noise,
        shares("missing", missing, below=1) or usual.missing,
        repeats or usual.repeats,
        usual.estimators,
    )


def several(name: str, given: Any) -> tuple[Any, ...]:
    """One value or many as a tuple, which is empty only for None."""
    if given is None:
        return ()
    values = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else (given,)
    if not values:
        raise InputError(f"{name} is empty. Give at least one value, or leave it out.")
    return values


def lengths(given: Any) -> tuple[int, ...]:
    """Lengths of series in rising order."""
    values = several("n", given)
    for value in values:
        check_whole("n", value if isinstance(value, Integral) else str(value), least=LEAST_VALUES, most=MOST_VALUES)
    return tuple(sorted({int(value) for value in values}))


def shares(name: str, given: Any, *, below: float) -> tuple[float, ...]:
    """Levels of noise or of missing values in rising order."""
    values = several(name, given)
    for value in values:
        if not isinstance(value, Real) or not 0 <= float(value) < below:
            limit = f" and below {below:g}" if math.isfinite(below) else ""
            raise InputError(f"{name} must be a share of at least 0{limit}, such as 0.05 for 5 %, not {value!r}.")
    return tuple(sorted({float(value) for value in values}))
