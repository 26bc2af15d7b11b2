"""Python's rows and functions in a grammar with features, where even an atom may have an encoding.

With `num={sg, pl}` somewhere, `sg` is held as `num_set(0, 1, 1)`. Python must see and give only `sg`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from pydcg.grammar.functions import holds_rows, iter_rows, row_term
from pydcg.grammar.program import Codec
from pydcg.grammar.rewriting import Role
from pydcg.grammar.rules import Clause
from pydcg.notations.features.codec import Encoder, FeatureCodec
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.model import Compound, Key, Term, Var, args_of, is_compound


def encoded_facts(codec: Codec, facts: list[Clause]) -> list[Clause]:
    if not isinstance(codec, FeatureCodec):
        return facts
    encode = Encoder(codec)
    return [replace(fact, head=encode(fact.head, Role.GOAL)) for fact in facts]


def decoding(codec: Codec, key: Key, function: Callable[..., object]) -> Callable[..., object]:
    name, arity = key
    if isinstance(codec, FeatureCodec) and any((name, place) in codec.sorts for place in range(arity)):
        return _Decoding(codec, key, function)
    return function


@dataclass
class _Decoding:
    codec: FeatureCodec
    key: Key
    function: Callable[..., object]

    def __call__(self, *args: Term) -> object:
        shown = [self._shown(arg) for arg in args]
        returned = self.function(*shown)
        return self._encoded(iter_rows(returned, len(args)), shown) if holds_rows(returned) else returned

    def _shown(self, arg: Term) -> Term:
        """A value that is still one of several is, to the function, unbound."""
        value = self.codec.decode(from_python(arg))
        return Var() if is_compound(value, "{}", 1) else to_python(value)

    def _encoded(self, rows: Iterator[object], shown: list[Term]) -> Iterator[tuple[Term, ...]]:
        """An argument that is handed back as it was shown asks for no change."""
        given = list(map(from_python, shown))
        for row in rows:
            fact = row_term(self.key, row)
            encoded = args_of(Encoder(self.codec)(fact, Role.GOAL))
            yield tuple(
                Var() if isinstance(old, Compound) and old == new else value
                for old, new, value in zip(given, args_of(fact), encoded, strict=True)
            )
