"""Loading less, in a process that runs only this package."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

_UNUSED = ("f2py", "testing")


def defer_unused_numpy() -> None:
    """SciPy asks NumPy for every name. Its Fortran wrapper and its test tools would be a quarter of all loading."""
    import numpy

    for name in _UNUSED:
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[spec.name] = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
