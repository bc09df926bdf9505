"""Gaussian processes on delay coordinates, for short and noisy series."""
