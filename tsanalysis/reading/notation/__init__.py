"""How dates and elapsed times are written in a cell."""
