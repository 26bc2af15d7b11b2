"""Productions merged by their common beginnings, so that a parser finds each beginning once (Moore 2000).

    vp --> v, np.
    vp --> v, np, pp.        v ── np (a vp) ── pp (a vp)

Two productions share a prefix while their symbols agree and their kept arguments are variants. A
production's variables are numbered in order of appearance, so those of a shared prefix have the same
numbers in each. The tree unfolds only where it is visited: a large grammar costs little until it is used.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, backbone_of
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.lookahead import lookahead_of, mask_of, spread
from pydcg.grammar.tables.restriction import passable_arguments, passed_arguments
from pydcg.terms.model import Term, Var, args_of, variables
from pydcg.terms.unify import variant_key

MASKS_KEPT = 8192
"""The masks of this many single symbols are shared."""


class ProductionLayout(NamedTuple):
    """The terms of a production that matter to a parser, in the order in which it meets them.

    `entry` is the head's arguments that a call passes down. `steps` has an item for each symbol and a last
    one for the head: the kept arguments of a nonterminal, nothing for a word, a terminal that has
    variables, or a goal. A pure goal that comes just before such a terminal is paired with it, so that the
    next token can be filled in first: `{noun(W)}, [W]` need not run through the lexicon.
    """

    entry: tuple[Term, ...]
    steps: list[tuple[Term, ...]]
    numbers: dict[Var, int]
    """Every variable, in order of appearance."""
    lives: list[set[int]]
    """After each symbol, the variables that have appeared and will appear again."""


class PrefixStep(NamedTuple):
    """A step to a longer prefix, in the terms of the first production to take it. Roots have an `entry`."""

    production: int
    entry: tuple[Term, ...]
    terms: tuple[Term, ...]
    numbers: dict[Var, int]
    target: "Prefix"


class PrefixTrees:
    """Makes the trees of one grammar, given the places that calls pass down for each nonterminal."""

    def __init__(self, grammar: PureGrammar, passed: list[tuple[int, ...]]) -> None:
        self.grammar = grammar
        self.passed = passed
        self.kept = kept_arguments(grammar)
        self.backbone = backbone_of(grammar)
        self.lookahead = lookahead_of(grammar)
        self.mask = lru_cache(MASKS_KEPT)(self.lookahead.bit)
        self.head_of = self.backbone.heads.__getitem__
        self._layouts: dict[int, ProductionLayout] = {}

    def root(self, productions: list[int]) -> "Prefix":
        """The tree of some productions: one nonterminal's, or any whose heads are passed nothing."""
        return Prefix(self, productions, 0, ())

    def layout(self, number: int) -> ProductionLayout:
        if number not in self._layouts:
            self._layouts[number] = self._layout(number)
        return self._layouts[number]

    def _layout(self, number: int) -> ProductionLayout:
        head, args = self.backbone.heads[number], args_of(self.grammar.productions[number].head)
        entry = tuple(args[place] for place in self.passed[head])
        steps = [self._step(number, dot) for dot in range(len(self.backbone.bodies[number]))]
        steps.append(tuple(args[place] for place in self.kept[head]))
        numbers: dict[Var, int] = {}
        spans: dict[int, tuple[int, int]] = {}
        for dot, terms in enumerate([entry + steps[0], *steps[1:]]):
            for variable in variables(*(term for term in terms if type(term) is not str)):
                index = numbers.setdefault(variable, len(numbers))
                spans[index] = (spans[index][0] if index in spans else dot), dot
        lives: list[set[int]] = [set() for _ in steps]
        for index, (first, last) in spans.items():
            for live in lives[first:last]:
                live.add(index)
        return ProductionLayout(entry, steps, numbers, lives)

    def _step(self, number: int, dot: int) -> tuple[Term, ...]:
        symbols, body = self.backbone.bodies[number], self.grammar.productions[number].body
        term = body[dot].term
        if symbols[dot] >= 0:
            args = args_of(term)
            return tuple(args[place] for place in self.kept[symbols[dot]])
        if symbols[dot] != GOAL:
            return (term,) if symbols[dot] in self.backbone.patterns else ()
        while dot + 1 < len(symbols) and symbols[dot] == GOAL and self.grammar.is_pure(body[dot].term):
            dot += 1
        return (term, body[dot].term) if symbols[dot] in self.backbone.patterns else (term,)

    def is_word(self, symbol: int) -> bool:
        return symbol < GOAL and symbol not in self.backbone.patterns


class Prefix:
    """The first `dot` symbols of some productions. `live` numbers the variables that are still needed.

    `branches` sorts the productions by their next symbol, and `complete` holds those that have none,
    sorted by head.
    `heads` is the mask of the nonterminals that the prefix may become. The other masks are for the next
    token: `ends` for completing a production, `continues` for following a branch, and `viable` for either.
    """

    __slots__ = ("_trees", "branches", "complete", "continues", "dot", "ends", "heads", "live")

    def __init__(self, trees: PrefixTrees, productions: list[int], dot: int, live: tuple[int, ...]) -> None:
        self.dot = dot
        self.live = live
        self._trees = trees
        bodies, heads, nullable = trees.backbone.bodies, trees.backbone.heads, trees.backbone.nullable
        branches: dict[int, list[int]] = {}
        complete: list[int] = []
        ends = continues = unfinished = 0
        last = None
        for production in productions:
            if len(body := bodies[production]) == dot:
                complete.append(production)
                ends |= 1 << heads[production]
                continue
            if heads[production] != last:  # one nonterminal's productions mostly stand together
                unfinished |= 1 << (last := heads[production])
            if (symbol := body[dot]) in branches:
                branches[symbol].append(production)
            else:
                branches[symbol] = [production]
        # A mask is as long as the grammar is large, so one that needs no change is shared, not copied.
        for symbol in branches:
            mask = trees.lookahead.ahead(branches[symbol], dot) if symbol in nullable else trees.mask(symbol)
            continues = continues | mask if continues else mask
        if len(complete) > 1:
            complete.sort(key=trees.head_of)
        self.branches, self.complete, self.ends, self.continues = branches, complete, ends, continues
        self.heads = ends | unfinished if ends and unfinished else ends or unfinished

    @property
    def viable(self) -> int:
        return self.ends | self.continues

    def completing(self, head: int) -> list[int]:
        """Those of `complete` that have this head."""
        complete, key = self.complete, self._trees.head_of
        if len(complete) == 1:
            return complete
        return complete[bisect_left(complete, head, key=key) : bisect_right(complete, head, key=key)]

    @property
    def calls(self) -> list[tuple[int, int]]:
        """Each nonterminal that may come next, with the mask under which it is worth calling."""
        return [(symbol, self.worth_calling(symbol)) for symbol in self.branches if symbol >= 0]

    def worth_calling(self, nonterminal: int) -> int:
        if nonterminal in self._trees.backbone.nullable:
            return self._trees.lookahead.ahead(self.branches[nonterminal], self.dot)
        return self._trees.mask(nonterminal)

    def bare_step(self, symbol: int) -> "Prefix | None":
        """The prefix after a branch, if nothing is unified on the way, as in a context-free grammar."""
        trees, productions = self._trees, self.branches[symbol]
        if self.live or (trees.kept[symbol] if symbol >= 0 else not trees.is_word(symbol)):
            return None
        if not self.dot and trees.passed[trees.backbone.heads[productions[0]]]:
            return None
        return Prefix(trees, productions, self.dot + 1, ())

    def arcs(self, symbol: int) -> list[PrefixStep]:
        """The steps over one of the branches. Each call makes new prefixes, so keep the answer."""
        productions = self.branches[symbol]
        if target := self.bare_step(symbol):
            return [PrefixStep(productions[0], (), (), {}, target)]
        groups: dict[Hashable, list[int]] = {}
        for production in productions:
            groups.setdefault(self._variant(production) if len(productions) > 1 else None, []).append(
                production
            )
        return list(map(self._arc, groups.values()))

    def _variant(self, production: int) -> Hashable:
        layout = self._trees.layout(production)
        if not self.dot:
            return variant_key(*layout.entry, *layout.steps[0]), len(layout.steps[0])
        order = list(layout.numbers)
        terms = layout.steps[self.dot]
        return variant_key(*(order[index] for index in self.live), *terms), len(terms)

    def _arc(self, productions: list[int]) -> PrefixStep:
        layouts = list(map(self._trees.layout, productions))
        live = sorted(set().union(*(layout.lives[self.dot] for layout in layouts)))
        target = Prefix(self._trees, productions, self.dot + 1, tuple(live))
        first = layouts[0]
        return PrefixStep(
            productions[0], () if self.dot else first.entry, first.steps[self.dot], first.numbers, target
        )


class LeftCornerTables:
    """The trees that a chart runs: which productions it finds bottom-up, and which it enters top-down.

    With `exact`, every call runs top-down, as in Prolog, and gets its kept arguments or those in `passed`.
    Otherwise productions are found bottom-up, in the one tree `bottom`, unless they need something from
    their caller or may begin without reading. Those are in `roots`, a tree for each nonterminal.
    `top_down` is the mask of the nonterminals that have a root and are passed nothing, and `corners[n]`
    the mask of those that may be found bottom-up where n is wanted.
    """

    def __init__(
        self, grammar: PureGrammar, exact: bool, passed: list[tuple[int, ...]] | None = None
    ) -> None:
        passed = passed or (passable_arguments if exact else passed_arguments)(grammar)
        self.trees = trees = PrefixTrees(grammar, passed)
        backbone = trees.backbone
        dependent = {number for number, places in enumerate(passed) if places or exact}
        blocked = dependent | backbone.nullable
        projected: list[int] = []
        entered: dict[int, list[int]] = {}
        corners: dict[int, set[int]] = {}
        for number, (head, body) in enumerate(zip(backbone.heads, backbone.bodies, strict=True)):
            if head in dependent or not body or body[0] in blocked:
                entered.setdefault(head, []).append(number)
                continue
            projected.append(number)
            if body[0] >= 0:
                corners.setdefault(head, set()).add(body[0])
        self.bottom = trees.root(projected)
        self.roots = {head: trees.root(productions) for head, productions in entered.items()}
        self.top_down = mask_of(n for n in entered if not passed[n])
        self.corners = spread([1 << number for number in range(len(passed))], corners)
        self._nullable = mask_of(backbone.nullable - {GOAL})

    def enterable(self, ahead: int) -> int:
        """Those of `top_down` that are worth entering before a token with this mask."""
        return self.top_down & (ahead >> self.trees.lookahead.size | self._nullable)
