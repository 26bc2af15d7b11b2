"""A grammar's backbone as the textbooks write it: phrasal rules, and a lexicon of parts of speech.

    np(N) --> det, n(N).    n(sg) --> [cat].    n(pl) --> [cats].    det --> [the].

has the one rule `np → det n`, in which the parts of speech `det` and `n` count as terminals.
Symbols are numbered in order of appearance, and sets of them are bit masks.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from pydcg.grammar.backbone import GOAL, backbone_of, word_key
from pydcg.grammar.graph import on_cycles
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.lookahead import Neighbours
from pydcg.grammar.tables.restriction import passed_whole
from pydcg.parsers.textbook.units import Units
from pydcg.terms.model import Term, is_ground
from pydcg.terms.unify import unify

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


class CFG:
    """`terms[s]` is an example of symbol s. `rules` are the phrasal rules, the start's first.

    `heads` and `bodies` run parallel to the grammar's productions. In a body, None is a goal.
    """

    def __init__(self, grammar: PureGrammar) -> None:
        self.grammar = grammar
        self.terms: list[Term] = ["$"]
        self.kinds = [Kind.WORD]
        self.heads: dict[int, int] = {}
        self.bodies: dict[int, tuple[int | None, ...]] = {}
        self.rule_of: dict[int, BareRule] = {}
        self.rules_for: dict[int, list[BareRule]] = defaultdict(list)
        self.entries: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """For each word, its parts of speech with the productions that say so."""
        self.units = units = Units(grammar)
        self._backbone = backbone = backbone_of(units.grammar)
        self._symbols: dict[int, int] = {}
        """The symbol for each of the backbone's."""
        self._open_words: dict[Hashable, int] = {}
        self._parts_of_speech = {
            head
            for head, productions in enumerate(backbone.alternatives)
            if head
            and productions
            and all(_is_entry(backbone.bodies[each]) and each not in units.users for each in productions)
        }
        self.rules = self._read_rules()
        # Words are numbered last, so a large lexicon does not widen the masks.
        self._in_rules = dict(self._symbols)
        self._read_entries()

    def _read_rules(self) -> list[BareRule]:
        rules: dict[tuple[int, tuple[int, ...]], BareRule] = {}
        for production, nonterminal in enumerate(self._backbone.heads):
            if nonterminal not in self._parts_of_speech:
                head, body = self._read(production)
                if (head, body) not in rules:
                    rules[head, body] = BareRule(head, body, [])
                    self.rules_for[head].append(rules[head, body])
                rules[head, body].productions.append(production)
                self.rule_of[production] = rules[head, body]
        return list(rules.values())

    def _read_entries(self) -> None:
        for production, nonterminal in enumerate(self._backbone.heads):
            if nonterminal in self._parts_of_speech:
                head, [word] = self._read(production)
                self.entries[word].append((head, production))

    def _read(self, production: int) -> tuple[int, tuple[int, ...]]:
        """Number a production's symbols, and give its head and its body without goals."""
        source = self.units.grammar.productions[production]
        head = self.heads[production] = self._symbol(self._backbone.heads[production], source.head)
        parts = zip(self._backbone.bodies[production], source.body, strict=True)
        body = [None if number == GOAL else self._symbol(number, part.term) for number, part in parts]
        self.bodies[production] = (None,) if production in self.units.entries else tuple(body)
        return head, tuple(symbol for symbol in body if symbol is not None)

    def _symbol(self, number: int, term: Term) -> int:
        if number not in self._symbols:
            symbol = len(self.terms)
            if number in self._backbone.patterns:  # one symbol, whichever goal looks the word up
                symbol = self._open_words.setdefault(word_key(term), symbol)
            if symbol == len(self.terms):
                self.terms.append(term)
                lexical = number in self._parts_of_speech
                self.kinds.append(
                    Kind.WORD if number < 0 else Kind.PART_OF_SPEECH if lexical else Kind.PHRASE
                )
            self._symbols[number] = symbol
        return self._symbols[number]

    def words_matching(self, token: Term) -> list[int]:
        """The token's own symbol, and those of the terminals with variables that it fits."""
        if is_ground(token):
            own = self._backbone.words.get(word_key(token))
            candidates = [*([self._symbols[own]] if own else []), *self._open_words.values()]
        else:
            candidates = [word for word, kind in enumerate(self.kinds) if kind is Kind.WORD and word != END]
        return [word for word in candidates if unify(self.terms[word], token, {})]

    def is_phrase(self, symbol: int) -> bool:
        return self.kinds[symbol] is Kind.PHRASE

    @cached_property
    def shortest(self) -> list[float]:
        """The fewest words that each symbol covers: 0 if it is nullable, infinity if it derives nothing."""
        lengths = [1.0] * len(self.terms)
        for number, phrase in self._phrases.items():
            lengths[phrase] = self._backbone.shortest.get(number, math.inf)
        return lengths

    def nullable(self, symbols: Iterable[int]) -> bool:
        return not any(self.shortest[symbol] for symbol in symbols)

    def first(self, symbols: Iterable[int]) -> int:
        """The parts of speech and words that can begin a sequence."""
        mask = 0
        for symbol in symbols:
            mask |= self._first[symbol] if self.is_phrase(symbol) else 1 << symbol
            if self.shortest[symbol]:
                break
        return mask

    @cached_property
    def follow(self) -> dict[int, int]:
        """The parts of speech and words that can come after each phrase, and `END`."""

        def first_of_any(numbers: Iterable[int]) -> int:
            mask = 0
            for number in numbers:
                if number in self._in_rules:
                    mask |= self.first([self._in_rules[number]])
            return mask

        follow = self._neighbours.follow(first_of_any, 1 << END)
        return {phrase: follow[number] for number, phrase in self._phrases.items()}

    @cached_property
    def cyclic(self) -> set[int]:
        """The phrases that can contain themselves with no word on either side."""
        alone: dict[int, list[int]] = defaultdict(list)
        for rule in self.rules:
            non_nullable = [symbol for symbol in rule.body if self.shortest[symbol]]
            alone[rule.head] += () if len(non_nullable) > 1 else non_nullable or rule.body
        return on_cycles(alone)

    @cached_property
    def passed_whole(self) -> set[int]:
        """The categories whose arguments can reach a Prolog goal."""
        whole, heads = passed_whole(self.grammar), backbone_of(self.grammar).heads
        return {symbol for production, symbol in self.heads.items() if heads[production] in whole}

    @cached_property
    def _phrases(self) -> dict[int, int]:
        return {number: symbol for number, symbol in self._in_rules.items() if self.is_phrase(symbol)}

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self._backbone)

    @cached_property
    def _first(self) -> dict[int, int]:
        terminals = {
            number: symbol for number, symbol in self._in_rules.items() if not self.is_phrase(symbol)
        }
        first = self._neighbours.first(terminals)
        return {phrase: first[number] for number, phrase in self._phrases.items()}


def _is_entry(body: tuple[int, ...]) -> bool:
    return len(body) - body.count(GOAL) == 1 and min(body) < GOAL


def mask_of(symbols: Iterable[int]) -> int:
    return sum(1 << symbol for symbol in set(symbols))
