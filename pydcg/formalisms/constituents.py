"""What the ATN, Marcus and Lexicat parsers share: their start, and constituents as trees and as text."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from pydcg.errors import UsageError
from pydcg.formalisms.registers import Child, RegisterNode, Registers, Value, Values
from pydcg.grammar.rules import NonTerminal
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.tree import Tree
from pydcg.terms.model import Compound, Term, chain
from pydcg.terms.writer import writeq

WORDS_SHOWN = 8


def start_term(task: Task) -> Term | None:
    """The one category that the user gave as the start, if any."""
    match task.start.body:
        case ():
            return None
        case (NonTerminal(term),):
            return term
    raise UsageError("the start of this grammar must be one category")


def start_name(task: Task, names: Collection[str], default: str) -> str:
    term = start_term(task)
    if term is None:
        return default
    if not isinstance(term, str) or term not in names:
        raise UsageError(f"the grammar cannot start at {writeq(term)}; choose from {', '.join(names)}")
    return term


def to_parse(task: Task, root: RegisterNode) -> Parse:
    """The constituent as a tree, with roles and features as arguments and each trace linked to its filler."""
    built: list[Tree | Term] = []
    trees: dict[object, Tree] = {}
    traces: list[tuple[Tree, object]] = []
    position = 0
    pending: list[tuple[Child, int | None]] = [((None, root), None)]  # with its start, once it is open
    while pending:
        child, start = pending.pop()
        role, node = child
        if isinstance(node, int):
            built.append(task.words[node])
            position += 1
        elif start is None:
            pending += [(child, position), *((each, None) for each in reversed(node.children))]
        else:
            first = len(built) - len(node.children)
            arguments = _arguments(role, node.registers)
            tree = Tree(node.label, arguments, tuple(built[first:]), (start, position), origin=task.origin)
            built[first:] = [tree]
            trees[node.identity] = tree
            if node.antecedent is not None:
                traces.append((tree, node.antecedent))
    _link([(gap, trees[antecedent]) for gap, antecedent in traces if antecedent in trees])
    return Parse(trees[root.identity], syntax=task.program.syntax)


def _link(pairs: list[tuple[Tree, Tree]]) -> None:
    fillers = {id(filler): filler for _, filler in pairs}.values()
    for number, filler in enumerate(sorted(fillers, key=lambda tree: tree.span), start=1):
        filler.filler = number
    for gap, filler in pairs:
        gap.gap = filler.filler


def _arguments(role: str | None, registers: Registers) -> tuple[Term, ...]:
    features = [
        (name, _term(value)) for name, value in registers.items() if value and isinstance(value, frozenset)
    ]
    return tuple(Compound("=", pair) for pair in ([("role", role), *features] if role else features))


def _term(values: Values) -> Term:
    members = sorted(values, key=str)
    return members[0] if len(members) == 1 else Compound("{}", (chain(members, ","),))


def covered(node: RegisterNode) -> Iterator[int]:
    """The indices of the tokens under a constituent, left to right."""
    pending: list[Iterator[Child]] = [iter(node.children)]
    while pending:
        _, child = next(pending[-1], (None, None))
        if child is None:
            pending.pop()
        elif isinstance(child, int):
            yield child
        else:
            pending.append(iter(child.children))


def phrase_text(node: RegisterNode, words: Sequence[Term]) -> str:
    """The constituent's first few words, or `_` if it has none."""
    shown = [str(words[index]) for index in islice(covered(node), WORDS_SHOWN + 1)]
    return " ".join([*shown[:WORDS_SHOWN], "..."] if len(shown) > WORDS_SHOWN else shown) or "_"


def value_text(value: Value, words: Sequence[Term]) -> str:
    """`(np the man)`, `past` or `{3s,3p}`."""
    if isinstance(value, RegisterNode):
        return f"({value.label} {phrase_text(value, words)})"
    members = ",".join(sorted(map(str, value)))
    return members if len(value) == 1 else f"{{{members}}}"


def word_at(task: Task, index: int) -> str:
    """A place in the sentence, for a note."""
    return (
        f'word {index + 1}, "{task.words[index]}"' if index < len(task.words) else "the end of the sentence"
    )
