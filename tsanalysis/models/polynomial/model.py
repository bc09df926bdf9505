"""What `Narma` and `GlobalOde` share once they have candidates: acceptance, free runs, display and saving."""

from __future__ import annotations

import os
import warnings
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.files import write_file
from tsanalysis.core.result import plain, presentation
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import Transform
from tsanalysis.models.polynomial.acceptance import Candidate, accept
from tsanalysis.models.polynomial.results import BEHAVIOURS, Equation, FreeRun, ResidualTests
from tsanalysis.models.polynomial.scaling import restored_scaling, stored_scaling
from tsanalysis.models.polynomial.terms import Polynomial
from tsanalysis.models.storage import SavedModel, Stored, expect, numbers, positive, whole_table

FEWEST_VALUES, FEWEST_CYCLES = 30, 4
_VALIDATION = ("behaviour", "survived", "checks", "exponents", "rival_exponents", "settings", "notes")
_RESIDUAL_TESTS = ("error", "correlations", "p_values", "band", "passed", "reason")


class GlobalModel(SavedModel):
    """One polynomial equation for the whole attractor, accepted by its free run.

    After `fit`, `validation_` sets the free run beside the data, `equation_` holds the equation and its ERR table, and
    `settings_` what the search chose. A model that is not valid keeps the equation of its nearest miss, if any.
    """

    seed: int
    equation_: Equation | None
    validation_: FreeRun
    residual_tests_: ResidualTests | None
    settings_: Mapping[str, Any]
    _dynamics: Any
    _scaling: Transform
    _name: str
    _step: float
    _unit: str

    @property
    def terms_(self) -> dict[str, float]:
        """The coefficient of each term of the equation."""
        equation = self._require_equation()
        return dict(zip(equation.terms, equation.coefficients, strict=True))

    @property
    def exponents_(self) -> Floats:
        """The model's leading Lyapunov exponents, largest first, in natural logarithms per unit of time."""
        self._require_valid()
        return np.array(self.validation_.exponents)

    @abstractmethod
    def to_sympy(self) -> Any:
        """The equation as a `sympy.Eq`, with every digit of its coefficients."""

    def to_latex(self) -> str:
        """The equation as LaTeX, with six digits of each coefficient."""
        import sympy

        equation = self.to_sympy()
        return str(sympy.latex(equation.xreplace({n: sympy.Float(n, 6) for n in equation.atoms(sympy.Float)})))

    def to_dict(self) -> dict[str, Any]:
        """The findings as strict JSON types. `save` writes what is needed to run the model."""
        self._require_fitted()
        parts = {"equation": self.equation_, "validation": self.validation_, "residual_tests": self.residual_tests_}
        about = {"model": type(self).__name__, "name": self._name, "step": self._step, "unit": self._unit}
        return plain({**about, "valid": self.valid_, "reason": self.reason_, "settings": self.settings_, **parts})

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the page that sets the model beside the data."""
        return write_file(path, presentation().render_model(self.to_dict()))

    def __str__(self) -> str:
        if not hasattr(self, "valid_"):
            return repr(self)
        finding = f"{type(self).__name__} of {self._name}. {presentation().summary(self.validation_.to_dict())}"
        return "\n\n".join([finding, *([repr(self.equation_)] if self.equation_ else [])])

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        if not hasattr(self, "valid_"):  # A public model has scikit-learn's display of its settings.
            return getattr(super(), "_repr_mimebundle_", lambda **_: {"text/plain": repr(self)})(**options)
        shown = [part._repr_html_() for part in (self.validation_, self.equation_) if part]
        return {"text/plain": str(self), "text/html": "".join(shown)}

    def _begin(self, series: Series, cycle: float) -> None:
        """Forget any earlier fit, and refuse data that no global model can be learnt from."""
        self._name, self._step, self._unit = series.name, series.step, series.unit
        self.equation_, self.residual_tests_, self.settings_ = None, None, {}
        if series.observed < FEWEST_VALUES:
            raise Refusal(f"{series.observed} values are too few for a global model, which needs {FEWEST_VALUES}")
        if is_constant(series.values):
            raise Refusal("the series is constant")
        if series.observed < FEWEST_CYCLES * cycle and _has_outlier(series.values):
            raise Refusal(f"a value of size {np.nanmax(np.abs(series.values)):.3g} dwarfs the rest, so check it")
        if series.observed < FEWEST_CYCLES * cycle:
            raise Refusal(f"the series rises and falls fewer than {FEWEST_CYCLES} times, too few to show an attractor")

    def _choose(
        self,
        candidates: Sequence[Candidate],
        series: Series,
        cycle: float,
        tamer: Callable[[], Sequence[Candidate]] = list,
    ) -> Candidate:
        chosen, self.validation_ = accept(candidates, series, cycle, self.seed, tamer)
        self.valid_, self.reason_ = self.validation_.reason is None, self.validation_.reason
        self._dynamics, self._scaling, self.settings_ = chosen.dynamics, chosen.scaling, chosen.settings
        self.equation_ = self._describe(chosen.err)
        return chosen

    @abstractmethod
    def _describe(self, err: Floats) -> Equation: ...

    def _stored(self) -> dict[str, Any]:
        equation, tests = self._require_equation(), self.residual_tests_
        return {
            "series": {"name": self._name, "step": self._step, "unit": self._unit},
            "equation": equation.text,
            "settings": self.settings_,
            "scaling": stored_scaling(self._scaling),
            "polynomial": self._dynamics.polynomial,
            "err": equation.err,
            "bounds": self._dynamics.bounds,
            "validation": {name: getattr(self.validation_, name) for name in _VALIDATION},
            "residual_tests": tests and {name: getattr(tests, name) for name in _RESIDUAL_TESTS},
        }

    def _restore(self, stored: Stored) -> None:
        terms, series, tests = stored["polynomial"], stored["series"], stored["residual_tests"]
        polynomial = Polynomial(whole_table(terms["factors"]), numbers(terms["coefficients"], 1))
        err, (low, high) = numbers(stored["err"], 1), numbers(stored["bounds"], 1).tolist()
        expect(len(polynomial.factors) == len(polynomial) == len(err), "terms and coefficients differ in number")
        self._restore_dynamics(stored, polynomial, (low, high))
        self._name, self._step, self._unit = str(series["name"]), positive(series["step"]), str(series["unit"])
        self._scaling, self.settings_ = restored_scaling(stored["scaling"]), dict(stored["settings"])
        kind = self._scaling.kind
        validation = {name: stored["validation"][name] for name in _VALIDATION}
        expect(validation["behaviour"] in BEHAVIOURS, "the behaviour is unknown")
        validation |= {name: tuple(map(float, validation[name])) for name in ("exponents", "rival_exponents")}
        validation |= {"survived": int(validation["survived"]), "notes": tuple(map(str, validation["notes"]))}
        self.validation_ = FreeRun(
            **validation, driven=validation["behaviour"] == "noise-driven", transform=kind, unit=self._unit
        )
        self.residual_tests_ = (
            ResidualTests(**{name: tests[name] for name in _RESIDUAL_TESTS}, transform=kind) if tests else None
        )
        self.equation_ = self._describe(err)
        if not stored.get("inputs"):
            expect(len(self._dynamics.run(2000)) == 2000, "its free run leaves the range of its data")

    @abstractmethod
    def _restore_dynamics(self, stored: Stored, polynomial: Polynomial, bounds: tuple[float, float]) -> None: ...

    def _refuse(self, reason: str) -> None:
        super()._refuse(reason)
        self.validation_ = FreeRun(reason=reason, unit=self._unit)

    def _simulate(self, n: int) -> Floats:
        return self._kept_in_range(lambda done: self._dynamics.run(n - done), n)

    def _kept_in_range(self, run_from: Callable[[int], Floats], n: int) -> Floats:
        """No finite validation proves that a run never escapes. One that does is restarted, with a warning."""
        pieces: list[Floats] = []
        done = 0
        while done < n:
            piece = run_from(done)
            if done + len(piece) < n:
                if len(piece) == 0:
                    raise InputError("The run leaves the range of the fitted data at once. Fit the model again.")
                if not pieces:
                    message = f"The run left the data's range after {len(piece):,} values, and was restarted."
                    warnings.warn(message, RuntimeWarning, stacklevel=4)
            pieces.append(piece)
            done += len(piece)
        return self._scaling.inverse(np.concatenate(pieces))

    def _in_range(self, scaled: Floats) -> Floats:
        """Predictions in the data's units, and NaN for those that ran away."""
        low, high = self._dynamics.bounds
        return self._scaling.inverse(np.where(np.abs(scaled - (low + high) / 2) < 1.5 * (high - low), scaled, np.nan))

    def _require_equation(self) -> Equation:
        if getattr(self, "equation_", None) is None:
            self._require_valid()
        assert self.equation_ is not None
        return self.equation_


def _has_outlier(values: Floats) -> bool:
    sizes = np.abs(values - np.nanmedian(values))
    return bool(np.nanmax(sizes) / 100 > np.nanquantile(sizes, 0.9) > 0)
