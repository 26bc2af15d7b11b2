"""From a derivation to a parse, by doing its unifications again.

Arguments flow down as well as up, so only a whole derivation says what each node's are.
"""

from typing import NamedTuple, cast

from pydcg.grammar.extraposition import WORD_HELPER
from pydcg.grammar.graph import closure
from pydcg.grammar.productions import DIF, UNIT, DepthFirstNeededError, Production, PureGrammar, Symbol
from pydcg.grammar.program import derived
from pydcg.grammar.purity import redefines
from pydcg.grammar.rules import NonTerminal
from pydcg.results.builder import TreeBuilder, is_hidden, make_node
from pydcg.results.forest import Derivation, Events, Solution
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.probability import Probability, joint
from pydcg.results.tree import Tree
from pydcg.terms.model import Compound, Term, Var, args_of, is_ground, key_of, split_list, variables
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import Bindings, Resolver, fill, is_small, match, rename, unify

SUBTREES_KEPT = 20_000


class _Subtree(NamedTuple):
    """What a derivation adds to its parent: one tree, or its children if it is hidden."""

    category: Term
    children: tuple[Tree | Term, ...]
    end: int
    probability: Probability | None


class _Open(NamedTuple):
    production: Production
    category: Term
    filler: bool


class _Unit(NamedTuple):
    """What a depth-first run has found: its events, and the list of their categories."""

    events: Events
    categories: Term


_Step = _Open | Production | _Subtree | _Unit | Compound | None
"""A constituent begins or ends, finished ones are added, a `dif/2` is posted, or a token is read."""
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
        steps, _ = self._steps(derivation, Var(), 0, bindings)
        resolved = Resolver(bindings)
        builder = TreeBuilder(self._task)
        probability = None
        for step in steps:
            if step is None:
                builder.word()
            elif isinstance(step, Production):
                builder.close(step.pushes)
                probability = joint((probability, step.rule.probability if step.rule else None))
            elif isinstance(step, _Subtree):
                builder.splice(step.children, step.end)
                probability = joint((probability, step.probability))
            elif isinstance(step, _Unit):
                factors = step.events(builder, split_list(resolved(step.categories))[0])
                probability = joint((probability, *cast(list[float], factors)))
            elif isinstance(step, _Open):
                _begin(builder, step, resolved(self._grammar.category(step.category)))
        root = steps[0]
        assert isinstance(root, _Open | _Subtree)
        category = resolved(root.category) if isinstance(root, _Open) else root.category
        values = () if derivation.production else args_of(category)
        difs = _undecided(steps, resolved)
        equations = [Compound("=", cycle) for cycle in resolved.cycles.items()]
        named = dict(zip(self._grammar.start.variables, values, strict=False))
        return builder.parse(named, [*difs, *equations], probability)

    def instance(self, derivation: Derivation, call: Term, position: int) -> tuple[Term, int]:
        """The call as a derivation that begins at `position` leaves it, and where that ends."""
        bindings: Bindings = {}
        steps, end = self._steps(derivation, call, position, bindings)
        instance = (resolved := Resolver(bindings))(call)
        if resolved.cycles or _undecided(steps, resolved):
            raise DepthFirstNeededError
        return instance, end

    def _steps(
        self, root: Derivation, call: Term, position: int, bindings: Bindings
    ) -> tuple[list[_Step], int]:
        steps: list[_Step] = []
        pending: list[_Pending] = [(root, call, None)]
        while pending:
            entry = pending.pop()
            if isinstance(entry, Production):
                steps.append(entry)
                continue
            child, wanted, symbol = entry
            if child is None:
                found = self._task.tokens[position]
                position += 1
                steps.append(None)
            elif isinstance(child, Solution):
                (found,) = rename([child.goal])
                if isinstance(child.parts, Derivation):
                    pending.append((child.parts, args_of(found)[1], None))
                elif child.parts:
                    steps.append(_Unit(child.parts, args_of(found)[2]))
                    position += child.length
                elif isinstance(found, Compound) and key_of(found) == DIF:
                    steps += () if redefines(self._task.program, DIF) else (found,)
            elif subtree := self._ground.get(child, position):
                found, position = subtree.category, subtree.end
                steps.append(subtree)
            else:
                self._task.budget.tick()
                production = self._grammar.productions[child.production]
                found, *body = _fresh_terms(self._grammar, child.production)
                category = UNIT[0] if production.transparent else found
                steps.append(_Open(production, category, isinstance(symbol, NonTerminal) and symbol.filler))
                pending += () if production.gap else (production,)
                pending += list(zip(child.children, body, production.body, strict=True))[::-1]
            if found is not wanted and not unify(found, wanted, bindings):
                raise AssertionError(f"a derivation has {found} where it needs {wanted}")
        return steps, position


def _undecided(steps: list[_Step], resolved: Resolver) -> list[Term]:
    """The `dif/2` goals that could still fail, as Prolog reports them: from the variables of the tree."""
    # A variable leads to the goals that wait for it, and a goal to its variables.
    leads_to: dict[Var | Compound, list[Var | Compound]] = {}
    for step in steps:
        equal: Bindings = {}
        sides = tuple(map(resolved, step.args)) if isinstance(step, Compound) else ()
        if sides and unify(sides[0], sides[1], equal):
            if Var not in map(type, sides):
                parts = tuple(equal), tuple(equal.values())
                sides = tuple(Compound("f", each) if each[1:] else each[0] for each in parts)
            goal = Compound(DIF[0], sides)
            leads_to[goal] = [*variables(goal)]
            for variable in (*equal, *(value for value in equal.values() if type(value) is Var)):
                leads_to.setdefault(variable, []).append(goal)
    if not leads_to:
        return []
    nodes = (step for step in steps if isinstance(step, _Open))
    shown = [step.category for step in nodes if step is steps[0] or key_of(step.category)[0][:1] != "$"]
    shown += (step.categories for step in steps if isinstance(step, _Unit))
    visible: list[Var | Compound] = [*variables(*map(resolved, shown))]
    return [each for each in closure(visible, lambda each: leads_to.get(each, ())) if type(each) is Compound]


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
        # A gap's link is written into its nodes, and a unit may push tokens back.
        self._usable = not derived(grammar, _has_gaps) and not grammar.units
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
        end, probability = start, joint([production.rule.probability if production.rule else None])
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
                probability = joint((probability, part.probability))
            elif not is_ground(found := child.goal):
                return None
            match(symbol.term, found, bindings)
        category, program = fill(production.head, bindings), self._task.program
        if not is_hidden(program, category):
            children = [make_node(program, category, children, start, end, self._task.origin)]
        subtree = _Subtree(category, tuple(children), end, probability)
        self._known[id(derivation), start] = derivation, subtree
        return subtree


def _has_gaps(grammar: PureGrammar) -> bool:
    return bool(grammar.threaded) or any(each.rule and each.rule.gap for each in grammar.productions)


def _is_determined(_: PureGrammar, production: Production) -> bool:
    """Whether ground daughters make the head ground."""
    body = [symbol.term for symbol in production.body]
    return is_small([production.head, *body]) and set(variables(production.head)).issubset(variables(*body))
