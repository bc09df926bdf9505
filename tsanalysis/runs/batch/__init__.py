"""The analysis of many series."""
