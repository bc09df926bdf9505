"""Period finders."""
