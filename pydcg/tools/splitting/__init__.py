"""Lets the grammar choose among the splittings of a text.

`choice` tries them with the user's parser. When they are many, `sieve` parses the whole lattice at once to
find those worth trying.
"""
