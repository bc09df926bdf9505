"""From the names that a user gives to the cases of a benchmark."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import simulators
from simulators.errors import unknown
from simulators.shaken import FAMILIES
from tsanalysis.benchmark.cases import Case, DystsFlow, LinearNoise, PanelMember, Shaken, Simulated
from tsanalysis.core.errors import InputError

_NOISES = {"white-noise": (), "red-noise": (0.95,), "noisy-cycle": (1.85, -0.95), "random-walk": (1.0,)}
_CYCLES = ("hastings-powell:b1=2.28", "hastings-powell:b1=2.39", "rai-joy:A=2.5", "logistic:r=3.55")
_SHAKEN_GROUPS = {"shaken": False, "shaken-held-out": True}
# A smooth curve shows too little to be named, so it has no truth to score against.
_UNSCORED_FAMILY = "smooth-curve"
_WITH_SETTINGS = re.compile(r"(.+?):(\s*\w+\s*=.*)")


def _reference() -> list[Any]:
    return [
        {"system": each.system, "observe": each.observe, **each.parameters}
        for each in simulators.reference.REFERENCE_SERIES
    ]


def _panel(held_out: bool) -> list[Any]:
    return [PanelMember(model) for model in simulators.panel.MODELS if model.held_out == held_out]


def _dysts(held_out: bool) -> list[Any]:
    from tsanalysis.benchmark.dysts_flows import flow_names

    return [DystsFlow(name) for name in flow_names(held_out)]


_GROUPS: dict[str, Callable[[], Iterable[Any]]] = {
    "reference": _reference,
    "cycles": lambda: _CYCLES,
    "noises": lambda: _NOISES,
    "panel": lambda: _panel(False),
    "panel-held-out": lambda: _panel(True),
    "dysts": lambda: _dysts(False),
    "dysts-held-out": lambda: _dysts(True),
}


def cases_of(systems: Iterable[Any], observe: Iterable[Any] = ()) -> list[Case]:
    """Each system or group as cases, once each. `observe` replaces the measurement of the simulated systems."""
    cases: dict[tuple[str, str], Case] = {}
    for system in systems:
        for case in _expand(system):
            for seen in measurements(case, observe) if isinstance(case, Simulated) else [case]:
                first = cases.setdefault((seen.system, seen.observe), seen)
                if isinstance(first, Simulated) and isinstance(seen, Simulated) and _differ(first, seen):
                    raise InputError(f"Two different systems are named {seen.system}. Rename one.")
    return list(cases.values())


def measurements(case: Simulated, observe: Iterable[Any]) -> list[Simulated]:
    """The case as seen through each measurement, where "all" stands for every variable."""
    variables = case.scenario.system.variables
    names = [name for each in observe for name in (variables if each == "all" else [each])]
    return [case.changed(observe=name) for name in names] or [case]


def _differ(first: Simulated, second: Simulated) -> bool:
    return first.scenario.system is not second.scenario.system


def _expand(system: Any) -> list[Case]:
    if isinstance(system, Case):
        return [system]
    name, settings = _parse(system)
    if not isinstance(name, str):
        return [Simulated(name, settings)]
    if name in _GROUPS or name in _NOISES:
        if settings:
            raise InputError(f"{name} takes no settings. Leave out {', '.join(settings)}.")
        if name in _NOISES:
            return [LinearNoise(name, _NOISES[name])]
        return [case for member in _GROUPS[name]() for case in _expand(member)]
    if name in _SHAKEN_GROUPS or (name.startswith("shaken/") and not name.endswith(".py")):
        return _shaken(name, settings)
    if name.startswith("dysts/") and not name.endswith(".py"):
        return [_dysts_flow(name.removeprefix("dysts/"), settings)]
    try:
        simulators.get_system(name)
    except simulators.SimulationError as error:
        names = ", ".join([*_NOISES, *_GROUPS, *_SHAKEN_GROUPS])
        others = "" if name.endswith(".py") else f" Or from: {names}, shaken/FAMILY, dysts/NAME."
        raise InputError(f"{error}{others}") from None
    return [Simulated(name, settings)]


def _parse(system: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(system, Mapping):
        settings = dict(system)
        if "system" not in settings:
            raise InputError(f'A dict needs its system, as in {{"system": "lorenz", "rho": 30}}, not {system!r}.')
        return settings.pop("system"), settings
    if isinstance(system, simulators.System):
        return system, {}
    match = _WITH_SETTINGS.fullmatch(str(system))
    if not match:
        return str(system), {}
    pairs = [[word.strip() for word in pair.split("=")] for pair in match[2].split(",")]
    if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise InputError(f"Give each setting once, as in hastings-powell:b1=2.9,observe=z, not {system!r}.")
    return match[1], {key: _value(text) for key, text in pairs}


def _value(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            pass
    return {"true": 1, "false": 0}.get(text.lower(), text)


def _shaken(name: str, settings: dict[str, Any]) -> list[Case]:
    """One family, or those of a group that can take the settings."""
    for key in settings:
        if key not in Shaken.SETTINGS:
            raise unknown(f"setting of {name}", key, Shaken.SETTINGS)
    families = {family.name: family for family in FAMILIES if family.name != _UNSCORED_FAMILY}
    if name in _SHAKEN_GROUPS:
        return [
            Shaken(family, **settings | ({"process_noise": None} if family.imitation else {}))
            for family in families.values()
            if family.held_out == _SHAKEN_GROUPS[name] and (family.can_be_chaotic or not settings.get("chaotic"))
        ]
    chosen = name.removeprefix("shaken/")
    if chosen == _UNSCORED_FAMILY:
        raise InputError(f"{name} shows too little of its dynamics to have a truth. Choose another family.")
    if chosen not in families:
        nearest = ", ".join(difflib.get_close_matches(chosen, families, cutoff=0))
        raise InputError(f"There is no shaken family {chosen!r}. The nearest names are {nearest}.")
    return [Shaken(families[chosen], **settings)]


def _dysts_flow(name: str, settings: dict[str, Any]) -> Case:
    from tsanalysis.benchmark.dysts_flows import flow_names

    names = flow_names(False) + flow_names(True)
    if name not in names:
        nearest = ", ".join(difflib.get_close_matches(name, names, cutoff=0))
        raise InputError(f"dysts has no flow {name!r} without a delay. The nearest names are {nearest}.")
    if set(settings) - {"samples_per_period"}:
        raise InputError(f"A dysts flow takes only samples_per_period, not {', '.join(settings)}.")
    return DystsFlow(name, **settings)
