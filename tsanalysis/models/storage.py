"""Save and load global models as versioned JSON. A file holds only numbers and names, so loading runs no code."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

import tsanalysis
from tsanalysis.core.errors import InputError
from tsanalysis.core.files import write_file
from tsanalysis.core.result import plain
from tsanalysis.core.series import Floats, Ints
from tsanalysis.models.polynomial.flows import PolynomialFlow
from tsanalysis.models.polynomial.maps import FIRST_INPUT, PolynomialMap
from tsanalysis.models.polynomial.model import GlobalModel
from tsanalysis.models.polynomial.narma.model import Narma
from tsanalysis.models.polynomial.ode.model import GlobalOde
from tsanalysis.models.polynomial.results import BEHAVIOURS, FreeRun, ResidualTests
from tsanalysis.models.polynomial.scaling import TRANSFORMS, Scaling
from tsanalysis.models.polynomial.terms import Polynomial

FORMAT, VERSION = "tsanalysis model", 1
_VALIDATION = ("behaviour", "survived", "checks", "exponents", "rival_exponents", "settings", "notes")
_RESIDUAL_TESTS = ("error", "correlations", "p_values", "band", "passed", "reason")


def is_saved_model(opening: str) -> bool:
    """Whether a file that opens with this text is a saved model."""
    return re.match(rf'\s*{{\s*"format":\s*"{FORMAT}"', opening) is not None


def save_model(model: GlobalModel, path: str | os.PathLike[str]) -> Path:
    """Write a valid model. JSON's shortest decimals give every float back exactly."""
    equation, dynamics, tests = model._require_equation(), model._dynamics, model.residual_tests_
    stored = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": tsanalysis.__version__,
        "model": "Narma" if isinstance(model, Narma) else "GlobalOde",
        "series": {"name": model._name, "step": model._step, "unit": model._unit},
        "equation": equation.text,
        "parameters": {name: list(v) if isinstance(v, range) else v for name, v in model.get_params().items()},
        "settings": model.settings_,
        "scaling": model._scaling,
        "polynomial": dynamics.polynomial,
        "err": equation.err,
        "bounds": dynamics.bounds,
        "validation": {name: getattr(model.validation_, name) for name in _VALIDATION},
        "residual_tests": tests and {name: getattr(tests, name) for name in _RESIDUAL_TESTS},
    }
    if isinstance(model, Narma):
        stored["map"] = {"variables": dynamics.variables, "history": dynamics.history, "errors": model._errors}
        stored["inputs"] = [{"name": name, "scaling": scaling} for name, scaling in model._input_scalings.items()]
    else:
        stored["flow"] = {name: getattr(dynamics, name) for name in ("weights", "time_scale", "pace", "state", "lead")}
    lines = [f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in plain(stored).items()]
    return write_file(path, "{\n" + ",\n".join(lines) + "\n}\n", is_saved_model)


def load_model(path: str | os.PathLike[str]) -> Narma | GlobalOde:
    """Read a model that `save` or `tsanalysis model` wrote. It predicts and simulates exactly as the original did."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load_model takes the path of a saved model, not {type(path).__name__}.")
    try:
        stored = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not a saved model: it is not complete JSON.") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved model. Write one with `tsanalysis model FILE` or a model's save().")
    if stored.get("version") != VERSION:
        raise InputError(
            f"{path} is a model of format {stored.get('version')!r}, and this release reads format {VERSION}. "
            "Upgrade tsanalysis."
        )
    try:
        return _from_format_1(stored)
    except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"The model in {path} is damaged: {fault}. Fit and save it again.") from None


def _from_format_1(stored: dict[str, Any]) -> Narma | GlobalOde:
    """The compiled loops trust their indices, so each is checked here."""
    _expect(stored["model"] in ("Narma", "GlobalOde"), "the kind of model is unknown")
    polynomial = Polynomial(_ints(stored["polynomial"]["factors"]), _floats(stored["polynomial"]["coefficients"], 1))
    err, (low, high) = _floats(stored["err"], 1), _floats(stored["bounds"], 1).tolist()
    _expect(len(polynomial.factors) == len(polynomial) == len(err), "terms and coefficients differ in number")
    model: Narma | GlobalOde
    if stored["model"] == "Narma":
        model = Narma(**stored["parameters"])
        model._input_scalings = {str(entry["name"]): _scaling(entry["scaling"]) for entry in stored["inputs"]}
        model._dynamics = _map(stored["map"], polynomial, (low, high), len(model._input_scalings))
        model._errors = _floats(stored["map"]["errors"], 1)
    else:
        model = GlobalOde(**stored["parameters"])
        model._dynamics = _flow(stored["flow"], polynomial, (low, high))
    series, tests = stored["series"], stored["residual_tests"]
    model._name, model._step, model._unit = str(series["name"]), _positive(series["step"]), str(series["unit"])
    model._scaling, model.settings_ = _scaling(stored["scaling"]), dict(stored["settings"])
    validation = {name: stored["validation"][name] for name in _VALIDATION}
    _expect(validation["behaviour"] in BEHAVIOURS, "the behaviour is unknown")
    validation |= {name: tuple(map(float, validation[name])) for name in ("exponents", "rival_exponents")}
    validation |= {"survived": int(validation["survived"]), "notes": tuple(map(str, validation["notes"]))}
    model.validation_ = FreeRun(**validation, unit=model._unit)
    model.residual_tests_ = ResidualTests(**{name: tests[name] for name in _RESIDUAL_TESTS}) if tests else None
    model.valid_, model.reason_, model.equation_ = True, None, model._describe(err)
    if not stored.get("inputs"):
        _expect(len(model._dynamics.run(2000)) == 2000, "its free run leaves the range of its data")
    return model


def _map(stored: dict[str, Any], polynomial: Polynomial, bounds: tuple[float, float], inputs: int) -> PolynomialMap:
    variables, history = _ints(stored["variables"]), _floats(stored["history"], 2)
    tracks, lags = variables.T
    _expect(len(history) == FIRST_INPUT + inputs, "the history does not match the inputs")
    _expect(tracks.min() >= 0 and tracks.max() < len(history), "a variable is unknown")
    _expect(((tracks < FIRST_INPUT) <= lags).all() and lags.max() <= history.shape[1], "a lag is out of range")
    _expect(polynomial.factors.min() >= -1 and polynomial.factors.max() < len(variables), "a factor is unknown")
    return PolynomialMap(polynomial, variables, history, bounds)


def _flow(stored: dict[str, Any], polynomial: Polynomial, bounds: tuple[float, float]) -> PolynomialFlow:
    weights, state = _floats(stored["weights"], 2), _floats(stored["state"], 1)
    _expect(len(weights) == len(state) >= 2 and weights.shape[1] % 2 == 1, "the weights do not match the state")
    _expect(polynomial.factors.min() >= -1 and polynomial.factors.max() < len(state), "a factor is unknown")
    time_scale, pace, lead = (_positive(stored[name]) for name in ("time_scale", "pace", "lead"))
    _expect((lead + 2000) / (time_scale * pace) < 1e8, "the integrator's step is out of range")
    return PolynomialFlow(polynomial, weights, time_scale, pace, state, int(lead), bounds)


def _scaling(stored: dict[str, Any]) -> Scaling:
    _expect(stored["transform"] in TRANSFORMS, "the transform is unknown")
    return Scaling(stored["transform"], float(_floats(stored["centre"], 0)), _positive(stored["scale"]))


def _floats(values: Any, dimensions: int) -> Floats:
    array = np.array(values, dtype=float)
    _expect(array.ndim == dimensions and array.size > 0 and np.isfinite(array).all(), "some numbers are lacking")
    return array


def _ints(values: Any) -> Ints:
    array = np.array(values)
    _expect(array.ndim == 2 and array.dtype.kind == "i", "a table of whole numbers holds something else")
    return array.astype(np.int64)


def _positive(value: Any) -> float:
    _expect(_floats(value, 0) > 0, "a step or a scale is not positive")
    return float(value)


def _expect(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
