"""A loaded grammar file: its rules, clauses and directives, and what they declare."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Protocol, TypeVar, cast

from pydcg.errors import Diagnostic
from pydcg.grammar.rules import Body, Clause, Directive, Item, Rule
from pydcg.source import Source
from pydcg.terms.model import Key, Term, Var, key_of
from pydcg.terms.syntax import Syntax

T = TypeVar("T")


@dataclass(eq=False)
class Start:
    """What a sentence is parsed as, and the named variables whose bindings each parse reports."""

    body: Body
    variables: dict[str, Var] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return Start, (self.body, self.variables)  # without the tables derived from it


class Codec(Protocol):
    """Translates between the categories that a user writes and the plain terms that the rules hold."""

    def encode(self, term: Term) -> Term:
        """The plain term for a nonterminal in a start."""

    def decode(self, term: Term) -> Term:
        """What a tree shows for a category, or a parse for a binding."""


class Formalism(Protocol):
    """A grammar that is not made of rules (an ATN, a Marcus grammar, a categorial lexicon)."""

    @property
    def parser(self) -> str:
        """The name of the one parser that runs it."""

    @property
    def words(self) -> Collection[Term]:
        """Its vocabulary, which guides tokenising."""

    @property
    def size(self) -> int:
        """Its number of arcs, rules or categories, lexical entries apart."""


@dataclass(eq=False)
class Program:
    """The one form that every notation is read into. Transformations make a new one with `replace`.

    `items` holds no directive that only pydcg understands: those are in the fields below.
    """

    source: Source
    items: list[Item] = field(default_factory=list)
    syntax: Syntax = field(default_factory=Syntax)
    start: Start | None = None
    hidden: frozenset[Key] = frozenset()
    """Nonterminals whose children take their place in trees."""
    preferences: frozenset[tuple[Term, Term]] = frozenset()
    """Pairs of a word and the first word of a phrase that it prefers as its sister."""
    extraposition: bool = False
    """Whether `,` on the left of a rule extraposes, rather than pushing back."""
    imported: frozenset[Key] = frozenset()
    """Predicates that come from Prolog's libraries or other modules, by their full arity."""
    libraries: frozenset[str] = frozenset()
    """The libraries that the file loads, such as "dcg/basics"."""
    opaque: bool = False
    """Whether loading the file may add or rewrite clauses in ways that only Prolog can tell."""
    rewritten: Diagnostic | None = None
    """Why the rules may not mean what they seem to, if Prolog rewrites them as they load."""
    codec: Codec | None = None
    formalism: Formalism | None = None
    warnings: tuple[Diagnostic, ...] = ()

    @cached_property
    def rules(self) -> dict[Key, list[Rule]]:
        rules: dict[Key, list[Rule]] = {}
        for item in self.items:
            if isinstance(item, Rule):
                rules.setdefault(key_of(item.head), []).append(item)
        return rules

    @cached_property
    def clauses(self) -> dict[Key, list[Clause]]:
        clauses: dict[Key, list[Clause]] = {}
        for item in self.items:
            if isinstance(item, Clause):
                clauses.setdefault(key_of(item.head), []).append(item)
        return clauses

    @cached_property
    def directives(self) -> list[Directive]:
        return [item for item in self.items if isinstance(item, Directive)]

    @cached_property
    def probabilistic(self) -> bool:
        return any(rules[0].probability is not None for rules in self.rules.values())

    def decode(self, term: Term) -> Term:
        """A category or value as its author would write it, with any features by name."""
        return self.codec.decode(term) if self.codec else term

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def derived(owner: object, build: Callable[..., T], *args: Hashable) -> T:
    """`build(owner, *args)`, worked out once and kept as long as `owner`: for tables made from a grammar."""
    cache = vars(owner).setdefault("_derived", {})
    key = (build, *args)
    if key not in cache:
        cache[key] = build(owner, *args)
    return cast(T, cache[key])
