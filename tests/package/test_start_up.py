import subprocess
import sys
from ast import literal_eval
from pathlib import Path

import pytest

import simulators
import tsanalysis

LOADED = """
import sys
from tsanalysis.cli.main import main
main(sys.argv[1:], standalone_mode=False)
print({"numpy", "scipy", "numba", "pandas", "matplotlib", "sklearn", "sympy"} & set(sys.modules))
"""


@pytest.mark.parametrize("arguments", [["--help"], ["analyse", "--help"]])
def test_help_loads_no_numerical_library(arguments):
    output = subprocess.check_output([sys.executable, "-c", LOADED, *arguments], text=True)
    assert output.startswith("Usage:")
    assert output.endswith("set()\n")


def test_a_census_is_analysed_without_the_compiler_or_pandas():
    lynx = Path(__file__).parents[2] / "data" / "lynx.csv"
    output = subprocess.check_output([sys.executable, "-c", LOADED, "analyse", lynx, "--no-report"], text=True)
    assert literal_eval(output.splitlines()[-1]) == {"numpy", "scipy"}


@pytest.mark.parametrize("package", [tsanalysis, simulators])
def test_every_public_name_loads_and_is_documented(package):
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


def test_deferred_parts_of_numpy_stay_unloaded_under_scipy_and_still_work():
    code = """
import sys
from tsanalysis.cli.start_up import defer_unused_numpy
defer_unused_numpy()
import numpy, scipy.linalg, scipy.special
print("numpy.f2py.crackfortran" in sys.modules, numpy.testing.assert_equal(1, 1), callable(numpy.f2py.run_main))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False None True\n"
