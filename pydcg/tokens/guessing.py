"""Guessing the classes of a word that the lexicon lacks: from a dictionary, or else from its ending.

A grammar lists the clues that it can use. A guessed word becomes one token that says which of them hold,
such as `unknown_word(clues(-, +, -), wugs)`, and each clue's rule reads `unknown_word(clues(_, +, _), _)`.
So the grammar stays pure, and every parser runs it unchanged.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pydcg.terms.model import Compound, Term, Var, args_of, is_compound
from pydcg.tokens.dictionary import DICTIONARIES, NAME, Listing

CLUES = "clues"


class Clue(NamedTuple):
    """A dictionary's tag, or an ending, that suggests a category."""

    text: str
    is_ending: bool
    category: str


@dataclass(frozen=True, eq=False)
class WordGuesser:
    """`stems` are the lexicon's, by category, and `suffixes` are those that inflect them."""

    dictionary: str | None
    clues: tuple[Clue, ...]
    stems: Mapping[str, Collection[str]]
    suffixes: Collection[str]

    def guess(self, word: str, first: bool) -> Term | None:
        """The clues that hold of a word, which may be the first of its sentence. None if there are none."""
        if len(word) < 2:
            return None  # a stray letter, such as the "s" of "Kim's" split another way
        listings = self._listings(word, first)
        found = self._by_dictionary(listings) if listings else self._by_ending(word)
        if not found or (word[0].isupper() and all(clue.text == NAME for clue in found)):
            return None  # its capital makes it a name, without a guess
        return Compound(CLUES, tuple("+" if clue in found else "-" for clue in self.clues))

    def pattern(self, clue: Clue) -> Term:
        """What unifies with the guesses of which this clue holds."""
        return Compound(CLUES, tuple("+" if each == clue else Var() for each in self.clues))

    def is_doubtful(self, guess: Term) -> bool:
        """Whether only an ending supports a guess, so that the word may well be a slip."""
        signs = args_of(guess) if is_compound(guess, CLUES, len(self.clues)) else ()
        return any(clue.is_ending and sign == "+" for clue, sign in zip(self.clues, signs, strict=False))

    def _listings(self, word: str, first: bool) -> list[Listing]:
        if self.dictionary is None or not word[0].isalpha() or "'" in word:
            return []  # the dictionary has "n't" as an adverb, which would let in "willn't"
        look_up = DICTIONARIES[self.dictionary]
        listings = look_up(word)
        if word.islower():
            return listings or look_up(word.capitalize())
        if first and (common := look_up(word.lower())):
            # "Heather" may be a name as well, but not "Weeds".
            uninflected = any(each.stem == word.lower() and each.tag != "adverb" for each in common)
            return [*listings, *common, *([Listing(NAME, word)] if uninflected else [])]
        return listings

    def _by_dictionary(self, listings: list[Listing]) -> set[Clue]:
        """The lexicon has the last word on its own stems: if its "advice" has no plural, there is none."""
        return {
            clue
            for clue in self.clues
            for tag, stem in listings
            if clue.text == tag and not clue.is_ending and stem not in self.stems.get(clue.category, ())
        }

    def _by_ending(self, word: str) -> set[Clue]:
        """Only the longest ending counts. The empty one fits any word that is made of letters."""
        if not word.islower():
            return set()
        endings = [clue for clue in self.clues if clue.is_ending and word.endswith(clue.text)]
        ending = max((clue.text for clue in endings), key=len, default="")
        found = {clue for clue in endings if clue.text == ending}
        if not ending and not word.replace("-", "").isalpha():
            return set()
        return set() if any(self._is_misinflected(word, clue) for clue in found) else found

    def _is_misinflected(self, word: str, clue: Clue) -> bool:
        """Whether the word is a stem of the lexicon with a suffix that it does not take, as in "eated"."""
        stems = self.stems.get(clue.category, ())
        inflected = bool(clue.text) and clue.text in self.suffixes
        return inflected and any(stem in stems for stem in _respellings(word.removesuffix(clue.text)))


def _respellings(stem: str) -> Iterator[str]:
    """What a stem may have been before a suffix dropped its "e" or doubled its last letter."""
    yield from (stem, stem + "e")
    if stem[-2:-1] == stem[-1:]:
        yield stem[:-1]
