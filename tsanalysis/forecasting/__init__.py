"""Forecasts and their backtests. A package called `forecast` would hide the function `ts.forecast`."""
