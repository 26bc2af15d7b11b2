"""Where each token stands in the text, worked out only when something asks."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from pydcg.tokens.words import INVISIBLE

Span = tuple[int, int]


class Spans(Sequence[Span]):
    def __init__(self, find: Callable[[], Iterable[Span]]) -> None:
        self._find = find

    @cached_property
    def _found(self) -> list[Span]:
        return list(self._find())

    def __getitem__(self, index: Any) -> Any:
        return self._found[index]

    def __iter__(self) -> Iterator[Span]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._found,)


def between_spaces(text: str) -> Iterator[Span]:
    return (match.span() for match in re.finditer(r"\S+", text))


def aligned(text: str, spellings: Iterable[str]) -> Iterator[Span]:
    """The places of consecutive stretches of the text, whose spaces and accents may have been mended.

    Mending keeps the number of visible characters, once they are decomposed.
    """
    places = [place for place, char in enumerate(text) for _ in range(_size(char))]
    start = 0
    for spelling in spellings:
        end = start + sum(map(_size, spelling))
        yield places[start], places[end - 1] + 1
        start = end


def of_characters(text: str, mended: str) -> Iterator[Span]:
    """The place of each character of a text whose accents were composed or decomposed."""
    places = [place for place, char in enumerate(text) for _ in unicodedata.normalize("NFD", char)]
    end = 0
    for char in mended:
        start, end = end, end + len(unicodedata.normalize("NFD", char))
        yield places[start], places[end - 1] + 1


def _size(char: str) -> int:
    if char.isspace() or ord(char) in INVISIBLE:
        return 0
    return 1 if char.isascii() else len(unicodedata.normalize("NFD", char))
