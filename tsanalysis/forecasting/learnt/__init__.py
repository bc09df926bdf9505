"""A small network, trained beforehand on many series, that weighs simple rules of thumb by their record on this one."""
