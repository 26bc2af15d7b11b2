"""A loaded grammar file: its rules, clauses and directives, and what they declare."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from pydcg.errors import Diagnostic, GoalError
from pydcg.grammar.rules import Body, Clause, Directive, Goal, Item, NonTerminal, Rule, elements
from pydcg.limits import bulk_allocation
from pydcg.source import Source
from pydcg.terms.model import Compound, Key, Term, Var, args_of, compound, key_of, subterms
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


class Guesser(Protocol):
    """Guesses the classes of words that the lexicon lacks."""

    def guess(self, word: str, first: bool) -> Term | None:
        """The first argument of the word's `unknown_word/2` token. `first` in its sentence, or not."""

    def is_doubtful(self, guess: Term) -> bool:
        """Whether the word may well be a slip."""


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


class Scope(Protocol):
    """Names as the grammar's own file sees them, once its modules are linked (notations/dcg/linking.py)."""

    def goal(self, goal: Term) -> Term:
        """A goal that the user wrote, with the program's names for what it calls."""

    def body(self, body: Body) -> Body:
        """The same for a rule body."""


class Reading(NamedTuple):
    """How a file is read."""

    sandbox: bool = False
    skip_bad_clauses: bool = False
    ask: "Callable[[Program, str], Mapping[str, Term] | None] | None" = None
    """Gives the first solution of a goal in SWI-Prolog, once that has loaded the program."""


@dataclass(eq=False)
class Program:
    """The one form that every notation is read into. Transformations make a new one with `replace`.

    `items` holds no directive that only pydcg understands: those are in the fields below.
    The rules and clauses of the user's own modules are among the items, `renamed` where names clash.
    """

    source: Source
    items: list[Item] = field(default_factory=list)
    syntax: Syntax = field(default_factory=Syntax)
    start: Start | None = None
    leading: Key | None = None
    """The nonterminal that counts as the first, if what comes before it is a module's, or a message."""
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
    character_readers: Mapping[Key, str] = field(default_factory=dict)
    """The imported nonterminals that are known to read characters, each with "codes" or "chars"."""
    opaque: bool = False
    """Whether loading the file may add or rewrite clauses in ways that only Prolog can tell."""
    rewritten: Diagnostic | None = None
    """Why the rules may not mean what they seem to, if Prolog rewrites them as they load."""
    codec: Codec | None = None
    feature_directives: tuple[Directive, ...] = ()
    """The templates, morphology and word lists that were compiled away, for `extend` to add words by."""
    formalism: Formalism | None = None
    functions: Mapping[Key, Callable[..., object]] = field(default_factory=dict)
    """The predicates that are Python functions. They have no clauses, and are among `imported` too."""
    warnings: tuple[Diagnostic, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The name as written for each name, such as `'lexer:item'`, that keeps two modules' predicates apart."""
    borrowed: frozenset[Key] = frozenset()
    """The nonterminals of linked modules. Like a library's, they need not be used and are no start."""
    scope: Scope | None = None
    reading: Reading = field(default_factory=Reading)
    trespass: Diagnostic | None = None
    """The first thing done in loading that the sandbox would not have allowed."""
    guesser: Guesser | None = None

    @cached_property
    def rules(self) -> dict[Key, list[Rule]]:
        rules: dict[Key, list[Rule]] = {}
        for item in self.items:
            if isinstance(item, Rule):
                rules.setdefault(key_of(item.head), []).append(item)
        return {self.leading: rules[self.leading]} | rules if self.leading in rules else rules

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

    @cached_property
    def gaps(self) -> dict[Key, None]:
        """The nonterminals that some rule extraposes."""
        rules = (rule for group in self.rules.values() for rule in group)
        symbols = (each.symbol for rule in rules for each in rule.extraposed)
        return dict.fromkeys(key_of(each.term) for each in symbols if isinstance(each, NonTerminal))

    def shares_predicate(self, nonterminal: Key) -> bool:
        """Whether `name//N` is the predicate `name/N+2`: with its clauses, its declarations and its callers.

        In a DCG it always is. Pereira's translation adds four arguments, so in an extraposition
        grammar the facts `pron/3` are no part of a `pron//1` that has rules or is extraposed.
        """
        if not self.extraposition or (nonterminal not in self.rules and nonterminal not in self.gaps):
            return True
        predicate = nonterminal[0], nonterminal[1] + 2
        return not any(predicate in keys for keys in (self.clauses, self.imported, self._word_lists))

    @cached_property
    def _word_lists(self) -> set[Key]:
        """Predicates that a directive names as `pron/3`, and that the rules of `pron//1` look words up in."""
        found: set[Key] = set()
        for part in subterms([directive.goal for directive in self.directives]):
            match part:
                case Compound("/", (str(name), int(arity))):
                    body = [
                        each for rule in self.rules.get((name, arity - 2), ()) for each in elements(rule.body)
                    ]
                    goals = [each.term for each in body if isinstance(each, Goal)]
                    found |= {(name, arity)} & set(map(key_of, subterms(goals)))
        return found

    def nonterminals_called(self, predicate: Key) -> list[Key]:
        """The nonterminals whose rules a goal runs by calling this predicate. As a rule there are none."""
        name, arity = predicate
        two, four = (name, arity - 2), (name, arity - 4)
        found = [two] if two in self.rules and self.shares_predicate(two) else []
        taken = predicate in self.clauses or predicate in self.imported
        takes_four = self.extraposition and (four in self.rules or four in self.gaps) and not taken
        return [*found, four] if takes_four else found

    def sandboxed(self, asked: bool) -> bool:
        """Whether a query runs in the sandbox. Raises `GoalError` if it is too late for that."""
        if asked and self.trespass:
            raise GoalError(self.trespass)
        return bool(asked) or self.reading.sandbox

    def decode(self, term: Term) -> Term:
        """A category or value as its author would write it, with any features by name."""
        if self.renamed and isinstance(term, str | Compound) and (name := self.renamed.get(key_of(term)[0])):
            return compound(name, args_of(term))
        return self.codec.decode(term) if self.codec else term

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def derived(owner: object, build: Callable[..., T], *args: Hashable) -> T:
    """`build(owner, *args)`, worked out once and kept as long as `owner`: for tables made from a grammar."""
    cache = vars(owner).setdefault("_derived", {})
    key = (build, *args)
    if key not in cache:
        with bulk_allocation():
            cache[key] = build(owner, *args)
    return cast(T, cache[key])
