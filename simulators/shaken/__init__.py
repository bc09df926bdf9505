"""Systems drawn at random, shaken as they run, seen through a flawed sensor, and labelled by their own exponent."""

from simulators.shaken.catalogue import FAMILIES, draw
from simulators.shaken.drawing import Observation
from simulators.shaken.sensor import FLAWS

__all__ = ["FAMILIES", "FLAWS", "Observation", "draw"]
