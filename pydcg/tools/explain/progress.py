"""How far a sentence can be read from the left, and the longest phrases in it."""

from collections.abc import Iterator
from typing import NamedTuple

from pydcg.errors import LimitError
from pydcg.grammar.extraposition import NO_FILLERS
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.notations.features.codec import FeatureCodec
from pydcg.parsers.chart.states import Category, DottedState
from pydcg.results.explanation import Constituent
from pydcg.results.parses import Task
from pydcg.terms.features.avm import MINUS
from pydcg.terms.hash_consing import decode
from pydcg.terms.model import Term, Var
from pydcg.terms.unify import unify
from pydcg.tools.deduction.engine import Deduction, Edge, Table
from pydcg.tools.deduction.transitions import Passed, borrowed
from pydcg.tools.deduction.vocabulary import Vocabulary, spelling

GAP_FEATURES = ("gap", "slash")
MOST_CONSTITUENTS = 6
LONGEST_QUOTE = 44


class Progress(NamedTuple):
    """`expected` has the words that could come next, by category. `may_end` says that none need come.

    Unless it is `finished`, time ran out, and the sentence can be read at least this far.
    """

    reached: int
    expected: dict[str, list[str]]
    may_end: bool = False
    parses: bool = False
    finished: bool = True
    classes: tuple[str, ...] = ()
    """The nonterminals that could come next, and whose tokens a test decides."""
    lexeme: str | None = None
    """If it was a second stage after a lexer that stopped, the lexer's token there; "" at the end."""


def progress(task: Task, vocabulary: Vocabulary, passed: Passed, budget: Budget) -> Progress:
    with borrowed(vocabulary, passed) as transitions:
        chart = Deduction(transitions, task.tokens, budget)
        try:
            chart.run()
        except LimitError:
            return Progress(max(chart.columns), {}, finished=False)
        reached = max(chart.columns)
        if chart.roots:
            return Progress(reached, {}, may_end=True, parses=True)
        chart.reopen(reached)
        classes = {
            (edge.table.call.nonterminal, number)
            for edge in chart.columns[reached]
            if isinstance(edge.found, DottedState)
            for numbers, _ in transitions.next_words(edge.found, budget)
            for number in numbers
        }
    mode = "codes" if isinstance(task.words, str) else "words"
    expected: dict[str, list[str]] = {}
    # The words of large classes are the most typical, so they come first.
    for nonterminal, number in sorted(classes, key=lambda each: (-len(vocabulary.classes[each[1]]), each)):
        words = (word for word in vocabulary.classes[number] if word not in vocabulary.made_up)
        name = transitions.backbone.keys[nonterminal][0]
        expected.setdefault(name, []).extend(spelling(word, mode) for word in words)
    return Progress(reached, expected, any(edge.end == reached for edge in chart.start.answers))


def constituents(task: Task, vocabulary: Vocabulary, budget: Budget) -> Iterator[Constituent]:
    """The longest phrase at the start of the sentence, then the longest after that, and so on."""
    position, pieces = 0, 0
    with borrowed(vocabulary, passed_arguments) as transitions:
        chart = Deduction(transitions, task.tokens, budget, lookahead=False)
        while position < len(task.tokens) and pieces < MOST_CONSTITUENTS:
            tables = list(_predict_all(task, chart, position))
            chart.run()
            whole = {edge for table in tables for edge in table.answers if _is_whole(task, chart, edge)}
            end = max((edge.end for edge in whole), default=position)
            if end > position:
                # The last to be found is the highest in the tree, but the start symbol says least.
                rivals = (edge for edge in reversed(chart.columns[end]) if edge in whole)
                top = min(rivals, key=lambda edge: edge.table.call.nonterminal == 1)
                label = transitions.backbone.keys[top.table.call.nonterminal][0]
                yield Constituent(label, (position, end), quote(task, position, end))
            position, pieces = max(end, position + 1), pieces + 1


def _predict_all(task: Task, chart: Deduction, position: int) -> Iterator[Table]:
    """CallPattern, with no filler waiting, every nonterminal that a tree shows and that may begin here."""
    transitions, mask = chart.transitions, chart.token(position).mask
    for number, (name, arity) in enumerate(transitions.backbone.keys):
        written = arity - 2 if (name, arity) in transitions.grammar.threaded else arity
        if mask >> number & 1 and not name.startswith("$") and (name, written) not in task.program.hidden:
            args = [NO_FILLERS if place == written else Var() for place in transitions.trees.passed[number]]
            yield chart.predict(transitions.call_with(number, args), position)


def _is_whole(task: Task, chart: Deduction, edge: Edge) -> bool:
    """Whether a constituent leaves no filler waiting, and has no gap for one from outside."""
    transitions, nonterminal = chart.transitions, edge.table.call.nonterminal
    assert isinstance(edge.found, Category)
    name, arity = key = transitions.backbone.keys[nonterminal]
    args = dict(zip(transitions.trees.kept[nonterminal], decode(edge.found.args), strict=True))
    wanted: dict[int, Term] = {arity - 1: NO_FILLERS} if key in transitions.grammar.threaded else {}
    wanted |= dict.fromkeys(gap_places(task, name), MINUS)
    return all(unify(args[place], value, {}) for place, value in wanted.items() if place in args)


def gap_places(task: Task, name: str) -> list[int]:
    """The arguments in which a category with named features carries its gap."""
    codec = task.program.codec
    layout = codec.categories.get(name) if isinstance(codec, FeatureCodec) else None
    return [
        place for place, feature in enumerate(layout.features if layout else ()) if feature in GAP_FEATURES
    ]


def quote(task: Task, start: int, end: int) -> str:
    """The text of some tokens, with its middle left out if it is long."""
    if isinstance(task.words, str):
        text, half = task.words[start:end], LONGEST_QUOTE // 2
        return text if len(text) <= LONGEST_QUOTE else f"{text[:half]}...{text[-half:]}"
    words = list(map(str, task.words[start:end]))
    text = " ".join(words)
    return (
        text if len(text) <= LONGEST_QUOTE or len(words) < 8 else " ".join([*words[:3], "...", *words[-3:]])
    )
