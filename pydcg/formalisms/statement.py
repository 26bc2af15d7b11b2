"""One clause or directive of an ATN, Marcus or Lexicat file, and located complaints about its parts."""

from collections.abc import Iterable
from dataclasses import dataclass

from pydcg.errors import Diagnostic, GrammarError, nearest
from pydcg.source import Position
from pydcg.terms.model import CONS, NIL, Compound, Key, Term, key_of, operands, split_list, variables
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import ARGUMENT_PRIORITY
from pydcg.terms.writer import writeq

MAX_DEPTH = 100
"""The deepest term that these notations take, so that their readers and interpreters may recurse."""


@dataclass(slots=True, eq=False)
class Statement:
    """A clause, or a directive whose goal is `head`."""

    head: Term
    body: Term
    read: ReadTerm

    @classmethod
    def of(cls, read: ReadTerm) -> "Statement":
        match read.term:
            case Compound(":-", (head, body)):
                statement = cls(head, body, read)
            case Compound(":-", (head,)) | head:
                statement = cls(head, "true", read)
        statement.check_depth(read.term)
        return statement

    @property
    def key(self) -> Key:
        return key_of(self.head)

    @property
    def position(self) -> Position:
        return self.read.position

    @property
    def steps(self) -> list[Term]:
        return [] if self.body == "true" else operands(self.body, ",")

    def error(self, part: Term, message: str, hint: str = "") -> GrammarError:
        return GrammarError(Diagnostic(self.read.position_of(part), message, hint))

    def name(self, term: Term, what: str) -> str:
        if not isinstance(term, str):
            raise self.error(term, f"{what} must be a name in lower case, not {shown(term)}")
        return term

    def word(self, term: Term) -> Term:
        if not isinstance(term, str | int):
            raise self.error(term, f"{shown(term)} is not a word", "Put a word in single quotes: 'Kim'.")
        return term

    def check_depth(self, term: Term) -> None:
        """The members of a list or a sequence count as level with one another."""
        pending = [(term, 0)]
        while pending:
            part, depth = pending.pop()
            if depth > MAX_DEPTH:
                raise GrammarError(Diagnostic(self.position, f"this is nested more than {MAX_DEPTH} deep"))
            if isinstance(part, Compound):
                chained = part.name in (CONS, ",", ";") and len(part.args) == 2
                for index, arg in enumerate(part.args):
                    level = chained and index == 1 and key_of(arg) == key_of(part)
                    pending.append((arg, depth if level else depth + 1))


def listed(term: Term) -> list[Term]:
    """The members of a list; anything else is a list of one."""
    members, tail = split_list(term)
    return members if tail is NIL else [term]


def shown(term: Term) -> str:
    """A term for a message, with its variables as the user named them."""
    return writeq(term, names={each: each.name for each in variables(term)}, priority=ARGUMENT_PRIORITY)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A hint that offers the known name most like this one, if any is."""
    meant = nearest(name, known)
    return f"Did you mean {meant}?" if meant else ""
