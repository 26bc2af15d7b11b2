"""Definite clause and extraposition grammars for Python.

>>> import pydcg
>>> grammar = pydcg.loads("s --> [hello], who. who --> [world].")
>>> print(grammar.parse("Hello world!")[0].tree)
(s hello (who world))

Only the names in `__all__` are public.
"""

from pydcg.api.grammar import Grammar
from pydcg.api.loading import from_nltk, load, loads
from pydcg.api.result import Result
from pydcg.errors import (
    Error,
    GoalError,
    GrammarError,
    GrammarWarning,
    LimitError,
    MemoryLimitError,
    PrologError,
    TimeLimitError,
    UnsupportedGrammarError,
    UsageError,
)
from pydcg.results.explanation import Explanation
from pydcg.results.parse import Parse
from pydcg.results.parses import Conflict
from pydcg.results.trace import Event
from pydcg.results.tree import Tree
from pydcg.terms.features.avm import UnificationError
from pydcg.terms.features.meaning import Meaning
from pydcg.terms.features.structure import FeatureStructure
from pydcg.terms.model import Compound, String, Term, Var

__version__ = "0.1.0"

__all__ = [
    "Compound",
    "Conflict",
    "Error",
    "Event",
    "Explanation",
    "FeatureStructure",
    "GoalError",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "LimitError",
    "Meaning",
    "MemoryLimitError",
    "Parse",
    "PrologError",
    "Result",
    "String",
    "Term",
    "TimeLimitError",
    "Tree",
    "UnificationError",
    "UnsupportedGrammarError",
    "UsageError",
    "Var",
    "from_nltk",
    "load",
    "loads",
]
