"""Tells an extraposition grammar (Pereira 1981) from a DCG, and from a file with a `--->` of its own."""

from collections.abc import Iterable

from pydcg.errors import Diagnostic
from pydcg.grammar.rules import Clause, Directive, Item
from pydcg.terms.model import Compound, Term, is_compound, operands, subterms
from pydcg.terms.reader import ReadTerm, TermReader
from pydcg.terms.syntax import Operators, Syntax

XG_OPERATORS: Operators = {"--->": (1200, "xfx"), "...": (1001, "xfy")}


class Arrows:
    """Lends a file the operators of extraposition rules once it shows that it needs them.

    Until then `...` and `--->` are plain atoms, so that an ordinary file reads as it does in SWI-Prolog.
    """

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._lent: list[str] = []
        self._on = False

    def switch_on(self) -> None:
        self._on = True
        for name, entry in XG_OPERATORS.items():
            if name not in self._syntax.infix:
                self._syntax.infix[name] = entry
                self._lent.append(name)

    def has_lent(self, name: str) -> bool:
        return name in self._lent

    def take_back(self) -> None:
        for name in self._lent:
            if self._syntax.infix.get(name) == XG_OPERATORS[name]:
                del self._syntax.infix[name]
        self._lent, self._on = [], False

    def read(self, reader: TermReader) -> ReadTerm | Diagnostic | None:
        """The next clause. One that cannot be read is tried again as an extraposition rule."""
        start = reader.offset
        clause = reader.read()
        if self._on or not isinstance(clause, Diagnostic):
            return clause
        end, reader.offset = reader.offset, start
        self.switch_on()
        retried = reader.read()
        if isinstance(retried, ReadTerm) and (is_compound(retried.term, "--->", 2) or has_dots(retried.term)):
            return retried
        self.take_back()
        if isinstance(retried, Diagnostic):
            return retried
        reader.offset = end
        return clause

    def is_extraposition_grammar(self, items: list[Item | ReadTerm]) -> bool:
        """A file that declares the operators itself is one only if it does not interpret them itself."""
        if self._on:
            return True
        dotted = [item.term for item in items if isinstance(item, ReadTerm) and has_dots(item.term)]
        return any(is_compound(rule, "-->", 2) for rule in dotted) or (
            bool(dotted) and not _uses_arrow(items)
        )


def depends_on_file(rule: Compound) -> bool:
    """Whether the rule means one thing in an extraposition grammar and another elsewhere."""
    return rule.name == "--->" or is_compound(rule.args[0], ",", 2) or has_dots(rule)


def has_dots(rule: Term) -> bool:
    """Whether the term is a rule with `...` between the symbols on its left."""
    if not (isinstance(rule, Compound) and rule.name in ("-->", "--->") and len(rule.args) == 2):
        return False
    return any(is_compound(part, "...", 2) for part in operands(rule.args[0], ","))


def _uses_arrow(items: Iterable[Item | ReadTerm]) -> bool:
    terms: list[Term] = [[item.head, item.body] for item in items if isinstance(item, Clause)]
    terms += [item.goal for item in items if isinstance(item, Directive)]
    return any(is_compound(part, "--->", 2) for part in subterms(terms))
