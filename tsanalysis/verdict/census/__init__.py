"""The calibrated verdict on short, noisy series."""
