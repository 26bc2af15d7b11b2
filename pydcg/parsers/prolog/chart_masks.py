"""Bit masks as the Prolog chart takes them. Big integers are slow to read and to use, so they go in words.

A *mask* lists its words that are not 0, each with its place. A *set*, which masks are tested against, has
an argument for every word. With bits 0 and 113, they are `[3-2,1-1]` and `set(1,0,2)`.
"""

from collections.abc import Iterator

WORD_BITS = 56
"""What SWI-Prolog holds in one cell. prolog/pydcg_chart.pl has it too."""


def sparse(mask: int) -> str:
    words = []
    while mask:
        place = (mask.bit_length() - 1) // WORD_BITS
        words.append(f"{place + 1}-{(word := mask >> place * WORD_BITS)}")
        mask ^= word << place * WORD_BITS
    return f"[{','.join(words)}]"


def dense(mask: int, bits: int) -> str:
    """A set with room for so many bits."""
    size = WORD_BITS // 8
    octets = mask.to_bytes((bits // WORD_BITS + 1) * size, "little")
    words = [int.from_bytes(octets[start : start + size], "little") for start in range(0, len(octets), size)]
    return f"set({','.join(map(str, words))})"


def members(mask: int) -> Iterator[int]:
    """The numbers of the bits that are set."""
    while mask:
        yield (number := mask.bit_length() - 1)
        mask ^= 1 << number
