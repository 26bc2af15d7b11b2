"""What can be packed, decided for each nonterminal.

| Its rules use | It is |
|---|---|
| Terms and goals without side effects | Packed |
| A cut, a condition or a negation | Packed, but what it commits to is a unit (commits.py) |
| Nothing that can be read here: a library, plain clauses, a table | A unit |
| Side effects | Packed until a sentence comes to one, and then depth first, with all that calls it |

A *unit* is run depth first, once for each call and position. A nonterminal with cuts is one as a whole if
that cannot take long, as in a lexicon, or if a cut cannot be told from what stands around it.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pydcg.errors import Diagnostic
from pydcg.grammar.analysis import called, callers_of, calls, elements_reached, passed_bodies
from pydcg.grammar.control import has_cut, sequences, spelled_out
from pydcg.grammar.effects import calls_of
from pydcg.grammar.emptiness import emptiness
from pydcg.grammar.graph import closure, cycles, reaching_cycles
from pydcg.grammar.library import HIGHER_ORDER
from pydcg.grammar.productions import Obstacle
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import CONSTRUCTS, defined_elsewhere, nonterminal_fault
from pydcg.grammar.rules import (
    Body,
    Call,
    Conditional,
    Cut,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
    general,
)
from pydcg.source import Position
from pydcg.terms.model import (
    Key,
    is_ground,
    key_of,
    subterms,
)


class Closure(NamedTuple):
    """A nonterminal as it is passed to be run: the name and arity as written, and the arguments it lacks."""

    key: Key
    lacks: int


def packing_of(program: Program) -> "Packing":
    return derived(program, Packing)


class Packing:
    def __init__(self, program: Program) -> None:
        self._program = program

    def is_unit(self, key: Key) -> bool:
        """Whether the nonterminal runs depth first as a whole."""
        if not nonterminal_fault(self._program, key):
            return key in self._unit_cycles
        return key in self._unit_cycles or self._is_opaque(key) or self._is_lexical(key)

    def _is_opaque(self, key: Key) -> bool:
        """Whether productions could not say what it does."""
        return bool(defined_elsewhere(self._program, key)) or any(
            not all(type(part) is Terminal for part in rule.pushback) or self.has_nested_cut(rule.body)
            for rule in self._program.rules.get(key, ())
        )

    def has_nested_cut(self, body: Body) -> bool:
        bodies = sequences(spelled_out(self._program, body))
        return any(has_cut((part,)) for each in bodies for part in each if not isinstance(part, Cut))

    def _is_lexical(self, key: Key) -> bool:
        """Whether it has cuts, and its search is as small on any sentence."""
        program = self._program
        body = _joined(program.rules[key])
        bounded = not self.is_unbounded(key) and not calls_of(program).effect(body)
        return bounded and has_cut(spelled_out(program, body))

    def is_unbounded(self, key: Key) -> bool:
        """Whether it leads to recursion, or may by running an argument."""
        return key in self._unbounded

    @cached_property
    def _unbounded(self) -> set[Key]:
        program, graph = self._program, dict(calls(self._program))
        for key, rules in program.rules.items():
            if any(passed_bodies(program).bodies(part) for part in elements(_joined(rules))):
                graph[key] = [key]
        return reaching_cycles(graph)

    def is_procedural(self, key: Key) -> bool:
        """Whether it leads to anything that is not pure."""
        return key in self._procedural or bool(nonterminal_fault(self._program, key))

    @cached_property
    def _procedural(self) -> set[Key]:
        callers = callers_of(self._program)
        faulty = (key for key in callers if nonterminal_fault(self._program, key))
        return set(closure(faulty, lambda key: callers.get(key, ())))

    def closures(self, start: Body) -> list[Closure]:
        """What the rules under the start pass on, for `call//N` or a variable to run.

        A variable in a closure brings its argument into the chart. `optional(pp(Tree), [])` has only one
        solution, so that is better left to a unit.
        """
        passed = passed_bodies(self._program)
        found: list[Closure] = []
        for element in elements_reached(self._program, start):
            if not (named := set(passed.named(element))):
                continue
            commits = isinstance(element, NonTerminal) and key_of(element.term) == ("optional", 2)
            for part in subterms(passed.bodies(element)):
                name, given = key = key_of(part)
                if not commits or is_ground(part):
                    found += (
                        Closure(key, arity - given)
                        for each, arity in named
                        if each == name and arity >= given
                    )
        return sorted(set(found))

    # Left recursion

    def is_left_recursive(self, body: Body) -> bool:
        """Whether the body leads to left recursion, whose parses a depth-first search orders differently."""
        if not self._left_cycles:
            return False
        passed, recursive = passed_bodies(self._program), {k for cycle in self._left_cycles for k in cycle}
        reached = tuple(elements_reached(self._program, body))
        named = (key for part in reached for key in passed.named(part))
        return not recursive.isdisjoint([*called(reached), *named])

    @cached_property
    def _left_cycles(self) -> list[list[Key]]:
        rules = self._program.rules
        return cycles({key: {c for rule in rules[key] for c in self._corners(rule.body)} for key in rules})

    def _corners(self, body: Body) -> Iterator[Key]:
        for part in emptiness(self._program).leftmost(body):
            yield from called((part,))
            yield from passed_bodies(self._program, first=True).named(part)

    @cached_property
    def _unit_cycles(self) -> set[Key]:
        """The left recursions that commit to a call of their own, which only has a meaning depth first."""
        return {
            member
            for cycle in self._left_cycles
            if any(self._commits_within(key, set(cycle)) for key in cycle)
            for member in cycle
        }

    def _commits_within(self, key: Key, cycle: set[Key]) -> bool:
        if not self.is_procedural(key):
            return False
        bodies = (spelled_out(self._program, rule.body) for rule in self._program.rules[key])
        committed = (part for body in bodies for each in sequences(body) for part in self._committed(each))
        return self._is_opaque(key) or any(not cycle.isdisjoint(self._corners(each)) for each in committed)

    def _committed(self, body: Body) -> Iterator[Body]:
        """The parts of a body of which only the first solution counts."""
        yield from (body[:place] for place, part in enumerate(body) if isinstance(part, Cut))
        first = set(emptiness(self._program).leftmost(body))
        yield from (
            (part,) for part in first if isinstance(part, NonTerminal) and key_of(part.term) in HIGHER_ORDER
        )
        for part in elements(body):
            inner = (
                part.condition
                if isinstance(part, Conditional)
                else part.body
                if isinstance(part, Not)
                else ()
            )
            if not first.isdisjoint(elements(inner)):
                yield inner

    # Reasons

    def obstacles(self, key: Key) -> Iterator[Obstacle]:
        """What keeps the nonterminal's own definition from being packed in full."""
        program, name = self._program, f"{key[0]}//{key[1]}"
        rules = program.rules.get(key, [])
        if reason := defined_elsewhere(program, key):
            yield Obstacle(key, "external", reason)
            if effect := calls_of(program).effect((NonTerminal(general(key)),)):
                yield _side_effect(key, reason, name, effect)
        for rule in rules if nonterminal_fault(program, key) else ():
            yield from self.body_obstacles(
                key, rule.body + rule.pushback, f"the rule for {name}", rule.position
            )

    def body_obstacles(self, key: Key, body: Body, owner: str, at: Position | None) -> Iterator[Obstacle]:
        for part in elements(body):
            cuts = isinstance(part, Goal) and has_cut(spelled_out(self._program, (part,)))
            if isinstance(part, Cut | Conditional | Not | Call) or (isinstance(part, Goal) and cuts):
                reason = Diagnostic(
                    part.position or at, f"{owner} uses {CONSTRUCTS[Cut if cuts else type(part)]}"
                )
                yield Obstacle(key, "commits", reason)
            if isinstance(part, Goal | Call) and (effect := calls_of(self._program).effect((part,))):
                yield _side_effect(key, Diagnostic(part.position or at, ""), owner, effect)


def _side_effect(key: Key, at: Diagnostic, owner: str, effect: Key) -> Obstacle:
    message = f"{owner} may call {effect[0]}/{effect[1]}, which has side effects"
    return Obstacle(key, "side effects", Diagnostic(at.position, message))


def _joined(rules: list[Rule]) -> Body:
    return tuple(part for rule in rules for part in rule.body)
