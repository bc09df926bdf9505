"""Lyapunov exponents from the Jacobians of local maps."""
