"""The lexicon of an ATN, Marcus or Lexicat file: `word/2` clauses, which may look words up in tables."""

from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import TypeVar

from pydcg.errors import LimitError
from pydcg.formalisms.file import WORD, MachineFile
from pydcg.formalisms.statement import Statement, listed, suggestion
from pydcg.grammar.graph import on_cycles
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Program, Start
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Clause
from pydcg.limits import Budget
from pydcg.terms.model import Compound, Key, Term, args_of, key_of
from pydcg.terms.unify import variant_key

T = TypeVar("T")

SECONDS = 20
CONNECTIVES = ((",", 2), (";", 2))
BUILT_IN = (("=", 2), ("true", 0))


def read_lexicon(file: MachineFile, read: Callable[[Statement, Term], T]) -> dict[Term, list[T]]:
    """What `read` makes of each distinct category of each word."""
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


def _checked_tables(file: MachineFile) -> PureGrammar:
    """The tables, which may not recurse, so that the lexicon is finite. An unused one is a likely slip."""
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


def _is_shared(file: MachineFile, statement: Statement) -> bool:
    """An included Prolog file may serve several grammars, each of which uses a part of it."""
    source = statement.position.source
    return source is not file.source and Path(source.path).suffix == ".pl"


def _calls(file: MachineFile, statement: Statement) -> Iterator[Key]:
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
