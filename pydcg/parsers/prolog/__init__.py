"""The `prolog` parser: Prolog's own depth-first search, a chart, and the choice between them."""
