"""The ports that prolog/pydcg_trace.pl reports, as trace events."""

from pydcg.results.parses import Task
from pydcg.results.trace import Event, show_category
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import args_of, split_list
from pydcg.terms.writer import Names


def read_event(text: str, task: Task) -> Event:
    (port, depth, left, category, fillers), _ = read_terms(text)
    assert isinstance(depth, int) and isinstance(left, int)
    program = task.program
    names: Names = {}
    fields = {"goal": show_category(program, category, names)}
    if program.extraposition:
        symbols = (show_category(program, args_of(pair)[1], names) for pair in split_list(fillers)[0])
        fields["fillers"] = f"[{', '.join(symbols)}]"
    return Event(str(port), max(0, len(task.tokens) - left), fields, depth)
