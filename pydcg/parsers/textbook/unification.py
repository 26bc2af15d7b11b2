"""Unifying rules with categories, where a textbook parser would compare two symbols.

Advancing the rule `s → • np(N) vp(N)` over the category `np(sg)` gives `s → • vp(sg)`. Both are hash-consed,
so variants are the same object, and each such unification is done only once per sentence.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, starmap

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.flatten import EQUALITY
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import NonTerminal
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.parsers.goals import Goals
from pydcg.results.forest import Solution
from pydcg.terms.hash_consing import ANSWER, RULE, Consed, Environment, TermTable, Values, decode, unify
from pydcg.terms.model import Compound, Key, Term, Var, key_of
from pydcg.terms.unify import Resolver

Places = dict[Key, tuple[int, ...]]


@dataclass(slots=True, eq=False)
class Instance:
    """A category (one value), or a rule in progress (its head, then the parts still to be matched).

    A cyclic term is cut at a variable, whose value is in `cycles`.
    """

    values: Values
    cycles: Environment
    depth: int
    results: "dict[tuple[int, Instance], Instance | None]" = field(default_factory=dict)
    _terms: Sequence[Term] = ()

    @property
    def terms(self) -> Sequence[Term]:
        if not self._terms:
            self._terms = decode(self.values)
        return self._terms


class Unifier:
    """The instances of one sentence. Rules and categories draw on separate variables, so they never clash.

    Arguments that only carry output, such as hand-written trees, would keep equal constituents apart.
    They are blanked out unless `whole` is set.
    """

    def __init__(self, grammar: PureGrammar, goals: Goals, budget: Budget, *, whole: bool) -> None:
        self._kept = None if whole else derived(grammar, _places, kept_arguments)
        self._grammar = grammar
        self._goals = goals
        self._budget = budget
        self._table = TermTable()
        self._depths: dict[Consed, int] = {}
        self._instances: dict[Hashable, Instance] = {}
        self._rules: dict[int, Instance] = {}
        self._parts: dict[tuple[Instance, int], Instance] = {}

    def category(self, term: Term) -> Instance:
        return self._encode([term], 1, ANSWER)

    def rule(self, terms: Sequence[Term]) -> Instance:
        return self._encode(terms, len(terms), RULE)

    def terms(self, production: int) -> list[Term]:
        """The head and the parts of a production."""
        source = self._grammar.productions[production]
        parts = (
            self._blanked(part.term) if isinstance(part, NonTerminal) else part.term for part in source.body
        )
        return [self._blanked(source.head), *parts]

    def _blanked(self, category: Term) -> Term:
        return category if self._kept is None else _only(category, self._kept)

    def begin(self, production: int, wanted: Instance) -> Instance | None:
        """A production with nothing matched yet, if its head unifies with the category that is wanted."""
        if production not in self._rules:
            self._rules[production] = self.rule(self.terms(production))
        return self._unify(self._rules[production], 0, wanted)

    def advance(self, rule: Instance, found: Instance) -> Instance | None:
        """The rule with its next part matched by a category or token, if they unify."""
        return self._unify(rule, 1, found)

    def foresee(self, rule: Instance, place: int, token: Instance) -> Instance | None:
        """The rule with a part that is not the next bound to the token that it will have to match."""
        return self._unify(rule, place + 1, token)

    def solve(
        self, rule: Instance, position: int, *, strict: bool = False
    ) -> Iterator[tuple[Solution, Instance]]:
        """The rule past its next part, a goal, for each of that goal's answers."""
        for solution in self.solutions(self.wanted(rule).terms[0], position, strict=strict):
            environment = dict(rule.cycles)
            if unify(rule.values[1:2], self._table.encode([solution.goal], {}, ANSWER), environment):
                yield solution, self._rest(rule, environment)

    def solutions(self, goal: Term, position: int, *, strict: bool = False) -> Iterable[Solution]:
        """A faulty goal has none, since `Sentence` has seen that Prolog never meets it. `strict` raises."""
        if key_of(goal) == ("=", 2):  # it may make a cyclic term, which `solve` cannot write
            return [Solution(0, EQUALITY.head)]
        if self._grammar.is_pure(goal):
            return starmap(Solution, enumerate(solve(self._grammar, goal, self._budget)))
        try:
            return self._goals.solve(goal, position, None)
        except DepthFirstNeededError:
            if strict:
                raise
            return ()

    def skip(self, rule: Instance) -> Instance:
        """The rule without its next part."""
        return self._rest(rule, rule.cycles)

    def head(self, rule: Instance) -> Instance:
        return self._part(rule, 0)

    def wanted(self, rule: Instance) -> Instance:
        """The category that a rule needs next."""
        return self._part(rule, 1)

    def generalise(self, category: Instance) -> Instance:
        """The category with only the arguments that recursion may need in order to stop."""
        return self.category(_only(category.terms[0], derived(self._grammar, _places, passed_arguments)))

    def restrict(self, category: Instance, depth: int) -> Instance:
        """The category with variables for whatever lies deeper than `depth` (Shieber 1985)."""
        levels = [list(category.terms)]
        for _ in range(depth):
            compounds = {id(term): term for term in levels[-1] if isinstance(term, Compound)}
            levels.append([arg for term in compounds.values() for arg in term.args])
        kept: dict[int, Term] = {}
        for level in reversed(levels[:-1]):
            kept = {id(term): _with_args(term, kept) for term in level if isinstance(term, Compound)}
        return self.category(kept[id(category.terms[0])])

    def _part(self, rule: Instance, index: int) -> Instance:
        if (rule, index) not in self._parts:
            self._parts[rule, index] = self._instantiate((rule.values[index],), rule.cycles, ANSWER)
        return self._parts[rule, index]

    def _unify(self, rule: Instance, index: int, category: Instance) -> Instance | None:
        key = index, category
        if key not in rule.results:
            environment = rule.cycles | category.cycles
            if not unify([rule.values[index]], category.values, environment):
                rule.results[key] = None
            elif index == 1:
                rule.results[key] = self._rest(rule, environment)
            else:
                rule.results[key] = self._instantiate(rule.values, environment, RULE)
        return rule.results[key]

    def _rest(self, rule: Instance, environment: Environment) -> Instance:
        return self._instantiate((rule.values[0], *rule.values[2:]), environment, RULE)

    def _instantiate(self, values: Values, environment: Environment, pool: int) -> Instance:
        try:
            return self._intern(self._table.instantiate(values, environment, pool), len(values), pool)
        except _CyclicTermError:
            return self._encode(_cut_cycles(values, environment), len(values), pool)

    def _encode(self, terms: Sequence[Term], length: int, pool: int) -> Instance:
        return self._intern(self._table.encode(terms, {}, pool), length, pool)

    def _intern(self, values: Values, length: int, pool: int) -> Instance:
        """The one instance with these values. Any beyond `length` are its cycles, each after its variable."""
        key = values, length, pool
        if (instance := self._instances.get(key)) is None:
            cycles = dict(zip(values[length::2], values[length + 1 :: 2], strict=True))
            instance = self._instances[key] = Instance(values[:length], cycles, self._depth(values))
        return instance

    def _depth(self, values: Values) -> int:
        """How deeply compounds nest. Each is measured once, after its arguments."""
        depths, opened = self._depths, set()
        pending = _compounds(values)
        while pending:
            if (term := pending[-1]) in depths:
                pending.pop()
            elif unknown := [arg for arg in _compounds(term.args) if arg not in depths]:
                if term in opened:
                    raise _CyclicTermError
                opened.add(term)
                pending += unknown
            else:
                self._budget.tick()
                depths[term] = max(map(depths.__getitem__, _compounds(term.args)), default=0) + 1
        return max(map(depths.__getitem__, _compounds(values)), default=0)


class _CyclicTermError(Exception):
    pass


def _compounds(values: Values) -> list[Consed]:
    return [value for value in values if type(value) is Consed and not value.constant]


def _cut_cycles(values: Values, environment: Environment) -> list[Term]:
    """The values as finite terms, followed by each variable at which one was cut, and its value."""
    terms = decode([*values, *chain.from_iterable(environment.items())])
    pairs = zip(terms[len(values) :: 2], terms[len(values) + 1 :: 2], strict=True)
    resolver = Resolver({variable: value for variable, value in pairs if isinstance(variable, Var)})
    cut = [resolver(term) for term in terms[: len(values)]]
    return [*cut, *(part for pair in resolver.cycles.items() for part in pair)]


def _places(grammar: PureGrammar, analysis: Callable[[PureGrammar], list[tuple[int, ...]]]) -> Places:
    return dict(zip(backbone_of(grammar).keys, analysis(grammar), strict=True))


def _only(category: Term, places: Places) -> Term:
    """The category with a fresh variable for each argument that is not at one of its places."""
    if not isinstance(category, Compound) or len(kept := places[key_of(category)]) == len(category.args):
        return category
    return Compound(
        category.name, tuple(arg if at in kept else Var() for at, arg in enumerate(category.args))
    )


def _with_args(term: Compound, kept: dict[int, Term]) -> Compound:
    args = (kept.get(id(arg)) or Var() if isinstance(arg, Compound) else arg for arg in term.args)
    return Compound(term.name, tuple(args))
