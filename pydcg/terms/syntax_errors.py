"""Says in plain words why a clause cannot be read, and where reading can go on.

The token at which reading fails is seldom the cause, so the mistakes that beginners make are tried first.
"""

import re
from typing import NamedTuple

from pydcg.errors import Diagnostic
from pydcg.source import Position, Source
from pydcg.terms.lexer import Token
from pydcg.terms.literals import quote
from pydcg.terms.precedence import CLOSERS, SyntaxFault

_MAX_CHARACTERS_REREAD = 5000
"""Going back after each fault in a long stretch with no full stop would take quadratic time."""
_NECKS = ("-->", "--->", ":-", "=>")
_FALSE_ARROW = re.compile(r"[-=–—−]*[>→⟶⇒]+|::?=|-+")
_CURLY_QUOTE = re.compile("[‘’‚“”„´]")
_LAST_STOP_OF_LINE = re.compile(r"\.[ \t]*(?:%.*)?$|\Z", re.MULTILINE)
_WORD = re.compile(r"[\w'’.-]*")


class _Mistake(NamedTuple):
    offset: int
    message: str
    hint: str = ""
    resume: int | None = None
    """Where the next clause starts, if not after this one's full stop."""


def diagnose(source: Source, tokens: list[Token], fault: SyntaxFault) -> tuple[Diagnostic, int]:
    """The message for a fault, and the offset at which to go on reading."""
    mistake = _Diagnosis(source.text, tokens, fault).likeliest()
    end = tokens[-1][3]
    resume = mistake.resume if mistake.resume and end - mistake.resume < _MAX_CHARACTERS_REREAD else end
    return Diagnostic(Position(source, mistake.offset), mistake.message, mistake.hint), resume


class _Diagnosis:
    def __init__(self, text: str, tokens: list[Token], fault: SyntaxFault) -> None:
        self._text = text
        self._tokens = tokens
        self._fault = fault
        self._token = tokens[fault.index]
        self._before = tokens[fault.index - 1] if fault.index else ("", "", 0, 0)
        self._read = tokens[: fault.index + 1]
        self._in_list = fault.opener is not None and text[fault.opener] == "["

    def likeliest(self) -> _Mistake:
        mistakes = (
            self._foreign_comment,
            self._curly_quote,
            self._open_quote,
            self._false_arrow,
            self._run_on,
        )
        by_problem = {
            "token": lambda: _Mistake(self._token[2], self._token[1]),
            "bracket": self._bracket,
            "operator": self._missing_operator,
            "operand": self._missing_operand,
            "priority": self._clash,
        }
        return (
            next(filter(None, (mistake() for mistake in mistakes)), None) or by_problem[self._fault.problem]()
        )

    def _show(self, token: Token) -> str:
        text = self._text[token[2] : token[3]].removesuffix("(" if token[0] == "functor" else "")
        return text if len(text) <= 30 else text[:27] + "..."

    def _next_clause(self, offset: int) -> int:
        """After the next full stop that ends a line: for when the tokens cannot be trusted."""
        match = _LAST_STOP_OF_LINE.search(self._text, offset)
        return match.end() if match else len(self._text)

    def _line_end(self, offset: int) -> int:
        return end if (end := self._text.find("\n", offset)) >= 0 else len(self._text)

    def _foreign_comment(self) -> _Mistake | None:
        kind, value, start, _ = self._tokens[0]
        if kind == "name" and value.startswith(("#", "//")):
            return _Mistake(
                start, "a comment starts with % or lies between /* and */", "", self._line_end(start)
            )
        return None

    def _curly_quote(self) -> _Mistake | None:
        for kind, value, start, _ in self._read[-3:]:
            if kind in ("name", "functor") and (match := _CURLY_QUOTE.search(value)):
                hint = "Use straight quotes: 'New York', and 'don''t' for a word with an apostrophe."
                message = f"{match[0]} is a curly quote, which Prolog does not read as a quote"
                return _Mistake(start + match.start(), message, hint, self._next_clause(start))
        return None

    def _open_quote(self) -> _Mistake | None:
        """An unclosed quote pairs up with the next one, and reading fails at or just after the pair."""
        _, _, start, _ = self._token
        if (
            self._text.startswith("'", start)
            and self._before[3] == start
            and self._text[start - 1 : start].isalnum()
        ):
            word = self._word_at(self._before[2])
            if word[-1] != "'" or word.count("'") == 1:
                hint = f"If it is a word, write {quote(word, chr(39))}."
                return _Mistake(start, "this apostrophe opens a quote", hint, self._next_clause(start))
        for kind, _, start, end in self._read[-2:]:
            unpaired = kind == "fault" and end == start + 1
            if self._text.startswith(("'", '"', "`"), start) and (unpaired or "\n" in self._text[start:end]):
                return _Mistake(start, "this quote is not closed on its line", "", self._next_clause(start))
        return None

    def _word_at(self, offset: int) -> str:
        match = _WORD.match(self._text, offset)
        return match[0] if match else ""

    def _false_arrow(self) -> _Mistake | None:
        """Something arrow-like where a rule's `-->` would be."""
        depth = 0
        for index, (kind, value, start, _) in enumerate(self._read):
            depth += (kind in CLOSERS) - (kind in (")", "]", "}"))
            if index and not depth and kind == "name":
                if (
                    value in _NECKS
                    or not _FALSE_ARROW.fullmatch(value)
                    or (value in ("-", ">") and index != 1)
                ):
                    return None
                hint = "For NLTK's notation, give the file the suffix .cfg or .fcfg." if value == "->" else ""
                return _Mistake(start, f"a grammar rule is written with -->, not {value}", hint)
        return None

    def _run_on(self) -> _Mistake | None:
        """Two clauses read as one, although a comma or a dot stands between them."""
        necks = [index for index, token in enumerate(self._read) if token[0] == "name" and token[1] in _NECKS]
        if len(necks) < 2 or self._fault.problem != "priority":
            return None
        for index in range(necks[1], necks[0], -1):
            (kind, value, start, end), following = self._tokens[index - 1], self._tokens[index][2]
            if (kind, value) == ("name", "."):
                return _Mistake(start, "a full stop needs a space or a new line after it", "", end)
            if "\n" in self._text[end:following] and (kind == "," or value == ";"):
                return _Mistake(start, f"this clause ends in {value} where a full stop is needed", "", end)
            if "\n" in self._text[end:following] and index - 1 > necks[0]:
                return self._missing_stop(end)
        _, neck, start, _ = self._tokens[necks[1]]
        return _Mistake(start, f"a second {neck} in one clause", "Is a full stop missing before this rule?")

    def _missing_stop(self, offset: int) -> _Mistake:
        return _Mistake(offset, "missing full stop at the end of this clause", "", offset)

    def _unclosed(self, opener: int, resume: int | None = None) -> _Mistake:
        offset = opener if self._text[opener] in "[{" else self._text.index("(", opener)
        mark = self._text[offset]
        hidden = self._text.startswith("%", offset + 1)
        hint = "A % starts a comment; quote it to make it a word." if hidden else ""
        return _Mistake(offset, f"this {mark} is never closed with {CLOSERS[mark]}", hint, resume)

    def _bracket(self) -> _Mistake:
        (kind, _, start, end), opener = self._token, self._fault.opener
        if opener is None:
            return _Mistake(start, f"this {kind} closes no bracket")
        if kind in (",", "|"):
            return _Mistake(
                start, "only the tail of a list can follow its |", "Alternatives are written [a] ; [b]."
            )
        rest = self._text[end : self._line_end(end)]
        if kind == "end" and self._in_list and "]" in rest.partition("[")[0].partition("%")[0]:
            hint = "Quote a word that has a full stop in it: 'Mr.'."
            return _Mistake(
                start, "this full stop ends the clause inside a list", hint, self._next_clause(end)
            )
        unclosed = self._unclosed(opener)
        return (
            unclosed
            if kind in ("end", "eof")
            else unclosed._replace(hint=f"The next closing bracket is {kind}.")
        )

    def _starts_clause(self) -> bool:
        """Whether the token starts a line, and that line looks like a new clause."""
        _, _, start, _ = self._token
        if "\n" not in self._text[self._before[3] : start]:
            return False
        line_end = self._line_end(start)
        line = (token for token in self._tokens[self._fault.index :] if token[2] < line_end)
        if any(kind == "name" and value in _NECKS for kind, value, _, _ in line):
            return True
        first = self._tokens[0][2]
        indented = start - self._text.rfind("\n", 0, start) > first - self._text.rfind("\n", 0, first)
        return not indented and self._fault.opener is None and self._token[0] in ("name", "functor", "quoted")

    def _missing_operator(self) -> _Mistake:
        kind, _, start, _ = self._token
        before, _, first, end = self._before
        if kind == "eof" or self._starts_clause():
            return (
                self._missing_stop(end)
                if self._fault.opener is None
                else self._unclosed(self._fault.opener, end)
            )
        left, right = self._show(self._before), self._show(self._token)
        if kind == "(" and before == "variable" and end == start:
            message = f"{left} starts with a capital letter, so it is a variable and cannot take arguments"
            return _Mistake(first, message, f"Write {left.lower()}, or quote it: '{left}'.")
        if kind == "(" and before in ("name", "quoted"):
            return _Mistake(
                end, f"no space may come between {left} and its arguments", "Or is a comma missing?"
            )
        if self._in_list and end == start and before in ("name", "number", "variable"):
            word = re.split(r"[\s,\]]", self._text[first : self._line_end(first)], maxsplit=1)[0]
            return _Mistake(first, f"{word} cannot be read as one word", f"Quote it: {quote(word, chr(39))}.")
        hint = (
            "Words in a list are separated by commas; quotes make several into one." if self._in_list else ""
        )
        if right == "…":
            return _Mistake(start, "… is a single character", "Type three dots: ...")
        if glued := next((neck for neck in _NECKS if right.startswith(neck)), None):
            return _Mistake(start, f"{right} is read as one symbol", f"Put a space after {glued}.")
        if kind in ("name", "functor") and not right[0].isalpha() and right != "!":
            return _Mistake(
                start, f"{right} is not an infix operator", "Declare it with :- op(...), or add a comma."
            )
        return _Mistake(start, f"missing comma or operator between {left} and {right}", hint)

    def _missing_operand(self) -> _Mistake:
        kind, _, start, _ = self._token
        if not self._fault.index:
            return _Mistake(start, f"a clause cannot start with {self._show(self._token)}")
        before = self._show(self._before)
        hint = "Quote a word that has punctuation in it: [',', 'p.m.']." if self._in_list else ""
        if before in ("-->", "--->"):
            hint = "An empty body is written []."
        place = {"end": "the full stop", "eof": "the end"}.get(kind, self._show(self._token))
        return _Mistake(start, f"something is missing between {before} and {place}", hint)

    def _clash(self) -> _Mistake:
        operator = next(token for token in self._tokens if token[2] == self._fault.offset)
        message = f"the priority of {self._show(operator)} clashes with that of the operator next to it"
        return _Mistake(operator[2], message, "Add brackets to show what belongs together.")
