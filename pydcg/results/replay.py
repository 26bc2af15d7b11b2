"""From a derivation to a parse, by doing its unifications again.

Arguments flow down as well as up, so only a whole derivation says what each node's are.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pydcg.grammar.extraposition import WORD_HELPER
from pydcg.grammar.productions import Production, PureGrammar, Symbol
from pydcg.grammar.program import derived
from pydcg.grammar.rules import NonTerminal
from pydcg.results.builder import TreeBuilder, is_hidden, make_node
from pydcg.results.forest import Derivation, Solution
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.tree import Tree
from pydcg.terms.model import Compound, Term, Var, args_of, is_ground, key_of, variables
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import Bindings, Resolver, fill, is_small, match, rename, unify

SUBTREES_KEPT = 20_000


class _Subtree(NamedTuple):
    """What a derivation adds to its parent: one tree, or its children if it is hidden."""

    category: Term
    children: tuple[Tree | Term, ...]
    end: int
    probability: float | None


class _Open(NamedTuple):
    production: Production
    category: Term
    filler: bool


_Step = _Open | Production | _Subtree | None
"""A constituent begins, a constituent ends, a finished one is added, or a token is read."""
_Pending = tuple[Derivation | Solution | None, Term, Symbol | None] | Production


def replay(grammar: PureGrammar, task: Task, derivation: Derivation) -> Parse:
    return Replayer(grammar, task).parse(derivation)


class Replayer:
    """Replays derivations of one sentence. The root of each is normally production 0."""

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self._grammar = grammar
        self._task = task
        self._ground = _GroundSubtrees(grammar, task)

    def parse(self, derivation: Derivation) -> Parse:
        self._ground.forget_if_full()
        bindings: Bindings = {}
        steps = list(self._steps(derivation, bindings))
        resolved = Resolver(bindings)
        builder = TreeBuilder(self._task)
        probability = None
        for step in steps:
            if step is None:
                builder.word()
            elif isinstance(step, Production):
                builder.close(step.pushes)
                probability = _joint(probability, step.rule.probability if step.rule else None)
            elif isinstance(step, _Subtree):
                builder.splice(step.children, step.end)
                probability = _joint(probability, step.probability)
            else:
                _begin(builder, step, resolved(self._grammar.category(step.category)))
        root = steps[0]
        assert isinstance(root, _Open | _Subtree)
        category = resolved(root.category) if isinstance(root, _Open) else root.category
        values = () if derivation.production else args_of(category)
        equations = [Compound("=", cycle) for cycle in resolved.cycles.items()]
        return builder.parse(
            dict(zip(self._grammar.start.variables, values, strict=False)), equations, probability
        )

    def _steps(self, root: Derivation, bindings: Bindings) -> Iterator[_Step]:
        position = 0
        pending: list[_Pending] = [(root, Var(), None)]
        while pending:
            entry = pending.pop()
            if isinstance(entry, Production):
                yield entry
                continue
            child, wanted, symbol = entry
            if child is None:
                found = self._task.tokens[position]
                position += 1
                yield None
            elif isinstance(child, Solution):
                (found,) = rename([child.goal])
            elif subtree := self._ground.get(child, position):
                found, position = subtree.category, subtree.end
                yield subtree
            else:
                self._task.budget.tick()
                production = self._grammar.productions[child.production]
                found, *body = _fresh_terms(self._grammar, child.production)
                yield _Open(production, found, isinstance(symbol, NonTerminal) and symbol.filler)
                if not production.gap:
                    pending.append(production)
                    pending += list(zip(child.children, body, production.body, strict=True))[::-1]
            if found is not wanted and not unify(found, wanted, bindings):
                raise AssertionError(f"a derivation has {found} where it needs {wanted}")


def _fresh_terms(grammar: PureGrammar, number: int) -> list[Term]:
    terms, unknowns, small = derived(grammar, _terms, number)
    if not unknowns:
        return terms
    if not small:
        return rename(terms)
    fresh: Bindings = {variable: Var(variable.name) for variable in unknowns}
    return [fill(term, fresh) for term in terms]


def _terms(grammar: PureGrammar, number: int) -> tuple[list[Term], list[Var], bool]:
    production = grammar.productions[number]
    terms = [production.head, *(symbol.term for symbol in production.body)]
    return terms, variables(*terms), is_small(terms)


def _begin(builder: TreeBuilder, step: _Open, category: Term) -> None:
    production = step.production
    if not production.gap:
        builder.open(category, filler=step.filler, gap=bool(production.rule and production.rule.gap))
    elif key_of(category)[0].startswith(WORD_HELPER):
        builder.extraposed_word(args_of(category)[0])
    else:
        builder.gap(category)


class _GroundSubtrees:
    """Subtrees whose arguments owe nothing to their context, built once and shared between parses.

    That is every subtree of a grammar without arguments, or with only hand-written tree arguments.
    """

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self._grammar = grammar
        self._task = task
        self._usable = not derived(grammar, _has_gaps)  # a gap's link is written into its nodes
        self._known: dict[tuple[int, int], tuple[Derivation, _Subtree | None]] = {}

    def forget_if_full(self) -> None:
        if len(self._known) > SUBTREES_KEPT:
            self._known = {}

    def get(self, derivation: Derivation, start: int) -> _Subtree | None:
        if not self._usable:
            return None
        known = self._known.get((id(derivation), start))
        return known[1] if known else run(self._build(derivation, start))

    def _build(self, derivation: Derivation, start: int) -> Recursion[_Subtree | None]:
        self._task.budget.tick()
        self._known[id(derivation), start] = derivation, None  # held, so that its id is not reused
        production = self._grammar.productions[derivation.production]
        if not derived(self._grammar, _is_determined, production):
            return None
        bindings: Bindings = {}
        children: list[Tree | Term] = []
        end, probability = start, production.rule.probability if production.rule else None
        for child, symbol in zip(derivation.children, production.body, strict=True):
            if child is None:
                found = self._task.tokens[end]
                children.append(self._task.words[end])
                end += 1
            elif isinstance(child, Derivation):
                known = self._known.get((id(child), end))
                if not (part := known[1] if known else (yield self._build(child, end))):
                    return None
                found, end = part.category, part.end
                children += part.children
                probability = _joint(probability, part.probability)
            elif not is_ground(found := child.goal):
                return None
            match(symbol.term, found, bindings)
        category, program = fill(production.head, bindings), self._task.program
        if not is_hidden(program, category):
            children = [make_node(program, category, children, start, end)]
        subtree = _Subtree(category, tuple(children), end, probability)
        self._known[id(derivation), start] = derivation, subtree
        return subtree


def _joint(one: float | None, other: float | None) -> float | None:
    """The product of two probabilities, where None is a rule that has none."""
    return other if one is None else one if other is None else one * other


def _has_gaps(grammar: PureGrammar) -> bool:
    return bool(grammar.threaded) or any(each.rule and each.rule.gap for each in grammar.productions)


def _is_determined(_: PureGrammar, production: Production) -> bool:
    """Whether ground daughters make the head ground."""
    body = [symbol.term for symbol in production.body]
    return is_small([production.head, *body]) and set(variables(production.head)).issubset(variables(*body))
