"""Earley's parser (Earley 1970): predictor, scanner and completer over a chart of dotted rules.

The item [A → α • β, i, j] says that an A is wanted at position i, and that α covers the words from i to j.
With `s --> np, [ran]`, `np --> [the], [cat]` and a dummy start symbol γ, the chart for "the cat ran" is:

    [γ → • s, 0, 0]            start         [s → np • ran, 0, 2]    complete
    [s → • np ran, 0, 0]       predict       [s → np ran •, 0, 3]    scan
    [np → • the cat, 0, 0]     predict       [γ → s •, 0, 3]         complete
    [np → the • cat, 0, 1]     scan
    [np → the cat •, 0, 2]     scan

Where the textbook compares two symbols, this parser unifies two categories. Its back pointers are
a `Forest`, with a *partial* for each item and a *node* for each finished constituent.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeAlias

from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.textbook.cfg import Kind
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.parsers.textbook.unification import Instance
from pydcg.results.forest import EMPTY, WORD, Forest, solution_child
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Parses, Task

GROWTH = 2
"""How much deeper a category may get while it predicts itself, before the rest is ignored."""
LARGEST_UNFILTERED = 200
"""With more phrasal rules than this, only those that can begin with the next word are predicted."""
MOST_VARIANTS = 4
"""How many times a nonterminal is predicted in one place, before its features are ignored."""


@or_depth_first
def parse(task: Task) -> Parses:
    sentence = Sentence(task)
    chart = EarleyChart(sentence, _tracer(sentence) if task.trace else None)
    parses = PackedParses(sentence.grammar, task, chart.fill())
    parses.steps = chart.steps
    return parses


@dataclass(slots=True, eq=False)
class Prediction:
    """A category wanted at a position. `found` maps each category and end to its node in the forest.

    A finished constituent advances only the items that are `waiting` on its own prediction. So predictions
    that overlap, as np(sg) and np(_) do, never count a derivation twice.
    """

    symbol: int
    category: Instance
    start: int
    parent: "Prediction | None"
    waiting: "list[tuple[Item, int]]" = field(default_factory=list)
    found: dict[tuple[Instance, int], int] = field(default_factory=dict)
    empty: list[tuple[Instance, int]] = field(default_factory=list)


class Item(NamedTuple):
    """[A → α • β, i, j], where i is the prediction's start and j the position that holds the item.

    `rule` is A and β, with their arguments as instantiated so far.
    """

    prediction: Prediction
    production: int
    dot: int
    rule: Instance


class Span(NamedTuple):
    symbol: int
    start: int
    end: int


Observer: TypeAlias = Callable[[Item, int, str], None]
"""Is told each item, its position and the operation that made it."""


class EarleyChart:
    """`admits(production, start, end)` can rule constituents out; `end` is None when one is predicted."""

    def __init__(
        self,
        sentence: Sentence,
        observe: Observer | None = None,
        admits: Callable[[int, int, int | None], bool] | None = None,
    ) -> None:
        self.forest = Forest()
        self.spans: list[Span] = []
        """What each node of the forest covers."""
        self.steps = 0
        self._sentence = sentence
        self._unifier = sentence.unifier
        self._cfg = sentence.cfg
        self._observe = observe
        self._admits = admits
        self._agendas: dict[int, list[tuple[Item, int, str]]] = defaultdict(list)
        self._partials: dict[int, dict[Item, int]] = defaultdict(dict)
        self._predictions: dict[Instance, Prediction] = {}
        self._variants: Counter[int] = Counter()

    def fill(self) -> Forest:
        """From [γ → • S, 0, 0], take each item once, left to right. A parse is [γ → S •, 0, n]."""
        length, tick = self._sentence.length, self._sentence.task.budget.tick
        root = Prediction(self._cfg.rules[0].head, self._sentence.goal, 0, None)
        self._expand(root, "start")
        for position in range(length + 1):
            for item, partial, operation in self._agendas[position]:
                tick()
                self._record(item, position, operation)
                self._step(item, partial, position)
            self._agendas.pop(position)
            self._partials.pop(position, None)
            self._predictions.clear()
            self._variants.clear()
        self.forest.roots = [node for (_, end), node in root.found.items() if end == length]
        return self.forest

    def _step(self, item: Item, partial: int, position: int) -> None:
        """What follows the dot decides which rule of inference applies."""
        body = self._cfg.bodies[item.production]
        if item.dot == len(body):
            self._complete(item, partial, position)
        elif (symbol := body[item.dot]) is None:
            self._solve(item, partial, position)
        elif self._cfg.kinds[symbol] is Kind.WORD:
            self._scan(item, partial, position)
        else:
            self._predict(item, partial, symbol, position)

    def _predict(self, item: Item, partial: int, symbol: int, position: int) -> None:
        """Predictor: [A → α • B β, i, j] gives [B → • δ, j, j] for each rule B → δ."""
        parent = item.prediction if item.prediction.start == position else None
        category = self._restrict(self._unifier.wanted(item.rule), symbol, parent)
        if (prediction := self._predictions.get(category)) is None:
            self._variants[symbol] += 1
            prediction = self._predictions[category] = Prediction(symbol, category, position, parent)
            self._expand(prediction, "predict")
        prediction.waiting.append((item, partial))
        for found, node in prediction.empty:  # the completer has been here already
            self._advance(item, partial, self._unifier.advance(item.rule, found), node, position, "complete")

    def _expand(self, prediction: Prediction, operation: str) -> None:
        position = prediction.start
        for production in self._candidates(prediction.symbol, position):
            if rule := self._sentence.begin(production, prediction.category, position):
                self._agendas[position].append((Item(prediction, production, 0, rule), EMPTY, operation))

    def _scan(self, item: Item, partial: int, position: int) -> None:
        """Scanner: [A → α • w β, i, j] gives [A → α w • β, i, j+1] if the word after j is w."""
        if position < self._sentence.length:
            token = self._sentence.words[position].constituent.category
            self._advance(item, partial, self._unifier.advance(item.rule, token), WORD, position + 1, "scan")

    def _complete(self, item: Item, partial: int, position: int) -> None:
        """Completer: [A → α • B β, i, j] and [B → δ •, j, k] give [A → α B • β, i, k]."""
        prediction, found = item.prediction, self._unifier.head(item.rule)
        if self._admits and not self._admits(item.production, prediction.start, position):
            return
        node = prediction.found.setdefault((found, position), len(self.forest.nodes))
        if node == len(self.forest.nodes):
            self.forest.nodes.append([])
            self.spans.append(Span(prediction.symbol, prediction.start, position))
            if prediction.start == position:
                prediction.empty.append((found, node))
            for waiting, before in prediction.waiting:
                rule = self._unifier.advance(waiting.rule, found)
                self._advance(waiting, before, rule, node, position, "complete")
        self.forest.nodes[node].append((item.production, partial))

    def _advance(
        self, item: Item, before: int, rule: Instance | None, child: int, position: int, operation: str
    ) -> None:
        """Move the dot, if the unification gave a `rule`, and enqueue the item unless the chart has it.

        Either way the forest gains a back pointer, to the item `before` and the `child` that was passed.
        """
        self._sentence.task.budget.tick()
        if rule is None:
            return
        moved, partials = Item(item.prediction, item.production, item.dot + 1, rule), self.forest.partials
        partial = self._partials[position].setdefault(moved, len(partials))
        if partial == len(partials):
            partials.append([])
            self._agendas[position].append((moved, partial, operation))
        partials[partial].append((before, child))

    # Beyond the textbook: goals, restriction, and filters for large grammars.

    def _solve(self, item: Item, partial: int, position: int) -> None:
        """[A → α • {G} β, i, j] gives [A → α {G} • β, i, j] for each answer to the goal G.

        If G is a unit, its answer may end after j.
        """
        for solution, rule in self._unifier.solve(item.rule, position):
            self.forest.solutions.append(solution)
            child = solution_child(len(self.forest.solutions) - 1)
            self._advance(item, partial, rule, child, position + solution.length, "solve")

    def _restrict(self, category: Instance, symbol: int, parent: Prediction | None) -> Instance:
        """Restriction (Shieber 1985): predict a more general category, so that predictions are finitely many.

        With `a(N) --> a(s(N)), [x]`, a(0) predicts a(s(0)), which predicts a(s(s(0))), and so on.
        Cut off at some depth, they come to a(s(s(_))), which predicts only itself. What a Prolog goal
        may see is never cut off.
        """
        depth = category.depth
        while parent and depth > GROWTH:
            if parent.symbol == symbol:
                depth = min(depth, parent.category.depth + GROWTH)
            parent = parent.parent
        if depth < category.depth or category.cycles:
            if symbol in self._cfg.passed_whole:
                return self._unifier.generalise(category)
            category = self._unifier.restrict(category, depth)
        if category not in self._predictions and self._variants[symbol] >= MOST_VARIANTS:
            return self._unifier.generalise(category)
        return category

    def _candidates(self, symbol: int, position: int) -> list[int]:
        """The productions that are worth predicting."""
        productions = self._sentence.expansions(symbol, position)
        if self._admits:
            productions = [each for each in productions if self._admits(each, position, None)]
        if len(self._cfg.rule_of) > LARGEST_UNFILTERED:
            productions = [each for each in productions if self._sentence.may_begin(each, position)]
        return productions

    # The trace.

    def _record(self, item: Item, position: int, operation: str) -> None:
        # The textbook's scanner looks a word up in one step, so an entry shows only when it is finished.
        if not self._cfg.is_phrase(item.prediction.symbol):
            if len(item.rule.values) > 1:
                return
            operation = "scan"
        self.steps += 1
        if self._observe:
            self._observe(item, position, operation)


def _tracer(sentence: Sentence) -> Observer:
    numbers = count()

    def observe(item: Item, position: int, operation: str) -> None:
        rule = sentence.labels.dotted(item.production, item.dot, item.rule.terms)
        span = f"[{item.prediction.start},{position}]"
        sentence.trace(operation, position, state=f"S{next(numbers)}", rule=rule, span=span)

    return observe
