r"""Over-approximation: a flat grammar that allows all that a procedural one does, and maybe more.

What a cut or a negation does may depend on words that have yet to come, so those are left out. Goals stay,
and so does a cut that follows only goals:

    n(0) --> !.                                 n(0) --> [].
    n(N) --> \+ [b], [_], {M is N-1}, n(M).     n(N) --> {\+ N = 0}, [_], {M is N-1}, n(M).

A goal that causes or sees side effects becomes `SIDE_EFFECT`, whose bindings are unknown. A nonterminal
with no rules to read stands for any text, unless stand_ins.py has it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.grammar.analysis import branches, called
from pydcg.grammar.control import sequences, spelled_out
from pydcg.grammar.effects import OUTPUT, calls_of
from pydcg.grammar.flatten import as_flat, as_pure
from pydcg.grammar.graph import closure
from pydcg.grammar.library import BASICS, HIGHER_ORDER
from pydcg.grammar.productions import SIDE_EFFECT, Production, PureGrammar
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import (
    declarations,
    global_faults,
    impurity,
    is_dynamic,
    predicates_reached,
    procedural_call,
    redefines,
)
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Cut,
    Element,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
    general,
)
from pydcg.notations.dcg.asserted_rules import asserted_key
from pydcg.terms.model import (
    NIL,
    Compound,
    Key,
    Term,
    Var,
    args_of,
    chain,
    compound,
    key_of,
    split_list,
    subterms,
    variables,
)
from pydcg.terms.unify import rename
from pydcg.tools.deduction.stand_ins import PREFIX, stand_ins

ANY_TEXT = (Goal(SIDE_EFFECT), NonTerminal("$any"))
BODY, RUN, CALL = "$body", "$run", "$call"
"""The nonterminals that run a body, one that is known to be bound, and a closure."""
_PROLOG = "$prolog"
"""Hides a goal from the flattener, which would make a unit of some."""
_SEE_STATE = frozenset(["nb_getval", "b_getval", "nb_current", "recorded", "clause", "current_op"])
_BIND_NOTHING = frozenset(["assert", "asserta", "assertz", "retractall", "nb_setval", "b_setval", "debug"])


@dataclass(eq=False)
class Approximation(PureGrammar):
    """It has no units. Unless it is `relaxed`, it allows just what the real grammar does."""

    relaxed: bool = False


def is_relaxed(grammar: PureGrammar) -> bool:
    return isinstance(grammar, Approximation) and grammar.relaxed


def over_approximation(program: Program, start: Start) -> PureGrammar | None:
    """The grammar itself if it is pure, or None if not even its rules can be known without running it."""
    grammar = as_pure(program, start)
    return grammar if isinstance(grammar, PureGrammar) else derived(start, _approximate, program)


def required_approximation(program: Program, start: Start) -> PureGrammar:
    """The same, or an error that says why there is none."""
    if program.formalism:
        message = (
            f"{program.source.path} is for the {program.formalism.parser} parser, which only reads sentences"
        )
        raise UnsupportedGrammarError(Diagnostic(None, message))
    if grammar := over_approximation(program, start):
        return grammar
    fault = impurity(program, start)
    assert fault
    message = f"{fault.message}, so only Prolog can tell what the sentences are"
    hint = "Try pydcg query with --goal 'length(Words, _), phrase(START, Words)'."
    raise UnsupportedGrammarError(Diagnostic(fault.position, message, hint))


def _approximate(start: Start, program: Program) -> Approximation | None:
    if any(global_faults(program)):
        return None
    approximator = _Approximator(program, start)
    looser = Start(approximator.body(spelled_out(program, start.body)), start.variables)
    rules = approximator.rules_under(looser.body)
    clauses = [each for key in approximator.pure_predicates for each in program.clauses[key]]
    flat = as_flat(Program(program.source, [*rules, *clauses], extraposition=program.extraposition), looser)
    if not isinstance(flat, PureGrammar) or flat.units:
        return None
    productions = list(map(_unhidden, flat.productions))
    return Approximation(
        program, start, productions, flat.clauses, flat.threaded, relaxed=approximator.relaxed
    )


def _unhidden(production: Production) -> Production:
    hidden = [type(each) is Goal and key_of(each.term) == (_PROLOG, 1) for each in production.body]
    if not any(hidden):
        return production
    pairs = zip(production.body, hidden, strict=True)
    return replace(
        production, body=tuple(replace(s, term=args_of(s.term)[0]) if hide else s for s, hide in pairs)
    )


class _Approximator:
    def __init__(self, program: Program, start: Start) -> None:
        self._program = program
        self._start = start
        self._has_effects = bool(calls_of(program).effect(start.body))
        self.pure_predicates: dict[Key, None] = {}
        self.relaxed = False

    def rules_under(self, body: Body) -> list[Rule]:
        found: list[Rule] = []

        def visit(key: Key) -> Iterator[Key]:
            found.extend(rules := list(self._rules(key)))
            return (callee for rule in rules for callee in called(rule.body))

        closure(called(body), visit)
        return found

    def _rules(self, key: Key) -> Iterator[Rule]:
        if key in self._program.rules or not key[0].startswith(PREFIX):
            yield from self._committed(self._program.rules.get(key, []))
            return
        self.relaxed = True
        own = [replace(rule, position=None) for rule in stand_ins().rules.get(key, ())]
        if key[0] in (RUN, CALL):
            own += self._closures(*key)
        for rule in own:
            body = self.body(spelled_out(stand_ins(), rule.body))
            yield replace(rule, body=_unplaced(body))

    def _closures(self, runner: str, arity: int) -> Iterator[Rule]:
        """`'$call'(np(A), B) --> np(A, B)`, for each nonterminal that the program names in an argument."""
        program = self._program
        more = [Var() for _ in range(arity - 1)]
        known = {*program.rules, *((n, a - 2) for n, a in (*program.clauses, *program.imported))}
        for name, given in derived(self._start, _named_as_data, program):
            if (name, given + len(more)) in known and name not in _CONTROL:
                passed = general((name, given))
                call = NonTerminal(compound(name, [*args_of(passed), *more]))
                yield Rule(Compound(runner, (passed, *more)), (call,))
        for unknown in (">>", "^", ":") if runner == CALL else ():
            yield Rule(Compound(runner, (general((unknown, 2)), *more)), ANY_TEXT)

    def _committed(self, rules: list[Rule]) -> Iterator[Rule]:
        """The rules of one nonterminal. Each begins by testing that no earlier one has come to its cut."""
        cuts: list[tuple[Term, list[Term]]] = []
        for rule in rules:
            if not cuts and all(type(part) is Terminal for part in rule.body):
                yield rule
                continue
            for body in sequences(spelled_out(self._program, rule.body)):
                head, guards = _guarded(rule.head, cuts)
                tests = list(takewhile(self._is_test, body))
                if body[len(tests) :] and isinstance(body[len(tests)], Cut):
                    goals = [each.term for each in tests if isinstance(each, Goal)]
                    cuts.append((rule.head, goals))
                    first = [Goal(Compound("once", (chain(goals, ","),)), tests[0].position)] if goals else []  # type: ignore[union-attr]
                    body = (*first, *body[len(tests) + 1 :])
                yield replace(rule, head=head, body=self.body((*guards, *body)))

    def _is_test(self, element: Element) -> bool:
        return isinstance(element, Goal) and not self._is_stateful(element)

    def body(self, body: Body) -> Body:
        parts = tuple(part for element in body for part in self._element(element))
        # dif/2 waits for its arguments, so it is tried again when the rule has bound what it can.
        again = (part for each in body if self._is_dif(each) for part in self._element(each))
        return (*parts, *again)

    def _is_dif(self, element: Element) -> bool:
        is_named = isinstance(element, Goal) and key_of(element.term) == ("dif", 2)
        return is_named and not redefines(self._program, ("dif", 2))

    def _element(self, element: Element) -> Body:
        match element:
            case Terminal():
                return (element,)
            case NonTerminal():
                return self._nonterminal(element)
            case Goal():
                return self._goal(element)
            case Call():
                return self._call(element)
            case Not(body, position) if body and all(map(self._is_test, body)):
                return self._goal(Goal(Compound("\\+", (_conjunction(body),)), position))
            case Conditional(test, then, otherwise, False) if test and all(map(self._is_test, test)):
                taken = (Goal(Compound("once", (_conjunction(test),))), *then)
                others = [(Not(test), *otherwise)] if otherwise is not None else []
                return (Choice(tuple(map(self.body, [taken, *others]))),)
            case Choice() | Conditional():
                self.relaxed |= isinstance(element, Conditional)
                return (Choice(tuple(map(self.body, branches(element)))),)
        self.relaxed = True
        return ()

    def _goal(self, goal: Goal) -> Body:
        program, term = self._program, goal.term
        if not procedural_call(program, term):
            self.pure_predicates |= dict.fromkeys(predicates_reached(program, term))
            return (goal,)
        if term == SIDE_EFFECT or self._is_stateful(goal):
            self.relaxed = True
            name = key_of(term)[0]
            is_built_in = not redefines(program, key_of(term))
            if is_built_in and (name in _BIND_NOTHING or (OUTPUT.match(name) and len(args_of(term)) < 3)):
                return ()
            term = SIDE_EFFECT
        self.relaxed |= self._is_dif(goal)
        return (replace(goal, term=Compound(_PROLOG, (term,))),)

    def _is_stateful(self, goal: Goal) -> bool:
        """Whether the goal causes side effects, or could tell that another has."""
        if not self._has_effects:
            return False
        program = self._program
        return bool(calls_of(program).effect((goal,))) or not derived(program, _stateful_names).isdisjoint(
            _names(goal.term)
        )

    def _call(self, call: Call) -> Body:
        term = call.term
        items, tail = split_list(term)
        if items and tail is not NIL:
            return (*map(Terminal, items), NonTerminal(Compound(BODY, (tail,))))
        if key_of(term)[0] != "call" or not args_of(term)[1:]:
            return (NonTerminal(Compound(BODY, (term,))),)
        passed, *more = args_of(term)
        if isinstance(passed, Var) or key_of(passed)[0] in (">>", "^", ":"):
            bound = Goal(Compound(_PROLOG, (Compound("nonvar", (passed,)),)))
            unbound = Goal(Compound(_PROLOG, (Compound("var", (passed,)),)))
            run = NonTerminal(Compound(CALL, args_of(term)))
            return (Choice(((bound, run), (unbound, *self.body(ANY_TEXT)))),)
        return self._nonterminal(NonTerminal(compound(key_of(passed)[0], [*args_of(passed), *more])))

    def _nonterminal(self, call: NonTerminal) -> Body:
        program = self._program
        name, arity = key = key_of(call.term)
        predicate = name, arity + 2
        if program.shares_predicate(key) and (predicate in program.clauses or is_dynamic(program, predicate)):
            return self.body(ANY_TEXT)
        is_foreign = predicate in program.imported or program.opaque or key == ("phrase", 1)
        if key in program.rules or key in program.gaps or name.startswith(PREFIX) or not is_foreign:
            return (call,)
        library = "dcg/basics" if key in BASICS else "dcg/high_order" if key in HIGHER_ORDER else None
        if (library in program.libraries or name == "phrase") and (PREFIX + name, arity) in stand_ins().rules:
            return (replace(call, term=compound(PREFIX + name, args_of(call.term))),)
        return self.body(ANY_TEXT)


_CONTROL = frozenset([",", ";", "|", "->", "*->", "\\+", "{}", "!", "call"])


def _unplaced(body: Body) -> Body:
    """A stand-in's goals are none of the user's, so no message may point at them."""
    return tuple(
        Choice(tuple(map(_unplaced, part.branches)))
        if isinstance(part, Choice)
        else replace(part, position=None)
        if isinstance(part, Goal)
        else part
        for part in body
    )


def _conjunction(goals: Body) -> Term:
    return chain([each.term for each in goals if isinstance(each, Goal)], ",")


def _guarded(head: Term, cuts: list[tuple[Term, list[Term]]]) -> tuple[Term, Body]:
    """The tests must see the call as it came, so the head is matched after them. They leave trees alone."""
    if not cuts:
        return head, ()
    call = args_of(general(key_of(head)))
    guards = []
    for earlier, goals in cuts:
        earlier, *goals = rename([earlier, *goals])
        pairs = list(zip(call, args_of(earlier), strict=True))
        matches = [
            Compound("=", (given, wanted))
            for place, (given, wanted) in enumerate(pairs)
            if not isinstance(wanted, Var)
            or wanted in variables(*goals, *(arg for n, (_, arg) in enumerate(pairs) if n != place))
        ]
        guards.append(Goal(Compound("\\+", (chain([*matches, *goals] or ["true"], ","),))))
    equations = (Goal(Compound("=", pair)) for pair in zip(call, args_of(head), strict=True))
    return compound(key_of(head)[0], call), (*guards, *equations)


def _names(term: Term) -> Iterator[str]:
    return (key_of(part)[0] for part in subterms(term) if isinstance(part, str | Compound))


def _stateful_names(program: Program) -> set[str]:
    """The predicates and nonterminals whose answers a side effect may change, and any that name them."""
    users: dict[str, set[str]] = {}
    for item in program.items:
        if isinstance(item, Rule | Clause):
            for name in _names([item.body] if isinstance(item, Clause) else _terms(item.body)):
                users.setdefault(name, set()).add(key_of(item.head)[0])
    changing = (name for (name, _), (kind, _) in declarations(program).items() if kind != "table")
    defined = {name for name, _ in (*program.clauses, *program.imported, *program.rules)}
    asserted = (
        key[0]
        for item in program.items
        if isinstance(item, Rule | Clause)
        for part in subterms([item.body] if isinstance(item, Clause) else _terms(item.body))
        if isinstance(part, Compound) and (key := asserted_key(part))
    )
    seeds = [*changing, *_SEE_STATE, *(name for name in asserted if name not in defined)]
    return set(closure(seeds, lambda name: users.get(name, ())))


def _terms(body: Body) -> list[Term]:
    return [part.term for part in elements(body) if isinstance(part, NonTerminal | Goal | Call)]


def _named_as_data(start: Start, program: Program) -> list[Key]:
    terms = _terms(start.body)
    for item in program.items:
        if isinstance(item, Rule | Clause):
            terms += [item.head, *([item.body] if isinstance(item, Clause) else _terms(item.body))]
    data = subterms([arg for term in terms for arg in args_of(term)])
    return list(dict.fromkeys(key_of(part) for part in data if isinstance(part, str | Compound)))
