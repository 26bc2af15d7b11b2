"""The quick check (Kiefer, Krieger, Carroll and Malouf 1999): most unifications fail on a top-level clash.

A signature gives each argument one byte in each of two integers: whether it is bound, and a code for its
atom or functor. Two sequences cannot unify if `known & known2 & (codes ^ codes2)` is not zero.
"""

from collections.abc import Hashable
from typing import TypeAlias

from pydcg.terms.hash_consing import Consed, Environment, Values

Signature: TypeAlias = tuple[int, int]

_KNOWN = bytes([0, *[255] * 255])


class Signatures:
    """Hands out the codes. Symbols share them beyond 255, which only lets a clash through to unification."""

    def __init__(self) -> None:
        self._codes: dict[Hashable, int] = {}

    def of(self, values: Values, environment: Environment) -> Signature:
        if not values:
            return 0, 0
        table, codes = self._codes, bytearray()
        for value in values:
            while value in environment:
                value = environment[value]
            if type(value) is int:
                codes.append(0)
            else:
                symbol = value.name if type(value) is Consed else value
                codes.append(table.get(symbol) or table.setdefault(symbol, len(table) % 255 + 1))
        return int.from_bytes(codes.translate(_KNOWN)), int.from_bytes(codes)
