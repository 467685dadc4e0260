"""The parts of `explore` and `sweep`: the space of designs, its evaluation and its search."""
