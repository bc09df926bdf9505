"""From the times of visits to an even grid. Files and pandas indexes share these rules."""
