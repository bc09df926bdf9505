"""Polynomial NARMA models: the search, the fits and the tests of their residuals."""
