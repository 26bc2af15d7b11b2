"""Augmented transition networks (Woods 1970)."""
