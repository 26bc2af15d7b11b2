"""Says what a violation was, in the names that the grammar's author used."""

from typing import NamedTuple

from pydcg.grammar.productions import Production
from pydcg.grammar.rules import NonTerminal
from pydcg.notations.features.codec import Domain, FeatureCodec, FeatureLayout
from pydcg.results.explanation import CauseKind
from pydcg.results.parses import Task
from pydcg.terms.features.avm import MINUS
from pydcg.terms.hash_consing import decode
from pydcg.terms.model import Compound, Term, args_of, key_of, variables
from pydcg.terms.unify import unify
from pydcg.tools.deduction.engine import Edge
from pydcg.tools.deduction.transitions import Violation
from pydcg.tools.explain.progress import GAP_FEATURES, failed_goal, quote, written


class LocatedViolation(NamedTuple):
    """A violation at symbol number `dot` of a production. `steps` are the edges after each symbol."""

    task: Task
    production: Production
    steps: list[Edge]
    dot: int
    violation: Violation


def describe(located: LocatedViolation) -> tuple[CauseKind, str]:
    task, production, steps, dot, violation = located
    if violation.place is None:
        return failed_goal(task, violation)
    wanted, found = decode(violation.values)
    category = production.body[dot].term
    asked = args_of(category)[violation.place]
    sisters = [at for at in range(dot) if violation.shared and asked in variables(production.body[at].term)]
    path = _feature(task, category, violation.place)
    for at in sisters if not path else ():
        sister = production.body[at].term
        path = path or (
            _feature(task, sister, args_of(sister).index(asked)) if asked in args_of(sister) else []
        )
    wanted, found = _innermost(task, wanted, found, path)
    ours, theirs = (_valued(task, path, value) for value in (wanted, found))
    daughter = _daughter(located, dot)
    if sisters:
        clash = f"{_daughter(located, sisters[0])} has {ours} where {daughter} has {theirs}"
    else:
        clash = f"{'the rule' if production.rule else 'the start'} wants {ours} where {daughter} has {theirs}"
    if len(path) == 1 and path[0] in GAP_FEATURES and MINUS in (wanted, found):
        if found == MINUS:
            return "filler without gap", f"filler without a gap: {clash}"
        return "gap without filler", f"gap without a filler: {clash}"
    return "clash", f'{clash}, in "{quote(task, steps[0].table.origin, steps[-1].end)}"'


def _daughter(located: LocatedViolation, dot: int) -> str:
    """The name of a symbol of the production or, for a choice, of what was chosen."""
    symbol, child = located.production.body[dot], located.steps[dot].links[0][1]
    if not isinstance(symbol, NonTerminal):
        return key_of(symbol.term)[0] if isinstance(symbol.term, Compound) else "the word"
    if not (name := key_of(symbol.term)[0]).startswith("$"):
        return name
    assert isinstance(child, Edge)
    return (
        f'"{quote(located.task, child.table.origin, child.end)}"'
        if child.table.origin < child.end
        else "a goal"
    )


def _form(task: Task, term: Term) -> FeatureLayout | Domain | None:
    codec = task.program.codec
    return codec.forms.get(key_of(term)) if isinstance(codec, FeatureCodec) else None


def _feature(task: Task, category: Term, place: int) -> list[str]:
    """The name of a category's argument, if it has one."""
    codec = task.program.codec
    layout = codec.categories.get(key_of(category)[0]) if isinstance(codec, FeatureCodec) else None
    return list(layout.features[place : place + 1]) if layout else []


def _innermost(task: Task, wanted: Term, found: Term, path: list[str]) -> tuple[Term, Term]:
    """The values that clash inside two feature structures. The features on the way are added to `path`."""
    while key_of(wanted) == key_of(found) and isinstance(layout := _form(task, wanted), FeatureLayout):
        pairs = zip(layout.features, args_of(wanted), args_of(found), strict=False)
        clash = next((each for each in pairs if not unify(each[1], each[2], {})), None)
        if clash is None:
            break
        feature, wanted, found = clash
        path.append(feature)
    return wanted, found


def _valued(task: Task, path: list[str], value: Term) -> str:
    return f"{'.'.join(path)}={written(task, value)}" if path else written(task, value)
