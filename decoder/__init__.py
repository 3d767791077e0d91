"""Search for the target sentence e that maximises P(e)·P(f|e)."""
