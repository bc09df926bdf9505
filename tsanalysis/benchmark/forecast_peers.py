"""Chronos-2 and statsforecast, called as a careful user would call them: on logarithms, where those exist.

Each takes the pasts of many series, and returns the low end, the middle and the high end, shaped (past, 3, step).
"""

import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.intervals import LEVEL, QUANTILES
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import bridged
from tsanalysis.core.transform import usual_transforms
from tsanalysis.signal.periods.seasons import calendar_season

CHRONOS = "amazon/chronos-2"
_BATCH = 32


def chronos(pasts: Sequence[Series], horizon: int, model: str = CHRONOS) -> Floats:
    """`model` is a name on the Hugging Face hub, or a folder. Gaps are passed on as they are."""
    pipeline = _imported("chronos", "chronos-forecasting").Chronos2Pipeline.from_pretrained(model, device_map="cpu")

    def predict(states: list[Floats]) -> list[Floats]:
        # A batch is padded to its longest member.
        order = np.argsort([len(each) for each in states], kind="stable")
        given = [states[place].astype(np.float32) for place in order]
        found = pipeline.predict_quantiles(given, horizon, list(QUANTILES), batch_size=_BATCH)[0]
        return [found[place][0].numpy().T.astype(float) for place in np.argsort(order)]

    return _on_logarithms(pasts, predict)


def statsforecast(pasts: Sequence[Series], horizon: int, model: str = "AutoETS") -> Floats:
    """`model` names a class of `statsforecast.models`. It is told the calendar's season, and gaps are bridged."""
    make, level = getattr(_imported("statsforecast.models", "statsforecast"), model), round(100 * LEVEL)

    def one(past: Series, states: Floats) -> Floats:
        with warnings.catch_warnings(action="ignore"):
            found = make(season_length=round(calendar_season(past) or 1)).forecast(
                bridged(states), horizon, level=[level]
            )
        return np.array([found[f"lo-{level}"], found["mean"], found[f"hi-{level}"]], dtype=float)

    return _on_logarithms(pasts, lambda states: list(map(one, pasts, states)))


def _on_logarithms(pasts: Sequence[Series], predict: Callable[[list[Floats]], list[Floats]]) -> Floats:
    transforms = [usual_transforms(past.values)[0] for past in pasts]
    found = predict([transform.forward(past.values) for transform, past in zip(transforms, pasts, strict=True)])
    return np.array([transform.inverse(states) for transform, states in zip(transforms, found, strict=True)])


def _imported(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{package} cannot be loaded ({error}). Install the extra: pip install ".[benchmark]".'
        ) from None
