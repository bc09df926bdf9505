"""Several series of one system."""
