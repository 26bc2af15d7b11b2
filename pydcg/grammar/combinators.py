r"""The nonterminals of library(dcg/high_order) as rules, so that what they run is packed under them.

    optional(Match, _) --> Match, !.
    optional(_, Default) --> Default, !.

    sequence(E, L) --> items(E, L).
    items(E, [H|T]) --> call(E, H), items(E, T).
    items(_, []) --> [].

    sequence(E, Sep, L) --> { unbound(L) }, separated(E, Sep, L).
    sequence(E, _, []) --> \+ call(E, _).
    separated(E, Sep, [H]) --> \+ \+ (call(E, _), Sep), call(E, H), \+ Sep, { doubtful }.
    separated(E, Sep, L) --> ( call(E, H), Sep -> { L = [H|T] }, separated(E, Sep, T)
                             ; call(E, H), { L = [H] } ).

With a separator, the library commits to the first element that one follows, but it has by then given the
earlier elements as solutions. Only its own search knows which those are, so a parse through one is doubtful.
"""

from pydcg.grammar.productions import DOUBTFUL, UNBOUND
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Call, Conditional, Cut, Goal, NonTerminal, Not, Rule
from pydcg.terms.model import NIL, Compound, Key, Term, Var, make_list

_E, _SEP, _L, _H, _T = map(Var, ("E", "Sep", "L", "H", "T"))


def _term(name: str, *arguments: Term) -> Term:
    return Compound(name, arguments)


def _element(value: Term) -> Call:
    return Call(_term("call", _E, value))


def _items(items: Term) -> Term:
    return _term("$items", _E, items)


def _separated(items: Term) -> Term:
    return _term("$separated", _E, _SEP, items)


_LAST, _MORE = make_list([_H]), make_list([_H], _T)
_RULES: dict[Key, list[list[Rule]]] = {
    ("optional", 2): [[Rule(_term("optional", _E, _L), (Call(each), Cut())) for each in (_E, _L)]],
    ("sequence", 2): [
        [Rule(_term("sequence", _E, _L), (NonTerminal(_items(_L)),))],
        [Rule(_items(_MORE), (_element(_H), NonTerminal(_items(_T)))), Rule(_items(NIL), ())],
    ],
    ("sequence", 3): [
        [
            Rule(_term("sequence", _E, _SEP, _L), (Goal(_term(UNBOUND, _L)), NonTerminal(_separated(_L)))),
            Rule(_term("sequence", _E, _SEP, NIL), (Not((_element(_H),)),)),
        ],
        [
            Rule(
                _separated(_LAST),
                (Not((Not((_element(_T), Call(_SEP))),)), _element(_H), Not((Call(_SEP),)), Goal(DOUBTFUL)),
            ),
            Rule(
                _separated(_L),
                (
                    Conditional(
                        (_element(_H), Call(_SEP)),
                        (Goal(_term("=", _L, _MORE)), NonTerminal(_separated(_T))),
                        (_element(_H), Goal(_term("=", _L, _LAST))),
                    ),
                ),
            ),
        ],
    ],
}


def library_rules(program: Program, key: Key) -> list[list[Rule]]:
    """The rules of the library's nonterminal and then those of its helper, if this is one that has them."""
    own = key in program.rules or (key[0], key[1] + 2) in program.clauses
    usable = "dcg/high_order" in program.libraries and not own and not program.extraposition
    return _RULES.get(key, []) if usable else []
