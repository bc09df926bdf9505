"""Which columns of a table hold the time, and what times they hold."""
