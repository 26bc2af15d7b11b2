"""A program as it stands in the worker. Each translation is compiled and sent when it is first needed."""

import re
from collections.abc import Iterable

from pydcg.compiler.emit import call, runtime
from pydcg.compiler.plan import Variant
from pydcg.compiler.predicates import Compiler, Line
from pydcg.compiler.side_effects import declared_module, needs_own_process, runs_goals_when_loaded
from pydcg.errors import Diagnostic, GoalError
from pydcg.grammar.program import Program, derived
from pydcg.grammar.rewriting import terms_of
from pydcg.limits import Budget, bulk_allocation
from pydcg.notations.dcg.directives import members
from pydcg.swipl.errors import GENERATED_SUFFIXES
from pydcg.swipl.module import Module
from pydcg.swipl.wire import write_clause
from pydcg.terms.model import Compound, Term, is_compound, make_list, subterms
from pydcg.terms.writer import write_atom, write_canonical

CHECKS_KEPT = 64


def loaded(program: Program, sandbox: bool) -> "LoadedProgram":
    """A sandboxed program is a copy of its own, so nothing unchecked has ever run in its module."""
    return derived(program, LoadedProgram, bool(sandbox))


def run_directives(program: Program, sandbox: bool, budget: Budget) -> None:
    """For a parser that does not need the clauses: do what loading the file does, if it does anything."""
    if derived(program, runs_goals_when_loaded):
        target = loaded(program, sandbox)
        target.require(Variant.PLAIN, budget)
        with target.module.worker.turn(budget):
            target.module.catch_up(budget)


def _refuse_internal_names(program: Program, separator: str) -> None:
    """The worker cannot tell the grammar's use of our predicates from the compiler's, which it trusts.

    pydcg_furthest trusts nothing, and is called by the copy of the rules that explains a failure.
    """
    internal = re.compile(rf"^\$?pydcg_(?!furthest$)|{separator}(?:{GENERATED_SUFFIXES})")
    for item in program.items:
        for part in subterms([term for term, _ in terms_of(item)]):
            name = part.name if isinstance(part, Compound) else part
            if type(name) is str and internal.search(name):
                message = f"the sandbox does not allow the internal name {write_atom(name)}"
                raise GoalError(Diagnostic(item.position, message))


class LoadedProgram:
    def __init__(self, program: Program, sandbox: bool) -> None:
        self._program = program
        self.sandbox = sandbox
        self._isolated = needs_own_process(program) or sandbox  # the guard is the whole process's
        # In `user`, or in a module that exists, a clause could be a hook that Prolog calls unchecked.
        self._keeps_name = self._isolated and not sandbox
        name = declared_module(program) if self._keeps_name else None
        self.module = Module(isolated=self._isolated, atom=name, functions=program.functions)
        if sandbox:
            self.module.worker.untrusted = True
            self.module.use("pydcg_sandbox")
            self.module.prepare(f"pydcg_sandbox:enter({self.module.name})")
        self.compiler = Compiler(program, self.module.atom, sandbox)
        self._variants: set[Variant] = set()
        self._checked: set[str] = set()

    def require(self, variant: Variant, budget: Budget) -> None:
        if variant in self._variants:
            return
        with self.module.worker.turn(budget), bulk_allocation():
            began = budget.spent
            if not self._variants:
                self._add_file()
            if variant not in self._variants:
                self._add(list(self.compiler.for_trees(variant)), [variant])
            budget.refund(budget.spent - began)  # compiling always ends, and is no one sentence's cost

    def add(self, clauses: list[Term]) -> None:
        """Load more clauses of pydcg's own, once the file is loaded."""
        self._add([(clause, None) for clause in clauses], [])

    def check(self, start: str, budget: Budget) -> None:
        """In the sandbox, raise `GoalError` unless all that the start's goal can reach is safe."""
        if self.sandbox and start not in self._checked:
            self.module.call(f"pydcg_sandbox:approve({self.module.name},{start})", budget)
            if len(self._checked) >= CHECKS_KEPT:
                self._checked.clear()
            self._checked.add(start)

    def _add_file(self) -> None:
        compiler, name = self.compiler, self.module.atom
        if self.sandbox:
            _refuse_internal_names(self._program, compiler.plan.separator)
        lines = [(term, item) for line, item in compiler.standard() for term in self._adapted(line)]
        variants = [Variant.PLAIN]
        if self._isolated:  # the file may expand goals, which must happen in both translations alike
            lines += compiler.for_trees(Variant.TREE)
            variants.append(Variant.TREE)
        self._add(lines, variants)
        if missing := compiler.missing():
            indicators = make_list(call("/", *key) for key in missing)
            self._prepare(runtime("modules", "declare_missing", name, indicators))
        if operators := [call("op", *each) for each in self._program.syntax.operator_changes()]:
            self._prepare(runtime("modules", "note_operators", name, make_list(operators)))
        if counts := compiler.clause_counts():
            self._prepare(runtime("modules", "note_compiled", name, make_list(counts)))

    def _adapted(self, line: Term) -> Iterable[Term]:
        """A module that we have named takes only the operators from the file's header."""
        match line:
            case Compound(":-", (Compound("module", (_, exports, *_)),)) if not self._keeps_name:
                return [call(":-", each) for each in members(exports) if is_compound(each, "op", 3)]
        return [line]

    def _add(self, lines: list[Line], variants: list[Variant]) -> None:
        module = self.module
        texts = [(write_clause(term), item) for term, item in lines]
        trees = [variant for variant in variants if variant is not Variant.PLAIN]
        facts = [write_clause(fact) for each in trees for fact in self.compiler.corner_facts(each)]
        needed = {
            "pydcg_parse": True,
            "pydcg_left": bool(self.compiler.left),
            "pydcg_trace": Variant.TRACE in variants,
        }
        for library in filter(needed.get, needed):
            module.use(library)
        self._set_double_quotes("string")
        module.consult(texts, self._program.source.path, sandbox=self.sandbox)
        self._set_double_quotes(self._program.syntax.double_quotes)
        if facts:
            module.install("\n".join(facts))
        self._variants.update(variants)

    def _set_double_quotes(self, value: str) -> None:
        """Our text has strings in double quotes, but what the grammar itself reads follows its flag."""
        if self._program.syntax.double_quotes != "string":
            self._prepare(call("set_prolog_flag", call(":", self.module.atom, "double_quotes"), value))

    def _prepare(self, goal: Term) -> None:
        self.module.prepare(write_canonical(goal))
