"""Preferences and probabilities, as costs that add up over a tree. best_first.py finds a forest's cheapest.

Minimal attachment is from Frazier and Fodor (1978), right association from Kimball (1973) and
lexical preference from Ford, Bresnan and Kaplan (1982).
"""

from collections.abc import Iterator, Sequence

from pydcg.errors import UsageError
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.results.best_first import LENGTH, LENGTH_BITS, BestFirst, PricedForest
from pydcg.results.builder import ROOT_LABEL, TreeBuilder, is_hidden
from pydcg.results.forest import EMPTY, WORD, Derivation, Forest, Link, solution_child
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.results.probability import log_of
from pydcg.results.replay import replay
from pydcg.results.tree import Tree
from pydcg.terms.model import args_of, split_list

PREFERENCES = ("minimal-attachment", "right-association", "lexical")
# Each criterion has its own digit in one big integer, so that a later one only breaks ties.
DIGIT_BITS = 80
SURPRISAL_SCALE = 1 << 40
IMPOSSIBLE = 1e6


def preference_names(prefer: str | Sequence[str]) -> tuple[str, ...]:
    """The names in order of priority. Each string may hold several, separated by commas."""
    names = ",".join([prefer] if isinstance(prefer, str) else prefer).replace(",", " ").split()
    for name in names:
        if name not in PREFERENCES:
            raise UsageError(f"there is no preference called {name!r}; choose from {', '.join(PREFERENCES)}")
    return tuple(dict.fromkeys(names))


def _units(prefer: tuple[str, ...]) -> dict[str, int]:
    """After the preferences come probability, then size."""
    criteria = reversed((*prefer, "probability", "size"))
    return {name: 1 << LENGTH_BITS + DIGIT_BITS * place for place, name in enumerate(criteria)}


def _surprisal(log_probability: float) -> int:
    return round(min(max(0.0, -log_probability), IMPOSSIBLE) * SURPRISAL_SCALE)


def _is_visible(grammar: PureGrammar, production: Production) -> bool:
    return not production.transparent and not is_hidden(grammar.program, grammar.category(production.head))


class _ProductionCosts(dict[int, int]):
    """What each production costs, worked out when it is first used: a lexicon may be large."""

    def __init__(self, grammar: PureGrammar, prefer: tuple[str, ...]) -> None:
        self._grammar = grammar
        self._unit = _units(prefer)

    def __missing__(self, number: int) -> int:
        production, cost = self._grammar.productions[number], self._unit["size"]
        if production.rule and production.rule.probability is not None:
            cost += _surprisal(log_of(production.rule.probability)) * self._unit["probability"]
        if "minimal-attachment" in self._unit and _is_visible(self._grammar, production):
            cost += self._unit["minimal-attachment"]
        self[number] = cost
        return cost


class Costs:
    """What each attachment in a sentence costs, and so each of its parses."""

    def __init__(self, task: Task) -> None:
        self._unit = _units(task.options.prefer)
        self._tokens = task.tokens
        self._preferred = task.program.preferences
        self.positional = "right-association" in self._unit or "lexical" in self._unit

    def attachment(self, mother: int, daughter: int) -> int:
        """The cost of attaching a phrase that starts at token `daughter` to one that starts at `mother`."""
        if daughter == mother:
            return 0
        cost = (daughter - mother) * self._unit.get("right-association", 0)
        if "lexical" in self._unit and (self._tokens[mother], self._tokens[daughter]) not in self._preferred:
            cost += self._unit["lexical"]
        return cost

    def parse(self, parse: Parse) -> int:
        return _surprisal(parse.log_probability or 0.0) * self._unit["probability"] + self.tree(parse.tree)

    def tree(self, tree: Tree, offset: int = 0) -> int:
        """The cost of a tree whose spans are counted from token `offset`."""
        node_cost = self._unit.get("minimal-attachment", 0)
        return sum(
            node_cost + self.daughters(node, node.span[0] + offset, offset) for node in tree.subtrees()
        )

    def daughters(self, node: Tree, anchor: int, offset: int) -> int:
        """The cost of attaching a node's children to a phrase that starts at `anchor`."""
        cost, position = 0, node.span[0]
        for child in node.children:
            end = child.span[1] if isinstance(child, Tree) else min(position + 1, node.span[1])
            if end > position:
                cost += self.attachment(anchor, position + offset)
            position = end
        return cost


class SortedParses(Parses):
    """The parses of a parser that builds no forest, all found and then put best first."""

    def __init__(self, task: Task, parses: Parses) -> None:
        self._parses = parses
        self._costs = Costs(task)
        self._sorted: list[Parse] | None = None
        self.exists()

    def exists(self) -> bool:
        found = self._parses.exists()
        self.steps, self.notes = self._parses.steps, self._parses.notes
        return found

    def count(self) -> int | float:
        return self._parses.count()

    def get(self, index: int) -> Parse | None:
        if self._sorted is None:
            self._sorted = sorted(self._parses, key=self._costs.parse)
        return self._sorted[index] if index < len(self._sorted) else None


def cheapest_first(grammar: PureGrammar, task: Task, forest: Forest) -> Iterator[Derivation]:
    yield from BestFirst(grammar, _price(grammar, task, forest), task.budget)


def _price(grammar: PureGrammar, task: Task, forest: Forest) -> PricedForest:
    productions, leaves = derived(grammar, _ProductionCosts, task.options.prefer), len(forest.solutions)
    priced = PricedForest(
        forest,
        productions,
        [*(each.length for each in reversed(forest.solutions)), 1],
        range(len(grammar.productions)),
        range(-leaves - 1, 0),
    )
    if Costs(task).positional or (task.options.prefer and grammar.units):
        return _Placement(grammar, task, priced).priced()
    return priced


class _Placement:
    """A copy of a forest with a vertex for each place where one stands, since attachments cost by place.

    A place is a start and an *anchor*, where the visible constituent around it starts. A node's productions
    pay for attaching it, and a unit pays for the trees that it brings.
    """

    def __init__(self, grammar: PureGrammar, task: Task, plain: PricedForest) -> None:
        self._grammar, self._task, self._plain, self._costs = grammar, task, plain, Costs(task)
        self._best = plain.best(task.budget)
        self._copy = Forest(solutions=plain.forest.solutions)
        self._numbers: dict[tuple[bool, int, int, int], int] = {}
        self._pending: list[tuple[list[Link], bool, int, int, int]] = []
        self._productions: list[tuple[int, int]] = []
        self._leaves: dict[tuple[int, int], int] = {}

    def priced(self) -> PricedForest:
        self._copy.roots = [self._vertex(True, root, 0, 0) for root in self._plain.forest.roots]
        while self._pending:
            self._task.budget.tick()
            links, is_node, *place = self._pending.pop()
            links += (self._node_links if is_node else self._partial_links)(*place)
        productions, leaves = self._productions, [*reversed(self._leaves)]
        return PricedForest(
            self._copy,
            [cost for cost, _ in productions],
            [cost for cost, _ in leaves],
            [production for _, production in productions],
            [child for _, child in leaves],
        )

    def _vertex(self, is_node: bool, number: int, start: int, anchor: int) -> int:
        if not is_node and number == EMPTY:
            return EMPTY
        if (key := (is_node, number, start, anchor)) not in self._numbers:
            table = self._copy.nodes if is_node else self._copy.partials
            self._numbers[key] = len(table)
            table.append([])
            self._pending.append((table[-1], *key))
        return self._numbers[key]

    def _node_links(self, node: int, start: int, anchor: int) -> Iterator[Link]:
        links, attachment = sorted(self._plain.forest.nodes[node]), 0
        if _is_visible(self._grammar, self._grammar.productions[links[0][0]]):
            attachment = self._costs.attachment(anchor, start) if self._best.nodes[node] & LENGTH else 0
            anchor = start
        for production, body in links:
            self._productions.append((self._plain.productions[production] + attachment, production))
            yield len(self._productions) - 1, self._vertex(False, body, start, anchor)

    def _partial_links(self, partial: int, start: int, anchor: int) -> Iterator[Link]:
        for before, child in self._plain.forest.partials[partial]:
            middle = start + (self._best.partials[before] & LENGTH)
            if child < 0:
                cost = self._plain.leaves[child] + self._leaf_cost(child, middle, anchor)
                child = self._leaves.setdefault((cost, child), -1 - len(self._leaves))
            else:
                child = self._vertex(True, child, middle, anchor)
            yield self._vertex(False, before, start, anchor), child

    def _leaf_cost(self, child: int, start: int, anchor: int) -> int:
        if child == WORD:
            return self._costs.attachment(anchor, start)
        _, goal, length, parts = self._plain.forest.solutions[solution_child(child)]
        if not parts:
            return 0
        task, read = self._task, slice(start, start + length)
        alone = Task(task.program, task.start, task.tokens[read], task.words[read], task.budget)
        if isinstance(parts, Derivation):
            root = replay(self._grammar, alone, parts).tree
        else:
            parts(builder := TreeBuilder(alone), split_list(args_of(goal)[2])[0])
            root = builder.tree()
        if root.label != ROOT_LABEL:
            root = Tree(ROOT_LABEL, (), (root,), root.span)
        trees = (each for each in root.children if isinstance(each, Tree))
        return self._costs.daughters(root, anchor, start) + sum(
            self._costs.tree(each, start) for each in trees
        )
