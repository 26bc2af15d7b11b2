"""The production parser: a grammar without side effects, into a packed forest.

`automaton` turns the grammar into transitions as they are needed, and `chart` runs them over a sentence.
"""

from pydcg.parsers.chart.filling import packed_parses
from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.goals import native_grammar
from pydcg.results.parses import Parses, Task


@or_depth_first
def parse(task: Task) -> Parses:
    return packed_parses(native_grammar(task.program, task.start), task)
