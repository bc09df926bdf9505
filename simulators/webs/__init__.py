"""Communities whose links are known, each handed out as scalar series on one time axis."""

from simulators.webs.catalogue import KINDS, RULES, Web, draw, sites

__all__ = ["KINDS", "RULES", "Web", "draw", "sites"]
