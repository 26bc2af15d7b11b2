"""Meanings as users get them, and feature values as NLTK's objects. NLTK is imported only for the latter."""

from dataclasses import dataclass, field
from typing import Any

from pydcg.terms.features.avm import CATEGORY, MINUS, PLUS
from pydcg.terms.features.one_line import are_features
from pydcg.terms.model import NIL, Compound, String, Term, Var, args_of, is_compound, split_list

TUPLE, SET = "tuple", "set"
"""NLTK's `(a, b)` is `tuple([a, b])`, and its `{a, b}` is `set([a, b])`."""
_CONSTANTS = {PLUS: True, MINUS: False, "None": None}


@dataclass(frozen=True, slots=True)
class Meaning(String):
    """A value that an NLTK grammar computes: a logic expression, or a tuple or set. `str()` is NLTK's."""

    _value: Any = field(compare=False, repr=False)

    def to_nltk(self) -> Any:
        return self._value

    @property
    def written(self) -> str:
        """As it stands among features, where an expression has angle brackets."""
        return self.text if isinstance(self._value, tuple | frozenset) else f"<{self.text}>"


class NltkValues:
    """Converts decoded features, naming unbound variables alike throughout."""

    def __init__(self) -> None:
        import nltk.featstruct

        self._nltk = nltk.featstruct
        self._variables: dict[Var, Any] = {}

    def category(self, name: str, args: tuple[Term, ...]) -> Any:
        """A `FeatStructNonterminal`. Positional arguments are the features "1", "2" and so on."""
        if not are_features(args):
            args = tuple(Compound("=", (str(number), arg)) for number, arg in enumerate(args, 1))
        return self._structure([Compound("=", (CATEGORY, name)), *args])

    def value(self, term: Term) -> Any:
        if isinstance(term, Meaning):
            return term.to_nltk()
        if isinstance(term, Var):
            return self._variables.setdefault(term, self._nltk.Variable(f"?_{len(self._variables) + 1}"))
        if isinstance(term, String):
            return term.text
        if not isinstance(term, Compound) and term is not NIL:
            return _CONSTANTS.get(term, term) if type(term) is str else term
        return self._compound(term)

    def _compound(self, term: Term) -> Any:
        items, tail = split_list(term)
        if tail is NIL:
            if are_features(items):
                return self._structure(items)
            return self._nltk.FeatList(list(map(self.value, items)))
        assert isinstance(term, Compound)
        if is_compound(term, TUPLE, 1) or is_compound(term, SET, 1):
            kind = self._nltk.FeatureValueTuple if term.name == TUPLE else self._nltk.FeatureValueSet
            return kind(self.members(term))
        return self.category(term.name, term.args) if are_features(term.args) else str(term)

    def members(self, term: Compound) -> list[Any]:
        values = list(map(self.value, split_list(term.args[0])[0]))
        for value in values:
            if isinstance(value, self._nltk.FeatStruct):
                value.freeze()  # a set hashes it
        return values

    def _structure(self, pairs: list[Term]) -> Any:
        from nltk.grammar import FeatStructNonterminal

        structure = FeatStructNonterminal()
        special = {CATEGORY: self._nltk.TYPE, "slash": self._nltk.SLASH, "*slash*": self._nltk.SLASH}
        for name, value in map(args_of, pairs):
            feature = special.get(str(name), name)
            is_slash = feature is self._nltk.SLASH and type(value) is str
            structure[feature] = self.category(str(value), ()) if is_slash else self.value(value)
        return structure
