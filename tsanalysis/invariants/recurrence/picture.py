"""A recurrence plot as a short text, so that JSON can hold it."""

import base64
import math
import zlib
from collections.abc import Mapping

import numpy as np

from tsanalysis.core.series import Floats

MOST_CELLS = 400
_SHADES = 7
_GAP = _SHADES + 1


def encode(shares: Floats) -> dict[str, str]:
    """The upper triangle of a symmetric picture, in shades up to its largest share. NaN marks a gap.

    A cell with any recurrence at all keeps a shade.
    """
    upper = shares[np.triu_indices(len(shares))]
    shades = np.nan_to_num(np.ceil(_SHADES * (upper / (np.nanmax(upper) or 1))), nan=_GAP)
    return {"shades": base64.b64encode(zlib.compress(shades.astype(np.uint8).tobytes(), 4)).decode()}


def decode(stored: Mapping[str, str]) -> Floats:
    """The square picture, from 0 to 1."""
    shades = np.frombuffer(zlib.decompress(base64.b64decode(stored["shades"])) if stored else b"", np.uint8)
    side = math.isqrt(2 * len(shades))
    picture, upper = np.empty((side, side)), np.triu_indices(side)
    picture[upper] = picture[upper[::-1]] = np.where(shades == _GAP, np.nan, shades / _SHADES)
    return picture
