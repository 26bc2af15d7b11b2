"""From the rules that a start reaches to the flat productions of a `PureGrammar`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile

from pydcg.errors import Diagnostic
from pydcg.grammar.analysis import called, calls, elements_reached, reachable
from pydcg.grammar.combinators import library_rules
from pydcg.grammar.commits import Commits
from pydcg.grammar.control import alternatives, plain_goal, spelled_out
from pydcg.grammar.effects import calls_of
from pydcg.grammar.extraposition import thread_fillers
from pydcg.grammar.graph import closure
from pydcg.grammar.packing import packing_of
from pydcg.grammar.prelude import Prelude
from pydcg.grammar.productions import DIF, START, TESTS, UNIT, Obstacle, Production, PureGrammar, Symbol
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import (
    defined_elsewhere,
    global_faults,
    impurity,
    predicates_reached,
    procedural_call,
    redefines,
)
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Element,
    Extraposed,
    Goal,
    NonTerminal,
    Rule,
    Terminal,
    elements,
    general,
    is_plain,
)
from pydcg.grammar.univ import as_facts
from pydcg.source import Position
from pydcg.terms.model import Compound, Key, Term, Var, args_of, compound, key_of, variables
from pydcg.terms.unify import Bindings, Resolver, rename, unify

_SAME = Var("X")
EQUALITY = Clause(Compound("=", (_SAME, _SAME)))
_EQUATIONS: dict[Key, list[Clause]] = {("=", 2): [EQUALITY], ("fail", 0): []}


def as_pure(program: Program, start: Start) -> PureGrammar | Diagnostic:
    """The productions for this start if all their goals are pure, or else what makes it procedural."""
    return derived(start, _impurity, program) or as_flat(program, start)


def as_flat(program: Program, start: Start) -> PureGrammar | Diagnostic:
    """The productions for this start, or why there can be none. The answer lives as long as the start."""
    return derived(start, _as_flat, program)


def is_pure(program: Program, start: Start) -> bool:
    return not derived(start, _impurity, program)


def _impurity(start: Start, program: Program) -> Diagnostic | None:
    return impurity(program, start)


def _as_flat(start: Start, program: Program) -> PureGrammar | Diagnostic:
    if is_pure(program, start):
        return _Flattener(program).grammar(start)
    if fault := next(global_faults(program), None):
        return fault
    grammar = _ProceduralFlattener(program, start).grammar(start)
    if grammar.threaded and not program.extraposition and grammar.units:
        # A unit reads the input itself, and would miss the tokens that are pushed back on the filler list.
        return _ProceduralFlattener(program, start, pushback_in_units=True).grammar(start)
    return grammar


class _Flattener:
    """For a pure grammar."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.productions: list[Production] = []
        self.helpers: list[Production] = []
        self.extraposed: dict[Production, tuple[Extraposed, ...]] = {}
        self.clauses: dict[Key, list[Clause]] = {}
        self.choices = 0

    def grammar(self, start: Start) -> PureGrammar:
        self._add_all(compound(START, list(start.variables.values())), start.body)
        grammar = PureGrammar(self.program, start, self.productions + self.helpers, self.clauses)
        if self.extraposed:
            productions, threaded = thread_fillers(
                grammar.productions, self.extraposed, grammar.has_prolog_goals
            )
            return replace(grammar, productions=productions, threaded=threaded)
        return grammar

    def _add_all(self, head: Term, body: Body) -> None:
        self.productions.append(self._only(head, spelled_out(self.program, body)))
        wanted = set(reachable(self.program, body))
        for item in self.program.items:
            if isinstance(item, Rule) and key_of(item.head) in wanted:
                self._add(item)

    def _only(self, head: Term, body: Body) -> Production:
        """The one production of the start, or of a condition, even if its goals can never succeed."""
        return self._solve(head, body, (), None) or Production(head, (NonTerminal("$fail"),))

    def _add(self, rule: Rule) -> None:
        if is_plain(rule) and not rule.extraposed:
            self.productions.append(Production(rule.head, rule.body, rule))  # type: ignore[arg-type]
        else:
            self._add_alternatives(rule, rule.head, spelled_out(self.program, rule.body))

    def _add_alternatives(self, rule: Rule, head: Term, body: Body) -> None:
        pushback = (Extraposed(word, True) for word in rule.pushback if isinstance(word, Terminal))
        extraposed = rule.extraposed or tuple(pushback)
        for alternative in alternatives(body):
            if production := self._solve(head, alternative, extraposed, rule):
                self.productions.append(production)

    def _solve(
        self, head: Term, body: Body, extraposed: tuple[Extraposed, ...], rule: Rule | None
    ) -> Production | None:
        """The production with its equations solved, or None if they have no solution."""
        outer = [head, *(each.symbol.term for each in extraposed)]
        equations = [part for part in self._pure_beginning(body) if _is_equation(part)]
        symbols = list(self._symbols(outer, body, rule))
        bindings: Bindings = {}
        for equation in equations:
            if not isinstance(equation.term, Compound) or not unify(*equation.term.args, bindings):  # type: ignore[call-arg, arg-type, union-attr]
                return None
        resolved = Resolver(bindings)
        for value in bindings.values():
            resolved(value)
        if equations and not resolved.cycles:  # a cyclic term has no written form, so those stay goals
            head = resolved(head)
            symbols = [replace(s, term=resolved(s.term)) for s in symbols if s not in equations]
            extraposed = tuple(
                replace(e, symbol=replace(e.symbol, term=resolved(e.symbol.term))) for e in extraposed
            )
        for key in (key_of(symbol.term) for symbol in symbols if _is_equation(symbol)):
            self.clauses[key] = _EQUATIONS[key]
        production = Production(head, tuple(symbols), rule, len(extraposed))
        if extraposed:
            self.extraposed[production] = extraposed
        return production

    def _pure_beginning(self, body: Body) -> Iterable[Element]:
        """The part of a body whose equations nothing could tell from having been solved beforehand."""
        return body

    def _symbols(self, outer: list[Term], body: Body, rule: Rule | None) -> Iterator[Symbol]:
        # A choice becomes a helper nonterminal. Multiplying it out would reorder the parses.
        inner = [_variables(element) for element in body]
        uses = Counter(variable for group in (variables(*outer), *inner) for variable in group)
        for element, group in zip(body, inner, strict=True):
            if isinstance(element, Choice):
                yield self._helper(element, [variable for variable in group if uses[variable] > 1], rule)
            elif isinstance(element, Goal):
                self._keep_clauses(element.term)
                yield element
            elif isinstance(element, Terminal | NonTerminal):
                yield element

    def _helper(self, choice: Choice, shared: list[Var], rule: Rule | None) -> NonTerminal:
        self.choices += 1
        head = compound(f"$or{self.choices}", shared)
        for body in alternatives((choice,)):
            if production := self._solve(head, body, (), rule):
                self.helpers.append(production)
        return NonTerminal(head)

    def _keep_clauses(self, goal: Term) -> None:
        for key in predicates_reached(self.program, goal):
            if key not in self.clauses:
                self.clauses[key] = [
                    clause
                    if clause.body == "true"
                    else replace(clause, body=plain_goal(self.program, clause.body))
                    for clause in self.program.clauses[key]
                ]


class _ProceduralFlattener(_Flattener):
    """Adds Prolog goals and units. packing.py decides which nonterminals are units."""

    def __init__(self, program: Program, start: Start, pushback_in_units: bool = False) -> None:
        super().__init__(program)
        self._packing = packing_of(program)
        self._pushback_in_units = pushback_in_units
        self._passed = self._packing.closures(start.body)
        self._effects = bool(calls_of(program).effect(start.body))
        self._commits = Commits(program, self._passed, self._leaves_fillers_alone, self._effects)
        self._prelude = Prelude(program, start.body)
        self._obstacles = list(self._packing.body_obstacles((START, 0), start.body, "the start", None))

    def grammar(self, start: Start) -> PureGrammar:
        grammar = super().grammar(start)
        goals = (part for each in grammar.productions for part in each.body if isinstance(part, Goal))
        places = {goal.position for goal in goals if key_of(goal.term) == UNIT}
        obstacles = [each for each in self._obstacles if self._stands(each, places)]
        return replace(grammar, units=self._commits.units, obstacles=obstacles, prelude=self._prelude.body)

    def _stands(self, obstacle: Obstacle, units: set[Position | None]) -> bool:
        """A condition on goals alone needs no unit, and nor does a call of known nonterminals."""
        key, kind, reason = obstacle
        if kind == "commits":
            return key[0] == START or self._is_unit(key) or reason.position in units
        return self._effects or kind != "side effects"

    def _add_all(self, head: Term, body: Body) -> None:
        self.productions.append(self._only(head, self._single(head, body)))
        graph = calls(self.program)
        roots = [*called(body), *((name, given + lacks) for (name, given), lacks in self._passed)]
        for key in closure(roots, lambda key: () if self._is_unit(key) else graph.get(key, ())):
            self._add_nonterminal(key)
        for head, body in self._commits.conditions:  # grows as conditions are found in conditions
            self.helpers.append(self._only(head, self._single(head, body)))

    def _single(self, head: Term, body: Body) -> Body:
        """A body that has no rules after it, with its commitments made into units."""
        rule = self._without_prelude(Rule(head, body))
        if self._packing.has_nested_cut(body):
            return (self._commits.whole(args_of(head), rule.body),)
        first, *others = (body for _, _, body in self._commits.rules([rule]))
        return (Choice((first, *others)),) if others else first

    def _without_prelude(self, rule: Rule) -> Rule:
        goals = self._prelude.goals
        return replace(rule, body=tuple(part for part in rule.body if part not in goals)) if goals else rule

    def _is_unit(self, key: Key) -> bool:
        rules = self.program.rules.get(key, ()) if self._pushback_in_units else ()
        return self._packing.is_unit(key) or any(rule.pushback for rule in rules)

    def _add_nonterminal(self, key: Key) -> None:
        rules = self.program.rules.get(key, [])
        self._obstacles += self._packing.obstacles(key)
        if groups := library_rules(self.program, key):
            for alternative in (each for group in groups for each in self._commits.rules(group)):
                self._add_alternatives(*alternative)
        elif self._is_unit(key):
            head = general(key)
            place = rules[0] if rules else defined_elsewhere(self.program, key)
            unit = self._commits.whole(args_of(head), (NonTerminal(head),), place.position if place else None)
            self.productions.append(Production(head, (unit,), transparent=True))
        elif not self._packing.is_procedural(key):
            for rule in rules:
                self._add(rule)
        else:
            originals = {self._without_prelude(rule): rule for rule in rules}
            for rule, head, body in self._commits.rules(originals):
                self._add_alternatives(originals[rule], head, body)

    def _leaves_fillers_alone(self, body: Body) -> bool:
        """Whether a body does the same under any filler list, which a unit is not shown."""
        program = self.program
        moved = [each for rules in program.rules.values() for rule in rules for each in rule.extraposed]
        if not moved:
            return True
        blocks_input = any(each.adjacent for each in moved)
        words = rename([each.symbol.term for each in moved if isinstance(each.symbol, Terminal)])
        for part in elements_reached(program, body):
            if isinstance(part, Terminal):
                touches = blocks_input or any(unify(part.term, word, {}) for word in words)
            elif isinstance(part, NonTerminal):
                rules = program.rules.get(key := key_of(part.term), ())
                touches = blocks_input or key in program.gaps or any(rule.extraposed for rule in rules)
            else:
                touches = isinstance(part, Call)
            if touches:
                return False
        return True

    def _is_pure(self, element: Element) -> bool:
        return not any(
            procedural_call(self.program, part.term)
            if isinstance(part, Goal)
            else isinstance(part, NonTerminal) and self._packing.is_procedural(key_of(part.term))
            for part in elements((element,))
        )

    def _pure_beginning(self, body: Body) -> Iterable[Element]:
        return takewhile(self._is_pure, body)

    def _symbols(self, outer: list[Term], body: Body, rule: Rule | None) -> Iterator[Symbol]:
        parts = (each for part in body for each in self._tabulated(part, rule.body if rule else body))
        return super()._symbols(outer, tuple(self._delayed(tuple(parts))), rule)

    def _tabulated(self, part: Element, body: Body) -> Body:
        if not isinstance(part, Goal):
            return (part,)
        goals, facts = as_facts(self.program, part, body, f"$univ{len(self.clauses)}")
        if facts:
            self.clauses[key_of(facts[0].head)] = facts
        return goals

    def _delayed(self, body: Body) -> Iterator[Element]:
        """The body with each `dif/2` as late as nothing can tell, when it is likeliest to be decided."""
        waiting: list[Element] = []
        for part in body:
            if isinstance(part, Goal) and key_of(part.term) == DIF and not redefines(self.program, DIF):
                waiting.append(part)
                yield replace(part, term=Compound("\\==", args_of(part.term)))
                continue
            if (
                waiting
                and not self._is_pure(part)
                and not (isinstance(part, Goal) and key_of(part.term) in TESTS)
            ):
                yield from waiting
                waiting = []
            yield part
        yield from waiting

    def _keep_clauses(self, goal: Term) -> None:
        if not procedural_call(self.program, goal):
            super()._keep_clauses(goal)


def _is_equation(element: Element) -> bool:
    return isinstance(element, Goal) and key_of(element.term) in _EQUATIONS


def _variables(element: Element) -> list[Var]:
    return variables(*(part.term for part in elements((element,)) if isinstance(part, Symbol)))
