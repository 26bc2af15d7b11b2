"""From a sentence to the tokens that a grammar matches."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pydcg.errors import UsageError
from pydcg.grammar.program import Program, Start, derived
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.model import Compound, Term, is_ground
from pydcg.tokens.lexicon import UNKNOWN_WORD, Lexicon, fold, lexicon_of, plain_form
from pydcg.tokens.mode import character_mode
from pydcg.tokens.spans import Span, Spans
from pydcg.tokens.words import split_words, typed

MODES = ("auto", "space", "chars", "codes")
MOST_SUGGESTED = 10  # each suggestion reads the whole lexicon


class Tokens(NamedTuple):
    """The same sentence twice: as the grammar matches it, and as the leaves of a tree show it."""

    tokens: Sequence[Term]
    words: Sequence[Term]


def tokenize(program: Program, start: Start, sentence: str | Iterable[Term], mode: str = "auto") -> Tokens:
    if mode not in MODES:
        raise UsageError(f"there is no token mode called {mode!r}; choose from {', '.join(MODES)}")
    lexicon = lexicon_of(program)
    if not isinstance(sentence, str):
        return _with_names(_given(sentence, lexicon), lexicon)
    _check_text(sentence)
    if mode == "auto":
        mode = token_mode(program, start)
        if mode != "words":
            sentence = _match_characters(sentence, lexicon)
    if mode == "chars":
        return Tokens(list(sentence), sentence)
    if mode == "codes":
        return Tokens(list(map(ord, sentence)), sentence)
    if mode == "space":
        return _with_names([typed(word, lexicon) for word in sentence.split()], lexicon)
    return _with_names(split_words(sentence, lexicon), lexicon)


def spans_of(text: str, tokens: Tokens) -> Sequence[Span] | None:
    return None if isinstance(tokens.words, str) else Spans(lambda: _aligned(text, tokens.words))


def _aligned(text: str, words: Sequence[Term]) -> Iterable[Span]:
    end, folded = 0, "".join(fold(char)[0] for char in text)
    for word in words:
        start = folded.find(spelling := fold(str(word)), end)
        start, end = (end, end) if start < 0 else (start, start + len(spelling))
        yield start, end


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


def _given(tokens: Iterable[Term], lexicon: Lexicon) -> list[Term]:
    known = lexicon.words
    terms = [known.get(token, token) if type(token) is str else _ground(token) for token in tokens]
    _check_text("".join([term for term in terms if type(term) is str]))
    return terms


def _ground(token: Term) -> Term:
    term = str(token) if isinstance(token, str) else from_python(token)
    if not is_ground(term):
        raise UsageError(f"the token {token!r} holds a variable; use generate() to fill in a sentence")
    return term


def _with_names(tokens: list[Term], lexicon: Lexicon) -> Tokens:
    words = tokens if set(map(type, tokens)) <= {str, int} else list(map(to_python, tokens))
    if lexicon.takes_names:
        tokens = [_name(token) if _is_name(token, lexicon) else token for token in tokens]
    return Tokens(tokens, words)


def _is_name(token: Term, lexicon: Lexicon) -> bool:
    return isinstance(token, str) and token[:1].isupper() and token not in lexicon.words


def _name(word: Term) -> Term:
    return Compound(UNKNOWN_WORD, ("capitalised", word))


def plain_tokens(tokens: Tokens) -> list[Term]:
    """The tokens as users get them."""
    if isinstance(tokens.words, str):
        return list(tokens.tokens)
    return list(tokens.words)


def unknown_words(program: Program, tokens: Tokens) -> dict[str, list[str]]:
    """The words that the grammar cannot accept, each with the nearest that it can."""
    lexicon = lexicon_of(program)
    if isinstance(tokens.words, str) or not lexicon.closed:
        return {}
    words = (str(token) for token in tokens.tokens if not isinstance(token, Compound))
    unknown = dict.fromkeys(word for word in words if word not in lexicon.words)
    return {
        word: lexicon.nearest(word) if place < MOST_SUGGESTED else [] for place, word in enumerate(unknown)
    }
