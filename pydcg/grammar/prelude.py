"""The side effects that come before a search has any choice. A chart can do without them.

    command --> [parse, W], { writeln(W) }, s.      ⇒  command --> [parse, W], s.
                                                       and beside it:  [parse, W], { writeln(W) }, { fail }

They happen once, before any solution, and nothing that the grammar does later can tell.
"""

from collections.abc import Sequence

from pydcg.grammar.control import has_cut, spelled_out
from pydcg.grammar.effects import ANYTHING, PRINTING, Callee, calls_of
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import TESTS
from pydcg.grammar.program import Program
from pydcg.grammar.purity import defined_elsewhere, redefines
from pydcg.grammar.rules import Body, Choice, Cut, Element, Goal, NonTerminal, Rule, Terminal
from pydcg.terms.model import Compound, Term, Var, args_of, key_of, operands

_CHANGE_CLAUSES = frozenset((name, 1) for name in ("assert", "asserta", "assertz", "retractall"))
_READ_CLAUSES = frozenset(["clause", "nth_clause", "current_predicate", "predicate_property"])
_READ_GLOBALS = frozenset(["nb_getval", "b_getval", "nb_current"])


class Prelude:
    """`goals` are the effects. `body` has them in their places, and no solution."""

    def __init__(self, program: Program, start: Body) -> None:
        self._program = program
        self._callees = calls_of(program).callees(start)
        self.goals: set[Element] = set()
        steps, _ = self._follow(start)
        self.body: Body = (*steps, Goal("fail")) if self.goals else ()

    def _follow(self, body: Body) -> tuple[Body, bool]:
        """The beginning of a body that succeeds in one way at most, and whether that is all of it."""
        steps: list[Element] = []
        for place, part in enumerate(body):
            if isinstance(part, Goal) and all(map(self._goes_unnoticed, operands(part.term, ","))):
                self.goals.add(part)
                steps.append(part)
            elif self._only_matches(part):
                steps.append(part)
            elif isinstance(part, NonTerminal) and self._can_enter(part, body[place:]):
                choice, whole = self._enter(part.term)
                steps.append(choice)
                if not whole:
                    return tuple(steps), False
            elif not isinstance(part, Cut):
                return tuple(steps), False
        return tuple(steps), True

    def _can_enter(self, call: NonTerminal, rest: Body) -> bool:
        """Whether it has effects, is called in no other place, and is not part of a unit."""
        program, key = self._program, key_of(call.term)
        if self._callees.count(Callee(key, True)) != 1 or not calls_of(program).effect((call,)):
            return False
        in_unit = packing_of(program).is_unit(key) or has_cut(spelled_out(program, rest))
        return not in_unit and key not in program.gaps

    def _enter(self, call: Term) -> tuple[Choice, bool]:
        rules = self._program.rules[key_of(call)]
        branches, whole = [], _are_exclusive(rules)
        for rule in rules if whole else rules[:1]:
            steps, followed = self._follow(rule.body)
            branches.append((Goal(Compound("=", (call, rule.head))), *steps))
            whole = whole and followed and not rule.pushback and not rule.extraposed
        return Choice(tuple(branches)), whole

    def _only_matches(self, part: Element) -> bool:
        """Whether it is a word, a test, or a list of words to choose from."""
        program = self._program
        if isinstance(part, Goal):
            return all(key_of(goal) in TESTS for goal in operands(part.term, ","))
        if not isinstance(part, NonTerminal) or defined_elsewhere(program, key := key_of(part.term)):
            return isinstance(part, Terminal)
        rules = program.rules.get(key, [])
        moves = key in program.gaps or any(rule.pushback or rule.extraposed for rule in rules)
        words = all(isinstance(each, Terminal | Cut) for rule in rules for each in rule.body)
        return words and not moves and _are_exclusive(rules)

    def _goes_unnoticed(self, goal: Term) -> bool:
        """Whether it is an effect that succeeds once, binds nothing, and changes nothing that is read."""
        if redefines(self._program, key := key_of(goal)):
            return False
        if key in _CHANGE_CLAUSES:
            (fact,) = args_of(goal)
            is_fact = not isinstance(fact, Var) and key_of(fact)[0] not in (":", ":-", "=>")
            return is_fact and not self._may_call(_READ_CLAUSES | {key_of(fact)[0]})
        return key in PRINTING or (key == ("nb_setval", 2) and not self._may_call(_READ_GLOBALS))

    def _may_call(self, names: frozenset[str]) -> bool:
        return any(callee == ANYTHING or callee.key[0] in names for callee in self._callees)


def _are_exclusive(rules: Sequence[Rule]) -> bool:
    """Whether the first token leaves one of the rules at most."""
    firsts = (first for rule in rules for first in rule.body[:1] if isinstance(first, Terminal))
    words = {first.term for first in firsts if isinstance(first.term, str | int)}
    return len(rules) == 1 or len(words) == len(rules)
