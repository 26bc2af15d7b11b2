"""Removing left recursion with the left-corner transform (Rosenkrantz and Lewis 1970; Moore 2000).

A left-recursive rule begins with a phrase of its own kind, its left corner. The new rules read a
phrase that is not recursive, and then extend it for as long as they can:

    e --> e, [+, n].     ⇒  e --> [n], e_rest.
    e --> [n].              e_rest --> [+, n], e_rest.
                            e_rest --> [].

Nonterminals that recurse through one another get an `a_after_b` for each pair. The helpers carry the
arguments of the phrase found so far and those of the phrase that is wanted, so every sentence keeps
its number of parses and their bindings. Hidden left recursion, as in `a --> x, a, [b]` with a nullable
`x`, is first brought out by splitting `x` into `x_empty` and `x_nonempty`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Literal, NamedTuple

from pydcg.errors import Diagnostic
from pydcg.grammar.analysis import called, cyclic, left_corners, leftmost, may_be_empty, nullable
from pydcg.grammar.control import has_cut
from pydcg.grammar.graph import cycles
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import impurity
from pydcg.grammar.rules import Body, Choice, Element, Goal, Item, NonTerminal, Rule, Terminal
from pydcg.terms.model import Key, Term, Var, args_of, compound, key_of, variables


class _ObstacleError(Exception):
    """A rule, and the reason why its group has to stay as it is."""


class _Alternative(NamedTuple):
    """One way through a rule: the recursive call that it begins with, if any, and what follows."""

    rule: Rule
    corner: Term | None
    rest: Body


class _FreshNames:
    """Names that no nonterminal or predicate of the program has."""

    def __init__(self, program: Program) -> None:
        self._taken = {name for name, _ in (*program.rules, *program.clauses, *program.imported)}

    def make(self, stem: str) -> str:
        candidates = chain([stem], (f"{stem}{number}" for number in count(2)))
        name = next(name for name in candidates if name not in self._taken)
        self._taken.add(name)
        return name


def remove_left_recursion(program: Program) -> Program:
    """An equivalent program. Recursion that cannot be removed safely stays, and is named in `warnings`."""
    names = _FreshNames(program)
    settled: set[Key] = set()
    while group := next((each for each in _components(program) if settled.isdisjoint(each)), None):
        known = set(program.rules)
        try:
            program = _without_recursion(program, group, names)
        except _ObstacleError as obstacle:
            rule, reason = obstacle.args
            program = _remarked(program, rule, f"is still left-recursive: {reason}", "warning")
        settled.update(group, program.rules.keys() - known)
    return program


def _remarked(program: Program, rule: Rule, remark: str, severity: Literal["warning", "note"]) -> Program:
    name, arity = key_of(rule.head)
    diagnostic = Diagnostic(rule.position, f"{name}//{arity} {remark}", severity=severity)
    return replace(program, warnings=(*program.warnings, diagnostic))


def _components(program: Program) -> Iterator[list[Key]]:
    """The sets of nonterminals that are left corners of one another, each in the order of the file."""
    corners = derived(program, left_corners)
    order = {key: place for place, key in enumerate(program.rules)}
    for group in cycles({key: sorted(below) for key, below in corners.items()}):
        yield sorted(group, key=order.__getitem__)


def _without_recursion(program: Program, group: list[Key], names: _FreshNames) -> Program:
    rules = [rule for key in group for rule in program.rules[key]]
    _refuse_cuts(rules)
    recursive = (rule for rule in rules if _may_recurse(rule.body, group, program))
    if looping := next((rule for rule in recursive if key_of(rule.head) in derived(program, cyclic)), None):
        if not any(arity for _, arity in group):
            raise _ObstacleError(looping, "it can derive itself without reading a word")
        doubt = "is rewritten, but loops if its arguments let it derive itself without reading a word"
        program = _remarked(program, looping, doubt, "note")
    if hidden_in := next((rule for rule in rules if _hides(rule.body, group, program)), None):
        return _after_splitting(program, group, hidden_in, names)
    return _left_corner_transform(program, group, names, frozenset())


def _refuse_cuts(rules: Sequence[Rule]) -> None:
    for rule in rules:
        if has_cut(rule.body):
            raise _ObstacleError(rule, "its cut would mean something else in the new rules")


def _hides(body: Body, group: Sequence[Key], program: Program) -> bool:
    """Whether a recursive call can come after a nonterminal that read nothing."""
    for place, element in enumerate(body):
        if isinstance(element, Choice):
            return any(_hides(branch + body[place + 1 :], group, program) for branch in element.branches)
        if not isinstance(element, Goal):
            empty = isinstance(element, NonTerminal) and key_of(element.term) in nullable(program)
            return empty and _may_recurse(body[place + 1 :], group, program)
    return False


def _may_recurse(body: Body, group: Sequence[Key], program: Program) -> bool:
    return any(key in group for key in called(tuple(leftmost(body, nullable(program)))))


def _after_splitting(program: Program, group: list[Key], hidden_in: Rule, names: _FreshNames) -> Program:
    """Bring hidden left recursion into the open, then remove it."""
    splitter = _EmptySplitter(program, names)
    rules = splitter.rules(group)
    if splitter.unsplittable or _moves_fillers(program, splitter.split):
        raise _ObstacleError(hidden_in, "it hides behind a possibly empty phrase that is not plain rules")
    before = {frozenset(each) for each in _components(program)} - {frozenset(group)}
    program = _replaced(program, group, rules)
    for exposed in [each for each in _components(program) if frozenset(each) not in before]:
        program = _left_corner_transform(program, exposed, names, splitter.empty_keys)
    return program


def _moves_fillers(program: Program, keys: Sequence[Key]) -> bool:
    return not _gap_keys(program).isdisjoint(keys) or any(
        rule.extraposed or rule.pushback for key in keys for rule in program.rules[key]
    )


def _gap_keys(program: Program) -> set[Key]:
    symbols = (each.symbol for rules in program.rules.values() for rule in rules for each in rule.extraposed)
    return {key_of(symbol.term) for symbol in symbols if isinstance(symbol, NonTerminal)}


def _left_corner_transform(
    program: Program, group: list[Key], names: _FreshNames, empty_only: frozenset[Key]
) -> Program:
    program = _with_gaps_as_rules(program, group, names)
    alternatives: list[_Alternative] = []
    helpers: list[Rule] = []
    for rule in (rule for key in group for rule in program.rules[key]):
        body = rule.body
        if rule.extraposed or rule.pushback or rule.gap:
            helpers.append(_effect_rule(rule, names))
            body = (*body, NonTerminal(helpers[-1].head))
        alternatives += _alternatives(rule, (), body, group, program, empty_only)
    if all(each.corner is not None for each in alternatives):
        raise _ObstacleError(alternatives[0].rule, "every rule is recursive, so it derives nothing")
    return _replaced(program, group, [*_LeftCorners(group, alternatives, names).rules(), *helpers])


def _with_gaps_as_rules(program: Program, group: list[Key], names: _FreshNames) -> Program:
    """A gap is one more way to begin, so an extraposed `np` becomes `np_gap`, with `np --> np_gap`."""
    gaps = {key: names.make(f"{key[0]}_gap") for key in group if key in _gap_keys(program)}
    if not gaps:
        return program
    items: list[Item] = []
    for item in program.items:
        if isinstance(item, Rule) and item.extraposed:
            extraposed = (
                replace(each, symbol=_renamed(each.symbol, gaps[key_of(each.symbol.term)]))
                if isinstance(each.symbol, NonTerminal) and key_of(each.symbol.term) in gaps
                else each
                for each in item.extraposed
            )
            item = replace(item, extraposed=tuple(extraposed))
        items.append(item)
    for (name, arity), gap in gaps.items():
        args = _fresh("X", arity)
        items.append(Rule(compound(name, args), (NonTerminal(compound(gap, args)),)))
    return replace(program, items=items)


def _effect_rule(rule: Rule, names: _FreshNames) -> Rule:
    """An empty rule that extraposes or pushes back for `rule`, whose own end is about to move."""
    pushed = [
        part.term
        for part in (*(each.symbol for each in rule.extraposed), *rule.pushback)
        if hasattr(part, "term")
    ]
    head = compound(names.make(f"{key_of(rule.head)[0]}_end"), variables(*pushed))
    return replace(rule, head=head, body=(), probability=None)


def _alternatives(
    rule: Rule, before: Body, body: Body, group: list[Key], program: Program, empty_only: frozenset[Key]
) -> Iterator[_Alternative]:
    """`before` has been passed over. It reads nothing, so if it is pure it can follow the corner."""
    if not _may_recurse(body, group, program):
        yield _Alternative(rule, None, before + body)
        return
    first: Element = body[0]
    if isinstance(first, Choice):
        for branch in first.branches:
            yield from _alternatives(rule, before, branch + body[1:], group, program, empty_only)
    elif isinstance(first, Goal) or (
        isinstance(first, NonTerminal) and key_of(first.term) in empty_only.difference(group)
    ):
        yield from _alternatives(rule, (*before, first), body[1:], group, program, empty_only)
    elif (
        not isinstance(first, NonTerminal)
        or key_of(first.term) not in group
        or (before and impurity(program, Start(before)))
    ):
        raise _ObstacleError(rule, "a test comes before the recursive call, and must run first")
    else:
        yield _Alternative(rule, first.term, before + body[1:])


class _LeftCorners:
    """The new rules for one group. An argument that the recursion never changes is passed only once."""

    def __init__(self, group: list[Key], alternatives: list[_Alternative], names: _FreshNames) -> None:
        self._group = group
        self._alternatives = alternatives
        self._names = {
            (goal, found): names.make(f"{goal[0]}_rest" if goal == found else f"{goal[0]}_after_{found[0]}")
            for goal in group
            for found in group
        }
        steps = [
            (args_of(each.rule.head), args_of(each.corner))
            for each in alternatives
            if each.corner is not None
        ]
        self._constant = {
            place
            for place in range(min(arity for _, arity in group))
            if all(isinstance(head[place], Var) and head[place] is corner[place] for head, corner in steps)
        }

    def rules(self) -> Iterator[Rule]:
        for goal in self._group:
            for rule, corner, rest in self._alternatives:
                if corner is None:
                    wanted = self._wanted(goal, rule.head)
                    yield _like(rule, wanted, (*rest, NonTerminal(self._helper(wanted, rule.head))))
            for found in self._group:
                yield from self._continuations(goal, found)

    def _continuations(self, goal: Key, found: Key) -> Iterator[Rule]:
        for rule, corner, rest in self._alternatives:
            if corner is not None and key_of(corner) == found:
                wanted = self._wanted(goal, corner)
                yield _like(
                    rule, self._helper(wanted, corner), (*rest, NonTerminal(self._helper(wanted, rule.head)))
                )
        if found == goal:
            args = [Var() if at in self._constant else arg for at, arg in enumerate(_fresh("X", goal[1]))]
            done = compound(goal[0], args)
            yield Rule(self._helper(done, done), ())

    def _wanted(self, goal: Key, found: Term) -> Term:
        fresh = iter(_fresh("Out", goal[1] - len(self._constant)))
        return compound(
            goal[0], [args_of(found)[at] if at in self._constant else next(fresh) for at in range(goal[1])]
        )

    def _helper(self, wanted: Term, found: Term) -> Term:
        changing = [arg for place, arg in enumerate(args_of(wanted)) if place not in self._constant]
        return compound(self._names[key_of(wanted), key_of(found)], [*args_of(found), *changing])


def _like(rule: Rule, head: Term, body: Body) -> Rule:
    return Rule(head, body, rule.position, probability=rule.probability)


def _fresh(name: str, arity: int) -> list[Term]:
    return [Var(name if arity == 1 else f"{name}{number + 1}") for number in range(arity)]


def _replaced(program: Program, group: list[Key], rules: list[Rule]) -> Program:
    """The new rules stand where the group's first did, so the default start stays the same."""
    old = [isinstance(item, Rule) and key_of(item.head) in group for item in program.items]
    first = old.index(True)
    later = [item for item, gone in zip(program.items[first:], old[first:], strict=True) if not gone]
    return replace(program, items=[*program.items[:first], *rules, *later])


def _renamed(symbol: NonTerminal, name: str) -> NonTerminal:
    return replace(symbol, term=compound(name, args_of(symbol.term)))


class _EmptySplitter:
    """Splits nullable nonterminals into an empty and a non-empty half.

    `split` lists what had to be split. `unsplittable` says that some of it was not plain rules.
    """

    def __init__(self, program: Program, names: _FreshNames) -> None:
        self.split: list[Key] = []
        self.unsplittable = False
        self._program = program
        self._names = names
        self._nullable = nullable(program)
        self._halves: dict[Key, tuple[str, str]] = {}

    @property
    def empty_keys(self) -> frozenset[Key]:
        return frozenset((empty, arity) for (_, arity), (empty, _) in self._halves.items())

    def rules(self, keys: Sequence[Key]) -> list[Rule]:
        """New rules for these nonterminals, whose first parts are sure to be empty or sure not to be."""
        rules: list[Rule] = []
        for key in keys:
            if key in self._nullable:
                whole = NonTerminal(compound(key[0], [Var(f"X{place + 1}") for place in range(key[1])]))
                rules += [Rule(whole.term, (self._half(whole, empty),)) for empty in (False, True)]
            else:
                rules += self._variants(key, key[0], empty=False)
        for key in self.split:  # grows as the variants name further halves
            empty, nonempty = self._halves[key]
            rules += [*self._variants(key, nonempty, empty=False), *self._variants(key, empty, empty=True)]
        return _without_undefined(rules, {(name, key[1]) for key in self.split for name in self._halves[key]})

    def _variants(self, key: Key, name: str, *, empty: bool) -> Iterator[Rule]:
        for rule in self._program.rules[key]:
            for body in self._empty(rule.body) if empty else self._nonempty(rule.body):
                yield replace(rule, head=compound(name, args_of(rule.head)), body=body)

    def _empty(self, body: Body) -> list[Body]:
        """The body as it is when it reads nothing, if it can."""
        if not may_be_empty(body, self._nullable):
            return []
        return [tuple(map(self._empty_element, body))]

    def _empty_element(self, element: Element) -> Element:
        if isinstance(element, NonTerminal):
            return self._half(element, empty=True)
        if isinstance(element, Choice):
            return Choice(tuple(each for branch in element.branches for each in self._empty(branch)))
        self.unsplittable |= not isinstance(element, Goal)
        return element

    def _nonempty(self, body: Body) -> Iterator[Body]:
        """A body for each part that can be the first to read something."""
        before: Body = ()
        for place, element in enumerate(body):
            rest = body[place + 1 :]
            if isinstance(element, Choice):
                yield from (
                    before + each for branch in element.branches for each in self._nonempty(branch + rest)
                )
                return
            if isinstance(element, Terminal) or not may_be_empty((element,), self._nullable):
                yield (*before, element, *rest)
                return
            if isinstance(element, NonTerminal):
                yield (*before, self._half(element, empty=False), *rest)
            before = (*before, self._empty_element(element))

    def _half(self, symbol: NonTerminal, empty: bool) -> NonTerminal:
        key = key_of(symbol.term)
        if key not in self._program.rules:
            self.unsplittable = True
            return symbol
        if key not in self._halves:
            self._halves[key] = self._names.make(f"{key[0]}_empty"), self._names.make(f"{key[0]}_nonempty")
            self.split.append(key)
        return _renamed(symbol, self._halves[key][not empty])


def _without_undefined(rules: list[Rule], halves: set[Key]) -> list[Rule]:
    """What is always empty has no other half, so the rules that call for that half go."""
    while True:
        undefined = halves - {key_of(rule.head) for rule in rules}
        kept = [
            rule
            for rule in rules
            if not any(isinstance(part, NonTerminal) and key_of(part.term) in undefined for part in rule.body)
        ]
        if len(kept) == len(rules):
            return rules
        rules = kept
