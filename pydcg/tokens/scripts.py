"""What Unicode says about a character, as far as splitting text needs it."""

import unicodedata
from functools import lru_cache

from pydcg.tokens.words import INVISIBLE, is_mark

# The ellipsis, the Greek question mark and Tibetan's shad end sentences too, but lack the property.
_CLOSING = r"[\p{Sentence_Terminal}…\u037e།༎]"
_OPENING = r"(?=\p{Other_Punctuation})\p{Line_Break=Open_Punctuation}"
# A line may break between any two of these, or where a dictionary says: no space marks their words.
_UNSPACED = r"[\p{lb=ID}\p{lb=SA}\p{lb=CJ}\p{Hangul}\p{Han}\p{Katakana}]"


def closes_sentence(char: str) -> bool:
    """Like `.`, `?` and `!`."""
    return char in ".?!" if char.isascii() else _has(_CLOSING, char)


def opens_sentence(char: str) -> bool:
    """Like `¿` and `¡`."""
    return not char.isascii() and _has(_OPENING, char)


def is_greek(char: str) -> bool:
    return not char.isascii() and _has(r"\p{Script=Greek}", char)


def shape(text: str) -> str:
    """A letter for the kind of each character, so that `re` can find the runs.

    `a` is a letter, `u` one of a script without spaces, `m` a combining mark, `0` a digit, `.` punctuation
    or a symbol, and a space is white space. `¿Vale 20?` is `.aaaa 00.`.
    """
    return "".join(map(_kind, text))


@lru_cache(maxsize=1 << 14)
def _kind(char: str) -> str:
    if char.isspace() or INVISIBLE.get(ord(char)) == " ":
        return " "
    if char.isdecimal():
        return "0"
    if is_mark(char):
        return "."
    if unicodedata.category(char) in ("Mn", "Mc", "Me", "Cf"):
        return "m"
    return "u" if char >= "\u0e00" and _has(_UNSPACED, char) else "a"


@lru_cache(maxsize=1 << 10)
def _has(properties: str, char: str) -> bool:
    import regex

    return bool(regex.match(properties, char))
