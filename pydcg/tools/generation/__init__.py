"""What a grammar allows where there is no finished sentence to parse.

`vocabulary` folds up a grammar's lexicon, `outline` stands in for a procedural grammar,
`deduction` runs either over words that may be left open, and `sentences` spells out what it finds.
`sampling` draws sentences at random, `meaning` bounds their length, and `cycles` finds endless ambiguity.
"""
