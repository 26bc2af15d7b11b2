"""The context-free backbone of a grammar: its rules without arguments or goals, over numbered symbols.

Sets of symbols are bit masks. As in the textbooks, a part of speech counts as a terminal.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import TypeVar

from pydcg.grammar.backbone import word_key
from pydcg.grammar.graph import on_cycles
from pydcg.grammar.productions import Production, PureGrammar, Symbol
from pydcg.grammar.rules import Goal, NonTerminal, Terminal
from pydcg.terms.model import Term, is_ground, key_of
from pydcg.terms.unify import unify

K = TypeVar("K")

END = 0
"""The symbol for the end of the input."""


class Kind(Enum):
    PHRASE = auto()
    PART_OF_SPEECH = auto()
    WORD = auto()


@dataclass(slots=True, eq=False)
class BareRule:
    """`head → body`, standing for all the `productions` that differ only in arguments and goals."""

    head: int
    body: tuple[int, ...]
    productions: list[int]


class Backbone:
    """`terms[s]` is an example of symbol s. `rules` are the phrasal rules, the start's first."""

    def __init__(self, grammar: PureGrammar) -> None:
        self.grammar = grammar
        self.terms: list[Term] = ["$"]
        self.kinds = [Kind.WORD]
        self.rule_of: dict[int, BareRule] = {}
        self.rules_for: dict[int, list[BareRule]] = defaultdict(list)
        self.entries: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """For each word, its parts of speech with the productions that say so."""
        self._numbers: dict[Hashable, int] = {}
        self._open_words: list[int] = []
        self._spellings: dict[int, tuple[int | None, ...]] = {}
        self._parts_of_speech = {
            key
            for key, numbers in grammar.alternatives.items()
            if all(number and _is_entry(grammar.productions[number]) for number in numbers)
        }
        self.rules = self._read_rules()
        self._read_entries()

    def _read_rules(self) -> list[BareRule]:
        rules: dict[tuple[int, tuple[int, ...]], BareRule] = {}
        for number, production in enumerate(self.grammar.productions):
            if key_of(production.head) not in self._parts_of_speech:
                head, body = self.symbol(NonTerminal(production.head)), self._bare(production.body)
                if (head, body) not in rules:
                    rules[head, body] = BareRule(head, body, [])
                    self.rules_for[head].append(rules[head, body])
                rules[head, body].productions.append(number)
                self.rule_of[number] = rules[head, body]
        return list(rules.values())

    def _read_entries(self) -> None:
        # Words are numbered last, so a large lexicon does not widen the masks.
        for number, production in enumerate(self.grammar.productions):
            if number not in self.rule_of:
                [word] = self._bare(production.body)
                self.entries[word].append((self.symbol(NonTerminal(production.head)), number))

    def _bare(self, body: Iterable[Symbol]) -> tuple[int, ...]:
        return tuple(self.symbol(part) for part in body if not isinstance(part, Goal))

    def symbol(self, part: Terminal | NonTerminal) -> int:
        word = isinstance(part, Terminal)
        key = (Kind.WORD, word_key(part.term)) if word else key_of(part.term)
        if key not in self._numbers:
            self._numbers[key] = len(self.terms)
            self.terms.append(part.term)
            lexical = key in self._parts_of_speech
            self.kinds.append(Kind.WORD if word else Kind.PART_OF_SPEECH if lexical else Kind.PHRASE)
            if word and not is_ground(part.term):
                self._open_words.append(self._numbers[key])
        return self._numbers[key]

    def words_matching(self, token: Term) -> list[int]:
        """The token's own symbol, and those of the terminals with variables that it fits."""
        if is_ground(token):
            own = self._numbers.get((Kind.WORD, word_key(token)))
            candidates = self._open_words if own is None else [own, *self._open_words]
        else:
            candidates = [word for word, kind in enumerate(self.kinds) if kind is Kind.WORD and word != END]
        return [word for word in candidates if unify(self.terms[word], token, {})]

    def is_phrase(self, symbol: int) -> bool:
        return self.kinds[symbol] is Kind.PHRASE

    def spell(self, production: int) -> tuple[int | None, ...]:
        """The symbol at each place of a production's body, None for a goal."""
        if production not in self._spellings:
            body = self.grammar.productions[production].body
            spelling = tuple(None if isinstance(part, Goal) else self.symbol(part) for part in body)
            self._spellings[production] = spelling
        return self._spellings[production]

    @cached_property
    def shortest(self) -> list[float]:
        """The fewest words that each symbol covers: 0 if it is nullable, infinity if it derives nothing."""
        lengths = [math.inf if kind is Kind.PHRASE else 1 for kind in self.kinds]
        users: dict[int, list[BareRule]] = defaultdict(list)
        for rule in self.rules:
            for symbol in set(rule.body):
                users[symbol].append(rule)
        pending = list(self.rules)
        for rule in pending:
            if (length := sum(lengths[symbol] for symbol in rule.body)) < lengths[rule.head]:
                lengths[rule.head] = length
                pending += users[rule.head]
        return lengths

    def nullable(self, symbols: Iterable[int]) -> bool:
        return not any(self.shortest[symbol] for symbol in symbols)

    def leftmost(self, symbols: Iterable[int]) -> Iterator[int]:
        """The symbols that can come first: those up to the first that is not nullable."""
        for symbol in symbols:
            yield symbol
            if self.shortest[symbol]:
                return

    @cached_property
    def left_corners(self) -> dict[int, int]:
        """The parts of speech and words that can begin each phrase."""
        corners: dict[int, int] = defaultdict(int)
        parents: dict[int, set[int]] = defaultdict(set)
        for rule in self.rules:
            for symbol in self.leftmost(rule.body):
                if self.is_phrase(symbol):
                    parents[symbol].add(rule.head)
                else:
                    corners[rule.head] |= 1 << symbol
        return spread(corners, parents)

    def first(self, symbols: Iterable[int]) -> int:
        """The parts of speech and words that can begin a sequence."""
        mask = 0
        for symbol in self.leftmost(symbols):
            mask |= self.left_corners.get(symbol, 0) if self.is_phrase(symbol) else 1 << symbol
        return mask

    @cached_property
    def cyclic(self) -> set[int]:
        """The phrases that can contain themselves with no word on either side."""
        alone: dict[int, list[int]] = defaultdict(list)
        for rule in self.rules:
            solid = [symbol for symbol in rule.body if self.shortest[symbol]]
            alone[rule.head] += () if len(solid) > 1 else solid or rule.body
        return on_cycles(alone)


def _is_entry(production: Production) -> bool:
    parts = [part for part in production.body if not isinstance(part, Goal)]
    return len(parts) == 1 and isinstance(parts[0], Terminal)


def spread(
    masks: Mapping[K, int], heirs: Mapping[K, Iterable[K]], tick: Callable[[], None] = lambda: None
) -> dict[K, int]:
    """The least masks that hold the given ones, and in which each heir holds its source's."""
    closed = dict(masks)
    pending = dict.fromkeys(closed)
    while pending:
        sources, pending = pending, {}
        for source in sources:
            tick()
            for heir in heirs.get(source, ()):
                if closed[source] & ~closed.get(heir, 0):
                    closed[heir] = closed.get(heir, 0) | closed[source]
                    pending[heir] = None
    return closed


def mask_of(symbols: Iterable[int]) -> int:
    return sum(1 << symbol for symbol in set(symbols))


def members(mask: int) -> Sequence[int]:
    return [symbol for symbol, bit in enumerate(reversed(bin(mask))) if bit == "1"]
