"""Earley deduction over input that is unfinished or wrong, for `generation`, `explain` and `check`.

`approximation` stands in for a procedural grammar, `vocabulary` folds up its lexicon, `transitions` makes
an automaton of the result, and `engine` runs that, cheapest first.
"""
