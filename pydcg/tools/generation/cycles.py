"""The nonterminals that derive themselves and nothing else, arguments and gaps taken into account."""

from contextlib import suppress

from pydcg.errors import LimitError
from pydcg.grammar.graph import on_cycles
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.deepening import RunawayError
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.terms.model import Key, key_of
from pydcg.tools.generation.deduction import Deduction, Edge, edges_under
from pydcg.tools.generation.transitions import Transitions
from pydcg.tools.generation.vocabulary import vocabulary_of

EFFORT = 20_000
SECONDS = 10


def proven_cycles(grammar: PureGrammar) -> set[Key]:
    """Those that give some sentence infinitely many parses. Only the shorter sentences may be looked at."""
    with suppress(LimitError, RunawayError), Budget(SECONDS) as budget:
        vocabulary = vocabulary_of(grammar, budget)
        chart = Deduction(Transitions(vocabulary, passed_arguments), (), budget, open_ended=True)
        chart.run(float("inf"), EFFORT)
        graph = {edge: _sole_parts(edge) for edge in edges_under(chart.roots)}
        numbers = {remark for edge in on_cycles(graph) for *_, remark in edge.links if type(remark) is int}
        return {key_of(grammar.category(vocabulary.grammar.productions[n].head)) for n in numbers}
    return set()


def _sole_parts(edge: Edge) -> list[Edge]:
    """The parts that may cover all of an edge's words, since the other part of their link may be empty."""
    return [
        part
        for before, child, _ in edge.links
        for part, other in ((before, child), (child, before))
        if isinstance(part, Edge) and (other is None or (isinstance(other, Edge) and not other.cost))
    ]
