"""Whether a population is pulled back towards a level, told apart from a random walk that is counted with error."""
