"""Running any goal against a grammar."""

from collections.abc import Iterator
from itertools import starmap

from pydcg.compiler.emit import call, conjunction, equation, rewritten
from pydcg.compiler.plan import Variant
from pydcg.compiler.side_effects import declared_module, has_side_effects
from pydcg.errors import GrammarError, UsageError
from pydcg.grammar.program import Program
from pydcg.limits import Budget
from pydcg.source import Source
from pydcg.swipl.database import watching
from pydcg.swipl.loaded import LoadedProgram, loaded
from pydcg.swipl.module import Cursor
from pydcg.swipl.wire import read_terms
from pydcg.terms.convert import to_python
from pydcg.terms.inputs import Inputs, bind_inputs, unanswered
from pydcg.terms.model import NIL, Compound, Term, Var, make_list
from pydcg.terms.reader import ReadTerm, read_term
from pydcg.terms.unify import Bindings, resolve
from pydcg.terms.writer import write_canonical

CONSTRAINTS = "_constraints"
"""The key for leftover goals. No variable has it, since those that start with `_` are not reported."""


def query(
    program: Program, goal_text: str, budget: Budget, sandbox: bool, inputs: Inputs = ()
) -> Iterator[dict[str, Term]]:
    """The bindings of each solution. A goal that cannot be read is an error at once."""
    if not isinstance(goal_text, str):
        raise UsageError(f"a goal is a str, not {type(goal_text).__name__}")
    try:
        read = read_term(Source("--goal", goal_text.strip().removeprefix("?-")), program.syntax)
    except GrammarError as error:
        raise UsageError(str(error)) from None
    given = bind_inputs(inputs, read.variables, "the goal")
    return _solutions(program, read, given, budget, loaded(program, sandbox))


def _solutions(
    program: Program, read: ReadTerm, given: Bindings, budget: Budget, target: LoadedProgram
) -> Iterator[dict[str, Term]]:
    named, codec = unanswered(read.variables, given), program.codec
    goal = _goal(program, read.term, given, target)
    start = write_canonical(call("start", Var(), make_list(named.values()), NIL, goal))
    target.require(Variant.PLAIN, budget)
    target.check(start, budget)
    acts = has_side_effects(program, goal)
    cursor = Cursor(target.module, f"pydcg_parse:solve({target.module.name},{start})", looks_ahead=not acts)
    for answer in (
        watching(program, target.module, cursor, budget) if acts else iter(lambda: cursor.next(budget), None)
    ):
        values, constraints = read_terms(answer)
        values = list(map(codec.decode, values)) if codec else values
        bindings = dict(zip(named, map(to_python, values), strict=True))
        yield bindings | {CONSTRAINTS: list(map(to_python, constraints))} if constraints else bindings


def _goal(program: Program, term: Term, given: Bindings, target: LoadedProgram) -> Term:
    """The goal as it will run. The values join it last, so that nothing rewrites them."""
    term = program.scope.goal(term) if program.scope else term
    if program.codec:  # where an atom is one of a value set, it has an encoding
        atoms: Bindings = {
            variable: value for variable, value in given.items() if not isinstance(value, Compound | Var)
        }
        term = program.codec.encode(resolve(term, atoms))
    goal = target.compiler.translator(Variant.PLAIN).goal(_in_module(term, program, target.module.atom))
    return conjunction([*starmap(equation, given.items()), goal])


def _in_module(goal: Term, program: Program, module: str) -> Term:
    """The goal with the file's own module name, where it qualifies a call, changed to the one in use."""
    declared = declared_module(program)

    def requalify(term: Compound) -> Term:
        match term:
            case Compound(":", (name, Compound() as inner)) if name == declared:
                return call(":", module, inner)
        return term

    return goal if declared == module else rewritten(goal, requalify)
