"""Reads the descriptions, tests and assignments that ATN and Marcus grammars have in common."""

from collections.abc import Callable

from pydcg.formalisms.registers import (
    NOTHING,
    Alternatives,
    Assignment,
    Conjunction,
    Constant,
    Description,
    Expression,
    Feature,
    InputItem,
    Meet,
    Negation,
    Register,
    Values,
    WordEntries,
)
from pydcg.formalisms.statements import FormalismFile, Statement, listed, shown, suggestion
from pydcg.source import Position
from pydcg.terms.model import Compound, Term, operands
from pydcg.terms.precedence import BLOCK


def read_description(statement: Statement, term: Term) -> Description:
    """`n`, or `v[root=see, vform={pres, past}, +finite]`."""
    match term:
        case str(label):
            return Description(label, {})
        case Compound(name, (features, str(label))) if name == BLOCK:
            pairs = [_feature(statement, feature) for feature in listed(features)]
            if len(dict(pairs)) < len(pairs):
                raise statement.error(term, f"a feature of {label} is given twice")
            return Description(label, dict(pairs))
    raise statement.error(
        term, f"{shown(term)} is not a category", "Write a name, or name[feature=value, ...]."
    )


def _feature(statement: Statement, term: Term) -> tuple[str, Values]:
    match term:
        case Compound("=", (str(name), value)):
            return name, _values(statement, value)
        case Compound("+" | "-" as sign, (str(name),)):
            return name, frozenset({sign})
    raise statement.error(
        term, f"{shown(term)} is not a feature", "Write name=value, name={a, b}, +name or -name."
    )


def _values(statement: Statement, term: Term) -> Values:
    match term:
        case "{}":
            return NOTHING
        case Compound("{}", (members,)):
            values = operands(members, ",")
        case _:
            values = [term]
    for value in values:
        if not isinstance(value, str | int):
            raise statement.error(
                value, f"a feature's value must be a name or a whole number, not {shown(value)}"
            )
    return frozenset(values)


class RegisterReader:
    """Reads expressions, and remembers the names in them so that a misspelt one can be reported.

    `item` gives the number of the input item that a term names, if it names one.
    """

    def __init__(self, file: FormalismFile, item: Callable[[Statement, Term], int | None]) -> None:
        self._file = file
        self._item = item
        self._assigned: set[str] = set()
        self._read: list[tuple[str, Position]] = []
        self._features: list[tuple[str, Position]] = []
        self._categories: list[tuple[str, Position]] = []

    def pattern(self, statement: Statement, term: Term) -> Description:
        description = read_description(statement, term)
        position = statement.read.position_of(term)
        self._categories.append((description.label, position))
        self._features += [(name, position) for name in description.features]
        return description

    def declare(self, register: str) -> str:
        self._assigned.add(register)
        return register

    def assignment(self, statement: Statement, target: Term, value: Term) -> Assignment:
        match target:
            case str(name) if self._item(statement, name) is None:
                return Assignment(self.declare(name), self.expression(statement, value))
            case Compound(name, (owner,)) if (item := self._item(statement, owner)) is not None:
                return Assignment(self.declare(name), self.expression(statement, value), item)
        raise statement.error(
            target, f"only a register or a feature of the input can be set, not {shown(target)}"
        )

    def expression(self, statement: Statement, term: Term) -> Expression:
        if (item := self._item(statement, term)) is not None:
            return InputItem(item)
        match term:
            case "{}" | Compound("{}", (_,)):
                return Constant(_values(statement, term))
            case str(name):
                self._read.append((name, statement.read.position_of(term)))
                return Register(name)
            case Compound("/\\", (left, right)):
                return Meet(self.expression(statement, left), self.expression(statement, right))
            case Compound("\\+", (test,)):
                return Negation(self.expression(statement, test))
            case Compound("," | ";" as operator, (_, _)):
                parts = tuple(self.expression(statement, part) for part in operands(term, operator))
                return Conjunction(parts) if operator == "," else Alternatives(parts)
            case Compound(name, (owner,)):
                self._features.append((name, statement.read.position_of(term)))
                return Feature(name, self.expression(statement, owner))
        hint = "Set a register with `name := Value`, and compare values with `A /\\ B`."
        raise statement.error(term, f"{shown(term)} is not a test, a value or an action", hint)

    def check_names(self, lexicon: WordEntries, phrases: set[str]) -> None:
        """Report the registers, features and categories that are used but that nothing provides."""
        entries = [entry for entries in lexicon.values() for entry in entries]
        features = self._assigned.union(*(entry.features for entry in entries))
        categories = phrases | {entry.label for entry in entries} | {"any"}
        for name, position in self._read:
            if name not in self._assigned:
                hint = suggestion(name, self._assigned) or f"For the value of that name, write {{{name}}}."
                self._file.missing(name, position, f"nothing sets the register {name}", hint)
        for name, position in self._features:
            if name not in features:
                self._file.missing(
                    name, position, f"there is no feature or action {name}", suggestion(name, features)
                )
        for name, position in self._categories:
            if name not in categories:
                self._file.missing(
                    name, position, f"nothing is of the category {name}", suggestion(name, categories)
                )
