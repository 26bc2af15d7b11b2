"""From a sentence to the tokens that a grammar matches."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pydcg.errors import UsageError
from pydcg.grammar.program import Program, Start, derived
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.model import Term, is_ground
from pydcg.tokens.lattice import Lattice, Path, side_by_side
from pydcg.tokens.lexicon import Lexicon, lexicon_of, plain_form
from pydcg.tokens.mode import character_mode
from pydcg.tokens.spans import Span, Spans, aligned, between_spaces, of_characters
from pydcg.tokens.unlisted import Unlisted
from pydcg.tokens.words import shown, split_words, typed

MODES = ("auto", "space", "atoms", "chars", "codes")
MOST_SUGGESTED = 10  # each suggestion reads the whole lexicon


class Tokens(NamedTuple):
    """The same sentence twice: as the grammar matches it, and as the leaves of a tree show it."""

    tokens: Sequence[Term]
    words: Sequence[Term]


class Splitting(NamedTuple):
    """One way to read a sentence: its `Tokens`, and their places as `Task.spans` has them."""

    tokens: Sequence[Term]
    words: Sequence[Term]
    spans: Sequence[Span] | None = None


def tokenize(program: Program, start: Start, sentence: str | Iterable[Term], mode: str = "auto") -> Tokens:
    """The sentence's first splitting."""
    given = sentence if isinstance(sentence, str) else list(sentence)
    return Tokens(*Splitter(program, start, given, mode).first()[:2])


@dataclass(frozen=True)
class Splitter:
    """The splittings of a text, or the readings of a list of tokens."""

    program: Program
    start: Start
    sentence: str | list[Term]
    mode: str = "auto"
    guess: bool = True

    def first(self) -> Splitting:
        """The one that the lexicon suggests. The others matter only if the grammar rejects this."""
        sentence, mode, lexicon = self.sentence, self.mode, lexicon_of(self.program, self.start)
        if mode not in MODES:
            raise UsageError(f"there is no token mode called {mode!r}; choose from {', '.join(MODES)}")
        if not isinstance(sentence, str):
            return self._given(_readings(sentence, lexicon)[0])
        _check_text(sentence)
        text = sentence
        if mode == "auto" and (mode := token_mode(self.program, self.start)) != "words":
            text = _match_characters(sentence, lexicon)
        if mode in ("chars", "codes"):
            spans = None if len(text) == len(sentence) else Spans(lambda: of_characters(sentence, text))
            return Splitting(list(text if mode == "chars" else map(ord, text)), text, spans)
        if mode == "words":
            values, spellings = split_words(text, lexicon)
            spans = Spans(lambda: aligned(text, spellings))
        else:
            spellings, spans = text.split(), Spans(lambda: between_spaces(text))
            values = [each if mode == "atoms" else typed(each, lexicon) for each in spellings]
        words = values if set(map(type, values)) <= {str} else list(map(shown, values, spellings))
        return Splitting(self.unlisted().tokens(values), words, spans)

    def lattice(self, first: Splitting) -> Lattice | None:
        """All of them, of which `first` alone costs nothing; or None if there is no other."""
        lexicon = lexicon_of(self.program, self.start)
        if isinstance(self.sentence, str):
            if self.mode != "auto" or isinstance(first.words, str):
                return None
            from pydcg.tokens.alternatives import lattice_of

            spans = () if first.spans is None else first.spans  # asking if there are any would work them out
            return lattice_of(self.sentence, first.tokens, first.words, spans, self.unlisted())
        readings = _readings(self.sentence, lexicon)
        return side_by_side(self._given(each)[:2] for each in readings) if readings[1:] else None

    def likeliest(self) -> Splitting:
        """The one with the fewest unknown characters, for a text that is not to be parsed whole."""
        lattice = self.lattice(first := self.first())
        return self.along(lattice.likeliest()) if lattice else first

    def along(self, path: Path) -> Splitting:
        spans = [arc.span for arc in path] if isinstance(self.sentence, str) else None
        return Splitting([arc.token for arc in path], [arc.word for arc in path], spans)

    def unlisted(self) -> Unlisted:
        return Unlisted(lexicon_of(self.program, self.start), self.program.guesser if self.guess else None)

    def _given(self, tokens: list[Term]) -> Splitting:
        words = tokens if set(map(type, tokens)) <= {str, int} else list(map(to_python, tokens))
        return Splitting(self.unlisted().tokens(tokens), words)


def token_mode(program: Program, start: Start) -> str:
    """What `auto` means from this start: "words", "chars" or "codes"."""
    return derived(start, character_mode, program) or "words"


def _check_text(sentence: str) -> None:
    try:
        sentence.encode()
    except UnicodeEncodeError as error:
        raise UsageError(f"character {error.start + 1} of the sentence is not valid Unicode") from None


def _match_characters(sentence: str, lexicon: Lexicon) -> str:
    """Mend accents, quotes and spaces, but only where the grammar could not have accepted them as typed."""
    if sentence.isascii() or not lexicon.closed:
        return sentence
    known = {
        chr(w) if type(w) is int and 0 <= w <= sys.maxunicode else str(w) for w in lexicon.words.values()
    }
    if known.issuperset(sentence):
        return sentence
    form = "NFD" if any(len(char) == 1 and unicodedata.combining(char) for char in known) else "NFC"
    return "".join(
        char if char in known else " " if unicodedata.category(char) == "Zs" else plain_form(char)
        for char in unicodedata.normalize(form, sentence)  # type: ignore[arg-type]
    )


def _readings(tokens: list[Term], lexicon: Lexicon) -> list[list[Term]]:
    """A str is an atom, unless the grammar has only a number or a string of that spelling.

    If that fails, each takes the type of the grammar's first such word; and then all are atoms.
    A list that holds a number tells its types apart, so no str in it becomes one.
    """
    given = [token if type(token) is str else _ground(token) for token in tokens]
    _check_text("".join([term for term in given if type(term) is str]))
    known = lexicon.words
    listed = [known.get(token, token) if type(token) is str else token for token in given]
    if listed == given:
        return [given]
    if any(type(token) in (int, float) for token in given):
        listed = [old if type(new) in (int, float) else new for old, new in zip(given, listed, strict=True)]
    atoms_first = [
        old if type(old) is str and old in lexicon.homographs.get(old, ()) else new
        for old, new in zip(given, listed, strict=True)
    ]
    readings = [atoms_first, listed, given]
    return [each for place, each in enumerate(readings) if each not in readings[:place]]


def _ground(token: Term) -> Term:
    term = str(token) if isinstance(token, str) else from_python(token)
    if not is_ground(term):
        raise UsageError(f"the token {token!r} holds a variable; use generate() to fill in a sentence")
    return term


def plain_tokens(tokens: Tokens) -> list[Term]:
    """The tokens as users get them."""
    if isinstance(tokens.words, str):
        return list(tokens.tokens)
    return list(tokens.words)


def unknown_words(program: Program, tokens: Tokens) -> dict[str, list[str]]:
    """The words that the grammar cannot accept or only guesses at, each with the nearest that it has."""
    if isinstance(tokens.words, str):
        return {}
    lexicon = lexicon_of(program)
    unlisted = Unlisted(lexicon, program.guesser)
    pairs = zip(tokens.tokens, tokens.words, strict=True)
    unknown = dict.fromkeys(
        str(word) for token, word in pairs if unlisted.is_refused(token) or unlisted.is_doubtful(token)
    )
    return {
        word: lexicon.nearest(word) if place < MOST_SUGGESTED else [] for place, word in enumerate(unknown)
    }
