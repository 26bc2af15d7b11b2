"""Errors raised in Prolog, told in terms of the rules that the user wrote."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Literal, TypeAlias

from pydcg.errors import Diagnostic, Error, GoalError, PrologError
from pydcg.grammar.rules import Call, Clause, Directive, Goal, Item, NonTerminal, Rule, elements
from pydcg.limits import Budget
from pydcg.source import Position
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import args_of, key_of, split_list, subterms
from pydcg.terms.writer import write_atom

Origins: TypeAlias = dict[str, list[Item | None]]
"""For each text that was loaded, the item behind each of its lines."""

GENERATED_SUFFIXES = "xg|nt|tree|trace|left"
"""What the compiler adds to a nonterminal's name, after some underscores, begins with one of these."""
_GENERATED = re.compile(rf"\bpydcg_grammar_\d+:| Defined at .*|__+(?:{GENERATED_SUFFIXES})(?:_rules)?\b")
_CONTROL = re.compile(r"(?!\r\n)[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def without_controls(text: str) -> str:
    """The text with each character that a terminal would obey, but for tabs and line ends, spelt out."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):x}\\", text)


class Fault:
    """What `pydcg_errors:fault_text/2` says of an exception or a warning."""

    def __init__(self, text: str, origins: Origins) -> None:
        (self._kind, message, self._culprit, places), _ = read_terms(text)
        self._message = without_controls(_GENERATED.sub("", str(message)))
        self._items: list[Item] = []
        # Prolog spells a folder its own way, on Windows above all. Each text has a name of its own.
        by_name = {PurePath(file).name: items for file, items in origins.items()}
        for file, line in map(args_of, split_list(places)[0]):
            items = by_name.get(PurePath(str(file)).name, [])
            if isinstance(line, int) and 0 < line <= len(items) and (item := items[line - 1]):
                self._items.append(item)

    @property
    def loses_a_rule(self) -> bool:
        """Whether Prolog refused the clause for a rule, so that going on would miss parses."""
        return self._culprit == "$record_clause" and any(isinstance(item, Rule) for item in self._items)

    def error(self, budget: Budget) -> Error:
        if self._kind == "memory":
            return budget.out_of_memory()
        if self._kind == "request":
            return PrologError(f"SWI-Prolog could not read what was sent to it: {self._message}")
        return GoalError(self.diagnostic("error"))

    def diagnostic(self, severity: Literal["error", "warning"]) -> Diagnostic:
        if not self._items:
            return Diagnostic(None, self._message, severity=severity)
        innermost, *callers = dict.fromkeys(self._items)
        hint = ", called from ".join([f"in {_describe(innermost)}", *map(_cite, callers[:3])])
        position = next(self._suspects(innermost), innermost.position)
        return Diagnostic(position, self._message, hint, severity)

    def _suspects(self, item: Item) -> Iterator[Position]:
        """The place of the one goal in a rule that names the predicate that complained."""
        goals = [
            element.position
            for element in elements(item.body if isinstance(item, Rule) else ())
            if isinstance(element, Goal | Call | NonTerminal)
            and any(key_of(part)[0] == self._culprit for part in subterms(element.term))
        ]
        if len(goals) == 1 and goals[0]:
            yield goals[0]


def _describe(item: Item) -> str:
    if isinstance(item, Directive):
        return "this directive"
    name, arity = key_of(item.head)
    return f"{write_atom(name)}{'/' if isinstance(item, Clause) else '//'}{arity}"


def _cite(item: Item) -> str:
    place = f" ({item.position.source.path}:{item.position.line})" if item.position else ""
    return ("a directive" if isinstance(item, Directive) else _describe(item)) + place
