"""First rules that are plainly no start: the lines of a message, or a small part of the grammar."""

from collections.abc import Sequence

from pydcg.grammar.analysis import passed_bodies
from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Goal, NonTerminal, Rule, Terminal, elements
from pydcg.notations.dcg.directives import HEADERS, indicated_key, members
from pydcg.terms.model import CONS, NIL, Compound, Key, String, Term, args_of, key_of, subterms

_MOST_ROOTS = 50


def first_nonterminal(rules: Sequence[Rule]) -> Key | None:
    """The first that makes no lines for `print_message/2`: nobody types `['bad ~w'-[W]]`."""
    messages: set[Key] = set()
    for rule in rules:
        if any(type(each) is Terminal and _is_message_line(each.term) for each in elements(rule.body)):
            messages.add(key_of(rule.head))
        elif key_of(rule.head) not in messages:
            return key_of(rule.head)
    return key_of(rules[0].head) if rules else None


def _is_message_line(word: Term) -> bool:
    match word:
        case Compound("-", (str() | String() as text, arguments)):
            return "~" in str(text) and (arguments is NIL or key_of(arguments) == (CONS, 2))
    return False


def better_start(program: Program) -> Key | None:
    """The likely start, if the first nonterminal is not exported, serves another, or is a mere word list."""
    first, *others = program.rules
    exported = [key for key in _exported(program) if key in program.rules]
    if exported and first not in exported:
        return exported[0]
    graph = {key: _mentioned(program, key) for key in program.rules}
    used = {callee for caller, callees in graph.items() for callee in callees if callee != caller}
    roots = [key for key in others if key not in used and key not in program.borrowed][:_MOST_ROOTS]
    reach = {root: closure([root], graph.__getitem__) for root in roots}
    callers = [root for root in roots if first in reach[root]]
    larger = [root for root in roots if len(reach[root]) > 1] if graph[first] <= {first} else []
    return max(callers or larger, key=lambda root: len(reach[root]), default=None)


def _exported(program: Program) -> list[Key]:
    headers = (args_of(each.goal)[1] for each in program.directives if key_of(each.goal) in HEADERS)
    keys = (indicated_key(entry) for exports in headers for entry in members(exports))
    return [(key[0], key[1] - 2) for key in keys if key]


def _mentioned(program: Program, key: Key) -> set[Key]:
    """The nonterminals that its rules call, pass on, or give to `phrase`."""
    found: set[Key] = set()
    for element in (each for rule in program.rules[key] for each in elements(rule.body)):
        found.update(passed_bodies(program).named(element))
        if isinstance(element, NonTerminal):
            found.add(key_of(element.term))
        elif isinstance(element, Goal):
            phrases = (
                part for part in subterms(element.term) if key_of(part) in (("phrase", 2), ("phrase", 3))
            )
            found.update(key_of(args_of(part)[0]) for part in phrases)
    return found & program.rules.keys()
