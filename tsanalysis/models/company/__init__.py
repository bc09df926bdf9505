"""What may help to model a series: the drivers measured beside it, and the same thing measured at other sites."""
