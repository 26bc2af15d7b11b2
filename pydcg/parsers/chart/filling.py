"""Running the chart over a sentence, within the bounds of iterative deepening."""

from functools import partial
from itertools import chain

from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.tables.deepening import BoundExceededError, deepen
from pydcg.limits import bulk_allocation
from pydcg.parsers.chart.automaton import Automaton, borrowed
from pydcg.parsers.chart.chart import Chart
from pydcg.parsers.chart.termination import Bound
from pydcg.parsers.chart.tracing import events
from pydcg.parsers.goals import Goals
from pydcg.results.forest import Forest
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Task
from pydcg.results.trace import Event


def packed_parses(grammar: PureGrammar, task: Task) -> PackedParses:
    """The parses of a sentence. `steps` is the number of edges in its chart."""
    forest, edges = find_forest(grammar, task, Goals(grammar, task))
    parses = PackedParses(grammar, task, forest)
    parses.steps = edges
    return parses


def find_forest(grammar: PureGrammar, task: Task, goals: Goals) -> tuple[Forest, int]:
    """The forest and the chart's size. Raises `DepthFirstNeededError` if Prolog meets a faulty goal."""
    with task.budget, bulk_allocation():
        return deepen(grammar, partial(_iteration, grammar, task, goals))


def _iteration(grammar: PureGrammar, task: Task, goals: Goals, exact: bool, limit: int) -> tuple[Forest, int]:
    with borrowed(
        Automaton, grammar, exact, survives=(BoundExceededError, DepthFirstNeededError)
    ) as automaton:
        chart = Chart(automaton, Bound(limit, task.budget), goals)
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
        if chart.position and not chart.edges and not chart.leaps:
            break
    return chart.finish()
