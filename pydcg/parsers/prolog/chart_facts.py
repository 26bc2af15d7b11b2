"""A flat grammar's prefix trees as the facts that prolog/pydcg_automaton.pl and pydcg_chart.pl read.

Little is sent beyond what sentences have needed, so a large grammar or lexicon costs little to start.

| Fact | Says |
|---|---|
| `ahead(Terminals, Ahead, Enterable)` | the sets of what may meet a token, and of what is entered before it |
| `nonterminal(N, Corners, Root)` | what is predicted with N, and the prefix at which N is entered top-down |
| `prefix(P, Heads, Ahead)` | masks of what P may become and of what may follow it |
| `move(P, Ahead, Variables, Move)` | what an edge of P does on its own |
| `calls(P, N, Ahead, Step)`, `reads(P, Terminal, Step)` | what P waits for; `calls` may list several steps |
| `step(Step, Arguments, Variables, Target, TargetVariables)` | where a constituent or word leads |
| `goal(Step, Goal, Search, Token, Variables, Target, TargetVariables)` | the same for a goal |
| `projection(Symbol, Arguments, Target, TargetVariables)` | the same from the bottom-up root |
| `projected(Symbol)` | all the projections of the symbol have been sent |
| `passed_whole(N)` | calls of N are never restricted |
| `whole_calls(N)` and the like | the constants of restriction and iterative deepening |

chart_masks.py has the form of masks and sets.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, count

from pydcg.grammar.backbone import GOAL, word_key
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.deepening import INFERENCES_PER_ANSWER, INFERENCES_PER_PROLOG_GOAL
from pydcg.grammar.tables.lookahead import TERMINAL_BITS, TokenReading
from pydcg.grammar.tables.prefix_tree import MASKS_KEPT, LeftCornerTables, Prefix, PrefixStep
from pydcg.grammar.tables.restriction import (
    FILLERS_SEARCHED,
    RESTRICTION_DEPTH,
    WHOLE_CALLS,
    filler_reach,
    passed_whole,
)
from pydcg.limits import Budget
from pydcg.parsers.prolog import switches
from pydcg.parsers.prolog.chart_masks import dense, members, sparse
from pydcg.swipl.module import Module
from pydcg.swipl.wire import write_clause
from pydcg.terms.model import Compound, Term, Var, args_of, chain, compound, key_of, make_list, operands
from pydcg.terms.unify import rename
from pydcg.terms.writer import write_canonical

READINGS_KEPT = 10_000
MOST_BRANCHES = 200
"""A prefix with more is sent without what lies beyond them, since a sentence will follow few."""
CONTROL = frozenset([("true", 0), ("fail", 0), ("=", 2)])


class ChartFacts:
    """Use it only during a turn of the module's worker.

    A question costs as much as dozens of facts, so what the chart is likely to ask next goes with each
    answer. But a branch is `_dormant` until some sentence has had a token that may begin it.
    """

    def __init__(self, grammar: PureGrammar, exact: bool, beside: Module | None) -> None:
        self._grammar = grammar
        self._beside = beside
        self._tables = tables = LeftCornerTables(grammar, exact)
        self._trees = tables.trees
        backbone = self._trees.backbone
        self._always_empty = backbone.nullable.difference(compress(backbone.heads, backbone.bodies), [GOAL])
        self._numbers = count(1)
        self._root_numbers = {nonterminal: next(self._numbers) for nonterminal in tables.roots}
        self._mask = lru_cache(MASKS_KEPT)(sparse)
        self._begin()

    def _begin(self) -> None:
        """Make a module that knows nothing of the productions yet."""
        grammar, lookahead = self._grammar, self._trees.lookahead
        self.module = Module(["pydcg_forest"], beside=self._beside)
        self._readings: dict[Hashable, str] = {}
        self._known_readings: set[tuple[int, ...]] = set()
        self._deferred: dict[int, Prefix] = {}
        self._dormant: dict[int, list[tuple[Prefix, int]]] = {}
        self._seen = 0  # the masks of all the tokens so far
        self._awake: set[int] = set()
        self._described: set[int] = set()
        self._projected: set[int] = set()
        self._likely: list[int] = []
        self._predictable = 0
        self.module.prepare(f"pydcg_automaton:declare_tables({self.module.name})")
        self._install(
            [
                f"whole_calls({WHOLE_CALLS}). restriction_depth({RESTRICTION_DEPTH}).",
                f"fillers_searched({FILLERS_SEARCHED}). inferences_per_answer({INFERENCES_PER_ANSWER}).",
                f"inferences_per_prolog_goal({INFERENCES_PER_PROLOG_GOAL}). leo_from({switches.LEO_FROM}).",
                *(f"passed_whole({nonterminal})." for nonterminal in passed_whole(grammar)),
                f"width({lookahead.size + 1}). nothing_predicted({dense(0, lookahead.size)}).",
                *self._token("end", TokenReading((), lookahead.end)),
                *(
                    _fact(":-", _own(clause.head), _own(clause.body))
                    for clauses in grammar.clauses.values()
                    for clause in clauses
                    if key_of(clause.head) not in CONTROL
                ),
            ]
        )

    def _install(self, facts: Iterable[str]) -> None:
        try:
            text = list(facts)
            while self._likely:
                text += self._projections(self._likely.pop())
            if text:
                self.module.install(" ".join(text))
        except BaseException:  # an interrupt: what counts as sent may not have been
            self._begin()
            raise

    def sentence(self, tokens: Sequence[Term], budget: Budget) -> str:
        """The readings of the distinct tokens and the sentence as their numbers: two Prolog arguments."""
        numbers: dict[Hashable, str] = {}
        readings = ["v-end"]
        unknown: dict[tuple[int, ...], TokenReading] = {}
        keys = list(map(word_key, tokens))
        if len(self._readings) > READINGS_KEPT:
            self._readings.clear()
        fresh, patterns = {}, self._trees.backbone.patterns
        for key, token in dict(zip(keys, tokens, strict=True)).items():
            if key not in self._readings:
                matched, _ = reading = self._trees.lookahead.read(token, budget)
                term = "v" if patterns.keys().isdisjoint(matched) else f"v({write_canonical(token)})"
                fresh[key] = f"{term}-{list(matched)}"
                if matched not in self._known_readings:
                    unknown[matched] = reading
            readings.append(fresh.get(key) or self._readings[key])
            numbers[key] = str(len(readings))
        self._install(fact for each in unknown.values() for fact in self._token(str([*each.terminals]), each))
        self._known_readings.update(unknown)
        self._readings |= fresh
        return f"readings({','.join(readings)}),[{','.join([*map(numbers.__getitem__, keys), '1'])}]"

    def _token(self, name: str, reading: TokenReading) -> Iterator[str]:
        """The facts for a new kind of token, and for the branches that it wakes."""
        size, mask = self._trees.lookahead.size, reading.mask
        ahead, enterable = dense(mask, 2 * size + TERMINAL_BITS), dense(self._tables.enterable(mask), size)
        yield f"ahead({name},{ahead},{enterable})."
        woken = [*reading.terminals, *members((mask & ~self._seen) >> size & (1 << size) - 1)]
        self._seen |= mask
        self._awake.update(woken)
        self._likely += reading.terminals
        for symbol in woken:
            for prefix, number in self._dormant.pop(symbol, ()):
                yield from self._subtrees(prefix, number, [symbol])

    def root(self, head: Term) -> str:
        """The call with which the chart of a condition begins."""
        nonterminal = self._trees.backbone.number(head)
        passed = [args_of(head)[place] for place in self._trees.passed[nonterminal]]
        return f"condition({nonterminal},{write_canonical(compound('v', passed))})"

    def answer(self, table: str, number: int) -> None:
        """Install what the chart has asked for."""
        if table == "projected":
            self._install(self._projections(number))
        elif table == "prefix":
            self._install(self._tree(self._deferred[number], number))
        else:
            self._install(self._nonterminal(number))

    def _nonterminal(self, nonterminal: int) -> Iterator[str]:
        if nonterminal in self._described:
            return
        self._described.add(nonterminal)
        number, corners = self._root_numbers.get(nonterminal, 0), self._tables.corners[nonterminal]
        self._predictable |= corners
        yield f"nonterminal({nonterminal},{sparse(corners)},{number})."
        if root := self._tables.roots.get(nonterminal):
            yield from self._moves(root, number)
            yield from self._subtrees(root, number, root.branches)

    def _projections(self, symbol: int) -> Iterator[str]:
        """The productions that begin with a symbol. The heads of unary ones are likely to be found next."""
        if symbol in self._projected:
            return
        self._projected.add(symbol)
        yield f"projected({symbol})."
        bottom = self._tables.bottom
        for arc in bottom.arcs(symbol) if symbol in bottom.branches else ():
            target = next(self._numbers)
            yield _fact("projection", symbol, _matched(symbol, arc), target, _live(arc.target, arc.numbers))
            yield from self._tree(arc.target, target)
            self._likely += members(arc.target.ends & self._seen & self._predictable)

    def _tree(self, prefix: Prefix, number: int) -> Iterator[str]:
        yield from self._target(prefix, number)
        yield from self._subtrees(prefix, number, prefix.branches)

    def _subtrees(self, prefix: Prefix, number: int, symbols: Iterable[int]) -> Iterator[str]:
        """The facts for some branches of a prefix, and for all that lies beyond them."""
        pending = [(prefix, number, symbol) for symbol in symbols]
        while pending:
            prefix, number, symbol = pending.pop()
            if symbol not in self._awake and self._may_sleep(symbol):
                self._dormant.setdefault(symbol, []).append((prefix, number))
                continue
            steps = {next(self._numbers): arc for arc in prefix.arcs(symbol)}
            if symbol >= 0 and self._is_waited_for(symbol):
                yield from self._calls(number, symbol, steps)
            for target, arc in steps.items():
                yield from self._step(prefix, number, symbol, arc, target)
                if prefix.dot and len(prefix.branches) > MOST_BRANCHES:
                    self._deferred[target] = arc.target
                else:
                    yield from self._target(arc.target, target)
                    pending += ((arc.target, target, further) for further in arc.target.branches)

    def _may_sleep(self, symbol: int) -> bool:
        """Whether a branch adds no move. The chart remembers a prefix's moves, so none can come later."""
        return self._is_waited_for(symbol) and symbol not in self._trees.backbone.nullable

    def _target(self, prefix: Prefix, number: int) -> Iterator[str]:
        yield f"prefix({number},{self._mask(prefix.heads)},{self._mask(prefix.viable)})."
        yield from self._moves(prefix, number)

    def _moves(self, prefix: Prefix, number: int) -> Iterator[str]:
        trees, bare = self._trees, []
        for production in prefix.complete:
            head = trees.backbone.heads[production]
            if prefix.live or trees.kept[head]:
                entry, steps, numbers, _ = trees.layout(production)
                variables = _live(prefix, numbers) if prefix.dot else compound("v", entry)
                done = Compound("complete", (production, head, compound("v", steps[-1])))
                yield _move(number, self._mask(1 << head), variables, done)
            elif len(prefix.complete) > 1:
                bare.append(f"{production}-{head}")
            else:
                yield f"move({number},{self._mask(prefix.ends)},v,complete({production},{head},v))."
        if bare:
            yield f"move({number},{self._mask(prefix.ends)},v,complete_each([{','.join(bare)}]))."
        if any(map(self._is_waited_for, prefix.branches)):
            yield f"move({number},{self._mask(prefix.continues)},_,wait({number}))."

    def _is_waited_for(self, symbol: int) -> bool:
        return symbol < GOAL or (
            symbol >= 0 and not self._trees.passed[symbol] and symbol not in self._always_empty
        )

    def _calls(self, number: int, nonterminal: int, steps: dict[int, PrefixStep]) -> Iterator[str]:
        """A prefix waits for a nonterminal once, however many steps lead over it."""
        first = self._mask(self._first(nonterminal, steps.values()))
        if len(steps) > 1 and self._trees.kept[nonterminal]:
            yield f"calls({number},{nonterminal},{first},{list(steps)})."
        else:
            yield from (f"calls({number},{nonterminal},{first},{each})." for each in steps)
        if nonterminal not in self._root_numbers:
            yield from self._nonterminal(nonterminal)

    def _first(self, nonterminal: int, arcs: Iterable[PrefixStep]) -> int:
        """The mask under which a nonterminal is worth calling for any of some arcs."""
        first = self._trees.mask(nonterminal)
        for arc in arcs if nonterminal in self._trees.backbone.nullable else ():
            first |= arc.target.viable
        return first

    def _step(self, prefix: Prefix, number: int, symbol: int, arc: PrefixStep, target: int) -> Iterator[str]:
        """Each step has one target, whose number it shares."""
        before = _live(prefix, arc.numbers) if prefix.dot else compound("v", arc.entry)
        after = _live(arc.target, arc.numbers)
        ahead = arc.target.viable
        if symbol == GOAL:
            wanted = self._trees.lookahead.bit(GOAL) if self._trees.backbone.watchful else ahead
            yield f"move({number},{self._mask(wanted)},_,prove({target}))."
            yield _fact("goal", target, *self._search(arc), before, target, after)
            return
        matched = _matched(symbol, arc)
        if symbol in self._always_empty:
            yield from self._empty_rules(number, self._mask(ahead), before, symbol, matched, (target, after))
            return
        if symbol < GOAL or (matched, before, after) != ("v", "v", "v"):  # else the number says it all
            yield _fact("step", target, matched, before, target, after)
        if symbol < GOAL:
            yield f"reads({number},{symbol},{target})."
        elif self._trees.passed[symbol]:
            call = Compound("call", (arc.production, symbol, self._passed(symbol, arc), target))
            yield _move(number, self._mask(self._first(symbol, [arc])), before, call)
        elif symbol in self._trees.backbone.nullable:
            yield f"move({number},{self._mask(ahead)},_,skip({symbol},{target}))."

    def _empty_rules(
        self,
        number: int,
        ahead: str,
        before: Term,
        nonterminal: int,
        matched: Term,
        target: tuple[Term, Term],
    ) -> Iterator[str]:
        """A nonterminal that is always empty, such as an island's bracket, is matched in place."""
        for production in self._trees.backbone.alternatives[nonterminal]:
            head = compound("v", self._trees.layout(production).steps[-1])
            yield _move(
                number, ahead, before, Compound("empty_rule", (production, matched, *rename([head]), *target))
            )

    def _passed(self, nonterminal: int, arc: PrefixStep) -> Term:
        trees, reach = self._trees, filler_reach(self._grammar)
        known = dict(zip(trees.kept[nonterminal], arc.terms, strict=True))
        place, places = trees.backbone.keys[nonterminal][1] - 2, trees.passed[nonterminal]
        if nonterminal not in reach or place not in places:
            return Compound("plain", (compound("v", [known[each] for each in places]),))
        fillers, known[place] = known[place], Var()
        pops = (Compound("-", (Compound("/", key), most)) for key, most in reach[nonterminal].items())
        arguments = compound("v", [known[each] for each in places])
        return Compound("fillers", (fillers, make_list(pops), known[place], arguments))

    def _search(self, arc: PrefixStep) -> tuple[Term, Term, Term]:
        """A goal, how to run it, and the token that it may look at first."""
        goal, *peeked = arc.terms
        if not self._grammar.is_pure(goal):
            search = Compound("prolog", (arc.production,))
        elif key_of(goal) in self._trees.backbone.recursive_predicates:
            search = Compound("recursive", (_own(goal), arc.production))
        else:
            search = Compound("finite", (_own(goal),))
        return goal, search, compound("v", peeked) if peeked else Var()


def _matched(symbol: int, arc: PrefixStep) -> Term:
    """What a constituent's arguments, or a token, must unify with."""
    return compound("v", arc.terms) if arc.terms or symbol >= 0 else Var()


def _live(prefix: Prefix, numbers: dict[Var, int]) -> Term:
    if not prefix.live:
        return "v"
    order = list(numbers)
    return compound("v", [order[number] for number in prefix.live])


def _own(goal: Term) -> Term:
    """A clause's head or body with the grammar's predicates renamed, apart from ours and the system's."""
    key = key_of(goal)
    if key in ((",", 2), (";", 2)):
        return chain([_own(part) for part in operands(goal, key[0])], key[0])
    return goal if key in CONTROL else compound(f"own {key[0]}", args_of(goal))


def _fact(name: str, *args: Term) -> str:
    if all(type(arg) is int or arg == "v" for arg in args):  # nearly every fact of a context-free grammar
        return f"{name}({','.join(map(str, args))})."
    return write_clause(Compound(name, args))


def _move(prefix: int, ahead: str, variables: Term, move: Term) -> str:
    rest = write_canonical(Compound("m", (variables, move)))[2:]
    return f"move({prefix},{ahead},{rest}."
