"""Builds one term from a clause's tokens, by operator precedence (Dijkstra's shunting yard, 1961).

In `a - b * c + d`, `-` waits on a stack and `*`, which binds tighter, goes on top of it. `+` binds no
tighter than either, so it first reduces both, to `-(a, *(b, c))`, and then waits for `d`.

It follows SWI-Prolog rather than ISO: an argument may have any priority, and an operator with no
operand is an atom. Brackets are kept on a stack of their own, so terms may be of any depth.
"""

from collections.abc import Callable
from typing import TypeAlias

from pydcg.terms.lexer import Token
from pydcg.terms.model import CONS, NIL, Compound, String, Term, Var, make_list
from pydcg.terms.syntax import Syntax, operand_priorities

BLOCK = "[]"
"""`name[a, b]` is `Compound(BLOCK, ([a, b], name))`."""
DICT = "$dict"
"""`Tag{a: 1}` is `Compound(DICT, (Tag, {a: 1}))`, which the writer spells as a dict again."""

CLOSERS = {"functor": ")", "(": ")", "[": "]", "{": "}", "clause": ""}

Operand: TypeAlias = tuple[Term, int, int]
"""A term, its priority and its offset."""
Operator: TypeAlias = tuple[str, int, str, int]
"""A name, its priority, its type and its offset."""


class SyntaxFault(Exception):
    """The tokens make no term. `problem` is "operator", "operand", "priority", "bracket" or "token"."""

    def __init__(self, problem: str, index: int, offset: int, opener: int | None) -> None:
        self.problem = problem
        self.index = index
        self.offset = offset
        self.opener = opener


class _Bracket:
    """An open bracket and the arguments or elements read in it so far."""

    __slots__ = ("has_tail", "in_block", "items", "kind", "name", "offsets", "operators", "prefix", "start")

    def __init__(self, kind: str, start: int, name: str = "", in_block: bool = False) -> None:
        self.kind = kind
        self.start = start
        self.name = name
        self.in_block = in_block
        self.prefix: Operand | None = None  # the name before `[`, or the tag before `{`
        self.has_tail = False
        self.items: list[Term] = []
        self.offsets: list[int] = []
        self.operators: list[Operator] = []


class TermBuilder:
    """Reads one clause. `offsets` gives, by the `id` of each compound, where its arguments start."""

    def __init__(self, text: str, tokens: list[Token], syntax: Syntax) -> None:
        self.variables: dict[str, Var] = {}
        self.offsets: dict[int, list[int]] = {}
        self.uses_dicts = False
        self._text = text
        self._tokens = tokens
        self._syntax = syntax
        self._index = 0
        self._after_operand = False
        self._operands: list[Operand] = []
        self._bracket = _Bracket("clause", tokens[0][2])
        self._outer: list[_Bracket] = []

    def build(self) -> Term:
        tokens, last = self._tokens, len(self._tokens) - 1
        while self._index < last:
            token = tokens[self._index]
            _ACTIONS[token[0]](self, token)
            self._index += 1
        if self._outer:
            raise self._fault("bracket")
        return self._finish()[0]

    def _fault(self, problem: str, offset: int | None = None) -> SyntaxFault:
        offset = self._tokens[self._index][2] if offset is None else offset
        return SyntaxFault(problem, self._index, offset, self._bracket.start if self._outer else None)

    def _touching(self, *kinds: str) -> Token | None:
        """The next token, if it is of one of these kinds and no layout comes before it."""
        following = self._tokens[self._index + 1]
        return following if following[0] in kinds and following[2] == self._tokens[self._index][3] else None

    # Operands

    def _push(self, term: Term, start: int) -> None:
        if self._after_operand:
            raise self._fault("operator")
        self._operands.append((term, 0, start))
        self._after_operand = True

    def _name(self, token: Token) -> None:
        kind, name, start, end = token
        following = self._tokens[self._index + 1]
        if self._after_operand:
            self._operator(name, start)
        elif following[2] == end and following[0] in _JOINING and self._joined(token, following):
            self._index += 1
        elif kind == "quoted" or (self._bracket.in_block and name.isalpha() and following[0] in _ENDING):
            self._push(name, start)  # so that +mod is a feature, though mod is an operator
        elif name in self._syntax.prefix:
            self._bracket.operators.append((name, *self._syntax.prefix[name], start))
        elif self._syntax.is_operator(name) and self._follows_atom(name, following) and self._settle():
            self._operator(name, start)
        else:
            self._push(name, start)

    def _follows_atom(self, name: str, following: Token) -> bool:
        """Whether this operator makes an atom of the one before it, as in `- = x` but not in `\\+ =`."""
        operators, infix = self._bracket.operators, self._syntax.infix.get(name)
        if not operators or operand_priorities(*infix or self._syntax.postfix[name])[0] > operators[-1][1]:
            return True
        # SWI-Prolog stops here. Reading `table = x` as well refuses nothing that it accepts.
        is_operator = following[0] in ("name", "quoted", "functor") and self._syntax.is_operator(following[1])
        return infix is not None and not is_operator and following[0] not in _ENDING

    def _joined(self, token: Token, following: Token) -> bool:
        """Take a name and the token that touches it as one: `-1`, `'a b'(`, `np[` or `tag{`."""
        kind, name, start, _ = token
        if following[0] == "(":
            self._open("functor", start, name)
        elif following[0] == "number":
            if name != "-" or kind == "quoted":
                return False
            self._push(-following[1], start)
        elif kind == "name" and not name[0].isalpha() and (name, following[0]) != ("#", "{"):
            return False
        elif following[0] == "{" or kind == "quoted" or name not in self._syntax.prefix:
            self._open(following[0], following[2]).prefix = name, 0, start
            self._bracket.in_block |= following[0] == "["
        else:
            return False
        return True

    def _variable(self, token: Token) -> None:
        _, name, start, _ = token
        variable = self.variables.get(name) or Var(name)
        if name != "_":
            self.variables[name] = variable
        if not self._after_operand and (brace := self._touching("{")):
            self._open("{", brace[2]).prefix = variable, 0, start
            self._index += 1
        else:
            self._push(variable, start)

    def _number(self, token: Token) -> None:
        _, value, start, _ = token
        if self._bracket.in_block and (suffix := self._touching("name")) and suffix[1][0].isalpha():
            self._push(self._text[start : suffix[3]], start)
            self._index += 1
        else:
            self._push(value, start)

    def _string(self, token: Token) -> None:
        kind, text, start, _ = token
        flag = self._syntax.double_quotes if kind == "string" else self._syntax.back_quotes
        if flag == "codes" or flag == "chars":
            self._push(make_list(map(ord, text) if flag == "codes" else text), start)
        else:
            self._push(String(text) if flag == "string" else text, start)

    def _bad_token(self, _: Token) -> None:
        raise self._fault("token")

    # Operators

    def _operator(self, name: str, start: int) -> None:
        infix = self._syntax.infix.get(name)
        entry = infix or self._syntax.postfix.get(name)
        if entry is None:
            raise self._fault("operator")
        priority, kind = entry
        operators = self._bracket.operators
        left = priority - (kind[0] != "y")
        while operators and operators[-1][1] <= left:
            self._reduce(operators.pop())
        if infix:
            operators.append((name, priority, kind, start))
            self._after_operand = False
        else:
            self._reduce((name, priority, kind, start))
        self.uses_dicts |= name == "."

    def _settle(self) -> bool:
        """No operand follows the last operator: take it as an atom, or as postfix, if it can be one."""
        operators = self._bracket.operators
        if not operators:
            return False
        name, _, kind, start = operators[-1]
        if kind[0] == "f":
            operators.pop()
            self._push(name, start)
        elif name in self._syntax.postfix:
            operators.pop()
            self._reduce((name, *self._syntax.postfix[name], start))
            self._after_operand = True
        return self._after_operand

    def _reduce(self, operator: Operator) -> None:
        name, priority, kind, start = operator
        left_limit, right_limit = operand_priorities(priority, kind)
        term, inner, offset = self._operands.pop()
        if inner > (left_limit if kind[-1] == "f" else right_limit):
            raise self._fault("priority", start)
        if len(kind) == 3:
            left, inner, first = self._operands.pop()
            if inner > left_limit:
                raise self._fault("priority", start)
            built = self._compound(name, [left, term], [first, offset])
        else:
            built, first = self._compound(name, [term], [offset]), min(start, offset)
        self._operands.append((built, priority, first))

    def _finish(self) -> Operand:
        """The term that ends here."""
        if not self._after_operand and not self._settle():
            raise self._fault("operand")
        operators = self._bracket.operators
        while operators:
            self._reduce(operators.pop())
        self._after_operand = False
        return self._operands.pop()

    def _compound(self, name: str, args: list[Term], offsets: list[int]) -> Compound:
        term = Compound(name, tuple(args))
        self.offsets[id(term)] = offsets
        return term

    # Brackets

    def _open(self, kind: str, start: int, name: str = "") -> _Bracket:
        if self._after_operand:
            raise self._fault("operator")
        self._outer.append(self._bracket)
        self._bracket = _Bracket(kind, start, name, self._bracket.in_block)
        return self._bracket

    def _functor(self, token: Token) -> None:
        _, name, start, end = token
        if self._after_operand:
            self._operator(name, start)
            self._open("(", end - 1)
        else:
            self._open("functor", start, name)

    def _opener(self, token: Token) -> None:
        kind, _, start, _ = token
        if self._after_operand and kind != "(" and kind + CLOSERS[kind] in self._syntax.postfix:
            self._after_operand = False
            self._open(kind, start, kind + CLOSERS[kind]).prefix = self._operands.pop()
        else:
            self._open(kind, start)

    def _separator(self, token: Token) -> None:
        mark, _, start, _ = token
        bracket = self._bracket
        if bracket.kind == "[" or (bracket.kind == "functor" and mark == ","):
            if bracket.has_tail:
                raise self._fault("bracket")
            self._collect()
            bracket.has_tail = mark == "|"
        elif self._after_operand or self._settle():
            self._operator(mark, start)
        elif mark == "|":
            self._push(mark, start)
        else:
            raise self._fault("operand")

    def _collect(self) -> None:
        term, _, offset = self._finish()
        self._bracket.items.append(term)
        self._bracket.offsets.append(offset)

    def _closer(self, token: Token) -> None:
        bracket = self._bracket
        if CLOSERS[bracket.kind] != token[0]:
            raise self._fault("bracket")
        if self._after_operand or bracket.operators or bracket.items or bracket.kind == "(":
            self._collect()
        self._bracket = self._outer.pop()
        if bracket.kind == "functor":
            self._push(self._compound(bracket.name, bracket.items, bracket.offsets), bracket.start)
        elif bracket.kind == "(":
            self._push(bracket.items[0], bracket.offsets[0])
        else:
            self._close_block(bracket)

    def _close_block(self, bracket: _Bracket) -> None:
        if bracket.kind == "[":
            term = self._list(bracket)
        else:
            term = self._compound("{}", bracket.items, bracket.offsets) if bracket.items else "{}"
        if bracket.prefix:
            prefix, _, start = bracket.prefix
            if bracket.kind == "[" or bracket.name:
                self._push(
                    self._compound(bracket.name or BLOCK, [term, prefix], [bracket.start, start]), start
                )
            else:
                self.uses_dicts = True
                self._push(self._compound(DICT, [prefix, term], [start, bracket.start]), start)
        elif not isinstance(term, Compound) and self._touching("("):
            self._open("functor", bracket.start, str(term))
            self._index += 1
        else:
            self._push(term, bracket.start)

    def _list(self, bracket: _Bracket) -> Term:
        items, offsets = bracket.items, bracket.offsets
        term, after = (items.pop(), offsets.pop()) if bracket.has_tail else (NIL, bracket.start)
        while items:
            offset = offsets.pop()
            term, after = self._compound(CONS, [items.pop(), term], [offset, after]), offset
        return term


_ENDING = frozenset((")", "]", "}", ",", "|", "end", "eof"))
_JOINING = frozenset(("(", "[", "{", "number"))
_ACTIONS: dict[str, Callable[[TermBuilder, Token], None]] = {
    "name": TermBuilder._name,
    "quoted": TermBuilder._name,
    "functor": TermBuilder._functor,
    "variable": TermBuilder._variable,
    "number": TermBuilder._number,
    "string": TermBuilder._string,
    "back_quoted": TermBuilder._string,
    "fault": TermBuilder._bad_token,
    **dict.fromkeys("([{", TermBuilder._opener),
    **dict.fromkeys(",|", TermBuilder._separator),
    **dict.fromkeys(")]}", TermBuilder._closer),
}
