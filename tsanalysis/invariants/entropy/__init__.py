"""Entropies of a series: of matching runs, at one scale or many, and of ordinal patterns."""
