"""The production parser: any pure grammar, into a packed forest.

`automaton` turns the grammar into transitions as they are needed, and `chart` runs them over a sentence.
"""

from functools import partial
from itertools import chain

from pydcg.grammar.flatten import pure_grammar
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.deepening import BoundExceededError, deepen
from pydcg.limits import bulk_allocation
from pydcg.parsers.chart.automaton import Automaton, borrowed
from pydcg.parsers.chart.chart import Chart
from pydcg.parsers.chart.termination import Bound
from pydcg.parsers.chart.tracing import events
from pydcg.results.forest import Forest
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Parses, Task
from pydcg.results.trace import Event


def parse(task: Task) -> Parses:
    """The parses of a sentence. `steps` is the number of edges in its chart."""
    grammar = pure_grammar(task.program, task.start)
    with task.budget, bulk_allocation():
        forest, edges = deepen(grammar, partial(_iteration, grammar, task))
    parses = PackedParses(grammar, task, forest)
    parses.steps = edges
    return parses


def _iteration(grammar: PureGrammar, task: Task, exact: bool, limit: int) -> tuple[Forest, int]:
    with borrowed(Automaton, grammar, exact, survives=BoundExceededError) as automaton:
        chart = Chart(automaton, Bound(limit, task.budget))
        try:
            return _fill(chart, automaton, task), len(chart.forest.nodes) + len(chart.forest.partials)
        except BoundExceededError as exceeded:
            if task.trace:
                task.trace(Event("restart", chart.position, {"edge": exceeded.symptom}))
            raise


def _fill(chart: Chart, automaton: Automaton, task: Task) -> Forest:
    tokens = (automaton.token(token, task.budget) for token in task.tokens)
    for ahead in chain(tokens, [automaton.end]):
        chart.advance(ahead)
        if task.trace:
            for event in events(chart, automaton, task.words):
                task.trace(event)
        if chart.position and not chart.edges:
            break
    return chart.finish()
