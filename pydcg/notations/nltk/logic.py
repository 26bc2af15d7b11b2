r"""NLTK's computed values: logic expressions, concatenations and unions. NLTK's `sem` package does the logic.

While parsing, such a value is only a term that says how to work it out, so it costs nothing:

    <?subj(?vp)>    '$logic'('?subj(?vp)', Subj, Vp)
    (?a + ?b)       '$concat'([A, B])
    {?a + ?b}       '$union'([A, B])

It is evaluated, with beta reduction, when a parse is read. An `@x` is a variable that nothing binds, so each
use of its rule has its own, and evaluation names it.
"""

import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, NamedTuple

from pydcg.errors import Diagnostic, GoalError, GrammarError
from pydcg.source import Position
from pydcg.terms.features.avm import Avm
from pydcg.terms.features.meaning import SET, TUPLE, Meaning, NltkValues
from pydcg.terms.model import Compound, Term, Var, is_ground, subterms

LOGIC, CONCAT, UNION = "$logic", "$concat", "$union"
REDUCTIONS_KEPT = 10_000
_APPLICATION = re.compile(r"app\((\?[a-z]+)\s*,\s*(\?[a-z]+)\)")
_DRS = re.compile(r"<[^<\n]*?(?:\bDRS\s*\(|\(\s*\[[\w\s,]*\]\s*,\s*\[)")
_NAME = re.compile(r"\w+")
_MADE_BY_NLTK = re.compile(r"(?<![\w?@])(z|F|e0)\d+\b")

_reductions: dict[tuple[int, ...], tuple[Any, ...]] = {}
"""By the identity of an expression and its arguments, which each entry keeps alive."""


class Template(NamedTuple):
    """An expression as it is written, and its `?x` and `@x` variables in the order of the term's."""

    expression: Any
    variables: list[Any]
    position: Position | None


def is_computed(term: Term) -> bool:
    """Whether the value must be evaluated before it can be shown or compared."""
    if not isinstance(term, Compound) or isinstance(term, Avm):
        return False
    if term.name in (TUPLE, SET) and len(term.args) == 1:
        inside = (part.name for part in subterms(term) if isinstance(part, Compound))
        return any(name in (LOGIC, CONCAT, UNION) for name in inside) or (
            term.name == SET and not is_ground(term)
        )
    return term.name in (LOGIC, CONCAT, UNION)


class Logic:
    """The expressions of one grammar. If any is a DRS, all are read as DRT, as NLTK's users must ask for."""

    def __init__(self, grammar: str) -> None:
        self.templates: dict[str, Template] = {}
        self.names: set[str] = set()
        """The names in the expressions, which a new variable must not take."""
        self.used = False
        self._drt = bool(_DRS.search(grammar))

    def require(self, position: Position | None) -> None:
        try:
            import nltk  # noqa: F401
        except ImportError:
            message = "this value is worked out by NLTK, which is not installed"
            raise GrammarError(Diagnostic(position, message, "Install it: pip install nltk")) from None
        self.used = True

    def read(self, text: str, variable: Callable[[str], Var], position: Position | None) -> Term:
        """The term for what stands between `<` and `>`."""
        self.require(position)
        from nltk.sem import drt, logic

        if application := _APPLICATION.fullmatch(text):
            text = "{}({})".format(*application.groups())
        try:
            known = self.templates.get(text)
            parser = drt.DrtParser if self._drt else logic.LogicParser
            return self.term(known.expression if known else parser().parse(text), variable, position, text)
        except (logic.LogicalExpressionException, ValueError, AssertionError, RecursionError) as error:
            reason = str(error).partition("\n")[0]
            raise GrammarError(
                Diagnostic(position, f"this logic expression cannot be read: {reason}")
            ) from None

    def term(
        self, expression: Any, variable: Callable[[str], Var], position: Position | None, text: str
    ) -> Term:
        if text not in self.templates:
            open_ones = sorted(each for each in expression.variables() if each.name[0] in "?@")
            self.templates[text] = Template(expression, open_ones, position)
            self.names.update(_NAME.findall(text))
        names = (each.name.removeprefix("?") for each in self.templates[text].variables)
        return Compound(LOGIC, (text, *map(variable, names)))


class Evaluation(NltkValues):
    """Evaluates the values of one category, in which each `@x` gets one name: v1, v2 and so on."""

    def __init__(self, logic: Logic) -> None:
        super().__init__()
        self._logic = logic
        self._addresses: dict[Var, Any] = {}
        self._unused = self._fresh("v")

    def meaning(self, term: Term) -> Meaning:
        try:
            value = self.value(term)
            return Meaning(self._renumbered(str(value)), value)
        except RecursionError:
            raise GoalError(Diagnostic(None, "a meaning is too deep for NLTK to work out")) from None

    def _compound(self, term: Term) -> Any:
        if not isinstance(term, Compound) or term.name not in (LOGIC, CONCAT, UNION):
            return super()._compound(term)
        if term.name != LOGIC:
            kind = self._nltk.FeatureValueConcat if term.name == CONCAT else self._nltk.FeatureValueUnion
            return kind(self.members(term))
        template = self._logic.templates[str(term.args[0])]
        values = [
            self._address(arg) if variable.name[0] == "@" and isinstance(arg, Var) else self.value(arg)
            for variable, arg in zip(template.variables, term.args[1:], strict=True)
        ]
        return _reduced(template, values)

    def _address(self, variable: Var) -> Any:
        if variable not in self._addresses:
            self._addresses[variable] = self._nltk.Variable(next(self._unused))
        return self._addresses[variable]

    def _fresh(self, stem: str) -> Iterator[str]:
        return (name for number in count(1) if (name := f"{stem}{number}") not in self._logic.names)

    def _renumbered(self, text: str) -> str:
        """NLTK numbers renamed variables by a global counter, which must not show in an answer."""
        fresh = {stem: self._fresh(stem) for stem in ("z", "F", "e0")}
        names = {name: name for name in self._logic.names.intersection(_NAME.findall(text))}
        return _MADE_BY_NLTK.sub(
            lambda match: names.get(match[0]) or names.setdefault(match[0], next(fresh[match[1]])), text
        )


def _reduced(template: Template, values: list[Any]) -> Any:
    """Each node of a tree shows its meaning, and without this memory would work out all those below again."""
    from nltk.sem.logic import LogicalExpressionException

    key = (id(template), *map(id, values))
    if (known := _reductions.get(key)) is None:
        try:
            result = template.expression.substitute_bindings(
                dict(zip(template.variables, values, strict=True))
            )
        except (LogicalExpressionException, ValueError, AssertionError, TypeError) as error:
            message = f"this meaning cannot be worked out: {str(error).partition(chr(10))[0]}"
            raise GoalError(Diagnostic(template.position, message)) from error
        if len(_reductions) >= REDUCTIONS_KEPT:
            _reductions.clear()
        known = _reductions[key] = result, template, values
    return known[0]
