"""An ATN, Marcus or Lexicat file as statements, with the files that it includes and all of its faults."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.formalisms.statement import Statement, shown, suggestion
from pydcg.grammar.program import Machine, Program
from pydcg.notations.dcg.imports import find_file, path_text
from pydcg.notations.text import read_source
from pydcg.source import Position, Source
from pydcg.terms.model import Compound, Key, Term, args_of, is_compound
from pydcg.terms.reader import read_terms
from pydcg.terms.syntax import Syntax

T = TypeVar("T")

WORD = ("word", 2)


class MachineFile:
    """`forms` maps each of the notation's own kinds of statement to how it is written.

    Every other clause belongs to one of the `tables`, which `word/2` clauses may call.
    """

    def __init__(
        self, source: Source, suffix: str, forms: dict[Key, str], syntax: Syntax | None = None
    ) -> None:
        self.source = source
        self.statements: list[Statement] = []
        self.tables: dict[Key, list[Statement]] = {}
        self._syntax = syntax or Syntax()
        self._suffix = suffix
        self._forms = forms | {WORD: "word(Word, Category)"}
        self._faults: list[Diagnostic] = []
        self._faulty_lines: set[str] = set()
        self._lost_file = False
        self._warnings: list[Diagnostic] = []
        self._included = {Path(source.path).resolve()}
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

    def program(self, machine: Machine) -> Program:
        """The finished program, or a `GrammarError` with every fault in the order of the text."""
        if self._faults:
            raise GrammarError(sorted(dict.fromkeys(self._faults), key=_place))
        return Program(self.source, syntax=self._syntax, machine=machine, warnings=tuple(self._warnings))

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
        path = find_file(_with_suffix(spec, self._suffix), folder) or find_file(spec, folder)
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
