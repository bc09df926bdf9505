"""Poincaré sections of one scalar series."""
