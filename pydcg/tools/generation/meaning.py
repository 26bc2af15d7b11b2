"""How long the sentences for a given meaning can be.

In `s(S) --> np(X), vp(X, S)` the subject knows nothing of the meaning until the verb has been chosen, so a
search from the left tries ever longer subjects. Lengths do not depend on the order of daughters, so here the
best-informed goes first, as in semantic-head-driven generation (Shieber, van Noord, Pereira and Moore 1990).
"""

import math
from contextlib import suppress
from dataclasses import replace

from pydcg.grammar.productions import Production, Symbol
from pydcg.grammar.tables.deepening import RunawayError
from pydcg.grammar.tables.restriction import passable_arguments
from pydcg.limits import Budget
from pydcg.terms.model import Var, args_of, variables
from pydcg.tools.generation.deduction import Deduction
from pydcg.tools.generation.sentences import Sentences
from pydcg.tools.generation.transitions import Transitions
from pydcg.tools.generation.vocabulary import Vocabulary

EFFORT = 10_000
HORIZON = 256


def longest_for_meaning(vocabulary: Vocabulary, budget: Budget) -> int | None:
    """The most words in a sentence, if the start has arguments bound and a short search can tell."""
    grammar = vocabulary.grammar
    if all(isinstance(arg, Var) for symbol in grammar.productions[0].body for arg in args_of(symbol.term)):
        return None
    # The analysis of islands needs daughters in their own order, so filler lists become plain arguments.
    productions = list(map(_informed_first, grammar.productions))
    reordered = replace(grammar, productions=productions, threaded=frozenset())
    transitions = Transitions(replace(vocabulary, grammar=reordered), passable_arguments)
    with suppress(RunawayError):
        chart = Deduction(transitions, (), budget, open_ended=True)
        chart.run(math.inf, EFFORT)
        if chart.finished and not (sentences := Sentences(chart.roots, HORIZON, budget)).longer:
            return max(sentences.lengths, default=0)
    return None


def _informed_first(production: Production) -> Production:
    known, left, body = set(variables(production.head)), list(production.body), list[Symbol]()
    while left:
        body.append(symbol := max(left, key=lambda each: len(known.intersection(variables(each.term)))))
        left.remove(symbol)
        known.update(variables(symbol.term))
    return replace(production, body=tuple(body))
