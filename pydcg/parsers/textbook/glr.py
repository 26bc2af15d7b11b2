"""Generalised LR parsing (Tomita 1986): every conflict is followed, on one graph-structured stack.

A vertex (s, j) is the state s on top of some stacks after j words, and links lead to what lies below.
In "saw cats with hats", one stack shifts "with" above the `np`, and another first reduces to a `vp`.
Both then read the same `pp`, so they share its vertices and part again only beneath them.

Reductions pop one symbol at a time and are shared (Kipps 1991), so the time is cubic at worst.
A pop that passed a stack top is taken up again when that top gains a link, which handles empty
rules, hidden left recursion and cycles. The table knows nothing of arguments: they are unified
afterwards, over just the constituents that were reduced (Maxwell and Kaplan 1993).
"""

from collections import defaultdict
from dataclasses import dataclass, field

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import NonTerminal, Terminal
from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.textbook.cfg import BareRule
from pydcg.parsers.textbook.earley import EarleyChart
from pydcg.parsers.textbook.lr_tables import LRState, table_for_parsing
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.results.forest import EMPTY, WORD, Forest
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Parses, Task
from pydcg.terms.model import args_of, is_ground


@or_depth_first
def parse(task: Task) -> Parses:
    sentence = Sentence(task, "glr")
    parser = GeneralisedLR(sentence)
    parses = PackedParses(sentence.grammar, task, parser.run())
    parses.steps, parses.notes = parser.steps, parser.notes
    return parses


@dataclass(slots=True, eq=False)
class Vertex:
    """A state that several stacks share. `pops` are the reductions that have come through it."""

    state: LRState
    position: int
    below: "dict[Vertex, None]" = field(default_factory=dict)
    pops: list[tuple[BareRule, int]] = field(default_factory=list)


class GeneralisedLR:
    def __init__(self, sentence: Sentence) -> None:
        self.steps = 0
        self._sentence = sentence
        self._table, self.notes = table_for_parsing(sentence)
        self._position = 0
        self._tops: dict[LRState, Vertex] = {}
        self._agenda: list[tuple[Vertex, BareRule, int]] = []
        self._reduced: dict[tuple[BareRule, int], set[int]] = defaultdict(set)
        """For a rule and a start, the positions at which it was reduced."""

    def run(self) -> Forest:
        sentence = self._sentence
        self._top(self._table.automaton.initial)
        self._reduce_all()
        while self._tops and self._position < sentence.length:
            self._shift_all()
            self._reduce_all()
        if (sentence.cfg.rules[0], 0) not in self._reduced:
            return Forest()
        return self._pack() if derived(sentence.grammar, _is_context_free) else self._unify()

    def _shift_all(self) -> None:
        """Shift: a top (s, j) gives (t, j+1) above it, if the word after j leads from s to t."""
        word, tops = self._sentence.words[self._position], self._tops
        self._position, self._tops = self._position + 1, {}
        for top in tops.values():
            for symbol in word.symbols:
                if state := self._table.automaton.goto(top.state, symbol):
                    self._link(state, top, "shift", symbol)

    def _reduce_all(self) -> None:
        """Pop: a reduction with k symbols left at a vertex has k-1 left at each vertex below it."""
        done = set()
        for pop in self._agenda:
            self._sentence.task.budget.tick()
            if pop in done:
                continue
            done.add(pop)
            vertex, rule, left = pop
            if not left:
                self._reduce(rule, vertex)
                continue
            if vertex.position == self._position:
                vertex.pops.append((rule, left))
            self._agenda += [(below, rule, left - 1) for below in vertex.below]
        self._agenda = []

    def _reduce(self, rule: BareRule, base: Vertex) -> None:
        """Reduce: B → γ, popped down to (s, i), gives (t, j) above that, if B leads from s to t."""
        self._reduced[rule, base.position].add(self._position)
        if state := self._table.automaton.goto(base.state, rule.head):
            self._link(state, base, "reduce", rule)
        elif self._sentence.task.trace:
            self._sentence.trace("accept", self._position)

    def _link(self, state: LRState, below: Vertex, action: str, using: BareRule | int) -> None:
        self.steps += 1
        if self._sentence.task.trace:
            self._trace(action, using, below, state)
        top = self._top(state)
        if below not in top.below:
            top.below[below] = None
            self._agenda += [(below, rule, left - 1) for rule, left in top.pops]

    def _top(self, state: LRState) -> Vertex:
        """The one vertex for a state at this position. A new one begins the reductions that it allows."""
        if state not in self._tops:
            top = self._tops[state] = Vertex(state, self._position)
            rules = self._table.reductions(state, self._sentence.lookahead(self._position))
            self._agenda += [(top, rule, len(rule.body)) for rule in rules]
        return self._tops[state]

    def _pack(self) -> Forest:
        """The forest of the reductions, for a grammar with nothing to unify."""
        forest, sentence = Forest(), self._sentence
        found: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)  # symbol and start -> end -> child

        def node(symbol: int, start: int, end: int) -> list[tuple[int, int]]:
            if end not in found[symbol, start]:
                found[symbol, start][end] = len(forest.nodes)
                forest.nodes.append([])
            return forest.nodes[found[symbol, start][end]]

        forest.partials.append([(EMPTY, WORD)])  # the body of every lexical entry
        for start, word in enumerate(sentence.words):
            found.update({(terminal, start): {start + 1: WORD} for terminal in word.terminals})
            for symbol, productions in word.entries.items():
                node(symbol, start, start + 1).extend((production, 0) for production in productions)
        for (rule, start), ends in self._reduced.items():
            for end in ends:
                node(rule.head, start, end)
        for (rule, start), ends in self._reduced.items():
            partials = {start: EMPTY}
            for symbol in rule.body:
                partials = self._extend(forest, partials, [found.get((symbol, at), {}) for at in partials])
            for end in ends:
                node(rule.head, start, end).extend(
                    (production, partials[end]) for production in rule.productions
                )
        forest.roots = [found[sentence.cfg.rules[0].head, 0][sentence.length]]
        return forest

    def _extend(
        self, forest: Forest, partials: dict[int, int], children: list[dict[int, int]]
    ) -> dict[int, int]:
        """The partials that are one symbol longer, by where they end."""
        longer: dict[int, int] = {}
        for partial, following in zip(partials.values(), children, strict=True):
            self._sentence.task.budget.tick()
            for end, child in following.items():
                if longer.setdefault(end, len(forest.partials)) == len(forest.partials):
                    forest.partials.append([])
                forest.partials[longer[end]].append((partial, child))
        return longer

    # Beyond the textbook: arguments and goals.

    def _unify(self) -> Forest:
        """The forest that Earley's parser finds when it may use only what was reduced."""
        rule_of = self._sentence.cfg.rule_of

        def was_reduced(production: int, start: int, end: int | None) -> bool:
            if production not in rule_of:
                return True
            ends = self._reduced.get((rule_of[production], start), ())
            return bool(ends) if end is None else end in ends

        forest = EarleyChart(self._sentence, admits=was_reduced).fill()
        if self._sentence.task.trace:
            outcome = "the arguments agree" if forest.roots else "the arguments clash"
            self._sentence.trace("unify", self._position, rule=outcome)
        return forest

    # The trace.

    def _trace(self, action: str, using: BareRule | int, below: Vertex, state: LRState) -> None:
        sentence, labels, position = self._sentence, self._sentence.labels, self._position
        symbols = sentence.words[position].symbols if position < sentence.length else []
        ways = sum(symbol in state.moves for symbol in symbols)
        ways += len(self._table.reductions(state, sentence.lookahead(position)))
        fate = "dead end" if not ways else f"splits in {ways}" if ways > 1 else ""
        sentence.trace(
            action,
            position,
            rule=labels.rule(using) if isinstance(using, BareRule) else labels.symbol(using),
            words=labels.words(below.position, position),
            link=f"{self._table.label(below.state)} → {self._table.label(state)}",
            stack="joins another" if state in self._tops else fate,
        )


def _is_context_free(grammar: PureGrammar) -> bool:
    return all(
        not args_of(production.head)
        and all(
            is_ground(part.term)
            if isinstance(part, Terminal)
            else isinstance(part, NonTerminal) and not args_of(part.term)
            for part in production.body
        )
        for production in grammar.productions
    )
