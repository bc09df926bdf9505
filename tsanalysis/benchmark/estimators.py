"""The estimators of a benchmark: ours, the peers', and a user's own functions."""

from __future__ import annotations

import inspect
import runpy
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module, metadata, util
from pathlib import Path
from typing import Any

import tsanalysis
from tsanalysis.benchmark import link_peers, peers
from tsanalysis.benchmark.identity import identity_of
from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats


@dataclass(frozen=True)
class Estimator:
    """`function` gets the values, or what `prepare` makes of them. `identity` changes when its answers may."""

    name: str
    function: Callable[..., Any]
    about: str
    identity: str
    prepare: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class _BuiltIn:
    function: Callable[..., Any]
    about: str
    prepare: Callable[[Any], Any] | None = peers.prepare


def _ours(tool: str, values: Floats, *, step: float, **settings: Any) -> Any:
    return getattr(tsanalysis, tool)(values, step=step, **settings)


def _our_discoveries(table: Any) -> set[tuple[str, str]]:
    return {(link.cause, link.effect) for link in _our_links(table).found}


def _our_links(table: Any) -> Any:
    return tsanalysis.links(table)


LINKS = "links"
# The part of a name before any hyphen is the package that it needs.
_BUILT_IN = {
    "lyapunov": {
        "tsanalysis": _BuiltIn(partial(_ours, "lyapunov"), "ts.lyapunov", None),
        "tsanalysis-verdict": _BuiltIn(partial(_ours, "classify"), "ts.classify", None),
        "tsanalysis-smap": _BuiltIn(partial(_ours, "classify", method="smap"), 'ts.classify(method="smap")', None),
        "nolds": _BuiltIn(peers.nolds_rosenstein, "lyap_r, with settings from the data"),
        "nolds-defaults": _BuiltIn(peers.nolds_defaults, "lyap_r at its defaults", peers.bridged),
        "neurokit2": _BuiltIn(peers.neurokit_rosenstein, "complexity_lyapunov, with settings from the data"),
        "nolitisea": _BuiltIn(peers.nolitisea_rosenstein, "lyap_r, with settings from the data"),
        "nolitisea-kantz": _BuiltIn(peers.nolitisea_kantz, "lyap_k, with settings from the data"),
        "nolitisea-sano-sawada": _BuiltIn(peers.nolitisea_sano_sawada, "lyap_spec, with settings from the data"),
    },
    "dimension": {
        "tsanalysis": _BuiltIn(partial(_ours, "correlation_dimension"), "ts.correlation_dimension", None),
        "nolds": _BuiltIn(peers.nolds_dimension, "corr_dim, with settings from the data"),
        "neurokit2": _BuiltIn(peers.neurokit_dimension, "fractal_correlation, with settings from the data"),
        "nolitisea": _BuiltIn(peers.nolitisea_dimension, "d2, with settings from the data"),
    },
    LINKS: {
        "tsanalysis": _BuiltIn(_our_links, "ts.links, by its p-values", None),
        "tsanalysis-corrected": _BuiltIn(_our_discoveries, "ts.links, by `linked`", None),
        "pyEDM": _BuiltIn(link_peers.cross_mapping, "cross mapping against surrogates", link_peers.anomalies),
        "pyEDM-raw": _BuiltIn(link_peers.cross_mapping, "cross mapping of the raw values", link_peers.gapless),
        "tigramite": _BuiltIn(link_peers.pcmci, "PCMCI with partial correlation", link_peers.anomalies),
        "tigramite-raw": _BuiltIn(link_peers.pcmci, "PCMCI on the raw values", link_peers.gapless),
    },
}
QUANTITIES = tuple(quantity for quantity in _BUILT_IN if quantity != LINKS)


def installed(names: tuple[str, ...], quantity: str) -> tuple[list[str], list[str]]:
    """Those of the built-in estimators that can run here, and the packages that the others need."""
    offered = [name for name in names if name in _BUILT_IN[quantity]]
    absent = sorted({_package(name) for name in offered if not util.find_spec(_package(name))})
    return [name for name in offered if _package(name) not in absent], absent


def estimators_of(given: Any, quantity: str) -> list[Estimator]:
    """A name, a function, or a list of them, or a dict from labels to them."""
    if isinstance(given, Mapping):
        labelled = [(str(label), each) for label, each in given.items()]
    else:
        labelled = [("", each) for each in (given if isinstance(given, list | tuple) else [given])]
    found = [_estimator(label, each, quantity) for label, each in labelled]
    names = [estimator.name for estimator in found]
    if not names:
        raise InputError("There is no estimator to score. Give at least one.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two estimators are named {twice[0]!r}. Rename one, or label them in a dict.")
    return found


def takes_step(function: Callable[..., Any]) -> bool:
    """Whether a function has a parameter named step, and so answers per unit time."""
    try:
        return "step" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _package(name: str) -> str:
    return name.partition("-")[0]


def _estimator(label: str, given: Any, quantity: str) -> Estimator:
    if isinstance(given, str) and ":" not in given:
        return _built_in(label, given, quantity)
    function = _load(given) if isinstance(given, str) else given
    if not callable(function):
        raise InputError(f"An estimator is a function or a name, and {given!r} is neither.")
    _check_arguments(function, given)
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    about = given if isinstance(given, str) else f"the function {name}"
    return Estimator(label or name, function, about, identity_of(function))


def _built_in(label: str, name: str, quantity: str) -> Estimator:
    choices, package = _BUILT_IN[quantity], _package(name)
    if name not in choices:
        raise InputError(
            f"There is no estimator {name!r} of the quantity {quantity}. Choose from {', '.join(choices)}, "
            "or name your own as FILE.py:FUNCTION or MODULE:FUNCTION."
        )
    if not util.find_spec(package):
        raise InputError(f"{package} is not installed. Install it with: pip install {package}")
    version = tsanalysis.__version__ if package == "tsanalysis" else metadata.version(package)
    chosen, about = choices[name], f"{package} {version}: {choices[name].about}"
    return Estimator(label or name, chosen.function, about, about, chosen.prepare)


def _check_arguments(function: Callable[..., Any], given: Any) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(None, **({"step": 1.0} if takes_step(function) else {}))
    except TypeError as error:
        raise InputError(f"{given!r} must take (values) or (values, step), and needs no more: {error}.") from None


def _load(address: str) -> Any:
    source, _, name = address.rpartition(":")
    try:
        names = _run_file(Path(source)) if source.endswith(".py") else import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load {source}: {type(error).__name__}: {error}") from None
    found = names.get(name) if isinstance(names, dict) else getattr(names, name, None)
    if found is None:
        raise InputError(f"{source} defines no {name!r}. Name an estimator as FILE.py:FUNCTION or MODULE:FUNCTION.")
    return found


def _run_file(path: Path) -> dict[str, Any]:
    """The file's names. It may import its neighbours, here and in the workers, which inherit the search path."""
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    return runpy.run_path(str(path))
