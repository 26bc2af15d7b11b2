"""`Head ==> Body` rules, as SWI-Prolog 10 has them, turned into plain rules that every version runs.

The head matches a call only if it binds none of the call's variables, the first rule that matches is the
only one tried, and it is an error if none does:

    n(sg), Guard ==> [cat].    ⇒  n(A) --> { subsumes_term(n(sg), n(A)), n(sg) = n(A), Guard }, !, [cat].
                                  n(A) --> { throw(error(existence_error(matching_rule, n(A)), _)) }.
"""

from pydcg.errors import Diagnostic
from pydcg.grammar.rules import is_general
from pydcg.terms.model import (
    NIL,
    Compound,
    Key,
    Term,
    Var,
    args_of,
    chain,
    compound,
    is_compound,
    key_of,
    split_list,
)
from pydcg.terms.reader import ReadTerm, TermReader
from pydcg.terms.syntax import Syntax

ARROW = "==>"


class SingleSidedRules:
    """Reads those of one file. A file that declares `==>` for itself keeps such clauses as data."""

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._unmatched: dict[Key, ReadTerm | None] = {}

    def reread(self, reader: TermReader, start: int) -> ReadTerm | Diagnostic | None:
        """The clause at `start`, which could not be read, if the arrow is the cause."""
        if ARROW in self._syntax.infix or ARROW not in reader.text[start : reader.offset]:
            return None
        end, reader.offset = reader.offset, start
        self._syntax.add_operator(1200, "xfx", ARROW)
        clause = reader.read()
        self._syntax.add_operator(0, "xfx", ARROW)
        if isinstance(clause, ReadTerm) and is_compound(clause.term, ARROW, 2):
            return clause
        if isinstance(clause, Diagnostic):
            return clause
        reader.offset = end
        return None

    def plain(self, clause: ReadTerm) -> ReadTerm:
        """The `-->` rule for one that `reread` gave."""
        left, body = args_of(clause.term)
        pattern, after = args_of(left) if is_compound(left, ",", 2) else (left, NIL)
        pushes = split_list(after)[1] is NIL
        head = _general(pattern)
        tests: list[Term] = [] if pushes else [after]
        if head is not pattern:
            tests[:0] = Compound("subsumes_term", (pattern, head)), Compound("=", (pattern, head))
        guarded = Compound(
            ",", (Compound(",", (Compound("{}", (chain(tests, ","),)), "!")) if tests else "!", body)
        )
        clause.offsets[id(guarded)] = clause.offsets[id(clause.term)]
        rule = Compound(
            "-->", (Compound(",", (head, after)) if pushes and after is not NIL else head, guarded)
        )
        error = Compound("error", (Compound("existence_error", ("matching_rule", head)), Var()))
        last = ReadTerm(
            Compound("-->", (head, Compound("{}", (Compound("throw", (error,)),)))), {}, clause.position
        )
        self._unmatched[key_of(head)] = last if tests and self._unmatched.get(key_of(head), last) else None
        return ReadTerm(rule, clause.variables, clause.position, clause.offsets, clause.uses_dicts)

    def last_rules(self) -> list[ReadTerm]:
        """For each nonterminal that some call may not match, the rule that raises the error."""
        return [rule for rule in self._unmatched.values() if rule]


def _general(pattern: Term) -> Term:
    """A head that matches every call: the pattern itself, if it does."""
    args = args_of(pattern)
    if is_compound(pattern, ":", 2):
        inner = _general(args[1])
        return pattern if inner is args[1] else Compound(":", (args[0], inner))
    if is_general(pattern):
        return pattern
    return compound(key_of(pattern)[0], [Var() for _ in args])
