"""Mode analysis: the arguments that a forest can do without, such as hand-written trees.

    s(s(A, B)) --> n(A, N), n(B, N).
    n(n(dog), sg) --> [dog].

The first argument of `n` only ever meets a new variable, so it cannot fail: the parser leaves it out, and
replay builds it for the parses that are asked for. The second meets `N` twice, so it is kept.

Each argument place is given a mode, as in well-moded logic programs (Dembinski and Maluszynski 1985).
A place *defines* a variable where a rule receives a value: an `OUT` place in the body, an `IN` place in
the head. If all such places hold variables, each defined once and seen by no `KEPT` place, their
unifications can neither fail nor bind anything that is kept, so leaving them out changes no derivation.
`OUT` covers trees built on the way up, and `IN` the accumulators that carry them along.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, Backbone, backbone_of, goals_in
from pydcg.grammar.productions import ALL, FIRST, NONE, UNBOUND, UNIT, PureGrammar
from pydcg.grammar.program import derived
from pydcg.terms.model import Compound, Term, Var, args_of, key_of, variables

OUT, IN, KEPT = range(3)
"""Every place starts as `OUT`, and moves on when some rule does not allow its mode."""

_SAME = Var("X")


class Literal(NamedTuple):
    """A head or a call. `owner` is a nonterminal's number, a predicate's key, or one equation's identity."""

    owner: Hashable
    args: tuple[Term, ...]


class Definition(NamedTuple):
    """A production or a clause, seen as a flow of arguments. `terminals` are all that it must see whole."""

    head: Literal
    calls: Sequence[Literal] = ()
    terminals: Sequence[Term] = ()


def kept_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """For each nonterminal of the backbone, the argument places that may make a unification fail."""
    return derived(grammar, _kept_arguments)


def definitions(grammar: PureGrammar) -> list[Definition]:
    """The productions and clauses through which values may flow."""
    return derived(grammar, _definitions)


def _definitions(grammar: PureGrammar) -> list[Definition]:
    return [*_production_definitions(grammar), *_predicate_definitions(grammar)]


def _production_definitions(grammar: PureGrammar) -> Iterator[Definition]:
    backbone = backbone_of(grammar)
    entries: dict[int, Literal] = {}  # a lexicon made from templates has a few heads for many words
    for production, head, body in zip(grammar.productions, backbone.heads, backbone.bodies, strict=True):
        if len(body) == 1 and body[0] < GOAL and body[0] not in backbone.patterns:
            if type(production.head) is Compound and id(production.head) not in entries:
                entries[id(production.head)] = Literal(head, production.head.args)
            continue
        calls, equations, terminals = [], [], []
        for symbol, number in zip(production.body, body, strict=True):
            term = symbol.term
            if number < GOAL:
                terminals.append(term)
            elif type(term) is not Compound:
                continue
            elif number != GOAL:
                calls.append(Literal(number, term.args))
            elif key_of(term) == ("=", 2):
                equations.append(Literal(object(), term.args))
                yield Definition(Literal(equations[-1].owner, (_SAME, _SAME)))
            elif grammar.is_pure(term):
                calls.append(Literal(key_of(term), term.args))
            else:
                called, seen = _prolog_goal(backbone, term)
                calls += called
                terminals += seen
        if calls or equations or type(production.head) is Compound:
            # An equation can give or take a value, so it comes last, and leaves the calls their choice.
            yield Definition(Literal(head, args_of(production.head)), calls + equations, terminals)
    yield from (Definition(entry) for entry in entries.values())


def _prolog_goal(backbone: Backbone, goal: Compound) -> tuple[list[Literal], list[Term]]:
    """The calls that a Prolog goal makes, and the terms that it must see whole.

    A condition sees no more than its productions do, which keeps trees out of it. Its guard asks what
    the production with the condition has asked already.
    """
    if goal.name == UNBOUND:
        return [], []
    if key_of(goal) != UNIT or goal.args[0] == ALL:
        return [], [goal]
    wanted, head, _ = goal.args
    call = Literal(backbone.number(head), args_of(head))
    return ([call], []) if wanted == FIRST else ([call], [head]) if wanted == NONE else ([], [])


def _predicate_definitions(grammar: PureGrammar) -> Iterator[Definition]:
    for key, clauses in grammar.clauses.items():
        atomic = None  # one fact made of atoms says all that a whole lexicon of them would
        for clause in clauses:
            if clause.body != "true":
                yield from _clause_definitions(Literal(key, args_of(clause.head)), clause.body)
            elif set(map(type, args_of(clause.head))) == {str}:
                atomic = clause
            else:
                yield Definition(Literal(key, args_of(clause.head)))
        if atomic:
            yield Definition(Literal(key, args_of(atomic.head)))


def _clause_definitions(head: Literal, body: Term) -> Iterator[Definition]:
    """The clause, and a definition `X = X` of its own for each equation, since each has its own modes."""
    calls = []
    for goal in goals_in(body):
        owner: Hashable = key_of(goal)
        if owner == ("=", 2):
            owner = object()
            yield Definition(Literal(owner, (_SAME, _SAME)))
        calls.append(Literal(owner, args_of(goal)))
    yield Definition(head, calls)


def _kept_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    keys = backbone_of(grammar).keys
    if not any(arity for _, arity in keys):
        return [()] * len(keys)
    modes = _settle_modes(definitions(grammar))
    return [
        tuple(place for place, mode in enumerate(modes.get(number, ())) if mode == KEPT)
        for number in range(len(keys))
    ]


def _settle_modes(every: list[Definition]) -> dict[Hashable, list[int]]:
    modes: dict[Hashable, list[int]] = {}
    users: dict[Hashable, list[int]] = {}
    for number, definition in enumerate(every):
        for owner, args in (definition.head, *definition.calls):
            if owner not in modes:
                modes[owner], users[owner] = [OUT] * len(args), []
            users[owner].append(number)
    pending = [number for number, definition in enumerate(every) if definition.calls]
    while pending:
        changed = {owner for number in pending for owner in _demote(every[number], modes)}
        pending = sorted({number for owner in changed for number in users[owner]})
    return modes


def _demote(definition: Definition, modes: dict[Hashable, list[int]]) -> list[Hashable]:
    """Move on each place whose mode the definition does not allow, and give the owners of those places."""
    head, calls, terminals = definition
    defining = [(call, OUT) for call in calls if OUT in modes[call.owner]]
    if IN in modes[head.owner]:
        defining.insert(0, (head, IN))
    if not defining:
        return []
    kept = [
        arg
        for owner, args in (head, *calls)
        for arg, mode in zip(args, modes[owner], strict=True)
        if mode == KEPT and type(arg) is not str
    ]
    taken = set(variables(*kept, *terminals))
    changed = []
    for (owner, args), mode in defining:
        for place, arg in enumerate(args):
            if modes[owner][place] != mode:
                continue
            if type(arg) is Var and arg not in taken:
                taken.add(arg)
            else:
                modes[owner][place] += 1
                changed.append(owner)
    return changed
