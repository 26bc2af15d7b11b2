"""Goes through a Prolog file, and the files it loads, in the order in which SWI-Prolog would."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from pydcg.errors import Diagnostic, Error, GoalError, GrammarError
from pydcg.grammar.program import Program, Reading
from pydcg.grammar.rules import Directive, Item
from pydcg.notations.dcg import imports, scryer
from pydcg.notations.dcg.arrows import Arrows
from pydcg.notations.dcg.bounds import Bounds
from pydcg.notations.dcg.conditions import CONDITIONALS, Conditions
from pydcg.notations.dcg.directives import (
    HEADERS,
    change_syntax,
    global_operators,
    is_declaration,
    members,
    operator_fault,
)
from pydcg.notations.dcg.doubts import OPERATORS, Doubt, Doubts, learn_operators, may_run_anything
from pydcg.notations.dcg.finding import FileFinder
from pydcg.notations.dcg.items import item_for
from pydcg.notations.dcg.modules import USER, Import, SourceModule
from pydcg.notations.dcg.simple_clauses import SimpleClauses
from pydcg.notations.dcg.single_sided import SingleSidedRules
from pydcg.notations.text import ENCODINGS, read_source
from pydcg.source import Position, Source
from pydcg.terms.model import (
    Compound,
    Term,
    args_of,
    chain,
    is_compound,
    is_ground,
    key_of,
    operands,
    unqualified,
)
from pydcg.terms.reader import ReadTerm, TermReader
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import writeq

MAX_FILE_DEPTH = 50
MAX_FAULTS = 100
_REWRITING_LIBRARIES = ("chr",)


@dataclass
class Files:
    """What all the files of one grammar share. The first of the `loaders` is that of its own file."""

    reading: Reading
    bounds: Bounds
    ask: "Callable[[Files, str], Mapping[str, Term] | None]"
    """Gives a goal's first solution in a Prolog that has loaded all that has been read so far."""
    loaders: "dict[Path, Loader]" = field(default_factory=dict)
    depth: int = 0
    doubt: Doubt = Doubt.NONE
    """Whether Prolog knows of operators that were declared since it was last asked."""

    @property
    def main(self) -> "Loader":
        return next(iter(self.loaders.values()))

    def ask_installation(self, goal: str) -> Mapping[str, Term] | None:
        """As `ask`, in a Prolog that has loaded nothing."""
        nothing = Program(Source("<string>", ""), reading=self.reading)
        return self.reading.ask(nothing, goal) if self.reading.ask else None


class Loader:
    """Gathers one module's items. A rule whose meaning depends on the whole file stays a `ReadTerm`."""

    def __init__(self, files: Files, path: Path, syntax: Syntax, scryer_style: bool = False) -> None:
        self.module = SourceModule(path.resolve())
        self.syntax = syntax
        self.arrows = Arrows(self.syntax)
        self.items: list[Item | ReadTerm] = []
        self.faults: list[Diagnostic] = []
        self._files = files
        self._doubts = Doubts(self.module, self.items)
        self._finder = FileFinder(files.bounds, self._ask)
        self.scryer_style = scryer_style
        self._before_tests: Syntax | None = None
        self._open: list[Path] = []
        self._loaded: set[Path] = set()
        self._undecided = False
        files.loaders[self.module.path] = self

    def load(self, source: Source) -> None:
        path = Path(source.path).resolve()
        self._open.append(path)
        self._loaded.add(path)
        self._files.depth += 1
        self._files.bounds.has_search_path |= "file_search_path" in source.text
        if source.notation.extraposition:
            self.arrows.switch_on()
        if not self.scryer_style and scryer.is_scryer_style(source):
            self.scryer_style, self.syntax.double_quotes = True, "chars"
        conditions = Conditions(self._finder.exists, self._files.ask_installation, self.syntax)
        self._read_clauses(source, conditions)
        self.faults += conditions.unclosed()
        if self._before_tests:
            end = Position(source, len(source.text.rstrip()))
            self.faults.append(Diagnostic(end, "a :- begin_tests has no :- end_tests"))
            self._before_tests = None
        self._files.depth -= 1
        self._open.pop()

    # Clauses

    def _read_clauses(self, source: Source, conditions: Conditions) -> None:
        reader = TermReader(source, self.syntax, skips=self._files.reading.skip_bad_clauses)
        simple, single_sided = SimpleClauses(source), SingleSidedRules(self.syntax)
        while len(self.faults) < MAX_FAULTS:
            ignoring = conditions.skipping or self._before_tests is not None
            if conditions.decided_true and not ignoring and self.syntax.var_prefix == "false":
                items, reader.offset = simple.read(reader.offset)
                self.items += items
            clause = self.arrows.read(reader) if ignoring else self._next(reader, single_sided)
            if clause is None or (isinstance(clause, ReadTerm) and clause.term == "end_of_file"):
                break
            if isinstance(clause, ReadTerm):
                self._take(clause, conditions)
            elif not ignoring:
                self.report([clause])
        for clause in single_sided.last_rules():
            self._take(clause, conditions)

    def _next(self, reader: TermReader, single_sided: SingleSidedRules) -> ReadTerm | Diagnostic | None:
        start = reader.offset
        clause = self.arrows.read(reader)
        # A run of directives may declare one operator after another, and needs only one question.
        is_directive = isinstance(clause, ReadTerm) and is_compound(clause.term, ":-", 1)
        needed = Doubt.POSSIBLE if isinstance(clause, Diagnostic) else Doubt.CERTAIN
        if clause and not is_directive and self._files.doubt >= needed:
            clause = self._with_prologs_operators(clause, reader, start)
        if isinstance(clause, Diagnostic) and (again := single_sided.reread(reader, start)):
            return single_sided.plain(again) if isinstance(again, ReadTerm) else again
        if isinstance(clause, Diagnostic) and self._doubts.has_hooks():
            return self._with_prologs_operators(clause, reader, start)
        return clause

    def report(self, faults: Iterable[Diagnostic], errors: list[Diagnostic] | None = None) -> None:
        """A module that may have operators of which we know nothing is for Prolog to read, and to skip in."""
        is_sure = self is self._files.main or not self._files.doubt
        if self._files.reading.skip_bad_clauses and is_sure:
            self.module.warnings += (
                replace(each, message=f"{each.message}; the clause is skipped", severity="warning")
                for each in faults
            )
        else:
            (self.faults if errors is None else errors).extend(faults)

    def _take(self, clause: ReadTerm, conditions: Conditions) -> None:
        self._undecided = not conditions.decided_true or (self._undecided and len(self._open) > 1)
        try:
            match clause.term:
                case Compound(":-", (str() | Compound() as goal,)) if key_of(goal) in CONDITIONALS:
                    if kept := conditions.follow(goal, clause.position):
                        self.items.append(Directive(kept, clause.position))
                        reason = Diagnostic(clause.position, "only Prolog can decide this condition")
                        self.module.rewritings.append(reason)
                        self.module.linkable &= self is self._files.main
                case _ if conditions.skipping:
                    pass
                case Compound(":-" | "?-", (goal,)):
                    self._directive(goal, clause)
                case _ if not self._before_tests:
                    self.items.append(item_for(clause, self.module, self.syntax, conditions.decided_true))
        except GoalError:
            raise
        except GrammarError as error:
            self.report(error.diagnostics)

    # What only Prolog knows

    def _with_prologs_operators(
        self, clause: ReadTerm | Diagnostic, reader: TermReader, start: int
    ) -> ReadTerm | Diagnostic | None:
        """The clause at `start`, read again. A module cannot ask, so one in doubt is left to Prolog."""
        if self is not self._files.main:
            self.module.linkable &= isinstance(clause, Diagnostic)  # which counts only if it stays a fault
            return clause
        self._files.doubt = Doubt.NONE
        if not (answer := self._ask(OPERATORS)):
            return clause
        learn_operators(answer, self.syntax)
        reader.offset = start
        return self.arrows.read(reader)

    def _ask(self, goal: str) -> Mapping[str, Term] | None:
        """Nothing of a file with faults is run. A module that needs to ask is left to Prolog instead."""
        if self is not self._files.main:
            self.module.linkable = False
            return None
        return None if self.faults else self._files.ask(self._files, goal)

    def _doubt(self, doubt: Doubt) -> None:
        if self is not self._files.main and doubt is Doubt.CERTAIN:
            self.module.linkable, doubt = False, Doubt.POSSIBLE
        self._files.doubt = max(self._files.doubt, doubt)

    # Directives

    def _directive(self, goal: Term, clause: ReadTerm) -> None:
        if self._before_tests or key_of(goal)[0] == "begin_tests":
            self._in_tests(goal)
            return
        goals = operands(goal, ",")
        alone = list(takewhile(_stands_alone, (imports.plain_load(each, self.module.name) for each in goals)))
        for part in alone:
            self._goal(part, clause)
        if rest := goals[len(alone) :]:
            for part in rest:
                self._follow(part, clause)
            self.items.append(Directive(chain(rest, ","), clause.position))

    def _in_tests(self, goal: Term) -> None:
        """A plunit block is a module of its own: it is read, but neither it nor its syntax is kept."""
        self._before_tests = self._before_tests or self.syntax.copy()
        change_syntax(goal, self.syntax)
        if key_of(goal)[0] == "end_tests":
            vars(self.syntax).update(vars(self._before_tests))
            self._before_tests = None

    def _follow(self, goal: Term, clause: ReadTerm) -> None:
        """Do to the syntax what the goal will, or note that this cannot be told."""
        plain = unqualified(goal)
        if fault := operator_fault(plain):
            raise GrammarError(Diagnostic(clause.position_of(plain), fault))
        change_syntax(plain, self.syntax)
        for operator in global_operators(goal):
            self.module.global_operators.append(operator)
            for loader in self._files.loaders.values():
                if loader._open:
                    loader.syntax.add_operator(*operator)
        if may_run_anything(plain):
            self._doubt(self._doubts.about(plain))

    def _goal(self, goal: Term, clause: ReadTerm) -> None:
        match goal:
            case Compound("encoding", (name,)):
                if str(name).lower() not in ENCODINGS:
                    hint = "Use utf8 or iso_latin_1."
                    raise GrammarError(Diagnostic(clause.position, f"unknown encoding {writeq(name)}", hint))
            case Compound() if key_of(goal) in imports.LOADERS:
                self._load_all(goal, clause)
            case _:
                self._follow(goal, clause)
                self.items.append(directive := Directive(goal, clause.position))
                if is_declaration(goal):
                    self.module.declarations[directive] = clause
                elif key_of(goal) in HEADERS and isinstance(name := args_of(goal)[0], str):
                    self.module.name = name

    # Other files

    def _load_all(self, goal: Compound, clause: ReadTerm) -> None:
        for spec in members(goal.args[0]):
            position = clause.position_of(spec)
            one = Compound(goal.name, (spec, *goal.args[1:]))
            try:
                self._load_one(one, self._find(spec, position), position)
            except GoalError:
                raise
            except GrammarError as error:
                self.report(error.diagnostics)
            except Error as error:
                self.report([Diagnostic(position, str(error))])

    def _load_one(self, goal: Compound, path: Path | None, position: Position) -> None:
        exports = None
        if path and goal.name != "include":
            exports = imports.imported_by(goal, path, self._files.bounds.find)
        if path and not exports:
            self._inline(path, goal.name, position)
            return
        library = imports.library_name(goal.args[0])
        if path and (not library or scryer.is_stand_in(path) or self._finder.is_on_own_path(library, path)):
            # A full path lets the directive be run from anywhere.
            library, goal = None, Compound(goal.name, (str(path.resolve()), *goal.args[1:]))
            self._read_module(path)
        for operator in exports.operators if exports else ():
            self.syntax.add_operator(*operator)
        rewrites = (library in _REWRITING_LIBRARIES) if library else (exports is None or exports.expands)
        if rewrites or not exports:
            self._doubt(Doubt.POSSIBLE)
        reason = Diagnostic(position, "this module may rewrite the rules as they load") if rewrites else None
        self.items.append(directive := Directive(goal, position))
        self.module.imports[directive] = Import(exports, library, reason)

    def _find(self, spec: Term, position: Position) -> Path | None:
        stand_in = scryer.stand_in(imports.library_name(spec) or "") if self.scryer_style else None
        return stand_in or self._finder.find(spec, position, self._undecided)

    def _inline(self, path: Path, how: str, position: Position) -> None:
        if how == "include" and path.resolve() in self._open:
            raise GrammarError(Diagnostic(position, f"{path.name} includes itself"))
        if path.resolve() in self._loaded:
            return
        if self._files.depth >= MAX_FILE_DEPTH:
            raise GrammarError(
                Diagnostic(position, f"files load one another more than {MAX_FILE_DEPTH} deep")
            )
        source, warnings = read_source(path)
        self.module.warnings += warnings
        self.load(source)

    def _read_module(self, path: Path) -> None:
        files = self._files
        if (loader := files.loaders.get(path.resolve())) is None:
            if files.depth >= MAX_FILE_DEPTH:
                self.module.linkable = False
                return
            source, warnings = read_source(path)
            scryer_style = self.scryer_style and not scryer.is_stand_in(path)
            loader = Loader(files, path, self._inherited_syntax(scryer_style), scryer_style)
            loader.module.warnings += warnings
            loader.load(source)
            if loader.faults:
                self._doubt(Doubt.POSSIBLE)
                self.faults += loader.faults if files.reading.sandbox else ()
        loader.module.linkable &= not (loader.faults or self._undecided) or loader is files.main

    def _inherited_syntax(self, scryer_style: bool) -> Syntax:
        """A module starts with the standard flags, and with the operators of `user`."""
        syntax, main = Syntax("chars" if scryer_style else "string"), self._files.main
        operators = [
            each for loader in self._files.loaders.values() for each in loader.module.global_operators
        ]
        if main.module.name == USER:
            operators = [each for each in main.syntax.operator_changes() if not main.arrows.has_lent(each[2])]
        for operator in operators:
            syntax.add_operator(*operator)
        return syntax


def _stands_alone(goal: Term) -> bool:
    """Whether a goal is one of those we act on, and so can be taken out of a conjunction."""
    if not isinstance(goal, Compound):
        return False
    if key_of(goal) in imports.LOADERS:
        return is_ground(goal.args[0])
    return is_declaration(goal) or goal.name in ("op", "module", "encoding", "set_prolog_flag")
