"""Helpers for the tests of ATNs, Marcus grammars and categorial lexicons."""

from functools import cache

import pytest

import pydcg

bundled = cache(pydcg.load)


def links(tree):
    """The filler's words and the gap's position, for each gap from left to right."""
    fillers = {node.filler: node for node in tree.subtrees() if node.filler}
    return [(" ".join(fillers[node.gap].leaves()), node.span[0]) for node in tree.subtrees() if node.gap]


def faults(text, notation):
    """The line and message of each fault that loading the text reports."""
    with pytest.raises(pydcg.GrammarError) as caught:
        pydcg.loads(text, notation)
    return [(fault.position.line, fault.message) for fault in caught.value.diagnostics]


def events(grammar, sentence, **options):
    """The trace of the search up to the first parse, or of all of it if there is none."""
    seen = []
    bool(grammar.parse(sentence, trace=seen.append, **options))
    return seen
