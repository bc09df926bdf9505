"""Check the settings of a NARMA model before any work is done."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.record import Record
from tsanalysis.core.series import Ints
from tsanalysis.core.transform import Kind
from tsanalysis.models.polynomial.scaling import transforms_to_try
from tsanalysis.models.polynomial.terms import check_memory, count_terms


@dataclass(frozen=True)
class Request:
    """The settings that the user fixed. None is searched."""

    lags: tuple[int, ...] | None
    degree: int | None
    terms: int | None
    noise_lags: int | None
    input_lags: int | None
    transforms: Sequence[Kind]
    seed: int
    # For each input.
    dead_times: tuple[int | None, ...] = ()

    @property
    def prescribed(self) -> bool:
        """Whether the settings name one model."""
        return None not in (self.lags, self.degree, self.terms)

    @property
    def longest_lag(self) -> int:
        return max(*(self.lags or (1,)), self.noise_lags or 0, self.input_lags or 0)


def checked_request(model: Any, record: Record) -> tuple[Request, Ints | None]:
    """The request that a Narma's settings make, and the factors of its terms if it lists them."""
    values, longest, inputs = record.joined(), len(record.series), len(record.names) - 1
    check_whole("degree", model.degree, most=100)
    check_whole("noise_lags", model.noise_lags, least=0, most=100)
    check_whole("input_lags", model.input_lags, least=0, most=longest)
    check_whole("seed", model.seed, least=0, required=True)
    degree, terms, factors = model.degree, model.terms, None
    if _is_list(terms):
        if model.lags is not None or degree is not None or inputs:
            raise InputError("A list of terms fixes the whole equation. Leave out lags, degree and inputs.")
        lags, factors = _listed_terms(terms)
        terms, degree = factors.shape
    else:
        check_whole("terms", terms)
        lags = _lags(model.lags)
        variables = (len(lags) if lags else 1) + inputs * (1 + (2 if model.input_lags is None else model.input_lags))
        check_memory(len(values), variables, degree or 1)
        if lags and degree and terms and terms > count_terms(variables, degree):
            raise InputError(f"terms is {terms}, but these lags and degree give only {count_terms(variables, degree)}.")
    if lags and lags[-1] >= longest:
        raise InputError(f"A lag of {lags[-1]:,} is too long for {longest:,} values. Give shorter lags.")
    transforms = transforms_to_try(values, model.transform)
    own_lags = None if lags is None else tuple(map(int, lags))
    request = Request(own_lags, degree, terms, model.noise_lags, model.input_lags, transforms, model.seed)
    # Where the lags of the inputs, or the whole model, are spelt out, they mean what they say.
    usual = 0 if request.prescribed or model.input_lags is not None else None
    return replace(request, dead_times=_dead_times(model.dead_time, record, usual)), factors


def _dead_times(given: Any, record: Record, usual: int | None) -> tuple[int | None, ...]:
    names = record.names[1:]
    if given is not None and not names:
        raise InputError("dead_time is the delay of an input, but there is none. Give inputs=, or leave it out.")
    given = given if isinstance(given, Mapping) else dict.fromkeys(names, given)
    for name, samples in given.items():
        if name not in names:
            raise InputError(f"dead_time names {name!r}, but the inputs are {', '.join(names)}.")
        check_whole("dead_time", samples, least=0, most=len(record.series) - 1)
    return tuple(usual if given.get(name) is None else int(given[name]) for name in names)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _lags(lags: Any) -> Sequence[int] | None:
    if not _is_list(lags):
        check_whole("lags", lags, most=10**9)
        return None if lags is None else range(1, lags + 1)
    listed = list(lags)
    for lag in listed:
        check_whole("each lag", 0 if lag is None else lag)
    if not listed:
        raise InputError("The model needs at least one lag.")
    return sorted(set(listed))


def _listed_terms(terms: Any) -> tuple[Sequence[int] | None, Ints]:
    if not all(map(_is_list, terms)):
        raise InputError(f"Each term is a tuple of lags, as in [(), (1, 1), (2,)], but terms is {terms!r}.")
    lags = _lags([lag for term in terms for lag in term])
    assert lags is not None
    rows = list(dict.fromkeys(tuple(sorted(map(lags.index, term))) for term in terms))
    degree = max(map(len, rows))
    return lags, np.array([row + (-1,) * (degree - len(row)) for row in rows], dtype=np.int64)
