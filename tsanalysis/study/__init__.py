"""Every tool on one record."""
