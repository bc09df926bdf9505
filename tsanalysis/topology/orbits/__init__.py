"""Unstable periodic orbits, and the symbols that name them."""
