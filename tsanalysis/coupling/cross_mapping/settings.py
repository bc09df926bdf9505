"""What a user may ask of a cross map, checked before any work."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, check_choice, check_whole
from tsanalysis.core.settings import check_settings

NULLS = ("phase", "seasonal")
LEAST_DIMENSION = 2
# With fewer, no p-value could reach 0.05.
_FEWEST_SURROGATES = 19
_MOST_REPEATS, _MOST_LISTED, _LONGEST_LAG = 99_999, 1000, 10**9


@dataclass(frozen=True)
class Settings:
    """The keywords of `cross_map`. None leaves a setting to the data."""

    sizes: tuple[int, ...] | None
    draws: int
    dimension: int | None
    delay: int | None
    lags: tuple[int, ...]
    theiler: int | None
    surrogates: int
    null: str | None
    period: float | None
    seed: int

    def __post_init__(self) -> None:
        check_settings(dimension=self.dimension, delay=self.delay, theiler=self.theiler)
        check_whole("seed", self.seed, least=0, required=True)
        check_whole("draws", self.draws, most=_MOST_REPEATS, required=True)
        check_whole("surrogates", self.surrogates, least=0, most=_MOST_REPEATS, required=True)
        if 0 < self.surrogates < _FEWEST_SURROGATES:
            raise InputError(
                f"{self.surrogates} surrogates cannot give a p-value of 0.05. Ask for at least {_FEWEST_SURROGATES}, "
                "or for 0 to leave the test out."
            )
        dimension = self.dimension or LEAST_DIMENSION
        if self.sizes and self.sizes[0] < dimension + 2:
            raise InputError(
                f"A library of {self.sizes[0]} cannot give each state {dimension + 1} neighbours. In {dimension} "
                f"dimensions, sizes must be at least {dimension + 2}."
            )
        if self.null is not None:
            check_choice("null", self.null, NULLS)
        if self.period is not None and not (isinstance(self.period, Real) and 0 < self.period < np.inf):
            raise InputError(f"period must be a positive length of time, not {self.period!r}.")
        if self.period is not None and self.null == "phase":
            raise InputError('period is for the seasonal null, and null is "phase". Leave one of them out.')


def library_sizes(sizes: Any) -> tuple[int, ...] | None:
    """One size or several, in rising order."""
    return None if sizes is None else _whole_numbers("sizes", sizes, 1, None)


def lags_of(lag: Any) -> tuple[int, ...]:
    """One lag or several, in rising order."""
    return _whole_numbers("lag", lag, -_LONGEST_LAG, _LONGEST_LAG)


def _whole_numbers(name: str, given: Any, least: int, most: int | None) -> tuple[int, ...]:
    given = given.tolist() if isinstance(given, np.ndarray) else given
    numbers = (
        list(islice(given, _MOST_LISTED + 1)) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not 0 < len(numbers) <= _MOST_LISTED:
        raise InputError(
            f"{name} must list from 1 to {_MOST_LISTED} whole numbers, not {'more' if numbers else 'none'}."
        )
    for number in numbers:
        check_whole(name, number, least=least, most=most, required=True)
    return tuple(sorted(set(map(int, numbers))))
