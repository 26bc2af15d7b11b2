"""Plain clauses that thread the input, seen as the rules that they stand for.

    order(S0, S) :- S0 = [bring|S1], catch(drink(S1, S), _, fail).      order --> [bring], drink.

Such a rule says what the clause reads and calls. It is never run.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pydcg.grammar.analysis import passed_bodies
from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Call, Clause, Element, NonTerminal, Rule, Terminal, elements
from pydcg.terms.model import CONS, Compound, Key, Term, Var, compound, key_of, split_list


def as_rules(program: Program, roots: Iterable[Key]) -> Program:
    """The program, with a rule for each plain clause that these nonterminals reach."""
    if not program.clauses:
        return program
    added: list[Rule] = []
    passed = passed_bodies(program)

    def visit(key: Key) -> Iterator[Key]:
        plain = program.clauses.get((key[0], key[1] + 2), []) if program.shares_predicate(key) else []
        added.extend(rules := [_as_rule(clause, program) for clause in plain])
        bodies = [rule.body for rule in (*program.rules.get(key, ()), *rules)]
        for part in elements(tuple([each for body in bodies for each in body if type(each) is not Terminal])):
            if type(part) is NonTerminal:
                yield key_of(part.term)
            if type(part) is Call or (type(part) is NonTerminal and type(part.term) is Compound):
                yield from passed.named(part)

    closure(roots, visit)
    return replace(program, items=[*program.items, *added]) if added else program


def _as_rule(clause: Clause, program: Program) -> Rule:
    assert isinstance(clause.head, Compound)
    *args, before, _ = clause.head.args
    inputs: set[Var] = set()
    body = list(_terminals(before, inputs))
    pending = [clause.body]
    while pending:
        goal = pending.pop()
        if isinstance(goal, Compound) and goal.name != CONS:
            read = _reading(goal, inputs)
            if read is None and key_of(goal) in program.clauses:
                # As in `s(S0, S, [], [])`: any word that can meet the input in there may be read.
                body += (Terminal(arg) for arg in goal.args if isinstance(arg, Var) and arg in inputs)
            body += read or ()
            pending += goal.args[::-1] if read is None else ()
    return Rule(compound(clause.head.name, args), tuple(body), clause.position)


def _reading(goal: Compound, inputs: set[Var]) -> list[Element] | None:
    """What a goal reads, or None if it is not given the input. What it leaves is input too."""

    def is_input(term: Term) -> bool:
        return isinstance(term, Var) and term in inputs

    match goal.name, goal.args:
        case "=", (left, right) if is_input(left) or is_input(right):
            return list(_terminals(right if is_input(left) else left, inputs))
        case "C", (before, word, after) if is_input(before):
            return [Terminal(word), *_terminals(after, inputs)]
        case "append", (words, after, before) if is_input(before):
            return [Call(words), *_terminals(after, inputs)]
        case "phrase", (body, before, *after) if is_input(before):
            return [Call(body), *(each for rest in after for each in _terminals(rest, inputs))]
        case name, (*args, before, after) if is_input(before) and _may_be_input(after):
            call = compound(name, args)
            return [Call(call) if name == "call" and args else NonTerminal(call), *_terminals(after, inputs)]
    return None


def _may_be_input(term: Term) -> bool:
    items, tail = split_list(term)
    return bool(items) or not isinstance(tail, Compound | int | float)


def _terminals(words: Term, inputs: set[Var]) -> Iterator[Element]:
    items, tail = split_list(words)
    if isinstance(tail, Var):
        inputs.add(tail)
    return map(Terminal, items)
