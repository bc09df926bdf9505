"""Which series help to predict which."""
