"""Reads Prolog terms from text as SWI-Prolog's `read_term/2` does, and remembers where their parts are."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pydcg.errors import Diagnostic, GrammarError
from pydcg.source import Position, Source
from pydcg.terms.lexer import Lexer, Token
from pydcg.terms.model import Compound, Term, Var, subterms
from pydcg.terms.precedence import SyntaxFault, TermBuilder
from pydcg.terms.syntax import Syntax


@dataclass(slots=True, eq=False)
class ReadTerm:
    """A term, its named variables, and where it starts. A `Var` has its name from the text."""

    term: Term
    variables: dict[str, Var]
    position: Position
    offsets: dict[int, list[int]] = field(default_factory=dict, repr=False)
    uses_dicts: bool = False

    def argument_position(self, parent: Compound, index: int) -> Position:
        """Where `parent.args[index]` starts, `parent` being a part of the term."""
        offsets = self.offsets.get(id(parent))
        return Position(self.position.source, offsets[index]) if offsets else self.position

    def position_of(self, part: Term) -> Position:
        """Where a part of the term starts. An atom that occurs twice may be found at either place."""
        for parent in subterms(self.term):
            if isinstance(parent, Compound):
                for index, arg in enumerate(parent.args):
                    if arg is part or (type(arg) is str and arg == part):
                        return self.argument_position(parent, index)
        return self.position


class TermReader:
    """Reads a source clause by clause, from `offset` on. `syntax` may change between clauses.

    After a fault it goes on where the next clause seems to begin or, if it `skips`, at the next full stop.
    """

    def __init__(self, source: Source, syntax: Syntax, *, skips: bool = False) -> None:
        self._skips = skips
        self.offset = len(source.text.partition("\n")[0]) if source.text.startswith("#!") else 0
        self.text = source.text
        self._source = source
        self._syntax = syntax
        self._lexer = Lexer(source.text, syntax)

    def read(self, *, needs_stop: bool = True) -> ReadTerm | Diagnostic | None:
        """The next clause, or what is wrong with it, or None at the end of the text."""
        tokens = self._lexer.clause(self.offset)
        self.offset = tokens[-1][3]
        if tokens[0][0] == "eof":
            return None
        try:
            return self._build(tokens, needs_stop)
        except SyntaxFault as fault:
            from pydcg.terms.syntax_errors import diagnose  # sound files need not pay for its import

            diagnostic, resume = diagnose(self._source, tokens, fault)
            self.offset = self.offset if self._skips else resume
            return diagnostic

    def _build(self, tokens: list[Token], needs_stop: bool) -> ReadTerm:
        builder = TermBuilder(self._source.text, tokens, self._syntax)
        term = builder.build()
        if needs_stop and tokens[-1][0] == "eof":
            raise SyntaxFault("operator", len(tokens) - 1, tokens[-1][2], None)
        position = Position(self._source, tokens[0][2])
        return ReadTerm(term, builder.variables, position, builder.offsets, builder.uses_dicts)


def read_terms(source: Source, syntax: Syntax) -> Iterator[ReadTerm | Diagnostic]:
    """Each clause up to the end or `end_of_file`, with a diagnostic in place of one that cannot be read."""
    reader = TermReader(source, syntax)
    while (clause := reader.read()) is not None:
        if isinstance(clause, ReadTerm) and clause.term == "end_of_file":
            return
        yield clause


def read_term(text: str | Source, syntax: Syntax | None = None) -> ReadTerm:
    """The one term in the text, whose final full stop may be left out."""
    source = Source("<string>", text) if isinstance(text, str) else text
    reader = TermReader(source, syntax or Syntax())
    clause = reader.read(needs_stop=False)
    if not isinstance(clause, ReadTerm):
        raise GrammarError(
            clause or Diagnostic(Position(source, 0), "a term was expected, but there is none")
        )
    if (extra := reader.read(needs_stop=False)) is not None:
        raise GrammarError(Diagnostic(extra.position, "only one term was expected, but more text follows"))
    return clause
