"""Finds and renames the places where a rule, clause or goal names a predicate.

In `{ maplist(noun, Ws), X = noun(W) }` the first `noun` names `noun/1`, and the second is only data.
"""

from dataclasses import replace
from typing import Protocol

from pydcg.grammar.rewriting import map_elements
from pydcg.grammar.rules import Body, Call, Choice, Clause, Element, Goal, NonTerminal, Rule, Terminal
from pydcg.notations.dcg.bodies import MAX_NESTING, RuleReader
from pydcg.notations.dcg.directives import indicated_key
from pydcg.notations.dcg.meta_predicates import (
    CLAUSE,
    NEW_CLAUSE,
    NEW_PREDICATES,
    PREDICATES,
    Modes,
    is_called,
)
from pydcg.notations.dcg.modules import SourceModule, UnlinkableError
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Key,
    String,
    Term,
    Var,
    args_of,
    chain,
    compound,
    is_compound,
    key_of,
    operands,
    split_list,
    subterms,
)
from pydcg.terms.syntax import Syntax

_CONNECTIVES = frozenset((name, 2) for name in (",", ";", "|", "->", "*->"))


class Names(Protocol):
    """What names mean in each module."""

    def name(self, module: SourceModule, key: Key, defines: bool) -> str:
        """What to call the predicate. It `defines` it if it gives it a clause or declares it dynamic."""

    def modes(self, module: SourceModule, key: Key) -> Modes: ...

    def module_for(self, qualifier: Term, key: Key) -> SourceModule | None:
        """The module in which `qualifier:key` is looked up, or None if that is for Prolog to do."""


class References:
    """Rewrites items, and keeps what it could not follow: `data`, and the modules `calling_data`."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._passed: set[Term] = set()
        self._depth = 0
        self.data: list[Term] = []
        self.calling_data: set[SourceModule] = set()
        self.computes_modules = False

    def rule(self, rule: Rule, module: SourceModule, owner: SourceModule | None = None) -> Rule:
        """A rule of `module`, for a nonterminal of `owner`'s if that is another."""
        if len(rule.body) == 1 and type(rule.body[0]) is Terminal and not (rule.extraposed or rule.pushback):
            # A short way for the entries of a lexicon, of which there may be very many.
            self.data.append(rule.body[0].term)
            head = self._named(rule.head, 2, owner or module, defines=True)
            return rule if head is rule.head else replace(rule, head=head)
        head = self._head(rule.head, 2, owner or module)
        extraposed = tuple(
            replace(each, symbol=self._symbol(each.symbol, module)) for each in rule.extraposed
        )
        body, pushback = self.body(rule.body, module), self.body(rule.pushback, module)
        return Rule(head, body, rule.position, extraposed, pushback, rule.gap, rule.probability)

    def clause(self, clause: Clause, module: SourceModule) -> Clause:
        if clause.body == "true":
            head = self._named(clause.head, 0, module, defines=True)
            return clause if head is clause.head else replace(clause, head=head)
        head = self._head(clause.head, 0, module)
        return Clause(head, self.goal(clause.body, module), clause.position, clause.neck)

    def body(self, body: Body, module: SourceModule) -> Body:
        if not body:
            return body
        changed = map_elements(body, lambda element: self._element(element, module))
        return tuple(part for each in changed for part in _spliced(each))

    def goal(self, goal: Term, module: SourceModule) -> Term:
        return self._argument(goal, 0, module)

    def rule_body(self, body: Term, module: SourceModule) -> Term:
        return self._argument(body, "//", module)

    def predicates(self, indicators: Term, module: SourceModule) -> Term:
        return self._argument(indicators, PREDICATES, module)

    def _head(self, head: Term, extra: int, module: SourceModule) -> Term:
        """A meta-predicate may call the arguments that it declares: they were followed at its callers."""
        modes = self._names.modes(module, _key(head, extra)) if isinstance(head, Compound) else ()
        pairs = zip(args_of(head), modes, strict=False)
        self._passed = {arg for arg, mode in pairs if isinstance(arg, Var) and is_called(mode)}
        return self._named(head, extra, module, defines=True)

    def _element(self, element: Element, module: SourceModule) -> Element:
        match element:
            case Terminal() | NonTerminal():
                return self._symbol(element, module)
            case Goal(goal, position):
                return Goal(self.goal(goal, module), position)
            case Call(term, position):
                changed = self._argument(term, "//", module)
                if is_compound(term, ":", 2):  # `lexer:word` may now be a plain nonterminal
                    return Choice((RuleReader(Syntax()).body(changed, position),))
                return Call(changed, position)
        return element

    def _symbol(self, symbol: Terminal | NonTerminal, module: SourceModule) -> Terminal | NonTerminal:
        if isinstance(symbol, NonTerminal):
            return NonTerminal(self._closure(symbol.term, 2, module), symbol.position, symbol.filler)
        self.data.append(symbol.term)
        return symbol

    def _argument(self, term: Term, mode: Term, module: SourceModule) -> Term:
        if not (is_called(mode) or mode in (CLAUSE, NEW_CLAUSE, PREDICATES, NEW_PREDICATES)):
            self._calls_data(module, mode == ":")
            return self._datum(term)
        if not isinstance(term, str | Compound):
            self._calls_data(module, isinstance(term, Var) and term not in self._passed)
            return term
        if self._depth > MAX_NESTING:
            raise UnlinkableError(module)
        self._depth += 1
        try:
            return self._followed(term, mode, module)
        finally:
            self._depth -= 1

    def _followed(self, term: str | Compound, mode: Term, module: SourceModule) -> Term:
        key, args = key_of(term), args_of(term)
        if key == (":", 2):
            there = self._qualifier(term, 2 if mode == "//" else mode if isinstance(mode, int) else 0)
            if there:
                return self._argument(args[1], mode, there)
            # Another module's goal may call back, as `apply:maplist(lexer:word, Ws)` does.
            self._calls_data(module, any(is_compound(part, ":", 2) for part in subterms([args[1]])))
            return self._datum(term)
        if key in _CONNECTIVES and mode in (0, "^", "//", PREDICATES, NEW_PREDICATES):
            return chain([self._argument(part, mode, module) for part in operands(term, key[0])], key[0])
        if mode == "//":
            return self._rule_body(term, module)
        if mode in (CLAUSE, NEW_CLAUSE):
            if key == (":-", 2):
                return Compound(":-", (self._argument(args[0], mode, module), self.goal(args[1], module)))
            return self._named(term, 0, module, defines=mode == NEW_CLAUSE)
        if mode in (PREDICATES, NEW_PREDICATES):
            return self._indicators(term, mode, module)
        if mode == "^" and key == ("^", 2):
            return Compound("^", (args[0], self._argument(args[1], mode, module)))
        return self._closure(term, mode if isinstance(mode, int) else 0, module)

    def _qualifier(self, term: Term, extra: int) -> SourceModule | None:
        qualifier, inner = args_of(term)
        self.computes_modules |= isinstance(qualifier, Var) and qualifier.name != "_"
        return self._names.module_for(qualifier, indicated_key(inner) or _key(inner, extra))

    def _rule_body(self, term: str | Compound, module: SourceModule) -> Term:
        key = key_of(term)
        if key in (("\\+", 1), ("{}", 1)):
            return Compound(
                key[0], (self._argument(args_of(term)[0], 0 if key[0] == "{}" else "//", module),)
            )
        return (
            self._datum(term) if key in ((CONS, 2), ("!", 0), ("{}", 0)) else self._closure(term, 2, module)
        )

    def _closure(self, term: Term, extra: int, module: SourceModule) -> Term:
        """A goal that lacks its last `extra` arguments."""
        key, args = _key(term, extra), args_of(term)
        if is_compound(term, ">>", 2) and self._names.name(module, key, False) == ">>":
            parameters = args_of(args[0])[1] if is_compound(args[0], "/", 2) else args[0]
            left = max(extra - len(split_list(parameters)[0]), 0)
            return Compound(">>", (self._datum(args[0]), self._argument(args[1], left, module)))
        modes = self._names.modes(module, key) or ("?",) * key[1]
        missing = (is_called(mode) or mode in (":", CLAUSE, NEW_CLAUSE) for mode in modes[len(args) :])
        self._calls_data(module, key in _CONNECTIVES or any(missing) or _formats_a_goal(term))
        changed = [self._argument(arg, mode, module) for arg, mode in zip(args, modes, strict=False)]
        return compound(self._names.name(module, key, False), changed)

    def _named(self, head: Term, extra: int, module: SourceModule, defines: bool) -> Term:
        if is_compound(head, ":", 2):
            there, inner = self._qualifier(head, extra), args_of(head)[1]
            return self._named(inner, extra, there, defines) if there else self._datum(head)
        if not isinstance(head, str | Compound):
            self.calling_data.add(module)
            return head
        self.data += args_of(head)
        name = self._names.name(module, _key(head, extra), defines)
        return head if name == key_of(head)[0] else compound(name, args_of(head))

    def _indicators(self, term: str | Compound, mode: Term, module: SourceModule) -> Term:
        match term:
            case Compound("/" | "//" as slash, (Compound(":", (qualifier, name)), arity)):
                inner = Compound(slash, (name, arity))
                there = self._qualifier(Compound(":", (qualifier, inner)), 0)
                return self._indicators(inner, mode, there) if there else term
            case Compound("/" | "//" as slash, (_, arity)):
                if key := indicated_key(term):
                    return Compound(slash, (self._names.name(module, key, mode == NEW_PREDICATES), arity))
                self.calling_data.add(module)
                return self._datum(term)
            case Compound("as", (inner, options)):
                return Compound("as", (self._argument(inner, mode, module), options))
            case Compound("[|]", _):
                items, tail = split_list(term)
                self._calls_data(module, tail is not NIL)
                return chain([*(self._argument(each, mode, module) for each in items), tail], CONS)
            case Compound("op", (_, _, _)):
                return term
        has_closure = any(isinstance(arg, Compound) for arg in args_of(term))  # as lattice(join/3)
        self._calls_data(module, has_closure)
        return self._named(term, 0, module, defines=False)

    def _calls_data(self, module: SourceModule, does: bool) -> None:
        if does:
            self.calling_data.add(module)

    def _datum(self, term: Term) -> Term:
        self.data.append(term)
        return term


def _key(term: Term, extra: int) -> Key:
    name, arity = key_of(term)
    return name, arity + extra


def _formats_a_goal(goal: Term) -> bool:
    texts = args_of(goal) if key_of(goal)[0] == "format" else ()
    return any(isinstance(each, str | String) and "~@" in str(each) for each in texts)


def _spliced(element: Element) -> Body:
    return element.branches[0] if isinstance(element, Choice) and len(element.branches) == 1 else (element,)
