"""Terms on their way to and from the worker. prolog/pydcg_terms.pl describes the form in which they come."""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

from pydcg.compiler import events
from pydcg.terms.literals import unquote
from pydcg.terms.model import NIL, Compound, String, Term, Var
from pydcg.terms.precedence import BLOCK, DICT
from pydcg.terms.writer import Names, write_atom, write_canonical

MORE, DONE, STOPPED, ERROR = "mdse"
"""The letters that begin a reply's status line."""
PORT = "t"
"""The letter that begins an answer which reports a port of a traced call."""
CODES = {"more": MORE, "done": DONE, "stopped": STOPPED, "error": ERROR, "port": PORT, **events.CODES}
"""Every code that Prolog writes and Python reads. The worker gets them as `pydcg_terms:code/2`."""

FIRST_SURROGATE = 0xD800
_OWN_SYNTAX = (BLOCK, DICT)
_STRING = re.compile(r'"(?:[^"\\]++|\\x[0-9A-Fa-f]+\\|\\[0-7]+\\|\\.)*+"')


def write_tokens(tokens: Sequence[Term]) -> str:
    """The tokens as data for `pydcg_terms:tokens/2`. Splitting one string is much quicker than reading."""
    kinds = set(map(type, tokens))
    if kinds == {str}:
        text = " ".join(cast(Sequence[str], tokens))
        if text.count(" ") == len(tokens) - 1 and "\0" not in text:
            return f"words({write_canonical(String(text))})"
    codes = cast(Sequence[int], tokens)
    if kinds == {int} and min(codes) > 0 and max(codes) < FIRST_SURROGATE:
        return f"codes({write_canonical(String(''.join(map(chr, codes))))})"
    return f"terms({write_canonical(list(tokens))})"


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
        elif type(term) is Var:
            parts.append(names.get(term) or names.setdefault(term, f"_{len(names)}"))
        else:
            parts.append(
                str(term) if type(term) is int and 0 <= term < 1 << 30 else write_canonical(term, names)
            )
        parts.append(",")
    parts[-1] = " ."
    return "".join(parts)


def read_terms(text: str) -> tuple[list[Term], list[Term]]:
    """The terms, and the constraints on them: leftover goals, then the equations that close cycles."""
    if "\\" in text:  # Prolog's escapes are not JSON's
        text = _STRING.sub(lambda match: json.dumps(unquote(match[0])), text)
    count, constraints, steps = json.loads(text, strict=False)
    terms, equations = _build(steps)
    return terms[:count], terms[count : count + constraints] + equations


def _build(steps: list[Any]) -> tuple[list[Term], list[Term]]:
    stack: list[Term] = []
    numbered: dict[int, Term] = {}
    equations: list[Term] = []
    for step in steps:
        if type(step) is not list:
            stack.append(step)
        elif (length := len(step)) == 2:
            if step[1] == 1:
                stack[-1] = Compound(step[0], (stack[-1],))
            else:
                first = len(stack) - step[1]
                stack[first:] = (Compound(step[0], tuple(stack[first:])),)
        elif length == 1:
            stack.append(numbered.get(step[0]) or numbered.setdefault(step[0], Var()))
        elif not length:
            stack.append(NIL)
        elif step[0] != "shared":
            stack.append(_constant(*step))
        elif (cut := numbered.setdefault(step[1], stack[-1])) is not stack[-1]:  # it was met inside itself
            equations.append(Compound("=", (cut, stack[-1])))
            stack[-1] = cut
    return stack, equations


def _constant(kind: str, text: str, denominator: str) -> Term:
    if kind == "string":
        return String(text)
    if kind == "float":
        return float(text)
    return int(text, 16) if denominator == "1" else Fraction(int(text, 16), int(denominator, 16))
