"""Feature structures: their unification, their bracket notation and their display."""
