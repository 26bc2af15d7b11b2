"""Earley deduction over input that is unfinished or wrong, for the tools that have no sentence to parse.

`approximation` takes the cuts out of a procedural grammar, `slicing` the goals that cost too much, and
`vocabulary` folds up its lexicon. `transitions` makes an automaton of the result, and `engine` runs that,
cheapest first. It asks `judge` about each Prolog goal, and `open_words` what a variable terminal may read.
"""
