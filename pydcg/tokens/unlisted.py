"""What becomes of a word that the lexicon lacks: it is offered as `unknown_word(Kind, Word)`, or refused."""

from typing import NamedTuple

from pydcg.grammar.program import Guesser
from pydcg.terms.model import Compound, Term, args_of, is_compound
from pydcg.tokens.lexicon import UNKNOWN_WORD, Lexicon
from pydcg.tokens.words import NUMBER, typed


class Unlisted(NamedTuple):
    lexicon: Lexicon
    guesser: Guesser | None

    def tokens(self, words: list[Term]) -> list[Term]:
        if not self.lexicon.unknown_kinds:
            return words
        first = next((place for place, word in enumerate(words) if str(word)[:1].isalnum()), 0)
        return [self.token(word, place == first) for place, word in enumerate(words)]

    def token(self, word: Term, first: bool) -> Term:
        """The token for a word, which may be the `first` of its sentence."""
        lexicon = self.lexicon
        if not lexicon.unknown_kinds or type(word) not in (str, int, float) or str(word) in lexicon.words:
            return word
        if "number" in lexicon.unknown_kinds and (type(word) is not str or NUMBER.fullmatch(word)):
            return Compound(UNKNOWN_WORD, ("number", typed(word, lexicon) if type(word) is str else word))
        if type(word) is not str or not word:
            return word
        if self.guesser and (guess := self.guesser.guess(word, first)) is not None:
            return Compound(UNKNOWN_WORD, (guess, word))
        is_name = lexicon.takes_names and word[0].isupper()
        return Compound(UNKNOWN_WORD, ("capitalised", word)) if is_name else word

    def is_refused(self, token: Term) -> bool:
        """Whether no terminal takes the token."""
        lexicon = self.lexicon
        if isinstance(token, Compound) or (isinstance(token, int | float) and lexicon.takes_numbers):
            return False
        return lexicon.lists_all and str(token) not in lexicon.words

    def is_doubtful(self, token: Term) -> bool:
        """Whether the token is a guess that may well be a slip."""
        guessed = is_compound(token, UNKNOWN_WORD, 2)
        return bool(guessed and self.guesser and self.guesser.is_doubtful(args_of(token)[0]))
