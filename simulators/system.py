"""A system: its equations, stated once as a plain function, and what is needed to run them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal

from simulators.errors import SimulationError, number, unknown
from simulators.primitives.tracing import Tree, trace, vanishes_at_zero

# The keywords of the public functions, which take a system's parameters as further keywords.
_RESERVED = frozenset(
    {"observe", "n", "step", "transient", "start", "preset", "noise", "noise_kind", "process_noise", "missing", "seed"}
    | {"tolerance", "duration", "count", "fast", "along", "window", "symbolic"}
)


@dataclass(frozen=True)
class Preset:
    """Named parameter values and, where the system's own do not suit it, a start, step or transient."""

    about: str
    parameters: Mapping[str, float]
    start: Sequence[float] | None = None
    step: float | None = None
    transient: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """A flow, a map or a delay equation. Every function that takes a system's name also takes one of these.

    `equations` takes the variables by position and the parameters as keyword-only arguments with defaults, and returns
    each variable's rate of change (`kind="flow"`) or next value (`kind="map"`). It may use arithmetic, numpy's
    elementary functions and `Table`. With `delay`, the name of the parameter that holds the lag, it takes the
    variables and then their delayed values.

    `step` is the default time between samples; a few dozen to a cycle suit a flow. It also sets the default transient
    and the length of the averages. `populations` (True, or names) marks variables that cannot be negative and can die
    out. `fast` names the fast variable for `slow_sheets`. `conversion` turns dimensional parameters, its
    keyword arguments, into the system's own.
    """

    name: str
    equations: Callable[..., Any]
    _: KW_ONLY
    start: Sequence[float]
    kind: Literal["flow", "map"] = "flow"
    step: float = 1.0
    unit: str = ""
    populations: bool | Sequence[str] = False
    delay: str | None = None
    fast: str | None = None
    about: str = ""
    presets: Mapping[str, Preset] = field(default_factory=dict)
    conversion: Callable[..., Mapping[str, float]] | None = None

    def __post_init__(self) -> None:
        if self.kind not in ("flow", "map"):
            raise unknown("kind of system", self.kind, ("flow", "map"))
        if not callable(self.equations):
            raise SimulationError(f"The equations of {self.name} must be a function, not {self.equations!r}.")
        if clash := sorted(_RESERVED & set(self.parameters)):
            raise SimulationError(f"Rename the parameter {clash[0]!r} of {self.name}: a setting has that name.")
        if self.delay is not None and self.delay not in self.parameters:
            raise unknown(f"parameter for the delay of {self.name}", self.delay, self.parameters)
        if self.delay is not None and (self.kind == "map" or len(self.inputs) % 2):
            raise SimulationError("A delay equation is a flow that takes its variables and then their delayed values.")
        if not self.variables or len(self.trees) != len(self.variables):
            raise SimulationError(
                f"The equations of {self.name} take {len(self.variables)} variables ({', '.join(self.variables)}) and "
                f"return {len(self.trees)} values. Return one for each variable, and put `*` before the parameters."
            )
        named = [self.populations] if isinstance(self.populations, str) else self.populations
        populations = self.variables * named if isinstance(named, bool) else tuple(map(self.variable, named))
        object.__setattr__(self, "populations", populations)
        object.__setattr__(self, "fast", self.fast and self.variable(self.fast))
        object.__setattr__(self, "start", self.checked_start(self.start))
        object.__setattr__(self, "step", self.checked_step(self.step))
        object.__setattr__(self, "unit", self.unit or ("step" if self.kind == "map" else "time unit"))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"<System {self.name}: {self.kind} in {', '.join(self.variables)}; {values or 'no parameters'}>"

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The positional arguments of the equations."""
        arguments = inspect.signature(self.equations).parameters.values()
        return tuple(each.name for each in arguments if each.kind <= each.POSITIONAL_OR_KEYWORD)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables."""
        return self.inputs[: len(self.inputs) // 2] if self.delay else self.inputs

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        """The parameters and their defaults."""
        arguments = inspect.signature(self.equations).parameters.values()
        defaults = {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}
        for name, default in defaults.items():
            if default is inspect.Parameter.empty:
                raise SimulationError(f"Give the parameter {name!r} of {self.name} a default value.")
        return {name: number(f"The default of {name}", default) for name, default in defaults.items()}

    @cached_property
    def trees(self) -> tuple[Tree, ...]:
        """The record of what the equations compute."""
        return trace(self.equations, self.inputs, list(self.parameters))

    @cached_property
    def is_population(self) -> tuple[bool, ...]:
        """For each variable, whether it is a population."""
        return tuple(name in self.populations for name in self.variables)  # type: ignore[operator]

    @cached_property
    def logarithmic(self) -> tuple[bool, ...]:
        """For each variable, whether it is integrated as a logarithm: a flow's populations that have no inflow."""
        return tuple(
            population
            and self.kind == "flow"
            and vanishes_at_zero(self.equations, self.inputs, list(self.parameters), i)
            for i, population in enumerate(self.is_population)
        )

    def variable(self, name: str) -> str:
        """The variable of this name, in either case if that is unambiguous."""
        alike = [each for each in self.variables if each.lower() == str(name).lower()]
        if name not in self.variables and len(alike) != 1:
            raise unknown(f"variable of {self.name}", name, self.variables)
        return name if name in self.variables else alike[0]

    def checked_start(self, start: Any) -> tuple[float, ...]:
        """`start` as one valid number for each variable."""
        values = list(start) if hasattr(start, "__len__") and not isinstance(start, str) else [start]
        if len(values) != len(self.variables):
            raise SimulationError(f"start needs one value for each of {', '.join(self.variables)}, not {start!r}.")
        return tuple(
            number(f"The start of {name}", value, least=0 if population else -float("inf"))
            for name, value, population in zip(self.variables, values, self.is_population, strict=True)
        )

    def checked_step(self, step: object) -> float:
        """`step` as a valid time between samples."""
        checked = number("step", step, above=0)
        if self.kind == "map" and not checked.is_integer():
            raise SimulationError(f"{self.name} is a map, so step must be a whole number of iterations, not {step!r}.")
        return checked
