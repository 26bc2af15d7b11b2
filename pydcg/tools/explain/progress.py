"""How far a sentence can be read from the left, and the longest phrases in it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydcg.errors import LimitError
from pydcg.grammar.extraposition import NO_FILLERS
from pydcg.grammar.rules import general
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.notations.features.codec import FeatureCodec
from pydcg.parsers.chart.states import Category, DottedState
from pydcg.results.explanation import Cause, CauseKind, Constituent, cause_at
from pydcg.results.parses import Task
from pydcg.results.trace import show_category
from pydcg.terms.features.avm import MINUS
from pydcg.terms.hash_consing import decode
from pydcg.terms.model import Key, String, Term, Var, args_of, key_of
from pydcg.terms.unify import unify
from pydcg.tools.deduction.approximation import is_relaxed
from pydcg.tools.deduction.engine import Deduction, Edge, Table, edges_under, has_passed
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.transitions import Passed, Violation, borrowed
from pydcg.tools.deduction.vocabulary import Vocabulary, spelling

GAP_FEATURES = ("gap", "slash")
MOST_CONSTITUENTS = 6
MOST_GOALS = 3
LONGEST_VALUE = 60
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
    samples: Mapping[str, list[str]] = {}
    """Some words of those classes."""
    goals: tuple[Cause, ...] = ()
    """Those that failed there."""
    used: tuple[Key, ...] = ()
    """If it parses in a chart, the nonterminals that it takes."""
    exact: bool = True
    """Whether the grammar itself reads just as far. A chart without its cuts may read further."""


def progress(
    task: Task, vocabulary: Vocabulary, passed: Passed, budget: Budget, is_prefix: bool = False
) -> Progress:
    """Of a prefix, what could come next is wanted even if it is a sentence."""
    judge = Judge(vocabulary.grammar, task)
    with borrowed(vocabulary, passed) as transitions:
        chart = Deduction(transitions, task.tokens, budget, judge=judge)
        try:
            chart.run()
        except LimitError:
            return Progress(max(chart.columns), {}, finished=False)
        reached = max((at for at, edges in chart.columns.items() if any(map(has_passed, edges))), default=0)
        exact = not is_relaxed(vocabulary.grammar) and not judge.doubt
        if chart.roots and not is_prefix:
            return Progress(reached, {}, may_end=True, parses=True, used=_used(chart), exact=exact)
        goals = _failed_goals(task, chart, reached)
        chart.reopen(reached)
        expected, samples = _expected(task, vocabulary, chart, reached)
    samples = {name: [] if judge.doubt else words for name, words in samples.items()}
    may_end = any(edge.end == reached for edge in chart.start.answers)
    return Progress(
        reached, expected, may_end, classes=tuple(samples), samples=samples, goals=goals, exact=exact
    )


def _expected(
    task: Task, vocabulary: Vocabulary, chart: Deduction, position: int
) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The words that could come next by their categories, and samples for those that only a test defines."""
    classes, keys = chart.transitions.classes, chart.transitions.backbone.keys
    mode = "codes" if isinstance(task.words, str) else "words"
    expected: dict[str, list[str]] = {}
    samples: dict[str, list[str]] = {}
    readings = set()
    for edge in list(chart.columns[position]):
        if isinstance(state := edge.found, DottedState):
            nonterminal = edge.table.call.nonterminal
            name = keys[nonterminal][0]
            is_tested = mode == "words" and name[0] != "$" and any(True for _ in chart.unlisted(state))
            named = set(chart.next_classes(state, unlisted=not is_tested))
            readings |= {(nonterminal, number, False) for number in named}
            if is_tested:
                samples.setdefault(name, [])
                readings |= {(nonterminal, n, True) for n in chart.next_classes(state) if n not in named}
    # The words of large classes are the most typical, so they come first.
    for nonterminal, number, is_sample in sorted(readings, key=lambda each: (-len(classes[each[1]]), each)):
        words = (spelling(word, mode) for word in classes[number] if word not in vocabulary.made_up)
        (samples if is_sample else expected).setdefault(keys[nonterminal][0], []).extend(words)
    return expected, samples


def with_words(task: Task, read: Progress, charted: Progress | None) -> Progress:
    """Prolog has seen only that a test decides a token. A chart of the tokens up to there has the words."""
    if not charted or charted.reached != read.reached:
        return read
    refused = quote(task, read.reached, read.reached + 1)
    listed = [name for name in read.classes if name in charted.expected and name not in charted.samples]
    words = {name: [each for each in charted.expected[name] if each != refused] for name in listed}
    return read._replace(
        expected=read.expected | {name: read.expected.get(name, []) + each for name, each in words.items()},
        classes=tuple(name for name in read.classes if name not in listed),
        samples={name: [w for w in each if w != refused] for name, each in charted.samples.items()},
    )


def _used(chart: Deduction) -> tuple[Key, ...]:
    grammar, keys = chart.transitions.grammar, chart.transitions.backbone.keys
    numbers = sorted({edge.table.call.nonterminal for edge in edges_under(chart.roots)})
    return tuple(key_of(grammar.category(general(keys[number]))) for number in numbers)


def _failed_goals(task: Task, chart: Deduction, reached: int) -> tuple[Cause, ...]:
    """The last to fail. A test of one character is told as what was expected."""
    causes = (
        cause_at(*failed_goal(task, failure), (reached, end), failure.position)
        for end, failure in sorted(chart.failures, key=lambda each: -each[0])
        if (end > reached and not isinstance(task.words, str) if failure.tests_word else end >= reached)
    )
    return tuple(dict.fromkeys(causes))[:MOST_GOALS]


def failed_goal(task: Task, violation: Violation) -> tuple[CauseKind, str]:
    (goal,) = decode(violation.values)
    if task.program.source.notation.family == "nltk":  # its only goals compare two meanings
        found, wanted = (task.program.decode(each) for each in args_of(goal))
        return (
            "clash",
            f"the rule wants the meaning {_meaning(task, wanted)} where it finds {_meaning(task, found)}",
        )
    return (
        "goal",
        f"the goal {written(task, args_of(goal)[0] if key_of(goal) == ('once', 1) else goal)} fails",
    )


def _meaning(task: Task, value: Term) -> str:
    return f"<{value}>" if isinstance(value, String) else written(task, value)


def written(task: Task, term: Term) -> str:
    text = show_category(task.program, term, {})
    return text if len(text) <= LONGEST_VALUE else text[:LONGEST_VALUE] + "..."


def constituents(task: Task, vocabulary: Vocabulary, budget: Budget) -> Iterator[Constituent]:
    """The longest phrase at the start of the sentence, then the longest after that, and so on."""
    position, pieces = 0, 0
    with borrowed(vocabulary, passed_arguments) as transitions:
        judge = Judge(vocabulary.grammar, task, trusting=True)
        chart = Deduction(transitions, task.tokens, budget, judge=judge, lookahead=False)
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
    """Call, with no filler waiting, every nonterminal that a tree shows and that may begin here."""
    transitions, mask = chart.transitions, chart.token(position).mask
    for number, (name, arity) in enumerate(transitions.backbone.keys):
        given = arity - 2 if (name, arity) in transitions.grammar.threaded else arity
        is_shown = not name.startswith("$") and (name, given) not in task.program.hidden
        if is_shown and mask & transitions.trees.mask(number):
            args = [NO_FILLERS if place == given else Var() for place in transitions.trees.passed[number]]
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
