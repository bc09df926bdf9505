"""The state that a series settles into."""
