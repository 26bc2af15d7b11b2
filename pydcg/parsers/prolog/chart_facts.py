"""A flat grammar's prefix trees as the facts that prolog/pydcg_automaton.pl and pydcg_chart.pl read.

Little is sent beyond what sentences have needed, so a large grammar or lexicon costs little to start.

| Fact | Says |
|---|---|
| `ahead(Terminals, Ahead, Enterable)` | the sets of what may meet a token, and of what is entered before it |
| `pattern(Terminal)` | the terminal has variables |
| `nonterminal(N, Corners, Root)` | what is predicted with N, and the prefix at which N is entered top-down |
| `projection(Symbol, Branch)` | the symbol's branch at the bottom-up root, or 0 |
| `prefix(P, Heads, Completions, Next)` | what P may become. Next is `leaf` or `branches(Ends, Continues)` |
| `answer(P, Variables, Completion)` | a production that ends in P, where Completions is only `unified` |
| `move(P, Variables, Move)` | what P does next. If nothing is unified, `bare_plan(P, Moves)` lists them |
| `reads(P, Terminal, Branch)` | the branch for a word |
| `steps(Branch, Steps)` | a branch's steps. A bare one has none, and shares the number of its target |
| `step(Step, Arguments, Variables, TargetVariables)` | what is unified on the way to the prefix Step |
| `goal(Step, Goal, Search, Token, Variables, TargetVariables)` | the same for a goal |
| `passed_whole(N)` | calls of N are never restricted |
| `whole_calls(N)` and the like | the constants of restriction and iterative deepening |

| Move | Is for |
|---|---|
| `read` | all the words |
| `wait(Nonterminals, Branch)` | those that are passed nothing. Their branches are numbered on from Branch |
| `wait(Ahead, N, Branch)` | one that may be empty, if the next token is in the mask Ahead |
| `call(Ahead, Production, N, Passed, Step)` | one that is passed arguments |
| `empty_rule(Production, Arguments, Head, Step, TargetVariables)` | one that is always empty |
| `prove(Ahead, Step)` | a goal |

chart_masks.py has the form of masks and sets, and chart_terms.py writes the facts that hold terms.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import compress

from pydcg.errors import UnsupportedGrammarError
from pydcg.grammar.backbone import GOAL, word_key
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.deepening import INFERENCES_PER_ANSWER, INFERENCES_PER_PROLOG_GOAL
from pydcg.grammar.tables.lookahead import TERMINAL_BITS, TokenReading, bits_of
from pydcg.grammar.tables.prefix_tree import MASKS_KEPT, LeftCornerTables, Prefix, PrefixStep, PrefixTrees
from pydcg.grammar.tables.restriction import FILLERS_SEARCHED, RESTRICTION_DEPTH, WHOLE_CALLS, passed_whole
from pydcg.limits import Budget
from pydcg.parsers.prolog import switches
from pydcg.parsers.prolog.chart_masks import dense, sparse
from pydcg.parsers.prolog.chart_terms import (
    answer_facts,
    call_move,
    empty_rule_move,
    goal_fact,
    move_fact,
    own_clauses,
    step_fact,
)
from pydcg.swipl.module import Module
from pydcg.terms.model import Term, args_of, compound
from pydcg.terms.writer import write_canonical

READINGS_KEPT = 10_000


def current_facts(grammar: PureGrammar, exact: bool, beside: Module | None) -> "ChartFacts":
    """The facts for a new chart. A chart that has paused, for a condition or a function, keeps its own."""
    current, key = derived(grammar, _current), (exact, beside)
    if key not in current or current[key].is_full or current[key].is_torn:
        current[key] = ChartFacts(derived(grammar, LeftCornerTables, exact), beside)
    return current[key]


def _current(_: PureGrammar) -> dict[Hashable, "ChartFacts"]:
    return {}


class ChartFacts:
    """Use it only during a turn of the module's worker.

    A question costs as much as dozens of facts, so what the chart is likely to ask next goes with each
    answer. But a branch is `_dormant` until its symbol is `_awake`: until some sentence has had it or, if it
    is called with arguments, a token that may begin it. Whatever is `_unsent` can be asked for.
    """

    def __init__(self, tables: LeftCornerTables, beside: Module | None) -> None:
        self.module = Module(["pydcg_forest"], beside=beside)
        self.is_full = False
        """Whether the module remembers so many transitions that it takes no new chart."""
        self.is_torn = False
        """Whether facts are being written. After an interrupt, what counts as sent may not have been."""
        self._tables, self._trees = tables, tables.trees
        backbone = self._trees.backbone
        self._always_empty = backbone.nullable.difference(compress(backbone.heads, backbone.bodies), [GOAL])
        self._mask = lru_cache(MASKS_KEPT)(sparse)
        self._last = 0  # of the numbers for prefixes and branches
        self._readings: dict[Hashable, str] = {}
        self._known_readings: set[tuple[int, ...]] = set()
        self._unsent: dict[int, Prefix | tuple[Prefix, int]] = {}
        self._dormant: dict[int, list[int]] = {}
        self._dormant_words: dict[int, list[tuple[Prefix, int]]] = {}
        self._due: list[int] = []
        self._awake = set(backbone.nullable)
        self._seen = 0  # the masks of all the tokens so far
        self._begun: set[int] = set()  # the nonterminals that those tokens may begin
        self._described: set[int] = set()
        self._projected: set[int] = set()
        self._likely: list[int] = []
        self._predictable = 0
        self.module.prepare(f"pydcg_automaton:declare_tables({self.module.name})")
        self._facts = _first_facts(self._trees)
        self._token("end", TokenReading((), self._trees.lookahead.end))

    def _install(self) -> None:
        """Send the facts that have been written, and all that has become due or likely."""
        while self._due or self._likely:
            if self._due:
                self._send(self._due.pop())
            else:
                self._projection(self._likely.pop())
        if self._facts:
            self.module.install(" ".join(self._facts))
            self._facts.clear()
        self.is_torn = False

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
                matched, _ = reading = self._look_up(token, budget)
                term = "v" if patterns.keys().isdisjoint(matched) else f"v({write_canonical(token)})"
                fresh[key] = f"{term}-{list(matched)}"
                if matched not in self._known_readings:
                    unknown[matched] = reading
            readings.append(fresh.get(key) or self._readings[key])
            numbers[key] = str(len(readings))
        self.is_torn = True
        for reading in unknown.values():
            self._token(str([*reading.terminals]), reading)
        self._known_readings.update(unknown)
        self._readings |= fresh
        self._install()
        return f"readings({','.join(readings)}),[{','.join([*map(numbers.__getitem__, keys), '1'])}]"

    def _look_up(self, token: Term, budget: Budget) -> TokenReading:
        try:
            return self._trees.lookahead.read(token, budget)
        except UnsupportedGrammarError:  # its entry in the lexicon builds a cyclic term
            raise DepthFirstNeededError from None

    def _token(self, name: str, reading: TokenReading) -> None:
        """The facts for a new kind of token, and for the branches that it wakes."""
        size, mask = self._trees.lookahead.size, reading.mask
        ahead, enterable = dense(mask, 2 * size + TERMINAL_BITS), dense(self._tables.enterable(mask), size)
        self._facts.append(f"ahead({name},{ahead},{enterable}).")
        begun = bits_of((mask & ~self._seen) >> size & (1 << size) - 1)
        self._seen |= mask
        self._begun.update(begun)
        for nonterminal in self._dormant.keys() & begun:
            self._may_be_called(nonterminal)
        for terminal in reading.terminals:
            self._likely.append(terminal)
            self._awake.add(terminal)
            for prefix, number in self._dormant_words.pop(terminal, ()):
                self._reads(prefix, number, terminal)

    def root(self, head: Term) -> str:
        """The call with which the chart of a condition begins."""
        nonterminal = self._trees.backbone.number(head)
        passed = [args_of(head)[place] for place in self._trees.passed[nonterminal]]
        return f"condition({nonterminal},{write_canonical(compound('v', passed))})"

    def answer(self, table: str, number: int) -> None:
        """Install what the chart has asked for."""
        if self.is_torn:  # by another chart, while this one was paused
            raise DepthFirstNeededError
        self.is_torn = True
        if table == "projection":
            self._projection(number)
        elif table == "nonterminal":
            self._nonterminal(number)
        else:
            self._send(number)
        self._install()

    def _number(self, unsent: Prefix | tuple[Prefix, int], symbol: int = GOAL) -> int:
        """A number for a prefix or a branch, which is sent once the symbol is awake. `GOAL` always is."""
        self._last = number = self._last + 1
        self._unsent[number] = unsent
        if symbol in self._awake:
            self._due.append(number)
        elif symbol in self._dormant:
            self._dormant[symbol].append(number)
        else:
            self._dormant[symbol] = [number]
        return number

    def _wake(self, symbol: int) -> None:
        self._awake.add(symbol)
        self._due += self._dormant.pop(symbol, ())

    def _may_be_called(self, nonterminal: int) -> None:
        """For one that a prefix wants, and that a token may begin."""
        if self._trees.passed[nonterminal]:
            self._wake(nonterminal)
        elif nonterminal not in self._tables.roots:
            self._nonterminal(nonterminal)

    def _nonterminal(self, nonterminal: int) -> None:
        if nonterminal not in self._described:
            self._described.add(nonterminal)
            root, corners = self._tables.roots.get(nonterminal), self._tables.corners[nonterminal]
            self._predictable |= corners
            number = self._number(root) if root else 0
            self._facts.append(f"nonterminal({nonterminal},{sparse(corners)},{number}).")

    def _projection(self, symbol: int) -> None:
        """The productions that begin with a symbol that has been found, and those that wait for it."""
        if symbol not in self._projected:
            self._projected.add(symbol)
            self._wake(symbol)
            bottom = self._tables.bottom
            branch = self._number((bottom, symbol)) if symbol in bottom.branches else 0
            self._facts.append(f"projection({symbol},{branch}).")

    def _reads(self, prefix: Prefix, number: int, terminal: int) -> None:
        self._facts.append(f"reads({number},{terminal},{self._number((prefix, terminal))}).")

    def _send(self, number: int) -> None:
        unsent = self._unsent.pop(number, None)
        if isinstance(unsent, Prefix):
            self._prefix(unsent, number)
        elif unsent:
            prefix, symbol = unsent
            if target := prefix.bare_step(symbol):
                self._prefix(target, number)
            else:
                steps = [self._step(prefix, arc) for arc in prefix.arcs(symbol)]
                self._facts.append(f"steps({number},{steps}).")

    def _step(self, prefix: Prefix, arc: PrefixStep, symbol: int = GOAL) -> int:
        """Each step has one target, whose number it shares."""
        number = self._number(arc.target, symbol)
        self._facts.append(step_fact(prefix, arc, number))
        return number

    def _prefix(self, prefix: Prefix, number: int) -> None:
        mask, further = self._mask, "leaf"
        if prefix.branches:
            further = f"branches({mask(prefix.ends)},{mask(prefix.continues)})"
            self._plan(prefix, number)
        self._facts.append(f"prefix({number},{mask(prefix.heads)},{self._ending(prefix, number)},{further}).")
        if prefix.dot == 1 and (likely := prefix.ends & self._seen & self._predictable):
            self._likely += reversed(bits_of(likely))  # the heads of unary productions

    def _ending(self, prefix: Prefix, number: int) -> str:
        """The completions, unless they depend on a state's variables."""
        trees, heads = self._trees, self._trees.backbone.heads
        if not prefix.complete or not (prefix.live or any(trees.kept[heads[n]] for n in prefix.complete)):
            return f"[{','.join([f'done({n},{heads[n]},0)' for n in prefix.complete])}]"
        self._facts += answer_facts(trees, prefix, number)
        return "unified"

    def _plan(self, prefix: Prefix, number: int) -> None:
        passed, nullable = self._trees.passed, self._trees.backbone.nullable
        words, waited, others = [], [], []
        for symbol in prefix.branches:
            if symbol < GOAL:
                words.append(symbol)
            elif symbol in nullable or passed[symbol]:
                others.append(symbol)
            else:
                waited.append(symbol)
        moves = [self._read(prefix, number, words)] if words else []
        if waited:
            moves.append(self._wait(prefix, waited))
        if prefix.live or others or (not prefix.dot and self._is_passed_arguments(prefix)):
            self._facts += (f"move({number},_,{move})." for move in moves)
            for symbol in others:
                self._facts += self._own_moves(prefix, number, symbol)
        else:
            self._facts.append(f"bare_plan({number},[{','.join(moves)}]).")

    def _is_passed_arguments(self, root: Prefix) -> bool:
        production, *_ = next(iter(root.branches.values()))
        return bool(self._trees.passed[self._trees.backbone.heads[production]])

    def _read(self, prefix: Prefix, number: int, terminals: list[int]) -> str:
        for terminal in terminals:
            if terminal in self._awake:
                self._reads(prefix, number, terminal)
            else:
                self._dormant_words.setdefault(terminal, []).append((prefix, number))
        return "read"

    def _wait(self, prefix: Prefix, nonterminals: list[int]) -> str:
        first = self._last + 1
        for nonterminal in nonterminals:
            self._number((prefix, nonterminal), nonterminal)
        for nonterminal in self._begun.intersection(nonterminals) - self._described:
            self._may_be_called(nonterminal)
        return f"wait({nonterminals},{first})"

    def _own_moves(self, prefix: Prefix, number: int, symbol: int) -> list[str]:
        """The moves over a goal, or over a nonterminal that is passed arguments or may be empty."""
        if symbol == GOAL:
            return [self._prove(prefix, number, arc) for arc in prefix.arcs(symbol)]
        if symbol in self._always_empty:
            return [move for arc in prefix.arcs(symbol) for move in self._skip(prefix, number, symbol, arc)]
        if self._trees.passed[symbol]:
            if symbol in self._begun:
                self._wake(symbol)
            return [self._call(prefix, number, symbol, arc) for arc in prefix.arcs(symbol)]
        ahead, branch = self._mask(prefix.worth_calling(symbol)), self._number((prefix, symbol))
        return [f"move({number},_,wait({ahead},{symbol},{branch}))."]

    def _prove(self, prefix: Prefix, number: int, arc: PrefixStep) -> str:
        trees, step = self._trees, self._number(arc.target)
        self._facts.append(goal_fact(trees, prefix, arc, step))
        wanted = trees.lookahead.bit(GOAL) if trees.backbone.watchful else arc.target.viable
        return f"move({number},_,prove({self._mask(wanted)},{step}))."

    def _skip(self, prefix: Prefix, number: int, nonterminal: int, arc: PrefixStep) -> Iterator[str]:
        """A nonterminal that is always empty, such as an island's bracket, is matched in place."""
        step = self._number(arc.target)
        for production in self._trees.backbone.alternatives[nonterminal]:
            yield move_fact(prefix, number, arc, empty_rule_move(self._trees, production, arc, step))

    def _call(self, prefix: Prefix, number: int, nonterminal: int, arc: PrefixStep) -> str:
        step = self._step(prefix, arc, nonterminal)
        return move_fact(prefix, number, arc, call_move(self._trees, nonterminal, arc, step))


def _first_facts(trees: PrefixTrees) -> list[str]:
    """What does not wait to be needed."""
    size = trees.lookahead.size
    return [
        f"whole_calls({WHOLE_CALLS}). restriction_depth({RESTRICTION_DEPTH}).",
        f"fillers_searched({FILLERS_SEARCHED}). inferences_per_answer({INFERENCES_PER_ANSWER}).",
        f"inferences_per_prolog_goal({INFERENCES_PER_PROLOG_GOAL}). leo_from({switches.LEO_FROM}).",
        *(f"passed_whole({nonterminal})." for nonterminal in passed_whole(trees.grammar)),
        *(f"pattern({terminal})." for terminal in trees.backbone.patterns),
        f"width({size}). nothing_predicted({dense(0, size)}).",
        *own_clauses(trees.grammar),
    ]
