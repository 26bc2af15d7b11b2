"""Lexicat, the deterministic categorial parser of Briscoe (1987)."""
