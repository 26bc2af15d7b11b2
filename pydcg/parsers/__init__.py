"""The parsers. Each is a module with `parse(task) -> Parses`, imported when it is first used."""

from collections.abc import Callable
from importlib import import_module

from pydcg.errors import UsageError
from pydcg.results.parses import Parses, Task

Parser = Callable[[Task], Parses]

RULE_PARSERS = {
    "prolog": "pydcg.parsers.prolog.search",
    "chart": "pydcg.parsers.chart",
    "earley": "pydcg.parsers.textbook.earley",
    "top-down": "pydcg.parsers.textbook.top_down",
    "shift-reduce": "pydcg.parsers.textbook.shift_reduce",
    "lr": "pydcg.parsers.textbook.lr",
    "glr": "pydcg.parsers.textbook.glr",
}
FORMALISM_PARSERS = {
    "atn": "pydcg.formalisms.atn.parser",
    "marcus": "pydcg.formalisms.marcus.parser",
    "lexicat": "pydcg.formalisms.lexicat.parser",
}


def find_parser(name: str) -> Parser:
    modules = RULE_PARSERS | FORMALISM_PARSERS
    if name not in modules:
        raise UsageError(f"there is no parser called {name!r}; choose from {', '.join(modules)}")
    parser: Parser = import_module(modules[name]).parse
    return parser
