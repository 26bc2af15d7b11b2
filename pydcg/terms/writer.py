"""Writes terms as Prolog text, with the quotes, brackets and spaces that SWI-Prolog's `writeq/1` uses."""

import re
from functools import lru_cache
from typing import TypeAlias

from pydcg.terms.literals import ALPHANUMERIC, SOLO, SYMBOL, classes, quote, write_number
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    String,
    Term,
    Var,
    is_compound,
    key_of,
    operands,
    split_list,
)
from pydcg.terms.precedence import BLOCK, DICT
from pydcg.terms.syntax import ARGUMENT_PRIORITY, MAX_PRIORITY, Syntax, operand_priorities

Names: TypeAlias = dict[Var, str]
Part: TypeAlias = "str | tuple[Term, int]"
"""Text to put out, or a term still to be written and the highest priority that it may have."""

_BARE_ATOM = re.compile(rf"[a-z]{ALPHANUMERIC}*|(?!/\*|\.\Z){SYMBOL}+|[!;{SOLO}]|\{{\}}")
_VARIABLE = re.compile(f"[A-Z_]{ALPHANUMERIC}*")
_MERGING = re.compile(rf"{ALPHANUMERIC}{{2}}|{SYMBOL}{{2}}|[0-9']'|\"\"")
_STANDARD = Syntax()
_NO_OPERATORS = Syntax(prefix={}, infix={})
_SPACED_FROM = 700
"""In source text, operators of this priority and above get a space on each side."""


def writeq(
    term: Term, syntax: Syntax | None = None, *, names: Names | None = None, priority: int = MAX_PRIORITY
) -> str:
    """The term as `writeq/1` shows it. Variables not yet in `names` are added as `_A`, `_B`, ..."""
    if type(term) is str:
        return write_atom(term)
    return _Writer(syntax or _STANDARD, names, numbervars=True).write(term, priority)


def write_source(
    term: Term, syntax: Syntax | None = None, *, names: Names | None = None, priority: int = MAX_PRIORITY
) -> str:
    """The term as one would type it in a file: like `writeq`, but with spaces, and `'$VAR'(1)` left alone."""
    return _Writer(syntax or _STANDARD, names, spaced=True).write(term, priority)


def write_canonical(term: Term, names: Names | None = None) -> str:
    """The term without operators, so that it reads back the same whichever are declared."""
    if type(term) is str:
        return write_atom(term)
    return _Writer(_NO_OPERATORS, names).write(term, MAX_PRIORITY)


@lru_cache(maxsize=1 << 14)
def write_atom(name: str) -> str:
    return name if _BARE_ATOM.fullmatch(classes(name)) else quote(name, "'")


def variable_letters(number: int) -> str:
    """A, B, ..., Z, A1, B1, ..."""
    cycle, letter = divmod(number, 26)
    return chr(ord("A") + letter) + (write_number(cycle) if cycle else "")


@lru_cache(maxsize=1 << 12)
def _would_merge(pair: str) -> bool:
    return _MERGING.match(classes(pair)) is not None


def _is_dict_lookup(left: Term, key: Term) -> bool:
    """Whether a dot can stand between the two, as in `Dict.key`, and not read as a full stop or a float."""
    if isinstance(key, int):
        return isinstance(left, Var) and key >= 0
    return isinstance(key, Var) or (isinstance(key, str | Compound) and key_of(key)[0][:1].isalpha())


class _Writer:
    def __init__(
        self, syntax: Syntax, names: Names | None, *, numbervars: bool = False, spaced: bool = False
    ) -> None:
        self._syntax = syntax
        self._names = {} if names is None else names
        self._numbervars = numbervars
        self._spaced = spaced
        self._comma = ", " if spaced else ","
        self._out = [" "]

    def write(self, term: Term, priority: int) -> str:
        out = self._out
        pending: list[Part] = [(term, priority)]
        while pending:
            part = pending.pop()
            if isinstance(part, _Operator):
                self._put_operator(part, pending)
                continue
            if not isinstance(part, str):
                term, priority = part
                if isinstance(term, Compound | list):
                    pending += self._parts(term, priority)[::-1]
                    continue
                part = self._atomic(term)
            self._put(part)
        return "".join(out)[1:]

    def _put(self, text: str) -> bool:
        """Put out a token, and say whether a space was needed to keep it apart from the last one."""
        last = self._out[-1]
        apart = _would_merge(last[-1] + text[0]) or (isinstance(last, _Prefix) and last.joins(text))
        if apart:
            self._out.append(" ")
        self._out.append(text)
        return apart

    def _put_operator(self, operator: str, pending: list[Part]) -> None:
        if self._put(operator):
            pending.append(" ")

    def _atomic(self, term: Term) -> str:
        if isinstance(term, str):
            return write_atom(term)
        if isinstance(term, Var):
            if term not in self._names:
                self._names[term] = "_" + variable_letters(len(self._names))
            return self._names[term]
        if isinstance(term, String):
            return quote(term.text, '"')
        return "[]" if term is NIL else write_number(term)  # type: ignore[arg-type]

    def _parts(self, term: Compound | list[Term], priority: int) -> list[Part]:
        if isinstance(term, list):
            return ["[", *self._arguments(term), "]"]
        name, args = term.name, term.args
        if name == CONS and len(args) == 2:
            items, tail = split_list(term)
            return ["[", *self._arguments(items), *self._tail(tail)]
        if name in _SPECIAL and (parts := self._special(term)):
            return parts
        if operation := self._operation(name, args):
            own, parts = operation
            return ["(", *parts, ")"] if own > priority else parts
        return [("[]" if name == BLOCK else write_atom(name)) + "(", *self._arguments(args), ")"]

    def _arguments(self, args: "list[Term] | tuple[Term, ...]") -> list[Part]:
        parts: list[Part] = [self._comma] * (2 * len(args) - 1)
        parts[::2] = [(arg, ARGUMENT_PRIORITY) for arg in args]
        return parts

    def _special(self, term: Compound) -> list[Part] | None:
        match term:
            case Compound("{}", (inside,)):
                return ["{", (inside, MAX_PRIORITY), "}"]
            case Compound("$VAR", (int(number),)) if self._numbervars:
                return [variable_letters(number) if number >= 0 else f"S_{write_number(-number)}"]
            case Compound("$VAR", (str(name),)) if self._numbervars and _VARIABLE.fullmatch(classes(name)):
                return [name]
            case Compound("$dict", (str() | Var() as tag, "{}" | Compound("{}", (_,)) as pairs)):
                return [(tag, MAX_PRIORITY), "{", *self._dict_pairs(pairs), "}"]
            case Compound("[]", (items, str(name))) if self._is_block(items, name):
                return [write_atom(name), *self._features(items)]
        return None

    def _features(self, features: Term) -> list[Part]:
        """The list after a category's name, with no spaces round its `=` signs."""
        items, tail = (features, NIL) if isinstance(features, list) else split_list(features)
        parts: list[Part] = []
        for item in items:
            operation = isinstance(item, Compound) and item.name == "=" and self._operation("=", item.args)
            if operation and operation[0] <= ARGUMENT_PRIORITY and len(operation[1]) == 3:
                parts += self._comma, operation[1][0], _Operator("="), operation[1][2]
            else:
                parts += self._comma, (item, ARGUMENT_PRIORITY)
        return ["[", *parts[1:], *self._tail(tail)]

    def _tail(self, tail: Term) -> list[Part]:
        return ["]"] if tail is NIL else ["|", (tail, ARGUMENT_PRIORITY), "]"]

    def _dict_pairs(self, pairs: Term) -> list[Part]:
        parts: list[Part] = []
        for pair in operands(pairs.args[0], ",") if isinstance(pairs, Compound) else ():
            match pair:
                case Compound(":", (key, value)):
                    parts += [self._comma, (key, 0), ":", (value, 599)]
                case _:
                    parts += [self._comma, (pair, ARGUMENT_PRIORITY)]
        return parts[1:]

    def _is_block(self, items: Term, name: str) -> bool:
        is_list = items is NIL or isinstance(items, list) or is_compound(items, CONS, 2)
        readable = write_atom(name)[0].isalpha() or write_atom(name)[0] == "'"
        return is_list and readable and self._syntax is not _NO_OPERATORS and name not in self._syntax.prefix

    def _operation(self, name: str, args: tuple[Term, ...]) -> tuple[int, list[Part]] | None:
        """The priority and parts of a term whose name is an operator."""
        syntax = self._syntax
        if name == "." and not (len(args) == 2 and _is_dict_lookup(*args)):
            return None
        if len(args) == 2 and (entry := syntax.infix.get(name)):
            left, right = operand_priorities(*entry)
            return entry[0], [
                self._operand(args[0], left),
                self._infix(name, entry[0]),
                self._operand(args[1], right),
            ]
        if len(args) == 1 and (entry := syntax.prefix.get(name)):
            return entry[0], [
                _Prefix(write_atom(name)),
                self._operand(args[0], operand_priorities(*entry)[1]),
            ]
        if len(args) == 1 and (entry := syntax.postfix.get(name)):
            return entry[0], [self._operand(args[0], operand_priorities(*entry)[0]), write_atom(name)]
        return None

    def _operand(self, term: Term, priority: int) -> Part:
        if isinstance(term, str) and self._syntax.is_operator(term):
            return f"({write_atom(term)})"
        return term, priority

    def _infix(self, name: str, priority: int) -> str:
        if name == ",":
            return self._comma
        text = name if name in ("|", ".") else write_atom(name)
        if self._spaced and (priority >= _SPACED_FROM or text[0].isalpha()):
            return f" {text} "
        return _Operator(text)


class _Operator(str):
    """An infix operator: if it needs a space before it, it gets one after it too."""


class _Prefix(str):
    """A prefix operator."""

    def joins(self, text: str) -> bool:
        """Whether the text, put right after it, would make a compound, a dict or a negative number."""
        return text[0] in "({" or (self == "-" and text[0].isdigit())


_SPECIAL = frozenset(("{}", "$VAR", DICT, BLOCK))
