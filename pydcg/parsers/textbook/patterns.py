"""Categories and partly matched rules as shared values, so that parsers can compare and keep them.

Terms are hash-consed with their variables numbered, so variants are the same object, and each
unification of a rule with a category is done only once per sentence.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from pydcg.grammar.backbone import skeleton_of
from pydcg.grammar.flatten import EQUALITY
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import NonTerminal
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.results.forest import Solution
from pydcg.terms.model import Compound, Key, Term, Var, key_of
from pydcg.terms.unify import Bindings, Resolver, unify, walk

Places = dict[Key, tuple[int, ...]]


@dataclass(slots=True, eq=False)
class Pattern:
    """A category (one term), or a rule in progress (its head, then the parts still to be matched).

    A cyclic term is cut at a variable, whose value is in `cycles`.
    """

    terms: tuple[Term, ...]
    cycles: Bindings
    depth: int
    results: "dict[tuple[int, Pattern], Pattern | None]" = field(default_factory=dict)


class _CyclicTermError(Exception):
    pass


class Patterns:
    """The patterns of one sentence. Rules and categories draw on separate variables, so they never clash.

    Arguments that only carry output, such as hand-written trees, would keep equal constituents apart.
    They are blanked out unless `whole` is set.
    """

    def __init__(self, grammar: PureGrammar, budget: Budget, *, whole: bool) -> None:
        self._kept = None if whole else derived(grammar, _places, kept_arguments)
        self._grammar = grammar
        self._budget = budget
        self._rule_variables: list[Var] = []
        self._category_variables: list[Var] = []
        self._compounds: dict[Hashable, Compound] = {}
        self._depths: dict[int, int] = {}
        self._ground: set[int] = set()
        self._patterns: dict[Hashable, Pattern] = {}
        self._rules: dict[int, Pattern] = {}
        self._parts: dict[tuple[Pattern, int], Pattern] = {}

    def category(self, term: Term) -> Pattern:
        return self._intern([term], {}, self._category_variables)

    def rule(self, terms: Sequence[Term]) -> Pattern:
        return self._intern(terms, {}, self._rule_variables)

    def terms(self, production: int) -> list[Term]:
        """The head and the parts of a production."""
        source = self._grammar.productions[production]
        parts = (
            self._blanked(part.term) if isinstance(part, NonTerminal) else part.term for part in source.body
        )
        return [self._blanked(source.head), *parts]

    def _blanked(self, category: Term) -> Term:
        return category if self._kept is None else _only(category, self._kept)

    def begin(self, production: int, wanted: Pattern) -> Pattern | None:
        """A production with nothing matched yet, if its head unifies with the category that is wanted."""
        if production not in self._rules:
            self._rules[production] = self.rule(self.terms(production))
        return self._unify(self._rules[production], 0, wanted)

    def advance(self, rule: Pattern, found: Pattern) -> Pattern | None:
        """The rule with its next part matched by a category or token, if they unify."""
        return self._unify(rule, 1, found)

    def foresee(self, rule: Pattern, place: int, token: Pattern) -> Pattern | None:
        """The rule with a part that is not the next bound to the token that it will have to match."""
        return self._unify(rule, place + 1, token)

    def solve(self, rule: Pattern) -> Iterator[tuple[Solution, Pattern]]:
        """The rule past its next part, a goal, for each of that goal's answers."""
        goal = rule.terms[1]
        # An equation is left as a goal only if it makes a cyclic term, which `solve` cannot write.
        answers = [EQUALITY.head] if key_of(goal) == ("=", 2) else solve(self._grammar, goal, self._budget)
        for rank, answer in enumerate(answers):
            bindings = dict(rule.cycles)
            if unify(goal, answer, bindings):
                yield Solution(rank, answer), self._rest(rule, bindings)

    def skip(self, rule: Pattern) -> Pattern:
        """The rule without its next part."""
        return self._rest(rule, rule.cycles)

    def head(self, rule: Pattern) -> Pattern:
        return self._part(rule, 0)

    def wanted(self, rule: Pattern) -> Pattern:
        """The category that a rule needs next."""
        return self._part(rule, 1)

    def generalise(self, category: Pattern) -> Pattern:
        """The category with only the arguments that recursion may need in order to stop."""
        return self.category(_only(category.terms[0], derived(self._grammar, _places, passed_arguments)))

    def restrict(self, category: Pattern, depth: int) -> Pattern:
        """The category with variables for whatever lies deeper than `depth` (Shieber 1985)."""
        levels = [list(category.terms)]
        for _ in range(depth):
            compounds = {id(term): term for term in levels[-1] if isinstance(term, Compound)}
            levels.append([arg for term in compounds.values() for arg in term.args])
        kept: dict[int, Term] = {}
        for level in reversed(levels[:-1]):
            kept = {id(term): _with_args(term, kept) for term in level if isinstance(term, Compound)}
        return self.category(kept[id(category.terms[0])])

    def _part(self, rule: Pattern, index: int) -> Pattern:
        if (rule, index) not in self._parts:
            part = self._intern([rule.terms[index]], rule.cycles, self._category_variables)
            self._parts[rule, index] = part
        return self._parts[rule, index]

    def _unify(self, rule: Pattern, index: int, category: Pattern) -> Pattern | None:
        key = index, category
        if key not in rule.results:
            bindings = rule.cycles | category.cycles
            if not unify(rule.terms[index], category.terms[0], bindings):
                rule.results[key] = None
            elif index == 1:
                rule.results[key] = self._rest(rule, bindings)
            else:
                rule.results[key] = self._intern(rule.terms, bindings, self._rule_variables)
        return rule.results[key]

    def _rest(self, rule: Pattern, bindings: Bindings) -> Pattern:
        return self._intern([rule.terms[0], *rule.terms[2:]], bindings, self._rule_variables)

    def _intern(self, terms: Sequence[Term], bindings: Bindings, pool: list[Var]) -> Pattern:
        try:
            shared = self._share(terms, bindings, pool)
        except _CyclicTermError:
            resolver = Resolver(bindings)
            cut = [resolver(term) for term in terms]
            shared = self._share(
                [*cut, *(part for pair in resolver.cycles.items() for part in pair)], {}, pool
            )
        key = (id(pool), len(terms), *map(_identity, shared))
        if key not in self._patterns:
            equations = zip(shared[len(terms) :: 2], shared[len(terms) + 1 :: 2], strict=True)
            cycles = {cut: value for cut, value in equations if isinstance(cut, Var)}
            self._patterns[key] = Pattern(tuple(shared[: len(terms)]), cycles, self._depth(shared))
        return self._patterns[key]

    def _share(self, terms: Sequence[Term], bindings: Bindings, pool: list[Var]) -> list[Term]:
        """The terms under the bindings, built from shared compounds and the first variables of the pool."""
        renamed: Bindings = {}
        done: dict[int, Term | None] = {}  # None while a compound's arguments are being built
        stack: list[tuple[Compound, list[Term]]] = [(Compound("", tuple(terms)), [])]
        while True:
            parent, args = stack[-1]
            if len(args) == len(parent.args):
                stack.pop()
                if not stack:
                    return args
                done[id(parent)] = built = self._compound(parent.name, args)
                stack[-1][1].append(built)
                continue
            term = walk(parent.args[len(args)], bindings)
            if type(term) is Var:
                if len(renamed) == len(pool):
                    pool.append(Var())
                args.append(renamed.setdefault(term, pool[len(renamed)]))
            elif type(term) is not Compound or id(term) in self._ground:
                args.append(term)
            elif id(term) not in done:
                done[id(term)] = None
                stack.append((term, []))
            elif (known := done[id(term)]) is not None:
                args.append(known)
            else:
                raise _CyclicTermError

    def _compound(self, name: str, args: list[Term]) -> Compound:
        key = (name, *map(_identity, args))
        if key not in self._compounds:
            self._budget.tick()
            term = self._compounds[key] = Compound(name, tuple(args))
            self._depths[id(term)] = self._depth(args) + 1
            if all(id(arg) in self._ground or type(arg) not in (Var, Compound) for arg in args):
                self._ground.add(id(term))
        return self._compounds[key]

    def _depth(self, terms: Sequence[Term]) -> int:
        return max((self._depths[id(term)] for term in terms if type(term) is Compound), default=0)


def _places(grammar: PureGrammar, analysis: Callable[[PureGrammar], list[tuple[int, ...]]]) -> Places:
    return dict(zip(skeleton_of(grammar).keys, analysis(grammar), strict=True))


def _only(category: Term, places: Places) -> Term:
    """The category with a fresh variable for each argument that is not at one of its places."""
    if not isinstance(category, Compound) or len(kept := places[key_of(category)]) == len(category.args):
        return category
    return Compound(
        category.name, tuple(arg if at in kept else Var() for at, arg in enumerate(category.args))
    )


def _identity(term: Term) -> object:
    """Stands for a shared term in a key. Numbers carry their type, since 1 and 1.0 do not unify."""
    if type(term) is str:
        return term
    return id(term) if type(term) in (Compound, Var) else (type(term), term)


def _with_args(term: Compound, kept: dict[int, Term]) -> Compound:
    args = (kept.get(id(arg)) or Var() if isinstance(arg, Compound) else arg for arg in term.args)
    return Compound(term.name, tuple(args))
