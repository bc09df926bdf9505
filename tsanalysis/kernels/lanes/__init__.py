"""Small matrix problems, solved several at a time with one problem to each lane of the processor's vectors."""
