"""The words that a variable terminal may read, by running the goals after it backwards.

    [N], { integer(N), N >= 1, N =< 12 }            1 to 12
    [W], { atom_concat(Stem, s, W), noun(Stem) }    cats, dogs: noun/1 goes first, as it needs nothing
    [N], { number(N), N > 1000 }                    too many to list, so samples: 999, 1000, 1001

These are proposals. Each is then read, and the goals run in their proper order.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from pydcg.grammar.productions import START, Production, PureGrammar, Symbol
from pydcg.grammar.program import derived
from pydcg.grammar.purity import declarations, redefines
from pydcg.grammar.rules import Clause, Goal, general
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.limits import Budget
from pydcg.parsers.chart.termination import Bound
from pydcg.terms.model import NIL, Compound, Term, Var, args_of, is_ground, key_of, split_list, subterms
from pydcg.terms.unify import Bindings, rename, resolve, unify, variant_key
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tools.deduction.judge import COMPARISONS, Judge

WIDEST_RANGE = 128
MOST_WORDS = 200_000
MOST_UNFOLDINGS = 500
_REVERSIBLE = {
    2: "is succ atomic_list_concat atom_codes atom_chars char_code atom_string atom_number number_codes last",
    3: "plus atom_concat atomic_list_concat nth0 nth1",
}
REVERSIBLE = [(name, arity) for arity, names in _REVERSIBLE.items() for name in names.split()]
"""Library goals that give all their solutions or ask for more bindings, whichever arguments are known."""

Step = tuple[Term, list[Term]]
"""The word so far, and the goals that are left."""


class Proposals(NamedTuple):
    """With `listed`, the terminal can read no other word."""

    words: list[Term]
    listed: bool


def following_goals(body: Sequence[Symbol], dot: int) -> list[Goal]:
    """Those straight after a symbol."""
    goals = []
    for symbol in body[dot + 1 :]:
        if not isinstance(symbol, Goal):
            break
        goals.append(symbol)
    return goals


def near_numbers(goals: Sequence[Term]) -> list[Term]:
    """The numbers at which a test in the goals may change its mind."""
    tests = [
        part
        for part in subterms(list(goals))
        if isinstance(part, Compound) and (key_of(part) in COMPARISONS or part.name in ("between", "=="))
    ]
    numbers = [each for test in tests for each in args_of(test) if isinstance(each, int | float)]
    fractions: list[Term] = [0.5] * any(key_of(goal) == ("float", 1) for goal in goals)
    return [
        *(near for each in numbers for near in (each - 1, each, each + 1) if near >= min(each, 0)),
        *fractions,
    ]


class Proposer:
    def __init__(self, grammar: PureGrammar, judge: Judge, budget: Budget) -> None:
        self._grammar = grammar
        self._judge = judge
        self._budget = budget
        self._known: dict[Hashable, Proposals] = {}

    def words(self, terminal: Term, goals: list[Term]) -> Proposals:
        if (key := variant_key(terminal, *goals)) not in self._known:
            self._known[key] = self._words(terminal, goals)
        return self._known[key]

    def _words(self, terminal: Term, goals: list[Term]) -> Proposals:
        words: list[Term] = []
        listed, pending, unfoldings = True, [(terminal, goals)], 0
        for word, left in pending:
            self._budget.tick()
            if is_ground(word):
                words.append(word)
                continue
            steps = self._solved(word, left) if len(pending) < MOST_WORDS else None
            if steps is None and unfoldings < MOST_UNFOLDINGS:
                steps, unfoldings = self._unfolded(word, left), unfoldings + 1
            if steps is None:
                listed = False
                words += near_numbers(left) if isinstance(word, Var) else ()
            pending += steps or ()
        return Proposals(words, listed or lexicon_of(self._grammar.program, self._grammar.start).closed)

    def _solved(self, word: Term, goals: list[Term]) -> list[Step] | None:
        """What is left after each solution of the first goal that can be solved yet."""
        for place, goal in enumerate(goals):
            if (instances := self._instances(goal)) is not None:
                return list(_resolved(word, goals, place, map(Clause, instances)))
        if isinstance(word, Var) and (numbers := _range(word, goals)) is not None:
            return [(number, []) for number in numbers]
        return None

    def _instances(self, goal: Term) -> list[Term] | None:
        program, key = self._grammar.program, key_of(goal)
        match goal:
            case Compound("=", (_, right)) | Compound("==", (_, str() | int() as right)):
                return [Compound(goal.name, (right, right))]
            case Compound("==", (str() | int() as left, _)):
                return [Compound("==", (left, left))]
        if self._grammar.is_pure(goal):
            with suppress(BoundExceededError):
                return list(Bound(MOST_WORDS // 100, self._budget).solve(self._grammar, goal, 0))
        elif key in program.functions or key in declarations(program):
            return self._judge.solutions(goal, None) or None  # a failure may only mean that it came too soon
        elif key in REVERSIBLE and not redefines(program, key):
            return self._library.solutions(goal, None)
        elif key in (("member", 2), ("memberchk", 2)) and not redefines(program, key):
            members, tail = split_list(listed := args_of(goal)[1])
            return [Compound(key[0], (each, listed)) for each in members] if tail is NIL else None
        return None

    @cached_property
    def _library(self) -> Judge:
        """The worker runs only the goals of a grammar, and these may stand in its clauses."""
        return self._judge.for_grammar(derived(self._grammar, _reversible_goals))

    def _unfolded(self, word: Term, goals: list[Term]) -> list[Step] | None:
        """The first goal that has clauses or branches, replaced by each of them. Cuts count for nothing."""
        program = self._grammar.program
        for place, goal in enumerate(goals):
            if key_of(goal) in ((";", 2), ("|", 2)):
                return list(_resolved(word, goals, place, (Clause(goal, each) for each in args_of(goal))))
            if key_of(goal) in ((",", 2), ("->", 2), ("*->", 2), ("once", 1)):
                return [(word, [*goals[:place], *args_of(goal), *goals[place + 1 :]])]
            if key_of(goal) in program.clauses and key_of(goal) not in declarations(program):
                copies = (rename([each.head, each.body]) for each in program.clauses[key_of(goal)])
                clauses = (Clause(head, body) for head, body in copies)
                return list(_resolved(word, goals, place, clauses))
        return None


def _reversible_goals(grammar: PureGrammar) -> PureGrammar:
    goals = tuple(Goal(general(key)) for key in REVERSIBLE if not redefines(grammar.program, key))
    return PureGrammar(grammar.program, grammar.start, [Production(START, goals)], {})


def _resolved(word: Term, goals: list[Term], place: int, clauses: Iterable[Clause]) -> Iterator[Step]:
    """A step of resolution on one of the goals, with each clause."""
    for clause in clauses:
        bindings: Bindings = {}
        if unify(goals[place], clause.head, bindings):
            left = [*goals[:place], *[clause.body] * (clause.body != "true"), *goals[place + 1 :]]
            yield resolve(word, bindings), [resolve(each, bindings) for each in left]


def _range(number: Var, goals: list[Term]) -> range | None:
    """The integers that the goals leave, if they are few."""
    lows, highs = [], []
    for goal in goals:
        match goal:
            case Compound("between", (int(low), int(high), each)) if each is number:
                lows.append(low)
                highs.append(high)
            case Compound(">=" | ">", (each, int(low))) | Compound("=<" | "<", (int(low), each)) if (
                each is number
            ):
                lows.append(low)
            case Compound("=<" | "<", (each, int(high))) | Compound(">=" | ">", (int(high), each)) if (
                each is number
            ):
                highs.append(high)
    if lows and highs and min(highs) - max(lows) < WIDEST_RANGE:
        return range(max(lows), min(highs) + 1)
    return None
