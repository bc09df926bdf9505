from importlib import import_module
from pkgutil import walk_packages

import pytest

import tsanalysis as ts
from tsanalysis.core.result import Result
from tsanalysis.report import views


def descendants(kind):
    return [kind, *(found for child in kind.__subclasses__() for found in descendants(child))]


def test_every_kind_of_result_has_a_view_of_its_own():
    modules = [
        import_module(found.name) for found in walk_packages(ts.__path__, "tsanalysis.") if "__" not in found.name
    ]
    declared = sorted(module.KIND for module in modules if hasattr(module, "KIND"))
    kinds = {
        kind.VIEW for kind in descendants(Result) if hasattr(kind, "VIEW") and kind.__module__.startswith("tsanalysis.")
    }
    assert declared == sorted(views.registry()) == sorted(kinds)


def test_a_stored_kind_is_never_taken_for_a_module():
    with pytest.raises(ts.InputError, match="Upgrade"):
        views.summary({"result": "control.rule"})
