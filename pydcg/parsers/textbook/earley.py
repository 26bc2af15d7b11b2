"""Earley's parser (Earley 1970): predictor, scanner and completer over a chart of dotted rules.

The chart itself is in `textbook/chart.py`, since other parsers lean on it. Its trace is that
chart, a numbered state to a line.
"""

from itertools import count

from pydcg.parsers.textbook.chart import Chart, Observer, State
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Parses, Task


def parse(task: Task) -> Parses:
    sentence = Sentence(task)
    chart = Chart(sentence, _tracer(sentence) if task.trace else None)
    parses = PackedParses(sentence.grammar, task, chart.fill())
    parses.steps = chart.steps
    return parses


def _tracer(sentence: Sentence) -> Observer:
    numbers = count()

    def observe(state: State, position: int, operation: str) -> None:
        rule = sentence.names.dotted(state.production, state.dot, state.rule.terms)
        span = f"[{state.prediction.start},{position}]"
        sentence.trace(operation, position, state=f"S{next(numbers)}", rule=rule, span=span)

    return observe
