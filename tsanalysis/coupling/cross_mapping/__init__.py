"""Convergent cross mapping: whether the reconstructed states of an effect recover the values of its cause."""
