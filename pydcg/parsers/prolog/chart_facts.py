"""A flat grammar's prefix trees as the facts that prolog/pydcg_automaton.pl and pydcg_chart.pl read.

Only what sentences have needed is ever sent, so a large grammar or lexicon costs little to start.

| Fact | Says |
|---|---|
| `nonterminal(N, Corners, Root)` | what is predicted with N, and the prefix at which N is entered top-down |
| `prefix(P, Heads, Ahead)` | masks of what P may become and of what may follow it |
| `move(P, Ahead, Variables, Move)` | what an edge of P does on its own |
| `calls(P, N, Ahead, Step)`, `reads(P, Terminal, Step)` | what the edges of P wait for |
| `step(Step, Arguments, Variables, Target, TargetVariables)` | where a constituent or word leads |
| `goal(Step, Goal, Search, Token, Variables, Target, TargetVariables)` | the same for a goal |
| `projection(Symbol, Arguments, Target, TargetVariables)` | the same from the bottom-up root |
| `passed_whole(N)` | calls of N are never restricted |
| `whole_calls(N)` and the like | the constants of restriction and iterative deepening |
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import compress, count

from pydcg.grammar.backbone import GOAL, word_key
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.deepening import INFERENCES_PER_ANSWER, INFERENCES_PER_PROLOG_GOAL
from pydcg.grammar.tables.prefix_tree import LeftCornerTables, Prefix, PrefixStep
from pydcg.grammar.tables.restriction import (
    FILLERS_SEARCHED,
    RESTRICTION_DEPTH,
    WHOLE_CALLS,
    filler_reach,
    passed_whole,
)
from pydcg.limits import Budget
from pydcg.parsers.prolog import switches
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
    """Use it only during a turn of the module's worker."""

    def __init__(self, grammar: PureGrammar, exact: bool, beside: Module | None) -> None:
        self.module = Module(["pydcg_forest"], beside=beside)
        self._grammar = grammar
        self._tables = tables = LeftCornerTables(grammar, exact)
        self._trees = trees = tables.trees
        backbone = trees.backbone
        self._always_empty = backbone.nullable.difference(compress(backbone.heads, backbone.bodies), [GOAL])
        self._numbers = count(1)
        self._root_numbers = {nonterminal: next(self._numbers) for nonterminal in tables.roots}
        self._readings: dict[Hashable, str] = {}
        self._deferred: dict[int, Prefix] = {}
        self._known_terminals: set[int] = set()
        self._word_roots: dict[int, list[int]] = {}
        for nonterminal, root in tables.roots.items():
            for symbol in root.branches:
                if symbol < GOAL:
                    self._word_roots.setdefault(symbol, []).append(nonterminal)
        self.module.prepare(f"pydcg_automaton:declare_tables({self.module.name})")
        self._install(
            f"whole_calls({WHOLE_CALLS}). restriction_depth({RESTRICTION_DEPTH}).",
            f"fillers_searched({FILLERS_SEARCHED}). inferences_per_answer({INFERENCES_PER_ANSWER}).",
            f"inferences_per_prolog_goal({INFERENCES_PER_PROLOG_GOAL}). leo_from({switches.LEO_FROM}).",
            *(f"passed_whole({nonterminal})." for nonterminal in passed_whole(grammar)),
            f"width({len(trees.backbone.keys) + 1}).",
            f"top_down({tables.top_down:#x},{trees.lookahead.mask(trees.backbone.nullable):#x}).",
            *(
                _fact(":-", _own(clause.head), _own(clause.body))
                for clauses in grammar.clauses.values()
                for clause in clauses
                if key_of(clause.head) not in CONTROL
            ),
        )

    def _install(self, *facts: str) -> None:
        if facts:
            self.module.install(" ".join(facts))

    def sentence(self, tokens: Sequence[Term], budget: Budget) -> str:
        """The readings of the distinct tokens and the sentence as their numbers: two Prolog arguments."""
        numbers: dict[Hashable, str] = {}
        readings = [f"token(v,[],{self._trees.lookahead.end:#x})"]
        terminals: set[int] = set()
        keys = list(map(word_key, tokens))
        if len(self._readings) > READINGS_KEPT:
            self._readings.clear()
        fresh, patterns = {}, self._trees.backbone.patterns
        for key, token in dict(zip(keys, tokens, strict=True)).items():
            if key not in self._readings:
                matched, mask = self._trees.lookahead.read(token, budget)
                term = "v" if patterns.keys().isdisjoint(matched) else f"v({write_canonical(token)})"
                fresh[key] = f"token({term},{list(matched)},{mask:#x})"
                terminals.update(matched)
            readings.append(fresh.get(key) or self._readings[key])
            numbers[key] = str(len(readings))
        terminals -= self._known_terminals
        self._install(*(fact for terminal in terminals for fact in self._lexical(terminal)))
        self._known_terminals |= terminals
        self._readings |= fresh
        return f"readings({','.join(readings)}),[{','.join([*map(numbers.__getitem__, keys), '1'])}]"

    def root(self, head: Term) -> str:
        """The call with which the chart of a condition begins."""
        nonterminal = self._trees.backbone.number(head)
        passed = [args_of(head)[place] for place in self._trees.passed[nonterminal]]
        return f"condition({nonterminal},{write_canonical(compound('v', passed))})"

    def _lexical(self, terminal: int) -> Iterator[str]:
        yield from self._projections(terminal)
        for nonterminal in self._word_roots.get(terminal, ()):
            root = self._tables.roots[nonterminal], self._root_numbers[nonterminal]
            yield from self._subtrees(*root, [terminal])

    def answer(self, table: str, number: int) -> None:
        """Install what the chart has asked for."""
        if table == "projected":
            self._install(f"projected({number}).", *self._projections(number))
        elif table == "prefix":
            self._install(*self._tree(self._deferred[number], number))
        else:
            self._install(*self._nonterminal(number))

    def _nonterminal(self, nonterminal: int) -> Iterator[str]:
        number = self._root_numbers.get(nonterminal, 0)
        yield f"nonterminal({nonterminal},{self._tables.corners[nonterminal]:#x},{number})."
        if root := self._tables.roots.get(nonterminal):
            yield from self._moves(root, number)
            yield from self._subtrees(root, number, [symbol for symbol in root.branches if symbol >= GOAL])

    def _projections(self, symbol: int) -> Iterator[str]:
        bottom = self._tables.bottom
        for arc in bottom.arcs(symbol) if symbol in bottom.branches else ():
            target = next(self._numbers)
            yield _fact("projection", symbol, _matched(symbol, arc), target, _live(arc.target, arc.numbers))
            yield from self._tree(arc.target, target)

    def _tree(self, prefix: Prefix, number: int) -> Iterator[str]:
        yield from self._target(prefix, number)
        yield from self._subtrees(prefix, number, list(prefix.branches))

    def _subtrees(self, prefix: Prefix, number: int, symbols: list[int]) -> Iterator[str]:
        """The facts for some branches of a prefix, and for all that lies beyond them."""
        pending = [(prefix, number, symbol) for symbol in symbols]
        while pending:
            prefix, number, symbol = pending.pop()
            for arc in prefix.arcs(symbol):
                target = next(self._numbers)
                yield from self._step(prefix, number, symbol, arc, target)
                if prefix.dot and len(prefix.branches) > MOST_BRANCHES:
                    self._deferred[target] = arc.target
                else:
                    yield from self._target(arc.target, target)
                    pending += ((arc.target, target, further) for further in arc.target.branches)

    def _target(self, prefix: Prefix, number: int) -> Iterator[str]:
        yield f"prefix({number},{prefix.heads:#x},{prefix.continues | prefix.ends:#x})."
        yield from self._moves(prefix, number)

    def _moves(self, prefix: Prefix, number: int) -> Iterator[str]:
        trees = self._trees
        for production in prefix.complete:
            head = trees.backbone.heads[production]
            follow = trees.lookahead.follow[head]
            if prefix.live or trees.kept[head]:
                entry, steps, numbers, _ = trees.layout(production)
                variables = _live(prefix, numbers) if prefix.dot else compound("v", entry)
                done = Compound("complete", (production, head, compound("v", steps[-1])))
                yield _move(number, follow, variables, done)
            else:
                yield f"move({number},{follow:#x},v,complete({production},{head},v))."
        if any(map(self._is_waited_for, prefix.branches)):
            yield f"move({number},{prefix.continues:#x},_,wait({number}))."

    def _is_waited_for(self, symbol: int) -> bool:
        return symbol < GOAL or (
            symbol >= 0 and not self._trees.passed[symbol] and symbol not in self._always_empty
        )

    def _step(self, prefix: Prefix, number: int, symbol: int, arc: PrefixStep, target: int) -> Iterator[str]:
        """Each step has one target, whose number it shares."""
        before = _live(prefix, arc.numbers) if prefix.dot else compound("v", arc.entry)
        after = _live(arc.target, arc.numbers)
        ahead = arc.target.continues | arc.target.ends
        if symbol == GOAL:
            wanted = self._trees.lookahead.bit(GOAL) if self._trees.backbone.watchful else ahead
            yield f"move({number},{wanted:#x},_,prove({target}))."
            yield _fact("goal", target, *self._search(arc), before, target, after)
            return
        matched = _matched(symbol, arc)
        if symbol in self._always_empty:
            yield from self._empty_rules(number, ahead, before, symbol, matched, (target, after))
            return
        nullable = symbol in self._trees.backbone.nullable
        wanted = self._trees.lookahead.bit(symbol) | (ahead if nullable else 0)
        yield _fact("step", target, matched, before, target, after)
        if symbol < GOAL:
            yield f"reads({number},{symbol},{target})."
        elif self._trees.passed[symbol]:
            call = Compound("call", (arc.production, symbol, self._passed(symbol, arc), target))
            yield _move(number, wanted, before, call)
        elif nullable:
            yield f"calls({number},{symbol},{wanted:#x},{target})."
            yield f"move({number},{ahead:#x},_,skip({symbol},{target}))."
        else:
            yield f"calls({number},{symbol},first,{target})."

    def _empty_rules(
        self,
        number: int,
        ahead: int,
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


def _move(prefix: int, ahead: int, variables: Term, move: Term) -> str:
    """Masks are written in hex, which Python does for integers of any length."""
    rest = write_canonical(Compound("m", (variables, move)))[2:]
    return f"move({prefix},{ahead:#x},{rest}."
