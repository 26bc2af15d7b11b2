"""The directives that open a vocabulary, `dictionary` and `guess`, and the rules that they stand for."""

from collections.abc import Collection, Iterator, Mapping

from pydcg.errors import UsageError
from pydcg.grammar.rules import NonTerminal, Rule, Terminal
from pydcg.source import Position
from pydcg.terms.features.avm import Avm
from pydcg.terms.model import Compound, Term, Var
from pydcg.tokens.dictionary import DICTIONARIES, TAGS
from pydcg.tokens.guessing import Clue, WordGuesser
from pydcg.tokens.lexicon import UNKNOWN_WORD

GUESS = "guess"
"""The node that stands between a guessed word and its category."""


class Guesses:
    """`:- guess(noun[agr=pl], ending(s)).` gives `noun[agr=pl] --> guess(ending(s))`, and a rule for that."""

    def __init__(self) -> None:
        self._dictionary: str | None = None
        self._clues: dict[Clue, Position | None] = {}
        self._rules: list[Rule] = []

    def dictionary(self, name: Term) -> None:
        if name not in DICTIONARIES:
            raise UsageError(f"there is no dictionary called {name}; choose from {', '.join(DICTIONARIES)}")
        self._dictionary = str(name)

    def add(self, category: Avm, source: Term, position: Position | None) -> None:
        clue = self._clue(source, category.name)
        self._clues.setdefault(clue, position)
        self._rules.append(Rule(category, (NonTerminal(_node(clue), position),), position))

    def _clue(self, source: Term, category: str) -> Clue:
        match source:
            case Compound("ending", (str(ending),)):
                return Clue(ending, True, category)
            case str() if source in TAGS and self._dictionary:
                return Clue(source, False, category)
            case str() if source in TAGS:
                raise UsageError(f"{source} is a dictionary's tag: add :- dictionary(lemminflect).")
        raise UsageError(f"a guess goes by ending(Letters) or by one of {', '.join(TAGS)}, not by {source}")

    def guesser(self, stems: Mapping[str, Collection[str]], suffixes: Collection[str]) -> WordGuesser | None:
        return WordGuesser(self._dictionary, tuple(self._clues), stems, suffixes) if self._clues else None

    def rules(self, guesser: WordGuesser) -> Iterator[Rule]:
        yield from self._rules
        for clue, position in self._clues.items():
            token = Compound(UNKNOWN_WORD, (guesser.pattern(clue), Var()))
            yield Rule(_node(clue), (Terminal(token),), position)


def _node(clue: Clue) -> Term:
    source = Compound("ending", (clue.text,)) if clue.is_ending else clue.text
    return Compound(GUESS, (clue.category, source))


def is_guess(daughter: Term) -> bool:
    return type(daughter) is Compound and (daughter.name, len(daughter.args)) == (GUESS, 2)
