"""A short cut for the clauses that large grammars and lexicons are made of.

Rules and facts with shallow arguments, such as `n(n(dog), sg) --> [dog].` and `noun(dog, sg).`, go from
one pattern straight to the rule model, several times faster than through the general reader.
"""

import re

from pydcg.grammar.rules import Body, Clause, Element, NonTerminal, Rule, Terminal
from pydcg.notations.dcg.bodies import ending_in_nothing
from pydcg.source import Position, Source
from pydcg.terms.lexer import FULL_STOP, LAYOUT
from pydcg.terms.literals import ALPHANUMERIC, classes
from pydcg.terms.model import Compound, Term, Var

_SPACE = r"[ \t\n]*+"


def _commas(item: str, closer: str) -> str:
    """One or more items, up to a closer. The item occurs once, because a long pattern is slow to compile."""
    return rf"(?:{_SPACE}{item}{_SPACE}(?:,(?!{_SPACE}{closer})|(?={closer})))++"


_WORD = rf"[a-z]{ALPHANUMERIC}*+"
_NAME = rf"(?:(?!call\(|end_of_file\b){_WORD}|'(?!call'|end_of_file')\w[^'\\\n]*+')"
_ATOMIC = rf"(?:[a-zA-Z_]{ALPHANUMERIC}*+|'[^'\\\n]*+'|[0-9]{{1,18}}+)"
_ARGUMENTS = _commas(rf"(?:{_WORD}\({_commas(_ATOMIC, '[)]')}\)|{_ATOMIC})", "[)]")
_SYMBOL = rf"(?:{_NAME}(?:\({_ARGUMENTS}\))?|\[(?:{_commas(_ATOMIC, ']')})?\])"
_ONE_WORD = rf"{_SPACE}\[({_WORD})\]"

_match_clause = re.compile(
    rf"{LAYOUT}({_NAME})(?:\(({_ARGUMENTS})\))?{_SPACE}"
    rf"(?:-->(?:{_ONE_WORD}|({_commas(_SYMBOL, '[.]')})))?{FULL_STOP}"
).match

# These only cut up text that the pattern above has accepted.
_INSIDE = r"((?:[^'\]()]++|'[^']*+'|\((?:[^')]++|'[^']*+')*+\))*+)"
_CATEGORY = rf"('[^']*+'|[^\s,(]++)(?:\({_INSIDE}\))?"
_find_symbols = re.compile(rf"\[{_INSIDE}\]|{_CATEGORY}").finditer
_find_arguments = re.compile(_CATEGORY).findall

_new = tuple.__new__  # makes a Position without running any Python code


class SimpleClauses:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._classes = classes(source.text)

    def read(self, offset: int) -> tuple[list[Rule | Clause], int]:
        """The run of simple clauses that starts at `offset`, and the offset at which it ends."""
        source, text = self._source, self._source.text
        items: list[Rule | Clause] = []
        while match := _match_clause(self._classes, offset):
            (_, offset), (start, end), (left, right), (word_start, word_end), body = match.regs
            variables: dict[str, Var] = {}
            head = _category(text[start:end], text[left:right], variables)
            position = _new(Position, (source, start))
            if word_end > 0:
                items.append(Rule(head, (Terminal(text[word_start:word_end]),), position))
            elif body[1] > 0:
                items.append(Rule(head, _body(source, *body, variables), position))
            else:
                items.append(Clause(head, "true", position))
        return items, offset


def _body(source: Source, start: int, end: int, variables: dict[str, Var]) -> Body:
    body: list[Element] = []
    for match in _find_symbols(source.text, start, end):
        words, name, arguments = match.groups()
        if name:
            position = _new(Position, (source, match.start()))
            body.append(NonTerminal(_category(name, arguments, variables), position))
        else:
            body += map(Terminal, _arguments(words, variables))
    return tuple(body) if name or words else ending_in_nothing(body, Position(source, match.start()))


def _category(name: str, arguments: str | None, variables: dict[str, Var]) -> Term:
    if name[0] == "'":
        name = name[1:-1]
    return Compound(name, tuple(_arguments(arguments, variables))) if arguments else name


def _arguments(text: str, variables: dict[str, Var]) -> list[Term]:
    return [
        _category(name, inner, variables)
        if inner
        else name
        if "a" <= name < "{"
        else _atomic(name, variables)
        for name, inner in _find_arguments(text)
    ]


def _atomic(text: str, variables: dict[str, Var]) -> Term:
    first = text[0]
    if first == "'":
        return text[1:-1]
    if "0" <= first <= "9":
        return int(text)
    if first != "_" and not first.isupper():
        return text
    if text == "_" or text not in variables:
        variables[text] = Var(text)
    return variables[text]
