"""Other people's parsers: finding those that are extras, and reporting what they choke on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from tsanalysis.core.errors import InputError


def from_extra(module: str, extra: str, files: str) -> ModuleType:
    """A module that an extra installs."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'Reading {files} needs {module.partition(".")[0]}. Install the {extra} extra: pip install ".[{extra}]" in '
            f"the tsanalysis folder, or pip install {module.partition('.')[0]}."
        ) from None


@contextmanager
def damage_reported(kind: str, advice: str) -> Iterator[None]:
    """Turn whatever a parser raises into an InputError. Its warnings are about metadata that are never used."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in Rust code arrives as a BaseException.
    except BaseException as error:
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"This is not {kind} that can be read ({cause}). {advice}") from None
