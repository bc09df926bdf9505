"""The measured series that come with the package."""

from pathlib import Path

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Series
from tsanalysis.reading.read import read

_NAMES = ("laser", "lynx")
_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the files inside the package; a checkout keeps them beside it.
_FOLDERS = (_PACKAGE / "data", _PACKAGE.parent / "data")


def example(name: str) -> Series:
    """An example series: "lynx" (114 yearly trappings) or "laser" (10,093 samples of a chaotic laser).

    The lynx counts are Elton and Nicholson's (1942); the laser is data set A of the Santa Fe competition.
    """
    if name not in _NAMES:
        raise InputError(f"There is no example {name!r}. Choose {' or '.join(map(repr, _NAMES))}.")
    files = [folder / f"{name}.csv" for folder in _FOLDERS]
    return read(next((file for file in files if file.is_file()), files[0]))
