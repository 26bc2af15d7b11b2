"""Asks SWI-Prolog what the reader cannot know: the operators and paths that a file's directives set up."""

from collections.abc import Mapping

from pydcg.grammar.program import Program
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Budget
from pydcg.terms.model import Term

_SILENCE = """(
    open_null_stream(S), set_stream(S, alias(user_output)), set_stream(S, alias(user_error)), set_output(S)
)"""


def ask(program: Program, goal: str) -> Mapping[str, Term] | None:
    """The goal's first solution once the program, a file as far as it has been read, is loaded.

    The whole file is loaded again for its first query, so this time nothing that it prints is shown.
    """
    # Most files never ask, and need not pay for these.
    from pydcg.swipl.loaded import loaded
    from pydcg.swipl.process import SHARED, StartError
    from pydcg.swipl.query import query

    sandbox = program.reading.sandbox
    module = loaded(program, sandbox).module
    module.quiet = True
    if module.worker is not SHARED:
        module.prepare(" ".join(_SILENCE.split()))
    try:
        return next(query(program, goal, Budget(DEFAULT_TIMEOUT, DEFAULT_MEMORY), sandbox), None)
    except StartError:
        return None
    finally:
        if module.worker is not SHARED:
            module.worker.stop()
