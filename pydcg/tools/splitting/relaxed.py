"""A pure grammar that allows all that the user's does, and remembers its tests on words.

    num(N) --> [N], {number(N)}, !.      becomes      num(N) --> [N], {'$test'(0, N)}.

`'$test'` is a fact, so it always holds; the sieve asks Prolog once the words are known. A goal that computes
values is left out: they could differ on every path, and then nothing would be shared.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pydcg.grammar.flatten import as_pure
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import declarations, impurity, predicates_reached
from pydcg.grammar.rules import Body, Choice, Clause, Conditional, Element, Goal, Rule, Terminal, elements
from pydcg.terms.model import Compound, Key, Term, Var, key_of, make_list, operands, subterms, variables
from pydcg.tokens.word_tests import NUMBER_TESTS
from pydcg.tools.deduction.approximation import over_approximation

TEST = "$test"
TYPES: dict[Key, tuple[type, ...]] = {
    ("atom", 1): (str,),
    ("integer", 1): (int,),
    ("float", 1): (float,),
    ("number", 1): (int, float),
}
_ON_TEXT = "atomic == \\== \\= memberchk member is atom_length atom_chars atom_codes atom_number sub_atom"
STATELESS = frozenset([*_ON_TEXT.split(), "char_type", *(name for name, _ in (*TYPES, *NUMBER_TESTS))])
"""Library goals that neither cause side effects nor see them."""


class Test(NamedTuple):
    """A goal, and those of its variables that stand for words."""

    goal: Term
    words: Term


class Relaxed(NamedTuple):
    grammar: PureGrammar
    tests: list[Test]


def relaxed(program: Program, start: Start, side_effects: bool) -> Relaxed | None:
    """None if not even the rules can be known without running them."""
    return None if program.formalism else derived(start, _relaxed, program, side_effects)


def _relaxed(start: Start, program: Program, side_effects: bool) -> Relaxed | None:
    if isinstance(grammar := as_pure(program, start), PureGrammar):
        return Relaxed(grammar, [])
    marker = _Marker(program, side_effects)
    items = [marker.rule(item) if isinstance(item, Rule) else item for item in program.items]
    # The list in the fact keeps mode analysis from leaving the words out of the chart.
    marked = replace(program, items=[*items, Clause(Compound(TEST, (Var(), make_list([Var()], Var()))))])
    found = over_approximation(marked, start)
    return Relaxed(found, marker.tests) if found else None


class _Marker:
    def __init__(self, program: Program, side_effects: bool) -> None:
        self._program, self._side_effects = program, side_effects
        self._uses: Counter[Term] = Counter()
        self.tests: list[Test] = []

    def rule(self, rule: Rule) -> Rule:
        parts = list(elements(rule.body + rule.pushback))
        if not any(isinstance(part, Goal) for part in parts):
            return rule
        left = (rule.head, *(each.symbol.term for each in rule.extraposed))
        self._uses = _occurrences(*left, *(getattr(part, "term", "") for part in parts))
        return replace(rule, body=self._body(rule.body, set()))

    def _body(self, body: Body, read: set[Term]) -> Body:
        return tuple(part for element in body for part in self._element(element, read))

    def _element(self, element: Element, read: set[Term]) -> Iterator[Element]:
        """`read` gathers the variables that terminals have bound."""
        if isinstance(element, Choice):
            element = Choice(tuple(self._body(branch, set(read)) for branch in element.branches))
        elif isinstance(element, Conditional):
            taken = set(read)
            condition, then = self._body(element.condition, taken), self._body(element.then, taken)
            otherwise = element.otherwise and self._body(element.otherwise, set(read))
            element = replace(element, condition=condition, then=then, otherwise=otherwise)
        yield element
        if isinstance(element, Terminal):
            read.update(variables(element.term))
        elif isinstance(element, Goal) and impurity(self._program, Start((element,))):
            whole = self._test(element.term, read)
            tests = [whole] if whole else (self._test(each, read) for each in operands(element.term, ","))
            for test in filter(None, tests):
                yield Goal(Compound(TEST, (len(self.tests), test.words)), element.position)
                self.tests.append(test)

    def _test(self, goal: Term, read: set[Term]) -> Test | None:
        """The goal as a test, if it shares only words with the rest of its rule, or asks for a type."""
        own = _occurrences(goal)
        shared = [variable for variable, uses in own.items() if uses < self._uses[variable]]
        if not shared or not (read.issuperset(shared) or key_of(goal) in TYPES):
            return None
        return None if self._side_effects and not self._is_stateless(goal) else Test(goal, make_list(shared))

    def _is_stateless(self, goal: Term) -> bool:
        program = self._program
        return all(
            key not in declarations(program) if key in program.clauses else key[0] in STATELESS
            for key in predicates_reached(program, goal)
        )


def _occurrences(*terms: Term) -> Counter[Term]:
    return Counter(part for term in terms for part in subterms(term) if isinstance(part, Var))
