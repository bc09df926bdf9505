"""Polynomial differential equations in one measured variable."""
