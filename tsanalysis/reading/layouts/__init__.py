"""From a table to its series, whichever way they run."""
