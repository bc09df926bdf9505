"""A regular package, or the stray `tests` that two packages of the benchmark extra install would hide this one."""
