"""The first splitting of a text into words: the longest that the lexicon knows, from the left."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from pydcg.terms.model import Term
from pydcg.tokens.lexicon import Lexicon, plain_form

NUMBER = re.compile(r"-?[0-9]{1,4000}(\.[0-9]+)?")
CLITIC = re.compile(r"(?<=.)(n't|'(s|re|ve|ll|d|m))$", re.IGNORECASE)
FINAL_PUNCTUATION = tuple(".?!…。？！")
"""The marks of other scripts are dropped by a later splitting, so most text needs no Unicode tables."""
JOINERS = tuple("-'.")
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
INVISIBLE = str.maketrans({"\u200b": " ", "\ufeff": " "} | dict.fromkeys("\u00ad\u2060" + _DIRECTION_MARKS))
MOST_PIECES = 12
"""The most runs of letters and marks of punctuation that one word is tried with, as in `p.m.`."""


def typed(text: str, lexicon: Lexicon) -> Term:
    """The word with the type that the grammar gives it; otherwise a number or an atom."""
    word = lexicon.words.get(text)
    if word is not None:
        return word
    if number := NUMBER.fullmatch(text):
        return float(text) if number[1] else int(text)
    return text


def shown(word: Term, spelling: str) -> Term:
    """A number keeps the spelling that it was typed in, if that is not its own: `007`."""
    return spelling if type(word) in (int, float) and str(word) != spelling else word


def split_words(sentence: str, lexicon: Lexicon) -> tuple[list[Term], list[str]]:
    """The words, and the stretch of the text that each stands for."""
    chunks = sentence.translate(INVISIBLE).split() if not sentence.isascii() else sentence.split()
    known = lexicon.words
    words: list[Term] = []
    spellings: list[str] = []
    if lexicon.longest_phrase > 1:
        chunks = list(_join_phrases(chunks, lexicon))
    for chunk in chunks:
        if chunk in known:
            words.append(known[chunk])
            spellings.append(chunk)
            continue
        for place, (word, spelling) in enumerate(_split_chunk(chunk, lexicon)):
            inside = words and not place and lexicon.takes_names
            words.append(_keep_capital(chunk, word, lexicon) if inside else word)
            spellings.append(spelling)
    while words and words[-1] in FINAL_PUNCTUATION and str(words[-1]) not in known:
        del words[-1], spellings[-1]
    return words, spellings


def _keep_capital(chunk: str, word: Term, lexicon: Lexicon) -> Term:
    """Inside a sentence a capital marks a name, even one that spells a known word, as in `Mr Baker`."""
    if isinstance(word, str) and word.islower() and chunk.startswith(name := word.capitalize()):
        return typed(name, lexicon) if len(name) > 1 else word
    return word


def _join_phrases(chunks: list[str], lexicon: Lexicon) -> Iterator[str]:
    """Join the chunks that make one word, such as 'New York', whatever clings to their ends."""
    start = 0
    while start < len(chunks):
        for end in range(min(start + lexicon.longest_phrase, len(chunks)), start, -1):
            joined = " ".join(chunks[start:end])
            if end == start + 1 or _is_phrase(joined, lexicon):
                break
        yield joined
        start = end


def _is_phrase(text: str, lexicon: Lexicon) -> bool:
    if lexicon.find(text) is not None:
        return True
    if text.replace(" ", "").isalnum():
        return False
    return any(str(word).count(" ") == text.count(" ") for word, _ in _split_chunk(text, lexicon))


def _split_chunk(chunk: str, lexicon: Lexicon) -> Iterator[tuple[Term, str]]:
    if (word := lexicon.find(chunk)) is not None:
        yield word, chunk
        return
    pieces = _pieces(plain_form(chunk))
    start = 0
    while start < len(pieces):
        end, word = _longest_known(pieces, start, lexicon)
        if word is None or _runs_on(pieces, start, end, lexicon):
            end = _unknown_end(pieces, start, lexicon)
            word = typed("".join(pieces[start:end]), lexicon)
        if (spelling := "".join(pieces[start:end])) != " ":
            yield word, spelling
        start = end


def _pieces(text: str) -> list[str]:
    """Runs of letters and digits, clitics, and single marks of punctuation."""
    pieces: list[str] = []
    for marks, run in groupby(text, is_mark):
        chars = "".join(run)
        pieces += chars if marks else [chars]
    for index in range(len(pieces) - 2, 0, -1):
        if pieces[index] == "'" and (clitic := CLITIC.search(word := "".join(pieces[index - 1 : index + 2]))):
            pieces[index - 1 : index + 2] = [word[: clitic.start()], clitic[0]]
    return pieces


def is_mark(char: str) -> bool:
    return char != "_" and unicodedata.category(char)[0] in "PSZ"


def _longest_known(pieces: list[str], start: int, lexicon: Lexicon) -> tuple[int, Term | None]:
    for end in range(min(start + MOST_PIECES, len(pieces)), start, -1):
        if (word := lexicon.find("".join(pieces[start:end]))) is not None:
            return end, word
    # A grammar may spell the possessive without its apostrophe.
    return start + 1, lexicon.find("s") if pieces[start].lower() == "'s" else None


def _runs_on(pieces: list[str], start: int, end: int, lexicon: Lexicon) -> bool:
    """Whether a known word is only the beginning of an unknown one, as `well` is of `well-read`."""
    return not is_mark(pieces[end - 1][-1]) and _unknown_end(pieces, start, lexicon) > end


def _unknown_end(pieces: list[str], start: int, lexicon: Lexicon) -> int:
    """Where a word ends that the lexicon cannot delimit: it keeps its sign, inner hyphens and stops."""
    end = start + 1
    if pieces[start] == "-" and "-" not in lexicon.words and _is_number(pieces, end) and not start:
        end += 1
    elif is_mark(pieces[start][0]):
        return end
    while end + 1 < len(pieces) and pieces[end] in JOINERS and not is_mark(pieces[end + 1][0]):
        decimal_point = pieces[end] == "." and _is_number(pieces, end - 1) and _is_number(pieces, end + 1)
        if pieces[end] in lexicon.words and not decimal_point:
            break
        end += 2
    return end


def _is_number(pieces: list[str], index: int) -> bool:
    return index < len(pieces) and pieces[index].isascii() and pieces[index].isdigit()
