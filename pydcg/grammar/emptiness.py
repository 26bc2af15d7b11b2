"""What may read no token, for all that can be told from the file.

`analysis.nullable` says what the rules show to be empty. This takes the other side wherever there is
doubt: plain clauses, bodies known only at run time, pushback, and whatever is defined out of sight.
"""

from collections.abc import Iterator, Mapping

from pydcg.grammar.analysis import branches, called, callers_of
from pydcg.grammar.graph import closure
from pydcg.grammar.library import BASICS
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import is_dynamic
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Element,
    NonTerminal,
    Not,
    Rule,
    Terminal,
)
from pydcg.terms.model import CONS, Key, String, Term, Var, args_of, is_compound, key_of, split_list

ARGUMENT_DEPTH = 3
"""Through how many rules a literal is followed, as in `keyword(K) --> token(K). token(T) --> T, blanks.`"""


def emptiness(program: Program) -> "Emptiness":
    return derived(program, Emptiness)


class Emptiness:
    def __init__(self, program: Program) -> None:
        self._rules = rules = program.rules
        callers = callers_of(program)
        self._unseen = {key for key in {*rules, *callers} if _has_unseen_emptiness(program, key)}
        self.doubtful = set(self._unseen)
        pending = dict.fromkeys(rules)
        while pending:
            key, _ = pending.popitem()
            if key not in self.doubtful and not all(self.reads(rule.body) for rule in rules[key]):
                self.doubtful.add(key)
                pending.update(dict.fromkeys(callers.get(key, ())))
        unreading = (key for key in rules if any(map(_unreads, rules[key])))
        self.unreading = set(closure(unreading, lambda key: callers.get(key, ())))
        """The nonterminals that may leave more tokens than they found."""

    def reads(self, body: Body, given: Mapping[Term, Term] = {}, depth: int = ARGUMENT_DEPTH) -> bool:
        """Whether the body is sure to read a token, with these literals `given` for its variables."""
        return any(self._reads(element, given, depth) for element in body)

    def _reads(self, element: Element, given: Mapping[Term, Term], depth: int) -> bool:
        if isinstance(element, NonTerminal):
            if (key := key_of(element.term)) not in self.doubtful:
                return True
            arguments = [given.get(arg, arg) if type(arg) is Var else arg for arg in args_of(element.term)]
            if not depth or key in self._unseen or not any(map(_is_literal, arguments)):
                return False
            return all(self.reads(r.body, _given(r, arguments), depth - 1) for r in self._rules[key])
        if isinstance(element, Choice | Conditional):
            return all(self.reads(branch, given, depth) for branch in branches(element))
        if isinstance(element, Call):
            return _is_literal(given.get(element.term, "") if type(element.term) is Var else element.term)
        return isinstance(element, Terminal)

    def leftmost(self, body: Body, at_start: bool = True) -> Iterator[Element]:
        """The plain elements that may be run at the place where the body began."""
        for element in body:
            if isinstance(element, Choice | Conditional | Not):
                for branch in (element.body,) if isinstance(element, Not) else branches(element):
                    yield from self.leftmost(branch, at_start)
            elif at_start:
                yield element
            if self.unreading and not self.unreading.isdisjoint(called((element,))):
                at_start = True
            elif self.reads((element,)):
                at_start = False
                if not self.unreading:
                    return


def _has_unseen_emptiness(program: Program, key: Key) -> bool:
    """Whether something other than the bodies of its rules may make the nonterminal empty."""
    predicate = key[0], key[1] + 2
    if key in program.gaps or is_dynamic(program, predicate):
        return True
    if program.shares_predicate(key) and not all(map(_clause_reads, program.clauses.get(predicate, ()))):
        return True
    if key in program.rules:
        return program.opaque or any(rule.pushback for rule in program.rules[key])
    if key in BASICS and "dcg/basics" in program.libraries and predicate not in program.clauses:
        return BASICS[key].nullable
    return predicate not in program.clauses


def _clause_reads(clause: Clause) -> bool:
    """As `word(W, [W|S], S)` does."""
    *_, before, after = args_of(clause.head)
    tokens, rest = split_list(before)
    return bool(tokens) and rest is after


def _unreads(rule: Rule) -> bool:
    """Whether the rule may push back more than it reads."""
    if not rule.pushback:
        return False
    counted = all(isinstance(each, Terminal) for each in rule.pushback)
    return not counted or len(rule.pushback) > sum(isinstance(each, Terminal) for each in rule.body)


def _is_literal(term: Term) -> bool:
    return bool(term.text) if isinstance(term, String) else is_compound(term, CONS, 2)


def _given(rule: Rule, arguments: list[Term]) -> dict[Term, Term]:
    return {
        name: value for name, value in zip(args_of(rule.head), arguments, strict=True) if type(name) is Var
    }
