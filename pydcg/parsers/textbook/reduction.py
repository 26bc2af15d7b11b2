"""Building a constituent bottom-up from its daughters, with unification and goals.

Bottom-up, a goal is called before the phrases above have bound its arguments. A recursive
predicate might then have no end of answers, so such goals wait until the whole tree is known.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.extraposition import NO_FILLERS
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Goal
from pydcg.limits import Budget
from pydcg.parsers.textbook.unification import Instance, Unifier
from pydcg.results.forest import Derivation, Solution
from pydcg.terms.model import Compound, Key, Term, Var, key_of
from pydcg.terms.unify import Bindings, rename, resolve, unify


class Daughter(NamedTuple):
    """A category with its derivation, or a token with none."""

    category: Instance
    derivation: Derivation | None


class Reducer:
    def __init__(self, grammar: PureGrammar, unifier: Unifier, budget: Budget) -> None:
        self._grammar = grammar
        self._unifier = unifier
        self._budget = budget
        self._recursive = backbone_of(grammar).recursive_predicates
        self.postpones = bool(self._recursive)
        self.no_fillers = unifier.category(NO_FILLERS)
        self._rules: dict[int, Instance] = {}
        self._links: dict[Key, Instance] = {}

    def reduce(self, production: int, daughters: Sequence[Daughter]) -> Iterator[Daughter]:
        """The mothers that a production gives these daughters: one for each way to solve its goals."""
        rule: Instance | None = self._goals_last(production)
        for daughter in daughters:
            rule = rule and self._unifier.advance(rule, daughter.category)
        if rule is None:
            return
        body = self._grammar.productions[production].body
        for solved, solutions in self._solve(rule, [part.term for part in body if isinstance(part, Goal)]):
            answers, parts = iter(solutions), iter(daughters)
            children = (next(answers) if isinstance(part, Goal) else next(parts).derivation for part in body)
            yield Daughter(self._unifier.head(solved), Derivation(production, tuple(children)))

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

    def _goals_last(self, production: int) -> Instance:
        if production not in self._rules:
            head, *terms = self._unifier.terms(production)
            goals = [isinstance(part, Goal) for part in self._grammar.productions[production].body]
            parts = sorted(zip(goals, terms, strict=True), key=lambda part: part[0])
            self._rules[production] = self._unifier.rule([head, *(term for _, term in parts)])
        return self._rules[production]

    def _solve(self, rule: Instance, goals: list[Term]) -> list[tuple[Instance, tuple[Solution | None, ...]]]:
        ways: list[tuple[Instance, tuple[Solution | None, ...]]] = [(rule, ())]
        for goal in goals:
            if key_of(goal) in self._recursive:
                ways = [(self._unifier.skip(way), (*done, None)) for way, done in ways]
            else:
                ways = [(rest, (*done, one)) for way, done in ways for one, rest in self._unifier.solve(way)]
        return ways

    def finish(self, derivation: Derivation, tokens: Sequence[Term]) -> Iterator[Derivation]:
        """A whole sentence's derivation, once for each way to solve the goals that had to wait."""
        if not self.postpones:
            yield derivation
            return
        bindings: Bindings = {}
        goals = self._waiting_goals(derivation, tokens, bindings)
        agenda: list[Iterator[tuple[Bindings, tuple[Solution, ...]]]] = [iter([(bindings, ())])]
        while agenda:
            if (way := next(agenda[-1], None)) is None:
                agenda.pop()
            elif len(way[1]) == len(goals):
                yield self._fill(derivation, way[1])
            else:
                agenda.append(self._answers(goals[len(way[1])], *way))

    def _waiting_goals(self, root: Derivation, tokens: Sequence[Term], bindings: Bindings) -> list[Term]:
        """Redo the derivation's unifications in `bindings`, and list its unsolved goals in order."""
        goals, words = [], iter(tokens)
        pending: list[tuple[Term | None, bool, Derivation | Solution | None]] = [(None, False, root)]
        while pending:
            term, is_goal, child = pending.pop()
            if isinstance(child, Derivation):
                production = self._grammar.productions[child.production]
                found, *body = rename([production.head, *(part.term for part in production.body)])
                kinds = [isinstance(part, Goal) for part in production.body]
                pending += reversed(list(zip(body, kinds, child.children, strict=True)))
            elif child is None and is_goal and term is not None:
                goals.append(found := term)
            else:
                [found] = rename([next(words) if child is None else child.goal])
            unify(found if term is None else term, found, bindings)
        return goals

    def _answers(
        self, goal: Term, bindings: Bindings, earlier: tuple[Solution, ...]
    ) -> Iterator[tuple[Bindings, tuple[Solution, ...]]]:
        for rank, answer in enumerate(solve(self._grammar, resolve(goal, bindings), self._budget)):
            extended = dict(bindings)
            if unify(goal, answer, extended):
                yield extended, (*earlier, Solution(rank, answer))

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
