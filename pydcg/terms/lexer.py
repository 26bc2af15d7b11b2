"""Splits Prolog text into tokens, one clause at a time, as SWI-Prolog does."""

import re
from functools import cache
from typing import Any, TypeAlias

from pydcg.terms.literals import (
    ALPHANUMERIC,
    NUMBER,
    SOLO,
    SYMBOL,
    LiteralError,
    classes,
    read_number,
    unquote,
)
from pydcg.terms.syntax import Syntax

Token: TypeAlias = tuple[str, Any, int, int]
"""A kind, a value, and the offsets at which the token starts and ends.

The kinds are "name", "quoted", "functor" (a name with its opening bracket), "variable", "number",
"string", "back_quoted", each punctuation mark, "end" (a full stop), "eof", and "fault" (whose value says
what is wrong).
"""

LAYOUT = r"(?:[ \t-\r]++|%[^\n]*+|/\*(?:[^*/]++|\*(?!/)|/(?!\*))*+\*/)*+"
"""White space and comments, up to any comment that has another nested in it."""
FULL_STOP = r"\.(?=[ \t-\r%]|\Z)"
QUOTE_KINDS = {"'": "quoted", '"': "string", "`": "back_quoted"}
_COMMENT_MARK = re.compile(r"/(?=\*)|\*(?=/)")
_UNCLOSED_COMMENT = "this comment is never closed: each /* needs its own */"


def _quoted(mark: str, escapes: bool) -> str:
    escape = r"\\x[0-9a-fA-F]++\\?+|\\[0-7]++\\?+|\\[\s\S]"
    inside = rf"[^{mark}\\]++|{escape}" if escapes else f"[^{mark}]++"
    return f"{mark}(?:{inside}|{mark}{mark})*+{mark}"


@cache
def _token_pattern(
    character_escapes: str, var_prefix: str, back_quotes: str, rationals: str
) -> re.Pattern[str]:
    lower, upper = ("[a-zA-Z]", "_") if var_prefix == "true" else ("[a-z]", "[A-Z_]")
    symbol, marks = (f"(?:{SYMBOL}|`)", "'\"") if back_quotes == "symbol_char" else (SYMBOL, "'\"`")
    return re.compile(
        rf"""{LAYOUT} (?:
            (?P<name> {lower}{ALPHANUMERIC}*+ | (?!/\*|{FULL_STOP}){symbol}++ | [!;{SOLO}] )
            (?P<functor> \( )?
          | (?P<unsupported> \{{\| [\s\S]*? (?:\|\}}|\Z) )
          | (?P<punctuation> [][(){{}},|] )
          | (?P<variable> {upper}{ALPHANUMERIC}*+ )
          | (?P<end> \. )
          | (?P<number> {"[0-9]++/[0-9]++ |" if rationals == "natural" else ""} {NUMBER} )
          | (?P<text> {"|".join(_quoted(mark, character_escapes == "true") for mark in marks)} )
          | (?P<eof> \Z )
          | (?P<comment> /\* )
          | (?P<stray> [\s\S] )
        )""",
        re.VERBOSE,
    )


class Lexer:
    """The tokens of one text. `syntax` may change between clauses."""

    def __init__(self, text: str, syntax: Syntax) -> None:
        self._text = text
        self._classes = classes(text)
        self._syntax = syntax

    def clause(self, offset: int) -> list[Token]:
        """The tokens from `offset` up to and including the next "end" or "eof"."""
        tokens: list[Token] = []
        while (comment := self._scan(offset, tokens)) is not None:
            offset = _end_of_comment(self._text, comment)
            if not offset:
                offset = len(self._text)
                tokens.append(("fault", _UNCLOSED_COMMENT, comment, offset))
        return tokens

    def _scan(self, offset: int, tokens: list[Token]) -> int | None:
        """Add tokens up to the end of the clause, or up to a comment that `LAYOUT` cannot skip."""
        text, syntax = self._text, self._syntax
        pattern = _token_pattern(
            syntax.character_escapes, syntax.var_prefix, syntax.back_quotes, syntax.rational_syntax
        )
        for match in pattern.finditer(self._classes, offset):
            kind = match.lastgroup or ""
            start, end = match.span(kind)
            if kind == "punctuation":
                tokens.append((text[start], text[start], start, end))
            elif kind == "name" or kind == "variable":
                tokens.append((kind, text[start:end], start, end))
            elif kind == "functor":
                first = match.start("name")
                tokens.append((kind, text[first:start], first, end))
            elif kind == "end" or kind == "eof":
                tokens.append((kind, "", start, end))
                break
            elif kind == "comment":
                return start
            else:
                tokens.append(self._literal(kind, start, end))
        return None

    def _literal(self, kind: str, start: int, end: int) -> Token:
        spelling = self._text[start:end]
        try:
            if kind == "number":
                return kind, read_number(spelling), start, end
            if kind == "text":
                value = unquote(spelling, self._syntax.character_escapes == "true")
                return QUOTE_KINDS[spelling[0]], value, start, end
        except LiteralError as error:
            return "fault", str(error), start + error.offset, end
        return "fault", _complaint(spelling), start, end


def _end_of_comment(text: str, start: int) -> int:
    """The offset after a block comment and those nested in it, or 0 if it is never closed."""
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, start + 2):
        depth += 1 if mark[0] == "/" else -1
        if not depth:
            return mark.end() + 1
    return 0


def _complaint(spelling: str) -> str:
    if spelling.startswith("{|"):
        return "quasi-quotations are not supported"
    return f"the character U+{ord(spelling):04X} is not allowed outside quotes"
