"""NLTK's grammar objects: `CFG`, `PCFG` and `FeatureGrammar`.

Their labels and words may be anything, even what NLTK's own notation cannot spell, so the rules are made
from the productions themselves. The text, one production a line, is there for messages to point into.
"""

from dataclasses import dataclass, field
from typing import Any

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.grammar.rules import NonTerminal, Rule, Terminal
from pydcg.notations.nltk.categories import quoted, sequence
from pydcg.notations.nltk.logic import Logic
from pydcg.source import NOTATIONS, Position, Source
from pydcg.terms.convert import from_python
from pydcg.terms.features.avm import CATEGORY, MINUS, PLUS, Avm
from pydcg.terms.model import Term, Var, make_list


class SymbolReader:
    """From NLTK's nonterminals to categories."""

    def begin(self) -> None:
        """Start on a production, whose categories share their variables."""

    def category(self, symbol: Any, position: Position) -> Term:
        return str(symbol.symbol())


@dataclass(eq=False)
class ObjectSource(Source):
    """A start and productions, in the order of the text's lines."""

    start: Any = None
    productions: list[Any] = field(default_factory=list)

    def rules(self, symbols: SymbolReader) -> list[Rule]:
        rules = []
        for offset, production in zip(self.line_starts, self.productions, strict=False):
            position = Position(self, offset)
            symbols.begin()
            head = symbols.category(production.lhs(), position)
            body = tuple(
                NonTerminal(symbols.category(each, position), position)
                if hasattr(each, "symbol")
                else Terminal(from_python(each))
                for each in production.rhs()
            )
            probability = float(production.prob()) if self.notation.name == "pcfg" else None
            rules.append(Rule(head, body, position, probability=probability))
        return rules


def source_of(grammar: object) -> ObjectSource:
    try:
        from nltk.grammar import CFG, PCFG, FeatureGrammar
    except ImportError:
        raise UsageError("from_nltk() needs NLTK: pip install nltk") from None
    if not isinstance(grammar, CFG):
        raise UsageError(f"from_nltk() takes a CFG, PCFG or FeatureGrammar, not {type(grammar).__name__}")
    nltk_grammar: Any = grammar
    kind = "fcfg" if isinstance(grammar, FeatureGrammar) else "pcfg" if isinstance(grammar, PCFG) else "cfg"
    productions = list(nltk_grammar.productions())
    text = "\n".join(str(production).replace("\n", " ") for production in productions)
    return ObjectSource(f"<nltk>.{kind}", text, NOTATIONS[kind], nltk_grammar.start(), productions)


class StructureReader(SymbolReader):
    """From NLTK's feature structures to the terms that `CategoryReader` would have read."""

    def __init__(self, logic: Logic, slash: str) -> None:
        import nltk.featstruct

        self._nltk = nltk.featstruct
        self._logic = logic
        self._special = {self._nltk.SLASH: slash, self._nltk.TYPE: CATEGORY}
        self.begin()

    def begin(self) -> None:
        self._variables: dict[str, Var] = {}

    def category(self, symbol: Any, position: Position) -> Term:
        self._position = position
        self._structures: dict[int, Term | None] = {}
        category = self._value(symbol) if isinstance(symbol, dict) else Avm(str(symbol.symbol()), {})
        if not isinstance(category, Avm) or not category.name:
            raise GrammarError(
                Diagnostic(position, "a category that is a variable or has no name is not supported")
            )
        return category

    def _variable(self, name: str) -> Var:
        return self._variables.setdefault(name, Var(name))

    def _value(self, value: Any) -> Term:
        nltk = self._nltk
        if isinstance(value, nltk.FeatStruct):
            return self._structure(value)
        if isinstance(value, nltk.Variable):
            return self._variable(value.name.removeprefix("?"))
        if isinstance(value, nltk.Expression):
            self._logic.require(self._position)
            return self._logic.term(value, self._variable, self._position, str(value))
        if isinstance(value, tuple | frozenset):
            computed = isinstance(value, nltk.FeatureValueConcat | nltk.FeatureValueUnion)
            return sequence(
                self._logic,
                isinstance(value, frozenset),
                computed,
                list(map(self._value, value)),
                self._position,
            )
        if value is None or isinstance(value, bool):
            return "None" if value is None else PLUS if value else MINUS
        return quoted(value) if isinstance(value, str) else from_python(value)

    def _structure(self, structure: Any) -> Term:
        if id(structure) not in self._structures:
            self._structures[id(structure)] = None
            if isinstance(structure, list):
                term = make_list(map(self._value, structure))
            else:
                values = {
                    self._special.get(name) or str(name): self._value(each)
                    for name, each in structure.items()
                }
                term = Avm(str(values.pop(CATEGORY)) if type(values.get(CATEGORY)) is str else "", values)
            self._structures[id(structure)] = term
        if (known := self._structures[id(structure)]) is None:
            raise GrammarError(
                Diagnostic(self._position, "a structure that contains itself is not supported")
            )
        return known
