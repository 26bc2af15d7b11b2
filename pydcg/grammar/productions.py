"""The flat form of a pure grammar, which every forest-building and native parser runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Clause, Goal, NonTerminal, Rule, Terminal
from pydcg.terms.model import Key, Term, args_of, compound, key_of

Symbol: TypeAlias = Terminal | NonTerminal | Goal

START = "$start"


@dataclass(slots=True, eq=False)
class Production:
    """One alternative of a rule: a plain sequence, with its `=` goals already solved.

    Parsers need only `head` and `body`. The rest says how to build a tree: `pushes` symbols go
    on the filler list when it is complete, and with `gap` it takes one off instead of reading input.
    """

    head: Term
    body: tuple[Symbol, ...]
    rule: Rule | None = None
    pushes: int = 0
    gap: bool = False


@dataclass(eq=False)
class PureGrammar:
    """The productions that a start can reach, each nonterminal's in the order in which Prolog tries them.

    `productions[0]` is the only one for `'$start'`, whose arguments are the start's variables.
    Helper nonterminals have names that begin with `$`, and never show in trees. Extraposition is
    gone: the nonterminals in `threaded` (by their new arity) end in filler-in and filler-out
    arguments. Every goal is a call to one of `clauses`, whose bodies use only `,`, `;`, `=`,
    `true`, `fail` and further such calls.
    """

    program: Program
    start: Start
    productions: list[Production]
    clauses: dict[Key, list[Clause]]
    threaded: frozenset[Key] = frozenset()

    @cached_property
    def alternatives(self) -> dict[Key, list[int]]:
        """The numbers of each nonterminal's productions. One that is called but undefined is absent."""
        numbers: dict[Key, list[int]] = {}
        for number, production in enumerate(self.productions):
            numbers.setdefault(key_of(production.head), []).append(number)
        return numbers

    def category(self, term: Term) -> Term:
        """A nonterminal as its author wrote it, without the filler arguments."""
        if self.threaded and (key := key_of(term)) in self.threaded:
            return compound(key[0], args_of(term)[:-2])
        return term


def dotted_rule(head: str, body: Iterable[str], dot: int | None = None, arrow: str = "→") -> str:
    """`s → np • vp`, from symbols that are already text. With no dot, an empty body is written `ε`."""
    parts = list(body)
    if dot is not None:
        parts.insert(dot, "•")
    return " ".join([head, arrow, *(parts or ["ε"])])
