"""Building a constituent bottom-up from its daughters, with unification and goals.

Bottom-up, a goal is called before the phrases above have bound its arguments. A recursive
predicate might then have no end of answers, and a test such as `N \\== sg` the wrong one. Such goals wait
until the whole tree is known. One that needs only the tokens and daughters before it is solved at once.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.built_ins import BUILT_INS
from pydcg.grammar.extraposition import NO_FILLERS
from pydcg.grammar.productions import UNIT, DepthFirstNeededError, PureGrammar
from pydcg.grammar.rules import Goal
from pydcg.limits import Budget
from pydcg.parsers.textbook.unification import Instance, Unifier
from pydcg.results.forest import Derivation, Solution
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, variables
from pydcg.terms.unify import Bindings, rename, resolve, undo, unify


class Daughter(NamedTuple):
    """A category with its derivation, or a token with none. `waiting` says that a goal in it is unsolved."""

    category: Instance
    derivation: Derivation | None
    waiting: bool = False


class _Way(NamedTuple):
    """A reduction under way."""

    rule: Instance
    children: tuple[Derivation | Solution | None, ...]
    waiting: bool


class _Step(NamedTuple):
    """A term to unify with what was found, or with nothing found, a goal to solve before a token."""

    term: Term
    found: Term | None
    position: int


_NOT_RELATIONS = BUILT_INS | {("\\+", 1), ("once", 1), ("->", 2), (";", 2)}


class Reducer:
    """A parser that cannot go back is `hopeful`: it tries even a goal that has to wait, as a guide."""

    def __init__(self, grammar: PureGrammar, unifier: Unifier, budget: Budget) -> None:
        self._grammar = grammar
        self._unifier = unifier
        self._budget = budget
        self._recursive = backbone_of(grammar).recursive_predicates
        self.hopeful = False
        self.no_fillers = unifier.category(NO_FILLERS)
        self._rules: dict[int, tuple[Instance, list[int]]] = {}
        self._links: dict[Key, Instance] = {}

    def reduce(
        self, production: int, daughters: Sequence[Daughter], position: int | None = None
    ) -> Iterator[Daughter]:
        """The mothers that a production gives these daughters: one for each way to solve its goals.

        `position` is that of the word, where the production is a unit of one word.
        """
        (rule, order), body = self._in_order(production), self._grammar.productions[production].body
        ways, unused = [_Way(rule, (), waiting=False)], iter(daughters)
        for place in order:
            if isinstance(part := body[place], Goal):
                ways = [longer for way in ways for longer in self._past_goal(way, part.term, position)]
                continue
            category, derivation, waiting = next(unused)
            ways = [
                _Way(rest, (*way.children, derivation), way.waiting or waiting)
                for way in ways
                if (rest := self._unifier.advance(way.rule, category))
            ]
        for rest, children, waiting in ways:
            placed = dict(zip(order, children, strict=True))
            derivation = Derivation(production, tuple(placed[place] for place in range(len(body))))
            yield Daughter(self._unifier.head(rest), derivation, waiting)

    def fillers_after(self, before: Instance, constituent: Daughter) -> Instance | None:
        """The filler list after a constituent, or None if it needs fillers that are not there.

        Without this check a bottom-up parser would try a gap between any two words.
        """
        if constituent.derivation is None:
            return before
        key = key_of(self._grammar.productions[constituent.derivation.production].head)
        if key not in self._grammar.threaded:
            return before
        link = self._unifier.advance(self._link(key), before)
        link = link and self._unifier.advance(link, constituent.category)
        return link and self._unifier.head(link)

    def _link(self, key: Key) -> Instance:
        """The rule `After → Before name(..., Before, After)`."""
        if key not in self._links:
            *_, before, after = args = tuple(Var() for _ in range(key[1]))
            self._links[key] = self._unifier.rule([after, before, Compound(key[0], args)])
        return self._links[key]

    def _in_order(self, production: int) -> tuple[Instance, list[int]]:
        """The rule with each pure goal as late as may be, and the place in the body of each of its parts."""
        if production not in self._rules:
            head, *terms = self._unifier.terms(production)
            order: list[int] = []
            pure: list[int] = []
            for place, part in enumerate(self._grammar.productions[production].body):
                if not isinstance(part, Goal):
                    order.append(place)
                elif self._grammar.is_pure(part.term):
                    pure.append(place)
                else:
                    order, pure = [*order, *pure, place], []
            order += pure
            self._rules[production] = self._unifier.rule([head, *map(terms.__getitem__, order)]), order
        return self._rules[production]

    def _past_goal(self, way: _Way, goal: Term, position: int | None) -> list[_Way]:
        rule, children, waiting = way
        if self._can_solve(way, goal, position):
            answers = self._unifier.solve(rule, position or 0)
            return [_Way(rest, (*children, solution), waiting) for solution, rest in answers]
        if self.hopeful and self._is_relation(goal, position):
            with suppress(DepthFirstNeededError):
                answers = self._unifier.solve(rule, position or 0, strict=True)
                return [_Way(rest, (*children, None), waiting=True) for _, rest in answers]
        return [_Way(self._unifier.skip(rule), (*children, None), waiting=True)]

    def _can_solve(self, way: _Way, goal: Term, position: int | None) -> bool:
        """Whether nothing that is still unknown could change the solutions of the next part, a goal."""
        if self._grammar.is_pure(goal):
            return key_of(goal) not in self._recursive
        if (key_of(goal) == UNIT and position is None) or way.rule.cycles or (self.hopeful and way.waiting):
            return False
        head, call = way.rule.terms[:2]
        unknowns = variables(args_of(call)[1] if key_of(goal) == ("is", 2) else call)
        return not unknowns or (not way.waiting and set(unknowns).isdisjoint(variables(head)))

    def _is_relation(self, goal: Term, position: int | None) -> bool:
        """Whether a goal is likely to have, called with less, all the solutions that it has with more."""
        if key_of(goal) == UNIT:
            return position is not None
        return not self._grammar.is_pure(goal) and key_of(goal) not in _NOT_RELATIONS

    def finish(self, root: Daughter, tokens: Sequence[Term]) -> Iterator[Derivation]:
        """A whole sentence's derivation, once for each way to solve the goals that had to wait."""
        assert root.derivation
        if not root.waiting:
            yield root.derivation
            return
        steps = list(self._steps(root.derivation, tokens))
        if (
            not self._grammar.has_prolog_goals
        ):  # the order is free, and a goal is likeliest to end if it is last
            steps.sort(key=lambda step: step.found is None)
        bindings: Bindings = {}
        agenda, taken = [self._take(steps[0], bindings)], list[Solution]()
        while agenda:
            self._budget.tick()
            del taken[len(agenda) - 1 :]
            if (solution := next(agenda[-1], None)) is None:
                agenda.pop()
                continue
            taken.append(solution)
            if len(taken) < len(steps):
                agenda.append(self._take(steps[len(taken)], bindings))
            else:
                solved = zip(steps, taken, strict=True)
                yield self._fill(root.derivation, [each for step, each in solved if step.found is None])

    def _steps(self, root: Derivation, tokens: Sequence[Term]) -> Iterator[_Step]:
        """A derivation's unifications and unsolved goals, in Prolog's order."""
        position = 0
        pending: list[tuple[Term, bool, Derivation | Solution | None]] = [(Var(), False, root)]
        while pending:
            term, is_goal, child = pending.pop()
            if isinstance(child, Derivation):
                production = self._grammar.productions[child.production]
                found, *body = rename([production.head, *(part.term for part in production.body)])
                kinds = [isinstance(part, Goal) for part in production.body]
                pending += reversed(list(zip(body, kinds, child.children, strict=True)))
                yield _Step(term, found, position)
                if production.transparent and child.children == (None,):  # a unit of one word
                    yield _Step(pending.pop()[0], None, position)
                    position += 1
            elif child:
                yield _Step(term, rename([child.goal])[0], position)
                position += child.length
            else:
                yield _Step(term, None if is_goal else tokens[position], position)
                position += not is_goal

    def _take(self, step: _Step, bindings: Bindings) -> Iterator[Solution]:
        """Each way to take a step, with its bindings made."""
        mark = len(bindings)
        if step.found is not None:
            if unify(step.term, step.found, bindings):
                yield Solution(0, step.found)
        else:
            for solution in self._unifier.solutions(resolve(step.term, bindings), step.position):
                if unify(step.term, rename([solution.goal])[0], bindings):
                    yield solution
                undo(bindings, mark)
        undo(bindings, mark)

    def _fill(self, root: Derivation, solutions: Sequence[Solution]) -> Derivation:
        answers = iter(solutions)
        stack: list[tuple[Derivation, list[Derivation | Solution | None]]] = [(root, [])]
        while True:
            node, children = stack[-1]
            if len(children) == len(node.children):
                stack.pop()
                filled = Derivation(node.production, tuple(children))
                if not stack:
                    return filled
                stack[-1][1].append(filled)
            elif isinstance(child := node.children[len(children)], Derivation):
                stack.append((child, []))
            else:
                part = self._grammar.productions[node.production].body[len(children)]
                children.append(next(answers) if child is None and isinstance(part, Goal) else child)
