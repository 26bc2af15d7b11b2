"""The deterministic parser of Marcus (1980)."""
