"""One sentence as the textbook parsers see it: its tokens, their parts of speech, and the grammar."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from pydcg.grammar.program import derived
from pydcg.parsers.chart.filling import find_forest
from pydcg.parsers.goals import Goals, native_grammar
from pydcg.parsers.textbook.cfg import CFG, END, Kind, mask_of
from pydcg.parsers.textbook.labels import Labels
from pydcg.parsers.textbook.reduction import Daughter, Reducer
from pydcg.parsers.textbook.unification import Instance, Unifier
from pydcg.results.parses import Task
from pydcg.results.trace import Event
from pydcg.terms.unify import unify


class Word(NamedTuple):
    """A token: the terminals that it matches, its readings by part of speech, and all those as a mask."""

    constituent: Daughter
    terminals: list[int]
    readings: dict[int, list[Daughter]]
    entries: dict[int, list[int]]
    mask: int

    @property
    def symbols(self) -> list[int]:
        return [*self.terminals, *self.readings]


class Sentence:
    """A textbook parser skips goals that Prolog would run, and runs some that it would not.

    So where there are Prolog goals, a chart first makes sure that Prolog meets no faulty one.
    `bottom_up` names the parser, if it must know what each rule reads.
    """

    def __init__(self, task: Task, bottom_up: str = "") -> None:
        self.task = task
        self.grammar = native_grammar(task.program, task.start)
        self.cfg = derived(self.grammar, CFG)
        if bottom_up:
            self.cfg.units.require_known_words(bottom_up)
        goals = Goals(self.grammar, task)
        if self.grammar.has_prolog_goals:
            find_forest(self.grammar, replace(task, trace=None), goals)
        self.unifier = Unifier(self.grammar, goals, task.budget, whole=task.trace is not None)
        self.reducer = Reducer(self.grammar, self.unifier, task.budget)
        self.labels = Labels(self.cfg, task.words)
        self.length = len(task.tokens)
        self.goal = self.unifier.category(self.grammar.productions[0].head)
        self._expansions: dict[tuple[int, Instance | None], list[int]] = {}

    @cached_property
    def words(self) -> list[Word]:
        known: dict[Instance, Word] = {}
        words = []
        for position, token in enumerate(map(self.unifier.category, self.task.tokens)):
            self.task.budget.tick()
            if token not in known:
                known[token] = self._look_up(token, position)
            words.append(known[token])
        return words

    def _look_up(self, token: Instance, position: int) -> Word:
        word = Daughter(token, None)
        terminals = self.cfg.words_matching(token.terms[0])
        listed = [entry for terminal in terminals for entry in self.cfg.entries.get(terminal, ())]
        readings: dict[int, list[Daughter]] = {}
        entries: dict[int, list[int]] = {}
        for category, production in sorted(listed, key=lambda entry: entry[1]):
            if (patterns := self.cfg.units.entries.get(production)) is None:
                found = list(self.reducer.reduce(production, [word]))
            elif any(unify(pattern, token.terms[0], {}) for pattern in patterns):
                found = list(self.reducer.reduce(production, [], position))
            else:
                continue
            if found:
                readings.setdefault(category, []).extend(found)
                entries.setdefault(category, []).append(production)
        return Word(word, terminals, readings, entries, mask_of([*terminals, *readings]))

    def trace(self, action: str, position: int, depth: int = 0, **fields: str) -> None:
        """Report a step. Callers test `task.trace` first, so as not to write text that nobody reads."""
        if self.task.trace:
            self.task.trace(Event(action, position, fields, depth))

    def lookahead(self, position: int) -> int:
        """The mask of what the next token can be."""
        return self.words[position].mask if position < self.length else 1 << END

    def may_begin(self, production: int, position: int) -> bool:
        """The left-corner filter."""
        rule = self.cfg.rule_of.get(production)
        if rule is None or self.cfg.units.readers or self.cfg.nullable(rule.body):
            return True
        return bool(self.cfg.first(rule.body) & self.lookahead(position))

    def begin(self, production: int, wanted: Instance, position: int) -> Instance | None:
        """A production applied top-down. In `{noun(W)}, [W]` a pure goal is given the word, to look up."""
        rule = self.unifier.begin(production, wanted)
        body = self.cfg.bodies[production]
        if rule and body and body[0] is None and position < self.length:
            place, symbol = next((part for part in enumerate(body) if part[1] is not None), (0, None))
            goals = self.grammar.productions[production].body[:place]
            pure = all(self.grammar.is_pure(goal.term) for goal in goals)
            if pure and symbol is not None and self.cfg.kinds[symbol] is Kind.WORD:
                return self.unifier.foresee(rule, place, self.words[position].constituent.category)
        return rule

    def expansions(self, symbol: int, position: int) -> list[int]:
        """A category's productions in the grammar's order, less those that begin with the wrong word."""
        word = self.words[position] if position < self.length else None
        if not self.cfg.is_phrase(symbol):
            return word.entries.get(symbol, []) if word else []
        key = symbol, word.constituent.category if word else None
        if key not in self._expansions:
            index = derived(self.cfg, _by_first_word)
            firsts = [None, *word.terminals] if word else [None]
            self._expansions[key] = sorted(
                each for first in firsts for each in index.get((symbol, first), ())
            )
        return self._expansions[key]


def _by_first_word(cfg: CFG) -> dict[tuple[int, int | None], list[int]]:
    index: dict[tuple[int, int | None], list[int]] = defaultdict(list)
    for rule in cfg.rules:
        word = rule.body[0] if rule.body and cfg.kinds[rule.body[0]] is Kind.WORD else None
        for production in rule.productions:
            index[rule.head, None if production in cfg.units.readers else word].append(production)
    return index
