"""The words that a variable terminal may read, by running the goals after it backwards.

    [N], { integer(N), N >= 1, N =< 12 }            1 to 12
    [W], { atom_concat(Stem, s, W), noun(Stem) }    cats, dogs: noun/1 goes first, as it needs nothing
    [N], { number(N), N > 1000 }                    too many to list, so samples: 999, 1000, 1001

These are proposals. Each is then read, and the goals run in their proper order.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pydcg.grammar.productions import PureGrammar, Symbol
from pydcg.grammar.purity import redefines
from pydcg.grammar.rules import Goal
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.limits import Budget
from pydcg.parsers.chart.termination import Bound
from pydcg.terms.model import NIL, Compound, Term, Var, args_of, is_ground, key_of, split_list, subterms
from pydcg.terms.unify import Bindings, resolve, unify, variant_key
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tools.deduction.judge import COMPARISONS, Judge

WIDEST_RANGE = 128
MOST_WORDS = 200_000
_REVERSIBLE = """
    is succ plus atom_concat atomic_list_concat atom_codes atom_chars char_code atom_string atom_number
    number_codes upcase_atom downcase_atom nth0 nth1 last
"""
REVERSIBLE = frozenset(_REVERSIBLE.split())
"""Library goals that give all their solutions or ask for more bindings, whichever arguments are known."""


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
        listed, pending = True, [(terminal, goals)]
        for word, left in pending:
            self._budget.tick()
            if is_ground(word):
                words.append(word)
            elif len(pending) < MOST_WORDS and (steps := self._step(word, left)) is not None:
                pending += steps
            else:
                listed = False
                words += near_numbers(left) if isinstance(word, Var) else ()
        return Proposals(words, listed or lexicon_of(self._grammar.program, self._grammar.start).closed)

    def _step(self, word: Term, goals: list[Term]) -> list[tuple[Term, list[Term]]] | None:
        """What is left after each solution of the first goal that can be solved yet."""
        for place, goal in enumerate(goals):
            if (instances := self._instances(goal)) is not None:
                return list(_matched(goal, instances, word, goals[:place] + goals[place + 1 :]))
        if isinstance(word, Var) and (numbers := _range(word, goals)) is not None:
            return [(number, []) for number in numbers]
        return None

    def _instances(self, goal: Term) -> list[Term] | None:
        (name, _), args = key_of(goal), args_of(goal)
        if self._grammar.is_pure(goal):
            with suppress(BoundExceededError):
                return list(Bound(MOST_WORDS // 100, self._budget).solve(self._grammar, goal, 0))
            return None
        if redefines(self._grammar.program, key_of(goal)):
            # With a cut or a test in its clauses, a failure may only mean that it was called too soon.
            return self._judge.solutions(goal, None) or None
        match goal:
            case Compound("member" | "memberchk", (_, members)) if split_list(members)[1] is NIL:
                return [Compound(name, (each, members)) for each in split_list(members)[0]]
            case Compound("==" | "=:=", _) if any(isinstance(each, str | int) for each in args):
                return [Compound(name, (each, each)) for each in args if isinstance(each, str | int)]
            case Compound("once", (inner,)) if key_of(inner)[0] in ("member", "memberchk", "=="):
                found = self._instances(inner)
                return found and [Compound(name, (each,)) for each in found]
        return self._judge.solutions(goal, None) if name in REVERSIBLE else None


def _matched(
    goal: Term, instances: list[Term], word: Term, rest: list[Term]
) -> Iterator[tuple[Term, list[Term]]]:
    for instance in islice(instances, MOST_WORDS):
        bindings: Bindings = {}
        if unify(goal, instance, bindings):
            yield resolve(word, bindings), [resolve(each, bindings) for each in rest]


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
