"""Goes through a Prolog file, and the files it loads, in the order in which SWI-Prolog would."""

from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from pydcg.errors import Diagnostic, Error, GrammarError
from pydcg.grammar.rules import Clause, Directive, Item
from pydcg.notations.dcg import imports
from pydcg.notations.dcg.arrows import Arrows, depends_on_file, has_dots
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.directives import change_syntax, is_declaration, members, operator_fault
from pydcg.notations.dcg.simple_clauses import SimpleClauses
from pydcg.notations.text import ENCODINGS, read_source
from pydcg.source import Position, Source
from pydcg.terms.model import (
    CONS,
    Compound,
    Key,
    Term,
    args_of,
    chain,
    is_compound,
    is_ground,
    key_of,
    operands,
    subterms,
    unqualified,
)
from pydcg.terms.reader import ReadTerm, TermReader
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import writeq

MAX_FILE_DEPTH = 50
MAX_FAULTS = 100
_REWRITING_LIBRARIES = ("chr", "record", "persistency")
_CONDITIONALS = {("if", 1), ("elif", 1), ("else", 0), ("endif", 0)}
_FLAGS = {"dialect": "swi", "bounded": "false"}
_MAX_CONDITION_DEPTH = 20


@dataclass
class _Block:
    position: Position
    reading: bool = False
    taken: bool = False
    """Whether an earlier branch holds, so that no later one can."""
    undecided: bool = False


class Conditions:
    """Conditional compilation: the `:- if` blocks that are open in one file, decided without running Prolog.

    One that only Prolog can decide is left in the program for it.
    """

    def __init__(self, folder: Path, syntax: Syntax) -> None:
        self._folder = folder
        self._syntax = syntax
        self._blocks: list[_Block] = []

    @property
    def skipping(self) -> bool:
        return bool(self._blocks) and not self._blocks[-1].reading

    @property
    def decided_true(self) -> bool:
        """Whether what comes next is certainly part of the program."""
        return not self._blocks or all(block.reading and not block.undecided for block in self._blocks)

    def follow(self, goal: Term, position: Position) -> "Term | None":
        """Act on one of the four directives, and give the directive that Prolog must see in its place."""
        name = key_of(goal)[0]
        if name == "if":
            self._blocks.append(_Block(position, taken=self.skipping))
        if not self._blocks:
            raise GrammarError(Diagnostic(position, f"this :- {name} has no :- if before it"))
        block = self._blocks.pop() if name == "endif" else self._blocks[-1]
        if block.undecided:
            return goal
        holds = name != "endif" and not block.taken and (name == "else" or self._decide(args_of(goal)[0]))
        block.reading, block.undecided = holds is not False, holds is None
        block.taken |= block.reading
        return Compound("if", args_of(goal)) if block.undecided else None

    def unclosed(self) -> list[Diagnostic]:
        return [Diagnostic(block.position, "this :- if has no :- endif") for block in self._blocks]

    def _decide(self, goal: Term, depth: int = 0) -> bool | None:
        """Whether the condition holds, or None if it cannot be told."""
        match goal:
            case "true" | "false" | "fail":
                return goal == "true"
            case Compound("\\+" | "not", (inner,)) if depth < _MAX_CONDITION_DEPTH:
                holds = self._decide(inner, depth + 1)
                return None if holds is None else not holds
            case Compound("," | ";" as name, (_, _)) if depth < _MAX_CONDITION_DEPTH:
                answers = {self._decide(part, depth + 1) for part in operands(goal, name)}
                decisive = name == ";"
                return decisive if decisive in answers else None if None in answers else not decisive
            case Compound("current_prolog_flag", (str(flag), str(value))):
                actual = {**_FLAGS, "double_quotes": self._syntax.double_quotes}.get(flag)
                return None if actual is None else actual == value
            case Compound("exists_source", (spec,)) if is_ground(spec):
                return imports.find_file(spec, self._folder) is not None
        return None


class Loader:
    """Gathers what the files hold. A rule whose meaning depends on the whole file stays a `ReadTerm`."""

    def __init__(self) -> None:
        self.syntax = Syntax()
        self.arrows = Arrows(self.syntax)
        self.items: list[Item | ReadTerm] = []
        self.declarations: dict[Directive, ReadTerm] = {}
        self.imported: set[Key] = set()
        self.libraries: set[str] = set()
        self.rewritings: list[Diagnostic] = []
        self.faults: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self._module: Term = "user"
        self._before_tests: Syntax | None = None
        self._open: list[Path] = []
        self._loaded: set[Path] = set()

    def load(self, source: Source) -> None:
        path = Path(source.path).resolve()
        self._open.append(path)
        self._loaded.add(path)
        if source.notation.extraposition:
            self.arrows.switch_on()
        reader, conditions = TermReader(source, self.syntax), Conditions(path.parent, self.syntax)
        simple = SimpleClauses(source)
        while len(self.faults) < MAX_FAULTS:
            if conditions.decided_true and not self._before_tests and self.syntax.var_prefix == "false":
                items, reader.offset = simple.read(reader.offset)
                self.items += items
            clause = self.arrows.read(reader)
            if clause is None or (isinstance(clause, ReadTerm) and clause.term == "end_of_file"):
                break
            try:
                self._take(clause, conditions)
            except GrammarError as error:
                self.faults += error.diagnostics
        self.faults += conditions.unclosed()
        if self._before_tests:
            end = Position(source, len(source.text.rstrip()))
            self.faults.append(Diagnostic(end, "a :- begin_tests has no :- end_tests"))
            self._before_tests = None
        self._open.pop()

    def _take(self, clause: ReadTerm | Diagnostic, conditions: Conditions) -> None:
        if isinstance(clause, Diagnostic):
            if not (conditions.skipping or self._before_tests):
                self.faults.append(clause)
            return
        match clause.term:
            case Compound(":-", (str() | Compound() as goal,)) if key_of(goal) in _CONDITIONALS:
                if kept := conditions.follow(goal, clause.position):
                    self.items.append(Directive(kept, clause.position))
                    self.rewritings.append(
                        Diagnostic(clause.position, "only Prolog can decide this condition")
                    )
            case _ if conditions.skipping:
                pass
            case Compound(":-" | "?-", (goal,)):
                self._directive(goal, clause)
            case _ if not self._before_tests:
                if clause.uses_dicts:
                    _refuse_dotted_atoms(clause)
                    self.rewritings.append(Diagnostic(clause.position, "this clause uses dicts"))
                self.items.append(self._rule_or_clause(clause, conditions))

    def _rule_or_clause(self, clause: ReadTerm, conditions: Conditions) -> Item | ReadTerm:
        term, reader = clause.term, RuleReader(self.syntax, clause)
        if not (isinstance(term, Compound) and term.name in ("-->", "--->") and len(term.args) == 2):
            return reader.plain_clause(term)
        match operands(term.args[0], ",")[0]:
            case Compound(":", (module, _)) if module != self._module:
                return Clause(term, position=clause.position)  # such as prolog:message//1: Prolog's business
            case Compound(":", (_, head)):
                left = chain([head, *operands(term.args[0], ",")[1:]], ",")
                term = clause.term = Compound(term.name, (left, term.args[1]))
        if not conditions.decided_true:
            message = "only Prolog can decide the :- if around this rule, so trees do not show its parts"
            if term.name == "--->" or has_dots(term):
                message = "an extraposition rule under an :- if that only Prolog can decide is not supported"
                raise GrammarError(Diagnostic(clause.position, message))
            self.warnings.append(Diagnostic(clause.position, message, severity="warning"))
            return Clause(term, position=clause.position)
        return clause if depends_on_file(term) else reader.rule(term, extraposition=False)

    def _directive(self, goal: Term, clause: ReadTerm) -> None:
        if self._before_tests or key_of(goal)[0] == "begin_tests":
            self._in_tests(goal)
            return
        goals = operands(goal, ",")
        alone = list(takewhile(_stands_alone, goals))
        for part in alone:
            self._goal(part, clause)
        if rest := goals[len(alone) :]:
            for part in rest:
                self._declare_syntax(unqualified(part), clause)
            self.items.append(Directive(chain(rest, ","), clause.position))

    def _in_tests(self, goal: Term) -> None:
        """A plunit block is a module of its own: it is read, but neither it nor its syntax is kept."""
        self._before_tests = self._before_tests or self.syntax.copy()
        change_syntax(goal, self.syntax)
        if key_of(goal)[0] == "end_tests":
            vars(self.syntax).update(vars(self._before_tests))
            self._before_tests = None

    def _declare_syntax(self, goal: Term, clause: ReadTerm) -> None:
        if fault := operator_fault(goal):
            raise GrammarError(Diagnostic(clause.position_of(goal), fault))
        change_syntax(goal, self.syntax)

    def _goal(self, goal: Term, clause: ReadTerm) -> None:
        match goal:
            case Compound("encoding", (name,)):
                if str(name).lower() not in ENCODINGS:
                    hint = "Use utf8 or iso_latin_1."
                    raise GrammarError(Diagnostic(clause.position, f"unknown encoding {writeq(name)}", hint))
            case Compound("[|]", (_, _)):
                self._load_all(Compound("consult", (goal,)), clause)
            case Compound() if key_of(goal) in imports.LOADERS:
                self._load_all(goal, clause)
            case _:
                self._declare_syntax(goal, clause)
                self.items.append(directive := Directive(goal, clause.position))
                if is_declaration(goal):
                    self.declarations[directive] = clause
                elif key_of(goal) == ("module", 2):
                    self._module = args_of(goal)[0]

    def _load_all(self, goal: Compound, clause: ReadTerm) -> None:
        for spec in members(goal.args[0]):
            position = clause.position_of(spec)
            try:
                self._load_one(Compound(goal.name, (spec, *goal.args[1:])), position)
            except GrammarError as error:
                self.faults += error.diagnostics
            except Error as error:
                self.faults.append(Diagnostic(position, str(error)))

    def _load_one(self, goal: Compound, position: Position) -> None:
        library = imports.library_name(goal.args[0])
        path = self._find(goal.args[0], position)
        exports = imports.imported_by(goal, path) if path and goal.name != "include" else None
        if path and not exports:
            self._inline(path, goal.name, position)
            return
        if exports:
            self.imported |= exports.predicates
            for operator in exports.operators:
                self.syntax.add_operator(*operator)
        if library:
            self.libraries.add(library)
        if (library in _REWRITING_LIBRARIES) if library else (exports is None or exports.expands):
            self.rewritings.append(Diagnostic(position, "this module may rewrite the rules as they load"))
        if path and not library:  # a full path lets the directive be run from anywhere
            goal = Compound(goal.name, (str(path.resolve()), *goal.args[1:]))
        self.items.append(Directive(goal, position))

    def _find(self, spec: Term, position: Position) -> Path | None:
        """The file to load, or None if it is for Prolog to find, as in `library(x)` or `my_alias(x)`."""
        name = imports.path_text(spec)
        path = imports.find_file(spec, Path(position.source.path).parent)
        # A file of one's own called english.pl can still include the bundled `english`.
        if name and not (path and path.resolve() != self._open[-1]):
            path = imports.find_file(Compound("pydcg", (spec,)), Path()) or path
        if path is None and (name is not None or is_compound(spec, "pydcg", 1)):
            hint = "`pydcg grammars` lists the bundled ones." if name is None else ""
            raise GrammarError(Diagnostic(position, f"cannot find the file {writeq(spec)}", hint))
        return path

    def _inline(self, path: Path, how: str, position: Position) -> None:
        if how == "include" and path.resolve() in self._open:
            raise GrammarError(Diagnostic(position, f"{path.name} includes itself"))
        if path.resolve() in self._loaded:
            return
        if len(self._open) >= MAX_FILE_DEPTH:
            raise GrammarError(
                Diagnostic(position, f"files load one another more than {MAX_FILE_DEPTH} deep")
            )
        source, warnings = read_source(path)
        self.warnings += warnings
        self.load(source)


def _refuse_dotted_atoms(clause: ReadTerm) -> None:
    """`p.m` and `np.vp` are read as looking up a key in a dict, which can only fail on an atom."""
    for part in subterms(clause.term):
        match part:
            case Compound(".", (str(left), _)):
                message = f"a dot with no space after it joins {writeq(left)} to what follows"
                hint = "Quote a word that has a dot in it, and put a space after a full stop."
                raise GrammarError(Diagnostic(clause.argument_position(part, 0), message, hint))


def _stands_alone(goal: Term) -> bool:
    """Whether a goal is one of those we act on, and so can be taken out of a conjunction."""
    if not isinstance(goal, Compound):
        return False
    key = key_of(goal)
    if key in imports.LOADERS or key == (CONS, 2):
        return is_ground(goal.args[0])
    return is_declaration(goal) or goal.name in ("op", "module", "encoding", "set_prolog_flag")
