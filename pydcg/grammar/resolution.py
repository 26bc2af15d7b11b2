"""Goals solved in Python: SLD resolution in Prolog's order, indexed on any argument.

`solve` is for pure goals. `decide` also knows negation, conditions, `built_ins` and the grammar's Python
functions, and gives up at anything else, a cut included.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.grammar.built_ins import BUILT_INS, UndecidedError, solutions
from pydcg.grammar.functions import solve_in_python
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import INLINED, declarations
from pydcg.grammar.rules import Clause
from pydcg.limits import Budget
from pydcg.source import Position
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, key_of, split_list, subterms
from pydcg.terms.unify import Bindings, Resolver, rename, undo, unify, walk

Goals: TypeAlias = "tuple[Term, Goals] | None"
"""The goals still to prove, as a linked list that choice points can share."""

INDEXED_FROM = 8


def solve(grammar: PureGrammar, goal: Term, budget: Budget) -> Iterator[Term]:
    """The goal as each of its proofs leaves it."""
    prover = _Prover(grammar, budget)
    return (_instance(grammar, goal, prover.bindings) for _ in prover.proofs(goal))


def decide(
    grammar: PureGrammar, goal: Term, budget: Budget, position: Position | None, inferences: int | None
) -> list[Term]:
    """All the solutions of a Prolog goal. Raises `UndecidedError` if Python or the inferences fall short."""
    prover = _Decider(derived(grammar, _with_plain_clauses), budget, position, inferences)
    try:
        return [prover.instance(goal) for _ in prover.proofs(goal)]
    except RecursionError:  # negations inside negations
        raise UndecidedError from None


class _Prover:
    def __init__(self, grammar: PureGrammar, budget: Budget) -> None:
        self.bindings: Bindings = {}
        self._grammar = grammar
        self._budget = budget

    def proofs(self, goal: Term) -> Iterator[None]:
        """Stop at each proof, with its bindings made."""
        choices: list[Iterator[Goals]] = [iter([(goal, None)])]
        while choices:
            self._budget.tick()
            for goals in choices[-1]:
                if goals is None:
                    yield None
                else:
                    choices.append(self._reduce(*goals))
                break
            else:
                choices.pop()

    def _reduce(self, goal: Term, rest: Goals) -> Iterator[Goals]:
        """What is left to prove after each way of taking one step."""
        bindings = self.bindings
        mark = len(bindings)
        match goal:
            case "true":
                yield rest
            case Compound(",", (first, second)):
                yield first, (second, rest)
            case Compound(";", (first, second)):
                yield first, rest
                undo(bindings, mark)
                yield second, rest
            case Compound("=", (left, right)):
                if unify(left, right, bindings):
                    yield rest
            case _:
                for clause in self._clauses(goal):
                    head, body = rename([clause.head, clause.body])
                    if unify(head, goal, bindings):
                        yield body, rest
                    undo(bindings, mark)
        undo(bindings, mark)

    def _clauses(self, goal: Term) -> Iterable[Clause]:
        return candidates(self._grammar, goal, self.bindings)


class _Decider(_Prover):
    def __init__(
        self, grammar: PureGrammar, budget: Budget, position: Position | None, inferences: int | None
    ) -> None:
        super().__init__(grammar, budget)
        self._position = position
        self._inferences = inferences

    def instance(self, goal: Term) -> Term:
        resolved = Resolver(self.bindings)
        instance = resolved(goal)
        if resolved.cycles:
            raise UndecidedError
        return instance

    def _reduce(self, goal: Term, rest: Goals) -> Iterator[Goals]:
        if self._inferences is not None:
            self._inferences -= 1
            if self._inferences < 0:
                raise UndecidedError
        match goal:
            case Compound("\\+", (negated,)):
                return self._commit(negated, "fail", "true", rest)
            case Compound("once", (only,)):
                return self._commit(only, "true", "fail", rest)
            case Compound(";", (Compound("->", (condition, then)), otherwise)):
                return self._commit(condition, then, otherwise, rest)
            case Compound("->", (condition, then)):
                return self._commit(condition, then, "fail", rest)
            case "fail" | "false":
                return iter(())
        return super()._reduce(goal, rest)

    def _commit(self, condition: Term, then: Term, otherwise: Term, rest: Goals) -> Iterator[Goals]:
        mark = len(self.bindings)
        yield then if any(True for _ in self.proofs(condition)) else otherwise, rest
        undo(self.bindings, mark)

    def _clauses(self, goal: Term) -> Iterable[Clause]:
        """The solutions of a function or a built-in predicate stand for it, as facts."""
        program, key = self._grammar.program, key_of(goal)
        if not isinstance(goal, str | Compound):
            raise UndecidedError
        if key in program.functions:
            return map(
                Clause, solve_in_python(program.functions, self.instance(goal), self._budget, self._position)
            )
        if key in self._grammar.clauses:
            return super()._clauses(goal)
        if derived(program, _has_usual_meaning, key) and isinstance(call := self.instance(goal), Compound):
            if key in BUILT_INS:
                return map(Clause, solutions(call))
            if key in (("member", 2), ("memberchk", 2)) and (listed := split_list(call.args[1]))[1] is NIL:
                return _members(call, listed[0])
        raise UndecidedError


def _members(call: Compound, members: list[Term]) -> Iterator[Clause]:
    for member in members:
        if unify(call.args[0], member, {}):
            yield Clause(Compound(call.name, (member, call.args[1])))
            if call.name == "memberchk":
                return


def _has_usual_meaning(program: Program, key: Key) -> bool:
    """Whether the file neither defines the predicate itself nor sets a flag that might change it."""
    flags = (
        term.args[0]
        for directive in program.directives
        for term in subterms(directive.goal)
        if isinstance(term, Compound) and key_of(term) == ("set_prolog_flag", 2)
    )
    own = key in program.clauses or key in declarations(program) or program.nonterminals_called(key)
    return not own and not program.opaque and all(flag == "double_quotes" for flag in flags)


def _with_plain_clauses(grammar: PureGrammar) -> PureGrammar:
    """The grammar with every predicate that is just what its clauses say, pure or not."""
    program = grammar.program
    plain = {
        key: clauses
        for key, clauses in program.clauses.items()
        if not (program.opaque or key in BUILT_INS or key in INLINED or key in declarations(program))
        and clauses[0].neck == ":-"
        and not program.nonterminals_called(key)
    }
    return replace(grammar, clauses=plain | grammar.clauses)


def candidates(grammar: PureGrammar, goal: Term, bindings: Bindings) -> Sequence[Clause]:
    """The clauses that the goal might match, in order: the fewest that one bound argument selects."""
    key = key_of(goal)
    clauses = grammar.clauses.get(key, [])
    if len(clauses) < INDEXED_FROM:
        return clauses
    fewest: tuple[Sequence[int], Sequence[int]] = range(len(clauses)), ()
    for place, arg in enumerate(args_of(goal)):
        if (symbol := _principal(walk(arg, bindings))) is not None:
            index = derived(grammar, _index, key, place)
            selected = index.get(symbol, ()), index.get(None, ())
            fewest = min(fewest, selected, key=lambda pair: len(pair[0]) + len(pair[1]))
    return [clauses[number] for number in sorted((*fewest[0], *fewest[1]))]


def _index(grammar: PureGrammar, key: Key, place: int) -> dict[Hashable, list[int]]:
    index: dict[Hashable, list[int]] = {}
    for number, clause in enumerate(grammar.clauses[key]):
        index.setdefault(_principal(args_of(clause.head)[place]), []).append(number)
    return index


def _principal(term: Term) -> Hashable:
    if isinstance(term, Var | list):
        return None
    return key_of(term) if isinstance(term, Compound) else term


def _instance(grammar: PureGrammar, goal: Term, bindings: Bindings) -> Term:
    resolved = Resolver(bindings)
    instance = resolved(goal)
    if resolved.cycles:
        name, arity = key = key_of(goal)
        position = grammar.clauses[key][0].position if key in grammar.clauses else None
        raise UnsupportedGrammarError(
            Diagnostic(position, f"a call to {name}/{arity} builds a cyclic term", "Use --parser prolog.")
        )
    return instance
