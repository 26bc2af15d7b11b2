"""Several parsers on one grammar, and several grammars on one suite."""

import time
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

from pydcg.errors import Error, GrammarError, LimitError, UnsupportedGrammarError, UsageError
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Body, Choice, Goal, Rule, Terminal, elements
from pydcg.notations.dcg import reader as dcg
from pydcg.results.parses import Parsed

DETERMINISTIC = frozenset({"lr"})
"""The parsers that keep one parse by design, and so are expected to differ."""
MOST_TREES_COMPARED = 100


@dataclass(frozen=True)
class Run:
    """One parser on one sentence. `trees` is None if there are too many to compare."""

    parser: str
    seconds: float
    count: int | float | None = None
    steps: int | None = None
    trees: tuple[str, ...] | None = None
    notes: Sequence[str] = ()
    error: Error | None = None

    @property
    def status(self) -> str:
        if self.error is None:
            return "finished"
        if isinstance(self.error, UnsupportedGrammarError):
            return "does not apply"
        return "stopped" if isinstance(self.error, LimitError) else "error"


def run_parser(parser: str, parse: Callable[[], Parsed]) -> Run:
    """Time a parser as far as its count. An error is one more finding, unless every parser would meet it."""
    began = time.perf_counter()
    try:
        result = parse()
        count = result.count()
        seconds, steps = time.perf_counter() - began, result.steps
        trees = tuple(sorted(str(each.tree) for each in result)) if count <= MOST_TREES_COMPARED else None
    except UsageError:
        raise
    except Error as error:
        return Run(parser, time.perf_counter() - began, error=error)
    return Run(parser, seconds, count, steps, trees, result.notes)


def dissenters(runs: Sequence[Run]) -> list[str]:
    """The parsers whose count or trees are not those that most of the complete parsers found."""
    finished = [run for run in runs if run.error is None]
    votes: Counter[Hashable] = Counter(
        (run.count, run.trees) for run in finished if run.parser not in DETERMINISTIC
    )
    if not votes:
        return []
    [(usual, _)] = votes.most_common(1)
    return [run.parser for run in finished if (run.count, run.trees) != usual]


def reason(error: Error) -> str:
    """An error in one line, without the excerpt from the file."""
    if isinstance(error, GrammarError):
        fault = error.diagnostics[0]
        return f"{fault.position}: {fault.message}" if fault.position else fault.message
    return str(error).split("\n")[0]


@dataclass(frozen=True)
class Verdicts:
    """What each grammar made of a sentence: whether it accepts it, or the error that it met."""

    sentence: str
    good: bool
    by_grammar: Mapping[str, bool | Error]

    def right(self, grammar: str) -> bool:
        return self.by_grammar[grammar] is self.good

    @property
    def differ(self) -> bool:
        return len({each if isinstance(each, bool) else None for each in self.by_grammar.values()}) > 1


def score(verdicts: Sequence[Verdicts], grammar: str, *, good: bool) -> tuple[int, int]:
    """Coverage if `good`, else selectivity: how many sentences are judged rightly, out of how many."""
    relevant = [each for each in verdicts if each.good is good]
    return sum(each.right(grammar) for each in relevant), len(relevant)


def size(program: Program) -> tuple[int, str]:
    """The number of rules or arcs that the author wrote, lexical entries apart, and their unit."""
    if program.formalism:
        return program.formalism.size, {"atn": "arc", "lexicat": "category"}.get(
            program.formalism.parser, "rule"
        )
    if program.source.notation.family == "prolog":
        program = dcg.read(program.source)  # loading expands features and gaps into further rules
    rules = (item for item in program.items if isinstance(item, Rule))
    phrasal = (rule.extraposed or not _lexical(body) for rule in rules for body in _alternatives(rule.body))
    return sum(map(bool, phrasal)), "rule"


def _alternatives(body: Body) -> Sequence[Body]:
    return body[0].branches if len(body) == 1 and isinstance(body[0], Choice) else [body]


def _lexical(body: Body) -> bool:
    parts = [part for part in elements(body) if not isinstance(part, Goal | Choice)]
    return bool(parts) and all(isinstance(part, Terminal) for part in parts)
