"""Turns terms into grammar rules and clauses: the body language of DCGs, and the left sides of XGs."""

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Cut,
    Element,
    Extraposed,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
)
from pydcg.source import Position
from pydcg.terms.model import CONS, NIL, Compound, String, Term, Var, is_compound, key_of
from pydcg.terms.precedence import DICT
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import write_atom, write_source

MAX_NESTING = 100
"""How deep choices, conditions and negations may nest, so that code that walks a body may recurse."""

_CONTROL = {(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1), ("{}", 1), ("{}", 0), ("!", 0)}
_NECKS = {("-->", 2), ("--->", 2), (":-", 2), (":-", 1)}

Placed = tuple[Term, Position | None]


class RuleReader:
    """Reads the rule, clause or body that one term stands for. Its methods raise `GrammarError`."""

    def __init__(self, syntax: Syntax, clause: ReadTerm | None = None) -> None:
        self._syntax = syntax
        self._clause = clause
        self._position = clause.position if clause else None

    def rule(self, term: Compound, extraposition: bool) -> Rule:
        """`head --> body`. What follows the head on the left is extraposed, or else pushed back."""
        left, right = self._arguments(term)
        (_, first), *rest = self._left_side(left)
        head, body = self._head(first), self.body(*right)
        if extraposition:
            extraposed = tuple(
                symbol for mark, part in rest for symbol in self._extraposed(part, mark == ",")
            )
            return Rule(head, body, self._position, extraposed=extraposed)
        pushback = tuple(element for _, part in rest for element in self.body(*part))
        return Rule(head, body, self._position, pushback=pushback)

    def plain_clause(self, term: Term) -> Clause:
        match term:
            case Compound("=>", (Compound(",", (head, guard)), body)):
                # SWI-Prolog's own form for a guarded rule, which keeps the head a plain goal.
                body, neck = Compound(",", (guard, Compound(",", ("!", body)))), "?=>"
            case Compound(":-" | "=>" | "?=>" as neck, (head, body)):
                pass
            case _:
                head, body, neck = term, "true", ":-"
        if not (_can_be_defined(head) or is_compound(head, "{}", 1)):
            raise self._bad_clause(head)
        return Clause(_without_empty_brackets(head), body, self._position, neck)

    def body(self, term: Term, position: Position | None = None, depth: int = 0) -> Body:
        if depth > MAX_NESTING:
            message = f"choices, conditions and negations are nested more than {MAX_NESTING} deep"
            raise _error(position, message, "Move the inner part into a rule of its own.")
        body: list[Element] = []
        pending: list[Placed] = [(term, position)]
        while pending:
            term, position = pending.pop()
            if isinstance(term, Compound) and term.name == "," and len(term.args) == 2:
                pending += self._arguments(term)[::-1]
            else:
                body += (last := self._elements(term, position, depth + 1))
        return tuple(body) if last else ending_in_nothing(body, position)

    def _arguments(self, term: Compound) -> list[Placed]:
        if self._clause is None:
            return [(arg, None) for arg in term.args]
        return [(arg, self._clause.argument_position(term, index)) for index, arg in enumerate(term.args)]

    def _elements(self, term: Term, position: Position | None, depth: int) -> Body:
        if isinstance(term, Compound):
            if term.name == CONS and len(term.args) == 2:
                return self._terminals(term, position)
            return (self._compound(term, position, depth),)
        if term is NIL or term == "{}":
            return ()
        if isinstance(term, str):
            return (Cut(position) if term == "!" else NonTerminal(term, position),)
        if isinstance(term, String):
            return tuple(Terminal(ord(char), True) for char in term.text)
        if isinstance(term, Var):
            return (Call(term, position),)
        number = self._show(term)
        raise _error(
            position, f"the number {number} cannot be a nonterminal", f"A word goes in a list: [{number}]."
        )

    def _compound(self, term: Compound, position: Position | None, depth: int) -> Element:
        key = term.name, len(term.args)
        if key in _NECKS:
            raise _error(
                position, f"{term.name} cannot stand inside a rule", "Is a full stop missing before it?"
            )
        if key == (DICT, 2):
            raise _error(self._arguments(term)[1][1], "missing comma before {")
        if key == ("{}", 1):
            return Goal(term.args[0], position)
        if key == ("\\+", 1):
            return Not(self.body(*self._arguments(term)[0], depth), position)
        if key in _CONTROL:
            return self._alternatives(term, position, depth)
        if key == (":", 2) or (term.name == "call" and term.args):
            return Call(term, position)
        return NonTerminal(_without_empty_brackets(term), position)

    def _alternatives(self, term: Term, position: Position | None, depth: int) -> Element:
        """`a ; b ; c -> d ; e` is a choice of three: a condition takes what follows as its else branch."""
        branches: list[Body] = []
        while isinstance(term, Compound) and term.name in (";", "|") and len(term.args) == 2:
            first, rest = self._arguments(term)
            if _is_condition(first[0]):
                branches.append((self._conditional(first, self.body(*rest, depth), depth),))
                break
            branches.append(self.body(*first, depth))
            term, position = rest
        else:
            last = _is_condition(term) and (self._conditional((term, position), None, depth),)
            branches.append(last or self.body(term, position, depth))
        return Choice(tuple(branches)) if len(branches) > 1 else branches[0][0]

    def _conditional(self, placed: Placed, otherwise: Body | None, depth: int) -> Conditional:
        term, position = placed
        assert isinstance(term, Compound)
        condition, then = (self.body(*part, depth) for part in self._arguments(term))
        return Conditional(condition, then, otherwise, term.name == "*->", position)

    def _terminals(self, words: Compound, position: Position | None) -> Body:
        terminals: list[Terminal] = []
        in_quotes = _starts_with(position, ('"', "`"))
        rest: Term = words
        while isinstance(rest, Compound) and rest.name == CONS and len(rest.args) == 2:
            word = rest.args[0]
            is_code = type(word) is int and _starts_with(self._arguments(rest)[0][1], ("0'",))
            terminals.append(Terminal(word, in_quotes or is_code))
            rest = rest.args[1]
        if isinstance(rest, Var):
            return (Call(words, position),)
        if rest is not NIL:
            hint = "Words in a list are separated by commas; alternatives are written [a] ; [b]."
            raise _error(position, f"{self._show(words)} is not a list of words", hint)
        return tuple(terminals)

    def _left_side(self, left: Placed) -> list[tuple[str, Placed]]:
        """The symbols on the left of the arrow, each with the `,` or `...` before it."""
        symbols, pending = [], [(",", left)]
        while pending:
            mark, (term, position) = pending.pop()
            if isinstance(term, Compound) and term.name in (",", "...") and len(term.args) == 2:
                first, second = self._arguments(term)
                pending += (term.name, second), (mark, first)
            else:
                symbols.append((mark, (term, position)))
        return symbols

    def _head(self, placed: Placed) -> Term:
        head, position = placed
        if isinstance(head, Var):
            raise capitalised(head, position)
        if not _can_be_defined(head):
            message = f"a rule must start with a nonterminal, not {self._show(head)}"
            raise _error(
                position, message, "The category goes on the left and its words on the right: n --> [dog]."
            )
        return _without_empty_brackets(head)

    def _extraposed(self, placed: Placed, adjacent: bool) -> list[Extraposed]:
        symbols: list[Extraposed] = []
        for element in self.body(*placed):
            if isinstance(placed[0], Var):
                raise capitalised(placed[0], placed[1])
            if not isinstance(element, Terminal | NonTerminal):
                raise _error(placed[1], "only nonterminals and lists of words can be extraposed")
            symbols.append(Extraposed(element, adjacent or bool(symbols)))
        return symbols

    def _bad_clause(self, head: Term) -> GrammarError:
        if isinstance(head, Compound) and any(_is_condition(part) for part in (head, *head.args[:1])):
            return _error(
                self._position, "a grammar rule is written with -->, not ->", "Replace -> with -->."
            )
        hint = "Is --> missing here, or does the line above end in a full stop where a comma was meant?"
        return _error(self._position, f"{self._show(head)} is neither a rule nor a clause", hint)

    def _show(self, term: Term) -> str:
        names = {variable: name for name, variable in self._clause.variables.items()} if self._clause else {}
        text = write_source(term, self._syntax, names=names)
        return text if len(text) <= 60 else text[:57] + "..."


def _error(position: Position | None, message: str, hint: str = "") -> GrammarError:
    return GrammarError(Diagnostic(position, message, hint))


def capitalised(variable: Var, position: Position | None) -> GrammarError:
    name = variable.name
    if name.startswith("_"):
        return _error(position, f"{name} is a variable, but a nonterminal is needed here")
    message = f"{name} starts with a capital letter, so it is a variable and not a nonterminal"
    return _error(position, message, f"Write {write_atom(name.lower())}, or quote it: '{name}'.")


def _can_be_defined(head: Term) -> bool:
    return isinstance(head, str | Compound) and key_of(head) not in _CONTROL and key_of(head) != (CONS, 2)


def _is_condition(term: Term) -> bool:
    return is_compound(term, "->", 2) or is_compound(term, "*->", 2)


def _starts_with(position: Position | None, prefixes: tuple[str, ...]) -> bool:
    return position is not None and position.source.text.startswith(prefixes, position.offset)


def _without_empty_brackets(term: Term) -> Term:
    """As a goal, `foo()` is `foo`."""
    return term.name if isinstance(term, Compound) and not term.args else term


def ending_in_nothing(body: list[Element], position: Position | None) -> Body:
    """A final `[]` hides from the call before it what must be left, and a plain clause can tell."""
    after_call = body and not isinstance(body[-1], Terminal | Goal | Cut | Not)
    return (*body, Goal("true", position)) if after_call else tuple(body)
