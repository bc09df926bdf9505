"""Holding a chaotic experiment on one of its own orbits."""
