"""Slicing (Weiser 1981): a grammar without the goals that would keep many values apart in a chart.

    sum(V) --> num(A), [+], sum(B), { V is A + B }.

With every word possible at each place, each total is an edge of its own. If nothing tests the total, the
goal can go, and mode analysis then leaves the numbers out as it does a tree.
"""

from collections.abc import Iterator
from dataclasses import replace

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.extraposition import WORD_HELPER
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import SIDE_EFFECT, TESTS, Production, PureGrammar, Symbol
from pydcg.grammar.program import derived
from pydcg.grammar.purity import redefines
from pydcg.grammar.rules import Goal, NonTerminal, Terminal
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, variables
from pydcg.tools.deduction.approximation import Approximation

_CONVERSIONS = """
    =.. atom_codes atom_chars atom_string char_code name number_codes number_chars string_chars string_codes
    term_to_atom succ reverse
"""
OUTPUTS: dict[Key, tuple[int, ...]] = {
    **{(name, 2): (0, 1) for name in _CONVERSIONS.split()},
    **{(name, 2): (1,) for name in ("length", "atom_length", "atomic_list_concat", "sum_list", "msort")},
    **{(name, 2): (1,) for name in ("sort", "flatten", "append", "upcase_atom", "downcase_atom")},
    **{(name, 3): (2,) for name in ("append", "atom_concat", "string_concat", "atomic_list_concat", "plus")},
    ("is", 2): (0,),
}
"""The library goals that only compute a value, with the places that may take it."""

Place = tuple[int, int]
"""A production and a symbol of its body."""


def without_idle_values(grammar: PureGrammar) -> PureGrammar:
    """Without the computations whose results nothing looks at. Only an error in one is lost."""
    return derived(grammar, _without_idle_values) if grammar.has_prolog_goals else grammar


def _without_idle_values(grammar: PureGrammar) -> PureGrammar:
    idle = dict(_computations(grammar))
    while idle and (needed := _needed(grammar, idle)):
        idle = {place: result for place, result in idle.items() if place not in needed}
    return _changed(grammar, dict.fromkeys(idle, ()))


def _computations(grammar: PureGrammar) -> Iterator[tuple[Place, Var]]:
    """Each with its result. One that takes a word is cheap, and its error tells which words fit."""
    for number, production in enumerate(grammar.productions):
        for dot, symbol in enumerate(production.body):
            if type(symbol) is not Goal or redefines(grammar.program, key := key_of(symbol.term)):
                continue
            args = args_of(symbol.term)
            if key in OUTPUTS and _words(production.body).isdisjoint(variables(symbol.term)):
                earlier = variables(*(each.term for each in production.body[:dot]))
                results = (args[place] for place in OUTPUTS[key])
                if new := [each for each in results if isinstance(each, Var) and each not in earlier]:
                    yield (number, dot), new[0]


def _needed(grammar: PureGrammar, idle: dict[Place, Var]) -> set[Place]:
    """With a nonterminal in place of each computation, mode analysis says whose result must be kept."""
    names = {place: f"$computed{number}" for number, place in enumerate(idle)}
    calls: dict[Place, tuple[Symbol, ...]] = {
        place: (NonTerminal(Compound(names[place], (result,))),) for place, result in idle.items()
    }
    trial = _changed(grammar, calls)
    trial.productions += [Production(Compound(name, ("value",)), ()) for name in names.values()]
    kept = dict(zip(backbone_of(trial).keys, kept_arguments(trial), strict=True))
    return {place for place, name in names.items() if kept[name, 1]}


def with_word_tests_only(grammar: PureGrammar) -> PureGrammar:
    """Without any Prolog goal that takes a value from another phrase, so that values cannot multiply."""
    grammar = without_idle_values(grammar)
    return derived(grammar, _with_word_tests_only) if grammar.has_prolog_goals else grammar


def _with_word_tests_only(grammar: PureGrammar) -> PureGrammar:
    dropped = (
        (number, dot) for number, each in enumerate(grammar.productions) for dot in _costly(grammar, each)
    )
    return _changed(grammar, dict.fromkeys(dropped, (Goal(SIDE_EFFECT),)))


def _costly(grammar: PureGrammar, production: Production) -> Iterator[int]:
    """A test of a term's type stays too. That term is a word or a body, since nothing computes one."""
    local: set[Var] = set()
    foreign: set[Var] = set()
    for dot, symbol in enumerate(production.body):
        own = set(variables(symbol.term))
        if type(symbol) is Terminal or key_of(symbol.term)[0].startswith(WORD_HELPER):
            local |= own
        elif type(symbol) is NonTerminal:
            foreign |= own - local
        elif grammar.is_pure(symbol.term) or (own & local and not own & foreign):
            if _accumulates(symbol.term, own - local, production.head):
                foreign |= own - local
                yield dot
            elif own & local:
                local |= own - foreign
        elif own and not _tests_type(symbol.term) and production.rule and production.rule.position:
            foreign |= own - local
            yield dot


def _accumulates(goal: Term, unknown: set[Var], head: Term) -> bool:
    """Whether a computation joins a word to a value that its rule was given, as `A1 is A0 * 10 + D` does."""
    return key_of(goal) in OUTPUTS and len(unknown) > 1 and not unknown.isdisjoint(variables(head))


def _tests_type(goal: Term) -> bool:
    return key_of(goal) in TESTS and len(args_of(goal)) == 1


def _words(body: tuple[Symbol, ...]) -> set[Var]:
    return set(variables(*(symbol.term for symbol in body if type(symbol) is Terminal)))


def _changed(grammar: PureGrammar, changes: dict[Place, tuple[Symbol, ...]]) -> PureGrammar:
    if not changes:
        return grammar
    assert isinstance(grammar, Approximation)
    productions = list(grammar.productions)
    for number in {number for number, _ in changes}:
        parts = (changes.get((number, dot), (each,)) for dot, each in enumerate(productions[number].body))
        productions[number] = replace(productions[number], body=tuple(s for part in parts for s in part))
    return replace(grammar, productions=productions, relaxed=True)
