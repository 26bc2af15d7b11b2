"""Pure goals solved in Python: SLD resolution in Prolog's order, indexed on any argument."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import Clause
from pydcg.limits import Budget
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of
from pydcg.terms.unify import Bindings, Resolver, rename, undo, unify, walk

Goals: TypeAlias = "tuple[Term, Goals] | None"
"""The goals still to prove, as a linked list that choice points can share."""

INDEXED_FROM = 8


def solve(grammar: PureGrammar, goal: Term, budget: Budget) -> Iterator[Term]:
    """The goal as each of its proofs leaves it."""
    bindings: Bindings = {}
    choices: list[Iterator[Goals]] = [iter([(goal, None)])]
    while choices:
        budget.tick()
        for goals in choices[-1]:
            if goals is None:
                yield _instance(grammar, goal, bindings)
            else:
                choices.append(_reduce(grammar, goals[0], goals[1], bindings))
            break
        else:
            choices.pop()


def _reduce(grammar: PureGrammar, goal: Term, rest: Goals, bindings: Bindings) -> Iterator[Goals]:
    """What is left to prove after each way of taking one step."""
    mark = len(bindings)
    match goal:
        case "true":
            yield rest
        case Compound(",", (first, second)):
            yield first, (second, rest)
        case Compound(";", (first, second)):
            yield first, rest
            undo(bindings, mark)
            yield second, rest
        case Compound("=", (left, right)):
            if unify(left, right, bindings):
                yield rest
        case _:
            for clause in candidates(grammar, goal, bindings):
                head, body = rename([clause.head, clause.body])
                if unify(head, goal, bindings):
                    yield body, rest
                undo(bindings, mark)
    undo(bindings, mark)


def candidates(grammar: PureGrammar, goal: Term, bindings: Bindings) -> Sequence[Clause]:
    """The clauses that the goal might match, in order: the fewest that one bound argument selects."""
    key = key_of(goal)
    clauses = grammar.clauses.get(key, [])
    if len(clauses) < INDEXED_FROM:
        return clauses
    fewest: tuple[Sequence[int], Sequence[int]] = range(len(clauses)), ()
    for place, arg in enumerate(args_of(goal)):
        if (symbol := _principal(walk(arg, bindings))) is not None:
            index = derived(grammar, _index, key, place)
            selected = index.get(symbol, ()), index.get(None, ())
            fewest = min(fewest, selected, key=lambda pair: len(pair[0]) + len(pair[1]))
    return [clauses[number] for number in sorted((*fewest[0], *fewest[1]))]


def _index(grammar: PureGrammar, key: Key, place: int) -> dict[Hashable, list[int]]:
    index: dict[Hashable, list[int]] = {}
    for number, clause in enumerate(grammar.clauses[key]):
        index.setdefault(_principal(args_of(clause.head)[place]), []).append(number)
    return index


def _principal(term: Term) -> Hashable:
    if isinstance(term, Var | list):
        return None
    return key_of(term) if isinstance(term, Compound) else term


def _instance(grammar: PureGrammar, goal: Term, bindings: Bindings) -> Term:
    resolved = Resolver(bindings)
    instance = resolved(goal)
    if resolved.cycles:
        name, arity = key = key_of(goal)
        position = grammar.clauses[key][0].position if key in grammar.clauses else None
        raise UnsupportedGrammarError(
            Diagnostic(position, f"a call to {name}/{arity} builds a cyclic term", "Use --parser prolog.")
        )
    return instance
