"""Delay coordinates, and the choice of their delay and dimension."""
