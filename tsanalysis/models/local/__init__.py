"""Polynomials fitted afresh to the neighbours of each state."""
