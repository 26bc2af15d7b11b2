"""From the rules that a start reaches to the flat productions of a `PureGrammar`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.grammar.analysis import reachable
from pydcg.grammar.extraposition import thread_fillers
from pydcg.grammar.productions import START, Production, PureGrammar, Symbol
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import impurity, listed_members, predicates_reached
from pydcg.grammar.rules import (
    Body,
    Choice,
    Clause,
    Element,
    Extraposed,
    Goal,
    NonTerminal,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.model import (
    Compound,
    Key,
    Term,
    Var,
    chain,
    compound,
    is_compound,
    key_of,
    operands,
    variables,
)
from pydcg.terms.unify import Bindings, Resolver, unify

_SAME = Var("X")
EQUALITY = Clause(Compound("=", (_SAME, _SAME)))


def pure_grammar(program: Program, start: Start) -> PureGrammar:
    """The productions for this start. Raises `UnsupportedGrammarError` if they are not pure."""
    grammar = as_pure(program, start)
    if isinstance(grammar, Diagnostic):
        raise UnsupportedGrammarError(
            replace(
                grammar,
                message=f"{grammar.message}, so the grammar is procedural",
                hint="Only Prolog runs procedural grammars: use --parser prolog.",
            )
        )
    return grammar


def as_flat(program: Program, start: Start) -> PureGrammar | Diagnostic:
    """The productions for this start, with Prolog goals and units, or why there can be none."""
    return as_pure(program, start)


def as_pure(program: Program, start: Start) -> PureGrammar | Diagnostic:
    """The productions for this start, or what makes it procedural. The answer lives as long as the start."""
    return derived(start, _as_pure, program)


def _as_pure(start: Start, program: Program) -> PureGrammar | Diagnostic:
    return impurity(program, start) or _Flattener(program).grammar(start)


class _Flattener:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.productions: list[Production] = []
        self.helpers: list[Production] = []
        self.extraposed: dict[Production, tuple[Extraposed, ...]] = {}
        self.clauses: dict[Key, list[Clause]] = {}
        self.choices = 0

    def grammar(self, start: Start) -> PureGrammar:
        head = compound(START, list(start.variables.values()))
        self.productions.append(self._start(head, start.body))
        wanted = set(reachable(self.program, start.body))
        for item in self.program.items:
            if isinstance(item, Rule) and key_of(item.head) in wanted:
                self._add(item)
        productions = self.productions + self.helpers
        threaded: frozenset[Key] = frozenset()
        if self.extraposed:
            productions, threaded = thread_fillers(productions, self.extraposed)
        return PureGrammar(self.program, start, productions, self.clauses, threaded)

    def _start(self, head: Term, body: Body) -> Production:
        """The start has exactly one production, even if its goals can never succeed."""
        solved = self._solve(head, self._spell_out(body), (), None)
        return solved or Production(head, (NonTerminal("$fail"),))

    def _add(self, rule: Rule) -> None:
        extraposed = rule.extraposed
        if rule.pushback:
            extraposed = tuple(Extraposed(word, True) for word in rule.pushback if isinstance(word, Terminal))
        elif not extraposed and all(
            type(part) is Terminal or type(part) is NonTerminal for part in rule.body
        ):
            self.productions.append(Production(rule.head, rule.body, rule))  # type: ignore[arg-type]
            return
        for body in _alternatives(self._spell_out(rule.body)):
            if production := self._solve(rule.head, body, extraposed, rule):
                self.productions.append(production)

    def _spell_out(self, body: Body) -> Body:
        """The body with each goal's conjunctions and disjunctions turned into the grammar's own."""
        parts: list[Element] = []
        for element in body:
            if isinstance(element, Choice):
                parts.append(Choice(tuple(map(self._spell_out, element.branches))))
            elif isinstance(element, Goal):
                for goal in operands(self._plain_goal(element.term), ","):
                    if is_compound(goal, ";", 2):
                        branches = ((Goal(branch, element.position),) for branch in operands(goal, ";"))
                        parts.append(Choice(tuple(map(self._spell_out, branches))))
                    elif goal != "true":
                        parts.append(Goal(goal, element.position))
            else:
                parts.append(element)
        return tuple(parts)

    def _plain_goal(self, goal: Term) -> Term:
        """The goal with `;` for `|` and for `member/2`, and `fail` for `false`."""
        for operator, plain in ((",", ","), (";", ";"), ("|", ";")):
            if is_compound(goal, operator, 2):
                return chain([self._plain_goal(part) for part in operands(goal, operator)], plain)
        members = listed_members(self.program, goal)
        if members and isinstance(goal, Compound):
            return chain([Compound("=", (goal.args[0], member)) for member in members], ";")
        return "fail" if members == [] or goal == "false" else goal

    def _solve(
        self, head: Term, body: Body, extraposed: tuple[Extraposed, ...], rule: Rule | None
    ) -> Production | None:
        """The production with its equations solved, or None if they have no solution."""
        outer = [head, *(each.symbol.term for each in extraposed)]
        symbols = list(self._symbols(outer, body, rule))
        equations = [s for s in symbols if isinstance(s, Goal) and key_of(s.term) in (("=", 2), ("fail", 0))]
        bindings: Bindings = {}
        for equation in equations:
            if not isinstance(equation.term, Compound) or not unify(*equation.term.args, bindings):  # type: ignore[call-arg, arg-type]
                return None
        resolved = Resolver(bindings)
        for value in bindings.values():
            resolved(value)
        if resolved.cycles:  # a cyclic term has no written form, so its equations stay goals
            self.clauses["=", 2] = [EQUALITY]
        elif equations:
            head = resolved(head)
            symbols = [replace(s, term=resolved(s.term)) for s in symbols if s not in equations]
            extraposed = tuple(
                replace(e, symbol=replace(e.symbol, term=resolved(e.symbol.term))) for e in extraposed
            )
        production = Production(head, tuple(symbols), rule, len(extraposed))
        if extraposed:
            self.extraposed[production] = extraposed
        return production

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
        for body in _alternatives((choice,)):
            if production := self._solve(head, body, (), rule):
                self.helpers.append(production)
        return NonTerminal(head)

    def _keep_clauses(self, goal: Term) -> None:
        for key in predicates_reached(self.program, goal):
            if key not in self.clauses:
                self.clauses[key] = [
                    clause if clause.body == "true" else replace(clause, body=self._plain_goal(clause.body))
                    for clause in self.program.clauses[key]
                ]


def _alternatives(body: Body) -> Iterator[Body]:
    if len(body) == 1 and isinstance(body[0], Choice):
        for branch in body[0].branches:
            yield from _alternatives(branch)
    else:
        yield body


def _variables(element: Element) -> list[Var]:
    return variables(*(part.term for part in elements((element,)) if isinstance(part, Symbol)))
