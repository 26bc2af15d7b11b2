"""What ATN, Marcus and Lexicat files share: statements, includes, located faults, and a lexicon."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydcg.errors import Diagnostic, GrammarError, LimitError, UsageError, nearest
from pydcg.grammar.graph import on_cycles
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Formalism, Program, Reading, Start
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Clause
from pydcg.limits import Budget
from pydcg.notations.dcg.bounds import Bounds
from pydcg.notations.dcg.imports import path_text
from pydcg.notations.text import read_source
from pydcg.source import Position, Source
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Key,
    Term,
    args_of,
    is_compound,
    key_of,
    operands,
    split_list,
    variables,
)
from pydcg.terms.reader import ReadTerm, read_terms
from pydcg.terms.syntax import ARGUMENT_PRIORITY, Syntax
from pydcg.terms.unify import variant_key
from pydcg.terms.writer import writeq

T = TypeVar("T")

WORD = ("word", 2)
SECONDS = 20
CONNECTIVES = ((",", 2), (";", 2))
BUILT_IN = (("=", 2), ("true", 0))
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


class FormalismFile:
    """`forms` maps each of the notation's own kinds of statement to how it is written.

    Every other clause belongs to one of the `tables`, which `word/2` clauses may call.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        forms: dict[Key, str],
        reading: Reading | None,
        syntax: Syntax | None = None,
    ) -> None:
        self._bounds = Bounds(sources[0], bool(reading and reading.sandbox))
        self.source = sources[0]
        self.statements: list[Statement] = []
        self.tables: dict[Key, list[Statement]] = {}
        self._syntax = syntax or Syntax()
        self._forms = forms | {WORD: "word(Word, Category)"}
        self._faults: list[Diagnostic] = []
        self._faulty_lines: set[str] = set()
        self._lost_file = False
        self._warnings: list[Diagnostic] = []
        self._included = {Path(self.source.path).resolve()}
        for source in sources:
            self._read(source)

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        """Keep a fault for later and go on, so that all are reported together."""
        try:
            yield
        except GrammarError as error:
            self._keep(error.diagnostics)

    def _keep(self, faults: Sequence[Diagnostic]) -> None:
        self._faults += faults
        self._faulty_lines.update(fault.position.line_text for fault in faults if fault.position)

    def fault(self, position: Position | None, message: str, hint: str = "") -> None:
        self._faults.append(Diagnostic(position or Position(self.source, 0), message, hint))

    def missing(self, name: str, position: Position, message: str, hint: str = "") -> None:
        """Report a name that nothing provides, unless a faulty line or a lost file may have provided it."""
        spelt = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        if not self._lost_file and not any(map(spelt.search, self._faulty_lines)):
            self.fault(position, message, hint)

    @property
    def sound(self) -> bool:
        return not self._faults

    def each(self, read: Callable[[Statement], T], *keys: Key) -> list[T]:
        """What `read` makes of each sound statement of these forms."""
        results = []
        for statement in self.statements:
            if statement.key in keys:
                with self.noting_faults():
                    results.append(read(statement))
        return results

    def form_hint(self, name: str) -> str:
        return suggestion(name, (form for form, _ in self._forms)) or _usage(self._forms.values())

    def program(self, formalism: Formalism) -> Program:
        """The finished program, or a `GrammarError` with every fault in the order of the text."""
        if self._faults:
            raise GrammarError(sorted(dict.fromkeys(self._faults), key=_place))
        return Program(
            self.source,
            syntax=self._syntax,
            formalism=formalism,
            warnings=tuple(self._warnings),
            trespass=self._bounds.trespass,
        )

    def _read(self, source: Source) -> None:
        for read in read_terms(source, self._syntax):
            if isinstance(read, Diagnostic):
                self._keep([read])
            else:
                with self.noting_faults():
                    self._add(Statement.of(read))

    def _add(self, statement: Statement) -> None:
        name, arity = key = statement.key
        if key in self._forms:
            self.statements.append(statement)
        elif usages := [usage for form, usage in self._forms.items() if form[0] == name]:
            raise statement.error(statement.head, f"{name} has the wrong number of arguments", _usage(usages))
        elif not is_compound(statement.read.term, ":-", 1):
            self.tables.setdefault(key, []).append(statement)
        elif key == ("include", 1):
            self._include(statement, args_of(statement.head)[0])
        elif key != ("encoding", 1):
            message = f"this notation has no directive {name}/{arity}"
            raise statement.error(statement.head, message, self.form_hint(name))

    def _include(self, statement: Statement, spec: Term) -> None:
        folder = Path(statement.position.source.path).parent
        suffixed = _with_suffix(spec, f".{self.source.notation.name}")
        path = self._bounds.find(suffixed, folder) or self._bounds.find(spec, folder)
        self._bounds.check(spec, path, statement.position)
        if path is None:
            self._lost_file = True
            hint = "For a bundled grammar, write include(pydcg(Name))."
            raise statement.error(spec, f"there is no file {shown(spec)} to include", hint)
        if path.resolve() not in self._included:
            self._included.add(path.resolve())
            try:
                source, warnings = read_source(path)
            except UsageError as error:
                raise statement.error(spec, str(error)) from None
            self._warnings += warnings
            self._read(source)


def _with_suffix(spec: Term, suffix: str) -> Term:
    match spec:
        case Compound("pydcg", (name,)):
            return Compound("pydcg", (f"{path_text(name)}{suffix}",))
    return f"{path_text(spec)}{suffix}"


def _usage(usages: Iterable[str]) -> str:
    return f"Write {' or '.join(usages)}."


def _place(fault: Diagnostic) -> tuple[str, int]:
    return (fault.position.source.path, fault.position.offset) if fault.position else ("", 0)


def read_lexicon(file: FormalismFile, read: Callable[[Statement, Term], T]) -> dict[Term, list[T]]:
    """What `read` makes of each distinct category of each word. `word/2` clauses may call tables."""
    tables = _checked_tables(file)
    entries: dict[Term, dict[Hashable, T]] = {}

    def enter(statement: Statement) -> None:
        for words, category in map(args_of, _instances(statement, tables, budget)):
            entry, key = read(statement, category), variant_key(category)
            for word in map(statement.word, listed(words)):
                entries.setdefault(word, {}).setdefault(key, entry)

    with Budget(SECONDS) as budget:
        file.each(enter, WORD)
    return {word: list(categories.values()) for word, categories in entries.items()}


def _checked_tables(file: FormalismFile) -> PureGrammar:
    """The tables, which may not recurse, so that the lexicon is finite. An unused one is a likely mistake."""
    callers = file.tables | {WORD: [each for each in file.statements if each.key == WORD]}
    calls = {key: [call for row in rows for call in _calls(file, row)] for key, rows in callers.items()}
    called = {call for group in calls.values() for call in group}
    recursive = on_cycles(calls)
    for (name, arity), (first, *_) in file.tables.items():
        if (name, arity) in recursive:
            file.fault(first.position, f"{name}/{arity} is recursive, which a table of words may not be")
        elif (name, arity) not in called and not _is_shared(file, first):
            message = f"{name}/{arity} is not part of this notation, and no word/2 clause uses it"
            file.missing(name, first.position, message, file.form_hint(name))
    clauses = {
        key: [Clause(row.head, row.body, row.position) for row in rows]
        for key, rows in file.tables.items()
        if key not in recursive
    }
    return PureGrammar(Program(file.source), Start(()), [], clauses)


def _is_shared(file: FormalismFile, statement: Statement) -> bool:
    """An included Prolog file may serve several grammars, each of which uses a part of it."""
    source = statement.position.source
    return source is not file.source and source.notation.name == "pl"


def _calls(file: FormalismFile, statement: Statement) -> Iterator[Key]:
    pending = [statement.body]
    while pending:
        goal = pending.pop()
        name, arity = key = key_of(goal)
        if key in CONNECTIVES:
            pending += args_of(goal)
        elif key in file.tables:
            yield key
        elif key not in BUILT_IN:
            hint = suggestion(name, (table for table, _ in file.tables if table != name))
            file.missing(name, statement.read.position_of(goal), f"there is no table {name}/{arity}", hint)


def _instances(statement: Statement, tables: PureGrammar, budget: Budget) -> Iterator[Term]:
    """The clause's head, once for each way of proving its body."""
    if statement.body == "true":
        yield statement.head
        return
    goal = Compound(",", (Compound("=", (statement.head, statement.head)), statement.body))
    try:
        for solved in solve(tables, goal, budget):
            head = args_of(args_of(solved)[0])[0]
            statement.check_depth(head)
            yield head
    except LimitError:
        message = f"listing the words was stopped here, at the limit of {SECONDS} s or {budget.memory} MB"
        raise statement.error(statement.head, message) from None
