"""Work on many series: the runner, the store, batches and sweeps."""
