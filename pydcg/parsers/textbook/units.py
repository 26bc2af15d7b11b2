"""Where the units of a grammar stand, for parsers whose tables must know what each rule reads.

    n(sg) --> [sheep], !.           det --> [a], [few], !.
    n(pl) --> [W], { plural(W) }.   det --> [].

Both run depth first, as goals that read tokens. `n` always reads one word, so the tables take it for a part
of speech. What `det` reads is known only once it has run, and that takes a parser that works top-down.
"""

from dataclasses import replace
from itertools import product

from pydcg.errors import Diagnostic
from pydcg.grammar.productions import ALL, FIRST, UNIT, Production, PureGrammar
from pydcg.grammar.purity import defined_elsewhere
from pydcg.grammar.rules import Body, Choice, Cut, Goal, Terminal, elements
from pydcg.parsers.goals import refusal
from pydcg.source import Position
from pydcg.terms.model import Term, Var, args_of, key_of


class Units:
    """`entries` are the productions that are a unit of one word, each with the terminals that it may read.

    `grammar` has `[_]` in place of each. `users` are the other productions with a unit, and `readers` those
    of them in which it may read, with its place in the file.
    """

    def __init__(self, grammar: PureGrammar) -> None:
        self.entries: dict[int, list[Term]] = {}
        self.users: set[int] = set()
        self.readers: dict[int, Position | None] = {}
        self.grammar = grammar
        if not grammar.units:
            return
        productions = list(grammar.productions)
        for number, production in enumerate(productions):
            if words := _one_word(grammar, production):
                self.entries[number] = words
                productions[number] = replace(production, body=(Terminal(Var()),))
                continue
            for part in production.body:
                if isinstance(part, Goal) and key_of(part.term) == UNIT:
                    self.users.add(number)
                    if _may_read(grammar, part.term):
                        self.readers.setdefault(number, part.position)
        self.grammar = replace(grammar, productions=productions)

    def require_known_words(self, user: str) -> None:
        """Refuse the grammar if a unit hides what a rule reads."""
        for place in self.readers.values():
            message = (
                f"{user} must know which words a rule reads, and here a cut, a condition or Prolog decides"
            )
            raise refusal(Diagnostic(place, message), "Use --parser prolog, chart, earley or top-down.")


def _may_read(grammar: PureGrammar, goal: Term) -> bool:
    wanted, head, _ = args_of(goal)
    body = grammar.units[key_of(head)].body
    return wanted in (ALL, FIRST) and not all(
        isinstance(part, Goal | Cut | Choice) for part in elements(body)
    )


def _one_word(grammar: PureGrammar, production: Production) -> list[Term]:
    """The terminals of a nonterminal that is a unit, if each of its rules reads just one."""
    key = key_of(production.head)
    if not production.transparent or grammar.threaded or defined_elsewhere(grammar.program, key):
        return []
    rules = grammar.program.rules.get(key, [])
    if not all(not rule.pushback and _lengths(rule.body) == {1} for rule in rules):
        return []
    return [part.term for rule in rules for part in elements(rule.body) if isinstance(part, Terminal)]


def _lengths(body: Body) -> set[int]:
    """How many words a body may read. 2 stands for more than one, or for not knowing."""
    lengths = {0}
    for part in body:
        if isinstance(part, Choice):
            own = set().union(*map(_lengths, part.branches))
        else:
            own = {0 if isinstance(part, Goal | Cut) else 1 if isinstance(part, Terminal) else 2}
        lengths = {min(before + more, 2) for before, more in product(lengths, own)}
    return lengths
