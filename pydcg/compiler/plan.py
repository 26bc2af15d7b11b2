"""What the compiler decides about a program as a whole: each nonterminal's predicates and their names."""

from copy import copy
from enum import Enum
from functools import cached_property

from pydcg.compiler.emit import Point, call
from pydcg.compiler.events import FIRST_LABEL
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import (
    Choice,
    Clause,
    Directive,
    Extraposed,
    Rule,
    Terminal,
    elements,
    general,
)
from pydcg.notations.dcg.libraries import PROTECTED_PREDICATES, is_system_predicate
from pydcg.notations.dcg.usage import asserted, unsupplied
from pydcg.terms.model import Compound, Key, Term, args_of, key_of
from pydcg.terms.unify import rename, unify

PROTECTED = frozenset((name, arity - 2) for name, arity in PROTECTED_PREDICATES if arity >= 2)
"""The nonterminals whose predicates SWI-Prolog does not let a file redefine."""


class Variant(Enum):
    """The translations of a rule. The first is the standard one; the others also list the tree's events."""

    PLAIN = "xg"
    TREE = "tree"
    TRACE = "trace"


class Plan:
    def __init__(self, program: Program, module: str, sandboxed: bool = False, tuned: bool = True) -> None:
        self.program = program
        self.module = module
        self.sandboxed = sandboxed
        self.tuned = tuned
        self.separator = _separator(program)
        self.definitions = _definitions(program)
        self.extraposed: list[Extraposed] = [
            each for rules in program.rules.values() for rule in rules for each in rule.extraposed
        ]
        self.threaded = bool(self.extraposed)
        symbols = [each.symbol for each in self.extraposed]
        self.gaps = program.gaps
        self.moved_words = rename([each.term for each in symbols if isinstance(each, Terminal)])
        self.blocks_input = any(each.adjacent for each in self.extraposed)
        declared = {(name, arity - 2): how for (name, arity), (how, _) in declarations(program).items()}
        self._declared = {key: how for key, how in declared.items() if program.shares_predicate(key)}
        self.with_four = dict.fromkeys(
            filter(self._takes_four, [*program.rules, *self.gaps] if program.extraposition else ())
        )
        """The nonterminals that clauses can call with Pereira's four more arguments."""
        self.renamed = {
            key
            for key in program.rules
            if key in PROTECTED or not program.shares_predicate(key) or (key[0], key[1] - 2) in self.with_four
        }
        """Those whose name, with two more arguments, is another predicate's."""

    def _takes_four(self, key: Key) -> bool:
        """Unless the predicate of that name and arity is something else already."""
        program, predicate = self.program, (key[0], key[1] + 4)
        return key in program.nonterminals_called(predicate) and not (
            predicate in declarations(program)
            or predicate in asserted(program)
            or (key[0], key[1] + 2) in derived(program, unsupplied)
            or is_system_predicate(predicate)
        )

    @cached_property
    def unthreaded(self) -> "Plan":
        """The same plan, but with no filler list."""
        plan = copy(self)
        plan.threaded, plan.blocks_input, plan.gaps, plan.moved_words = False, False, {}, []
        return plan

    def tabled(self, key: Key) -> bool:
        return self._declared.get(key) == "table"

    def dynamic(self, key: Key) -> bool:
        """Whether clauses may come from elsewhere than the file's own text."""
        return key in self._declared and not self.tabled(key)

    def changeable(self, key: Key) -> bool:
        return self.program.opaque or self.dynamic(key)

    def follows_changes(self, key: Key) -> bool:
        """Whether a nonterminal turns into a leaf once its clauses are no longer just its rules."""
        return self.changeable(key) and not self.threaded

    def may_be_moved(self, word: Term) -> bool:
        return any(unify(word, moved, {}) for moved in self.moved_words)

    def has_rules(self, key: Key, variant: Variant) -> bool:
        """Whether the variant is made from the nonterminal's rules. If not, the nonterminal is a leaf."""
        if key not in self.definitions or (self.threaded and self.dynamic(key)):
            return False
        return key not in self._leaves or (variant is Variant.PLAIN and not self.threaded)

    def has_predicate(self, key: Key, variant: Variant) -> bool:
        return key in self.gaps or self.has_rules(key, variant)

    def has_standard_predicate(self, key: Key) -> bool:
        """Whether anything but the filler list may supply the nonterminal."""
        program, predicate = self.program, (key[0], key[1] + 2)
        return (
            key in program.rules
            or (predicate in program.clauses and program.shares_predicate(key))
            or self.dynamic(key)
            or (predicate in program.imported and key not in self.gaps)
        )

    def opening(self, category: Term) -> Term:
        """The event that opens a node."""
        number = self._label_events.get(category) if isinstance(category, str) else None
        return number or Compound("node", (category,))

    @cached_property
    def labels(self) -> list[str]:
        return [name for name, arity in self.definitions if not arity]

    @cached_property
    def _label_events(self) -> dict[str, int]:
        return {name: event for event, name in enumerate(self.labels, FIRST_LABEL)}

    @cached_property
    def _leaves(self) -> set[Key]:
        """A list of words needs no second translation, and `=>` clauses cannot have one."""
        return {
            key
            for key, items in self.definitions.items()
            if (not self.threaded and all(map(_is_lexical, items)))
            or any(isinstance(item, Clause) and item.neck != ":-" for item in items)
        }

    def standard_name(self, key: Key) -> str:
        """The name of the predicate with two more arguments."""
        return f"{key[0]}{self.separator}nt" if key in self.renamed else key[0]

    def standard_head(self, key: Key) -> Term:
        return general((self.standard_name(key), key[1] + 2))

    def name(self, key: Key, variant: Variant) -> str:
        if variant is Variant.PLAIN and not self.threaded:
            return self.standard_name(key)
        return key[0] + self.suffix(variant)

    def suffix(self, variant: Variant) -> str:
        return self.separator + variant.value

    def inner_name(self, key: Key, variant: Variant) -> str:
        """The name for the rules themselves, where the nonterminal's predicate must do more than run them."""
        if variant is Variant.PLAIN:
            return f"{key[0]}{self.separator}left"
        return f"{key[0]}{self.suffix(variant)}_rules"

    def inner_goal(self, category: Term, variant: Variant, before: Point, after: Point) -> Term:
        """A call to a left-recursive nonterminal's rules, less the arguments that pydcg_left adds."""
        fillers = (before.fillers, after.fillers) if self.threaded else ()
        return call(self.inner_name(key_of(category), variant), *args_of(category), *fillers)

    def dialect(self, variant: Variant) -> Term:
        """What prolog/pydcg_calls.pl must know to translate a body at run time."""
        threading = "fillers" if self.threaded else "no_fillers"
        return Compound("dialect", (self.module, self.separator, variant.value, threading))


def _is_lexical(item: Rule | Clause) -> bool:
    if isinstance(item, Clause):
        return True
    plain = not item.gap and not item.pushback and item.probability is None
    return plain and all(type(each) in (Terminal, Choice) for each in elements(item.body))


def _separator(program: Program) -> str:
    """More underscores than any name in the program has in a row."""
    names = " ".join(name for name, _ in (*program.rules, *program.clauses, *program.imported))
    separator = "__"
    while separator in names:
        separator += "_"
    return separator


def _definitions(program: Program) -> dict[Key, list[Rule | Clause]]:
    """Each nonterminal's rules, with any plain clauses for the same predicate in their places."""
    definitions: dict[Key, list[Rule | Clause]] = {key: [] for key in program.rules}
    for item in program.items:
        if not isinstance(item, Directive) and (key := defined_key(item)) in definitions:
            definitions[key] += [item] if isinstance(item, Rule) or program.shares_predicate(key) else []
    return definitions


def defined_key(item: Rule | Clause) -> Key:
    """The nonterminal that a rule or clause would belong to."""
    name, arity = key_of(item.head)
    return (name, arity - 2) if isinstance(item, Clause) else (name, arity)
