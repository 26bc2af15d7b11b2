"""Named features, GAP propagation and morphology: read from brackets, and reduced to plain rules."""
