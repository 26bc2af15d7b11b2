"""Bit masks as the Prolog chart takes them. Big integers are slow to read and to use, so they go in words.

A *mask* lists its words that are not 0, each with its place. A *set*, which masks are tested against, has
an argument for every word. With bits 0 and 113, they are `[3-2,1-1]` and `set(1,0,2)`.
"""

import struct
from collections.abc import Iterator

from pydcg.terms.model import Compound, Term, make_list

WORD_BITS = 56
"""What SWI-Prolog holds in one cell. prolog/pydcg_chart.pl has it too."""


def _words(mask: int) -> Iterator[tuple[int, int]]:
    while mask:
        place = (mask.bit_length() - 1) // WORD_BITS
        yield place + 1, (word := mask >> place * WORD_BITS)
        mask ^= word << place * WORD_BITS


def sparse(mask: int) -> str:
    return f"[{','.join([f'{place}-{word}' for place, word in _words(mask)])}]"


def as_term(mask: int) -> Term:
    """The same as `sparse`, for a fact that has other terms in it."""
    return make_list([Compound("-", pair) for pair in _words(mask)])


def dense(mask: int, bits: int) -> str:
    """A set with room for so many bits."""
    size, words = WORD_BITS // 8, bits // WORD_BITS + 1
    octets, cells = mask.to_bytes(words * size, "little"), bytearray(words * 8)
    for octet in range(size):
        cells[octet::8] = octets[octet::size]
    return f"set({','.join(map(str, struct.unpack(f'<{words}Q', cells)))})"
