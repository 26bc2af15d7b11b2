"""What a grammar allows where there is no finished sentence to parse.

`generate` lists sentences, which `sentences` reads off a deduction's chart or `sampling` draws at random.
`complete` finds the words that can follow a prefix.
"""
