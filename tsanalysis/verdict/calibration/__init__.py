"""From the measures to probabilities, by networks trained on `simulators.shaken`.

tests/accuracy/calibration/train.py writes their weights. It calls the same forward passes on PyTorch tensors, so those
use only operators that both libraries have.
"""
