"""Side effects, judged by the goals that can be called.

    v --> [W], { member(W, [see, write]) }.        % none: `see` is only a word here
    v --> [W], { maplist(write, [W]) }.            % maplist/2 calls write/1

The call graph follows the arguments that meta-predicates run, the user's own among them. Where a goal is
only known at run time, whatever the program names in an argument may be called.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydcg.grammar.control import construction
from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import (
    Body,
    Call,
    Clause,
    Directive,
    Goal,
    Item,
    NonTerminal,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.model import CONS, Compound, Key, Term, Var, args_of, key_of, operands, subterms, unqualified

_GLOBAL_STATE = """
    flag get_flag set_flag recorda recordz gensym reset_gensym set_prolog_flag create_prolog_flag op
    char_conversion consult ensure_loaded use_module load_files set_output set_input set_stream tell see open
    debug nodebug thread_create setenv working_directory chdir on_signal set_random
"""
GLOBAL_STATE = frozenset(_GLOBAL_STATE.split())
"""Predicates that change something which all the modules in a process share."""
OUTPUT = re.compile("write|print|portray|format|listing|ansi_|nl$|tab$|put_(char|code|byte)|put$")
PRINTING = frozenset(
    [("nl", 0), ("format", 2)]
    + [(name, 1) for name in ("write", "writeln", "writeq", "print", "portray_clause", "format", "tab")]
)
"""Those that only write to the current output."""
_EFFECT = re.compile(
    "assert[az]?$|retract|abolish|erase|read|get0?$|(get|peek)_(char|code|byte|string|single|time)|nb_"
    "|b_set|setarg|random|maybe|setrand|shell|process_|sleep|halt|abort|told|seen|close|flush_|ttyflush"
    "|(delete|rename|copy|make)_(file|directory)|tmp_file|http_|thread_|engine_|shift|trie_|ht_|time$"
)
"""How the names begin of the other predicates with side effects."""
_HARMLESS = frozenset(["nb_getval", "nb_current", "read_term_from_atom", "write_length"])
_CHANGING_FUNCTIONS = frozenset(["random", "random_float", "cputime", "realtime"])
_ARITHMETIC = frozenset((name, 2) for name in ("is", "<", ">", "=<", ">=", "=:=", "=\\="))
_TEXT_SINKS = frozenset(["atom", "string", "codes", "chars"])

BODY = -1
"""In place of a number of arguments that a closure lacks: the term is run as the body of a rule."""
_META_PREDICATES = r"""
    ,:00 ;:00 |:00 ->:00 *->:00 \+:0 not:0 once:0 ignore:0 forall:00 findall:?0? findall:?0?? findnsols:??0?
    bagof:?0? setof:?0? aggregate:?0? aggregate:??0? aggregate_all:?0? aggregate_all:??0? ^:?0 foreach:00
    catch:0?0 catch_with_backtrace:0?0 call_cleanup:00 setup_call_cleanup:000 assertion:0 freeze:?0 when:?0
    limit:?0 offset:?0 order_by:?0 distinct:0 distinct:?0 call_nth:0? call_residue_vars:0? tnot:0 apply:0?
    call_with_depth_limit:0?? call_with_inference_limit:0?? call_with_time_limit:?0 with_output_to:?0
    maplist:1? maplist:2?? maplist:3??? maplist:4???? include:1?? exclude:1?? convlist:2?? partition:1???
    partition:2???? foldl:3??? foldl:4???? foldl:5????? scanl:3??? predsort:3?? max_member:2?? min_member:2??
    map_list_to_pairs:2?? map_assoc:1? map_assoc:2?? mapargs:2?? mapsubterms:2?? if_:100 tfilter:2??
    phrase:/? phrase:/?? call_dcg:/?? phrase_from_file:/? sequence:3??? sequence:3/??? sequence:/3//???
    optional://?? foreach:0/?? foreach:0//??
"""
_RUNS: dict[Key, set[tuple[int, int]]] = {
    (name, len(marks)): {(i, BODY if m == "/" else int(m)) for i, m in enumerate(marks) if m != "?"}
    for name, _, marks in (entry.rpartition(":") for entry in _META_PREDICATES.split())
}
"""The places that each library predicate runs, with the number of arguments that it adds."""
_BODY_CONTROL = frozenset([(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1)])


class Callee(NamedTuple):
    """The rules of a nonterminal, or a predicate."""

    key: Key
    has_rules: bool = False


ANYTHING = Callee(("call", 1))
"""A goal that is known only at run time."""


def is_effect(name: str) -> bool:
    """Whether the built-in or library predicates of this name have side effects."""
    return name not in _HARMLESS and (name in GLOBAL_STATE or bool(OUTPUT.match(name) or _EFFECT.match(name)))


def calls_of(program: Program) -> "CallGraph":
    return derived(program, CallGraph)


class CallGraph:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._runs: dict[Callee, set[tuple[int, int]]] = {}  # as `_RUNS`, for the program's own
        self._definitions: dict[Callee, list[Rule | Clause]] = {}
        self._definitions.update((Callee(key, True), []) for key in program.gaps)
        for key, rules in program.rules.items():
            self._definitions[Callee(key, True)] = [rule for rule in rules if not _only_words(rule)]
        for key, clauses in program.clauses.items():
            self._definitions[Callee(key)] = [clause for clause in clauses if clause.body != "true"]
        for key in declarations(program):
            self._definitions.setdefault(Callee(key), [])
        self._unsettled = True
        while self._unsettled:
            self._unsettled = False
            self._graph = {each: self._callees(each) for each in self._definitions}
        if declarations(program) or any(ANYTHING in callees for callees in self._graph.values()):
            self._add_unknown_calls()
        self._effects = self._spread_effects()

    def effect(self, body: Body) -> Key | None:
        """A predicate with side effects that the body may come to call."""
        return next(filter(None, map(self._effect, self._called(body))), None)

    def effects(self, body: Body) -> set[Key]:
        """All such predicates."""
        outside = (callee for callee in self.callees(body) if callee not in self._graph)
        return {callee.key for callee in outside if self._effect(callee)}

    def callees(self, body: Body) -> list[Callee]:
        """All that the body may come to call, once for each place that calls it."""
        callees = list(self._called(body))
        for caller in closure(callees, lambda callee: self._graph.get(callee, ())):
            callees += self._graph.get(caller, ())
        return callees

    def predicates(self) -> set[Key]:
        """All that any rule or clause may call, and that the program does not define."""
        called = {callee for caller in self._definitions for callee in self._graph[caller]}
        reached = closure(called, lambda callee: self._graph.get(callee, ()))
        return {callee.key for callee in reached if callee not in self._graph}

    def _effect(self, callee: Callee) -> Key | None:
        if callee in self._graph:
            return self._effects.get(callee)
        program, key = self._program, callee.key
        unseen = callee == ANYTHING or (key in program.imported and derived(program, _loads_files))
        return key if key not in program.functions and (unseen or is_effect(key[0])) else None

    def _spread_effects(self) -> dict[Callee, Key]:
        callers: dict[Callee, list[Callee]] = {}
        for caller, callees in self._graph.items():
            for callee in callees:
                callers.setdefault(callee, []).append(caller)
        effects = {each: key for each in callers if each not in self._graph and (key := self._effect(each))}
        for callee in closure(list(effects), lambda each: callers.get(each, ())):
            for caller in callers.get(callee, ()):
                effects.setdefault(caller, effects[callee])
        return effects

    def _add_unknown_calls(self) -> None:
        """`ANYTHING` calls all that is named as data, and so may a clause that is asserted."""
        program = self._program
        data = list(subterms([arg for item in program.items for arg in _arguments(item)]))
        names = {key_of(part)[0] for part in data if isinstance(part, str | Compound)}
        own = [callee for callee in self._definitions if callee.key[0] in names]
        foreign = sorted(filter(is_effect, names.difference(callee.key[0] for callee in own)))
        self._graph[ANYTHING] = [*own, *(Callee((name, 1)) for name in foreign)]
        if names & {":-", "-->"}:
            for key, (kind, _) in declarations(program).items():
                if kind != "table":
                    self._graph[Callee(key)].append(ANYTHING)

    def _callees(self, caller: Callee) -> list[Callee]:
        found: list[Callee] = []
        for item in self._definitions[caller]:
            body = item.body + item.pushback if isinstance(item, Rule) else (Goal(item.body),)
            found += self._called(body, caller, args_of(item.head))
        return found

    def _called(self, body: Body, caller: Callee = ANYTHING, head: Iterable[Term] = ()) -> Iterator[Callee]:
        """What the body calls itself. A variable that is an argument of the head is the caller's to name."""
        parts = (part for part in elements(body) if isinstance(part, Goal | Call | NonTerminal))
        pending = [(part.term, 0 if isinstance(part, Goal) else BODY) for part in parts][::-1]
        certain = {id(goal) for part in body if isinstance(part, Goal) for goal in operands(part.term, ",")}
        closures: dict[Term, Term] = {}
        while pending:
            term, more = pending.pop()
            if id(term) in certain:
                _note_closure(term, closures)
            if isinstance(term := unqualified(term), Var) and term in closures:
                pending.append((closures[term], more))
            elif isinstance(term, Var):
                places = {(place, more) for place, arg in enumerate(head) if arg is term}
                self._note_runs(caller, places)
                yield from () if places else (ANYTHING,)
            elif isinstance(term, str | Compound):
                callees, inner = self._step(term, more)
                yield from callees
                pending += inner[::-1]

    def _note_runs(self, caller: Callee, places: set[tuple[int, int]]) -> None:
        if not places <= self._runs.get(caller, set()):
            self._runs.setdefault(caller, set()).update(places)
            self._unsettled = True

    def _step(self, term: str | Compound, more: int) -> tuple[list[Callee], list[tuple[Term, int]]]:
        """What a term with `more` arguments calls, and the terms that it runs in turn."""
        (name, given), args = key_of(term), args_of(term)
        if more == BODY and (name, given) in _BODY_CONTROL:
            return [], [(arg, BODY) for arg in args]
        if more == BODY and name in ("{}", CONS):
            return [], [(arg, 0) for arg in args if name == "{}"]
        key = name, given + (2 if more == BODY else more)
        if callees := self._own(key, more == BODY):
            runs = [run for callee in callees for run in self._runs.get(callee, ())]
        elif name == "call" and args:
            return [], [(args[0], key[1] - 1)]
        elif name in (">>", "\\", "^") and args:  # a lambda's parameters take some of the arguments
            return [Callee(key)], [(args[-1], 0)]
        elif key == ("phrase", 3) and given == 1:
            return [], [(args[0], BODY)]
        else:
            callees, runs = _library_calls(key, args), list(_RUNS.get(key, ()))
            if key == ("with_output_to", 2) and given == 2:
                return callees, [(goal, 0) for goal in operands(args[1], ",") if not _prints(goal)]
        return callees, [(args[place] if place < given else Var(), adds) for place, adds in sorted(runs)]

    def _own(self, key: Key, as_body: bool) -> list[Callee]:
        program, nonterminal = self._program, (key[0], key[1] - 2)
        is_own = as_body and (nonterminal in program.rules or nonterminal in program.gaps)
        named = [nonterminal] if is_own else program.nonterminals_called(key)
        own = [Callee(each, True) for each in named]
        return [*own, Callee(key)] if key in program.clauses or key in declarations(program) else own


def _library_calls(key: Key, args: tuple[Term, ...]) -> list[Callee]:
    if key == ("format", 3) and args and isinstance(args[0], Compound) and args[0].name in _TEXT_SINKS:
        return []
    if key in _ARITHMETIC:
        changing = (part for part in subterms(list(args)) if key_of(part)[0] in _CHANGING_FUNCTIONS)
        return [Callee(("random", 1)) for _ in changing]
    return [Callee(key)]


def _note_closure(goal: Term, closures: dict[Term, Term]) -> None:
    """After `G =.. [Name, X]`, G calls what `call(Name, X)` would."""
    match construction(goal):
        case (Var() as term, str() | Var() as name, arguments) if name is not term and name not in closures:
            closures[term] = Compound("call", (name, *arguments))


def _prints(goal: Term) -> bool:
    return key_of(goal) in PRINTING or key_of(goal) in (("write_canonical", 1), ("write_term", 2))


def _only_words(rule: Rule) -> bool:
    return not rule.pushback and all(type(part) is Terminal for part in rule.body)


def _arguments(item: Item) -> Iterator[Term]:
    """The terms in a rule or clause that could become a goal."""
    if isinstance(item, Directive):
        return
    pending = [item.head]
    if isinstance(item, Clause):
        pending.append(item.body)
    else:
        pending += (part.term for part in elements(item.body) if isinstance(part, Goal | Call | NonTerminal))
    for term in pending:
        if key_of(term) in _BODY_CONTROL:
            pending += args_of(term)
        else:
            yield from args_of(term)


def _loads_files(program: Program) -> bool:
    """Whether the program imports from a file that only Prolog has read."""
    goals = (part for directive in program.directives for part in subterms(directive.goal))
    return any(
        key_of(goal)[0] in ("consult", "ensure_loaded", "use_module", "load_files")
        and any(key_of(file) != ("library", 1) for file in args_of(goal)[:1])
        for goal in goals
    )
