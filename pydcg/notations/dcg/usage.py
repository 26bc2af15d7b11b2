"""Which nonterminals a program calls, which it leaves to Prolog, and whether loading it may add clauses."""

from collections.abc import Iterator

from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import EXPANSIONS, declarations
from pydcg.grammar.rules import Body, Clause, Goal, NonTerminal, Rule, Terminal, elements
from pydcg.notations.dcg import imports, scryer
from pydcg.notations.dcg.asserted_rules import ASSERTS, asserted_key
from pydcg.notations.dcg.directives import FEATURE_DIRECTIVES, conjuncts, feature_directives
from pydcg.notations.dcg.libraries import is_system_predicate
from pydcg.terms.model import Compound, Key, Term, key_of, subterms, unqualified
from pydcg.terms.precedence import BLOCK

_LOADING = {name for name, _ in imports.LOADERS}
DECLARING = {
    *_LOADING,
    *(name for name, _ in FEATURE_DIRECTIVES),
    *("module", "op", "set_prolog_flag", "style_check", "meta_predicate", "module_transparent", "public"),
    *("dynamic", "discontiguous", "multifile", "table", "thread_local", "volatile"),
}
_CHANGING_CLAUSES = {
    *_LOADING,
    *ASSERTS,
    *("retract", "retractall", "abolish", "erase"),
    *("compile_aux_clauses", "copy_predicate_clauses"),
}


def calls(program: Program) -> dict[Key, NonTerminal]:
    """The first call to each nonterminal."""
    return derived(program, _calls)


def _calls(program: Program) -> dict[Key, NonTerminal]:
    first: dict[Key, NonTerminal] = {}
    for body in _bodies(program):
        for element in body:
            if type(element) is NonTerminal:
                term = element.term
                first.setdefault((term, 0) if type(term) is str else key_of(term), element)
            elif type(element) is not Terminal:
                for inner in elements((element,)):
                    if isinstance(inner, NonTerminal):
                        first.setdefault(key_of(inner.term), inner)
    return first


def _bodies(program: Program) -> Iterator[Body]:
    for item in program.items:
        if type(item) is Rule:
            yield item.body + item.pushback
    if program.start:
        yield program.start.body


def unsupplied(program: Program) -> dict[Key, NonTerminal]:
    """The calls that no rule, clause, declaration or extraposition in the file answers."""
    missing = {key: call for key, call in calls(program).items() if key not in program.rules}
    if not missing:
        return missing
    predicates = _own_predicates(program) | set(declarations(program))
    return {
        (name, arity): call
        for (name, arity), call in missing.items()
        if (name, arity + 2) not in predicates and (name, arity) not in program.gaps
    }


def _own_predicates(program: Program) -> set[Key]:
    qualified = program.clauses.get((":", 2), ())
    return {*program.clauses, *(key_of(unqualified(clause.head)) for clause in qualified)}


def asserted(program: Program) -> set[Key]:
    """The predicates that some goal gives a clause by name."""
    return derived(program, _asserted)


def _asserted(program: Program) -> set[Key]:
    goals = [*(directive.goal for directive in program.directives), *_goals(program)]
    return {key for part in subterms(goals) if isinstance(part, Compound) and (key := asserted_key(part))}


def _goals(program: Program) -> list[Term]:
    goals = [item.body for item in program.items if isinstance(item, Clause)]
    return goals + [
        each.term for body in _bodies(program) for each in elements(body) if isinstance(each, Goal)
    ]


def without_features(term: Term) -> Term:
    """`np` for `np[agr=A]`."""
    return term.args[1] if isinstance(term, Compound) and key_of(term) == (BLOCK, 2) else term


def has_features(program: Program) -> bool:
    """Whether some categories are not known until the program's named features are expanded."""
    return (BLOCK, 2) in program.rules or bool(feature_directives(program))


def left_to_prolog(program: Program) -> set[Key]:
    """The predicates outside the file that stand in for nonterminals, as `select/3` for `select(X)`."""
    if has_features(program):
        return set()
    keys = {(name, arity + 2) for name, arity in unsupplied(program)} - program.imported
    if keys and not all(imports.find_library(name) for name in program.libraries - {scryer.MARK}):
        return keys  # a library that cannot be read may define any of them
    return set(filter(is_system_predicate, keys))


def is_opaque(program: Program) -> bool:
    """Whether a hook or a directive of the file may add or rewrite clauses as it loads."""
    if any(name in EXPANSIONS for name, _ in _own_predicates(program)):
        return True
    goals = [goal for directive in program.directives for goal in conjuncts(directive.goal)]
    commands = [
        goal for goal in goals if key_of(goal)[0] not in DECLARING or key_of(goal) == ("load_files", 2)
    ]
    if not commands:
        return False
    if not program.imported.isdisjoint(_mentioned(commands)):
        return True
    commands += _goals(program)
    return any(name in _CHANGING_CLAUSES for name, _ in _mentioned(commands))


def _mentioned(goals: list[Term]) -> set[Key]:
    """Every name and arity in the goals, since any of them may be called through `maplist` and the like."""
    return {key_of(part) for part in subterms(goals) if isinstance(part, str | Compound)}
