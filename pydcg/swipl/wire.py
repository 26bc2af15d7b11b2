"""Terms on their way to and from the worker. prolog/pydcg_terms.pl describes the form in which they come."""

import json
import re
import sys
from array import array
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, cast

from pydcg.compiler import events
from pydcg.terms.literals import unquote
from pydcg.terms.model import NIL, Compound, String, Term, TermList, Var, make_list
from pydcg.terms.precedence import BLOCK, DICT
from pydcg.terms.writer import Names, write_atom, write_canonical

MORE, DONE, STOPPED, ERROR = "mdse"
"""The letters that begin a reply's status line."""
PORT = "t"
"""The letter that begins an answer which reports a port of a traced call."""
CODES = {"more": MORE, "done": DONE, "stopped": STOPPED, "error": ERROR, "port": PORT, **events.CODES}
"""Every code that Prolog writes and Python reads. The worker gets them as `pydcg_terms:code/2`."""

_OWN_SYNTAX = (BLOCK, DICT)
_ESCAPE = re.compile(r"\\(?:x[0-9A-Fa-f]+\\|[0-7]+\\|U[0-9A-Fa-f]{8}|.)")
_decode = json.JSONDecoder(strict=False).raw_decode
_AS_IN_JSON = frozenset('"\\bfnrtu')


def write_tokens(tokens: Sequence[Term]) -> str:
    """The tokens as data for `pydcg_terms:tokens/2`. Splitting one string is much quicker than reading."""
    if not tokens:  # as in each parse of a chart that has no units
        return "terms([])"
    if (text := _as_codes(tokens)) and "\0" not in text:
        return f"codes({write_string(text)})"
    if set(map(type, tokens)) == {str}:
        words = cast(Sequence[str], tokens)
        kind, text = ("chars", "".join(words)) if set(map(len, words)) == {1} else ("words", " ".join(words))
        if (kind == "chars" or text.count(" ") == len(tokens) - 1) and "\0" not in text:
            return f"{kind}({write_string(text)})"
    return f"terms({write_canonical(list(tokens))})"


def write_string(text: str) -> str:
    """Line ends are what a text mostly has to escape, and `replace` is the quick way."""
    if (inside := text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")).isprintable():
        return f'"{inside}"'
    return write_canonical(String(text))


def _as_codes(tokens: Sequence[Term]) -> str | None:
    """The text whose character codes the tokens are, if they are."""
    try:
        return array("I", cast(Sequence[int], tokens)).tobytes().decode(f"utf-32-{sys.byteorder[0]}e")
    except (TypeError, OverflowError, UnicodeError):
        return None


def write_clause(clause: Term) -> str:
    """The clause on one line, with its full stop: `write_canonical` less the niceties that make it slow."""
    names: Names = {}
    parts: list[str] = []
    pending: list[Term | None] = [clause]  # None closes a compound
    while pending:
        term = pending.pop()
        if type(term) is Compound and term.args and term.name not in _OWN_SYNTAX:
            parts.append(write_atom(term.name) + "(")
            pending += (None, *term.args[::-1])
            continue
        if term is None:
            parts[-1] = ")"
        elif type(term) is str:
            parts.append(write_atom(term))
        elif type(term) is Var:
            parts.append(names.get(term) or names.setdefault(term, f"_{len(names)}"))
        else:
            parts.append(
                str(term) if type(term) is int and 0 <= term < 1 << 30 else write_canonical(term, names)
            )
        parts.append(",")
    parts[-1] = " ."
    return "".join(parts)


def read_terms(
    text: str, variables: list[Var] | None = None, *, python_lists: bool = False
) -> tuple[list[Term], list[Term]]:
    """The terms, and the constraints on them: leftover goals, then the equations that close cycles.

    `variables` are used in order of appearance, and added to, so that two texts can share them.
    With `python_lists` the terms are as users get them, which saves `to_python` a copy.
    """
    if "\\" in text:
        text = _ESCAPE.sub(_json_escape, text)
    reader, end = _Reader([] if variables is None else variables, python_lists), 0
    while end < len(text):
        (count, steps, operands), end = _decode(text, end)
        reader.run(steps, iter(operands).__next__)
    return reader.stack[:count], reader.stack[count:] + reader.equations


def _json_escape(match: re.Match[str]) -> str:
    return match[0] if match[0][1] in _AS_IN_JSON else json.dumps(unquote(f'"{match[0]}"'))[1:-1]


class _Reader:
    """The stack machine that prolog/pydcg_terms.pl writes for."""

    def __init__(self, variables: list[Var], python_lists: bool) -> None:
        self.stack: list[Term] = []
        self.equations: list[Term] = []
        self._numbered: dict[int, Term] = {}
        self._variables, self._met = variables, 0
        self._python_lists = python_lists

    def run(self, steps: str, operand: Callable[[], Any]) -> None:
        stack, numbered = self.stack, self._numbered
        for step in steps:
            if step == "a":
                stack.append(operand())
            elif step == "2":
                last = stack.pop()
                stack[-1] = Compound(sys.intern(operand()), (stack[-1], last))
            elif step == "1":
                stack[-1] = Compound(sys.intern(operand()), (stack[-1],))
            elif step == "v":
                number = operand()
                stack.append(numbered[number] if number in numbered else self._variable(number))
            elif step == "s":
                stack.append(String(operand()))
            elif step == "n":
                stack.append(TermList() if self._python_lists else NIL)
            elif step == "l":
                tail, first = stack.pop(), -operand()
                items = stack[first:]
                whole = TermList(items + tail) if type(tail) is TermList else make_list(items, tail)
                stack[first:] = (whole,)
            elif step == "c":
                name, first = sys.intern(operand()), len(stack) - operand()
                stack[first:] = (Compound(name, tuple(stack[first:])),)
            elif step == "=":
                self._name_last(operand())
            else:
                stack.append(float(operand()) if step == "f" else _rational(operand(), operand()))

    def _name_last(self, number: int) -> None:
        last = self.stack[-1]
        if (cut := self._numbered.setdefault(number, last)) is not last:  # it was met inside itself
            self.equations.append(Compound("=", (cut, last)))
            self.stack[-1] = cut

    def _variable(self, number: int) -> Var:
        if self._met == len(self._variables):
            self._variables.append(Var())
        variable = self._numbered[number] = self._variables[self._met]
        self._met += 1
        return variable


def _rational(numerator: str, denominator: str) -> Term:
    return int(numerator, 16) if denominator == "1" else Fraction(int(numerator, 16), int(denominator, 16))
