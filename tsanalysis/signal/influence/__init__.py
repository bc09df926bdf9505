"""Whether one series helps to predict another, beyond everything else that does."""
