"""Running any goal against a grammar."""

from collections.abc import Iterator

from pydcg.compiler.emit import call, rewritten
from pydcg.compiler.plan import Variant
from pydcg.compiler.side_effects import declared_module, has_side_effects
from pydcg.errors import GrammarError, UsageError
from pydcg.grammar.program import Program
from pydcg.limits import Budget
from pydcg.source import Source
from pydcg.swipl.loaded import LoadedProgram, loaded
from pydcg.swipl.module import Cursor
from pydcg.swipl.wire import read_terms
from pydcg.terms.convert import to_python
from pydcg.terms.model import NIL, Compound, Term, Var, make_list
from pydcg.terms.reader import ReadTerm, read_term
from pydcg.terms.writer import write_canonical

CONSTRAINTS = "_constraints"
"""The key for leftover goals. No variable has it, since those that start with `_` are not reported."""


def query(program: Program, goal_text: str, budget: Budget, sandbox: bool) -> Iterator[dict[str, Term]]:
    """The bindings of each solution. A goal that cannot be read is an error at once."""
    if not isinstance(goal_text, str):
        raise UsageError(f"a goal is a str, not {type(goal_text).__name__}")
    try:
        read = read_term(Source("--goal", goal_text.strip().removeprefix("?-")), program.syntax)
    except GrammarError as error:
        raise UsageError(str(error)) from None
    return _solutions(program, read, budget, loaded(program, sandbox))


def _solutions(
    program: Program, read: ReadTerm, budget: Budget, target: LoadedProgram
) -> Iterator[dict[str, Term]]:
    named = {name: variable for name, variable in read.variables.items() if not name.startswith("_")}
    codec = program.codec
    term = codec.encode(read.term) if codec else read.term
    goal = target.compiler.translator(Variant.PLAIN).goal(_in_module(term, program, target.module.atom))
    start = write_canonical(call("start", Var(), make_list(named.values()), NIL, goal))
    target.require(Variant.PLAIN, budget)
    target.check(start, budget)
    cursor = Cursor(
        target.module,
        f"pydcg_parse:solve({target.module.name},{start})",
        looks_ahead=not has_side_effects(program, goal),
    )
    while (answer := cursor.next(budget)) is not None:
        values, constraints = read_terms(answer)
        values = list(map(codec.decode, values)) if codec else values
        bindings = dict(zip(named, map(to_python, values), strict=True))
        yield bindings | {CONSTRAINTS: list(map(to_python, constraints))} if constraints else bindings


def _in_module(goal: Term, program: Program, module: str) -> Term:
    """The goal with the file's own module name, where it qualifies a call, changed to the one in use."""
    declared = declared_module(program)

    def requalify(term: Compound) -> Term:
        match term:
            case Compound(":", (name, Compound() as inner)) if name == declared:
                return call(":", module, inner)
        return term

    return goal if declared == module else rewritten(goal, requalify)
