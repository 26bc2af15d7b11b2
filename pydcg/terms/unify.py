"""Unification (Robinson 1965) as Prolog does it, with no occurs check. Terms may be of any depth."""

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import TypeAlias

from pydcg.terms.model import Compound, Term, Var, subterms

Bindings: TypeAlias = dict[Var, Term]


def walk(term: Term, bindings: Bindings) -> Term:
    """Follow a variable to its value, or to the unbound variable at the end of the chain."""
    while type(term) is Var and term in bindings:
        term = bindings[term]
    return term


def unify(left: Term, right: Term, bindings: Bindings) -> bool:
    """Extend `bindings` so that the terms are equal.

    A failure may leave some of its bindings behind: pass a copy, or `undo` to the earlier length.
    """
    pending = [(left, right)]
    met: set[tuple[int, int]] = set()  # meeting a pair twice means sharing or a cycle
    while pending:
        left, right = pending.pop()
        left, right = walk(left, bindings), walk(right, bindings)
        if left is right:
            continue
        if type(left) is Var:
            bindings[left] = right
        elif type(right) is Var:
            bindings[right] = left
        elif type(left) is Compound and type(right) is Compound:
            if left.name != right.name or len(left.args) != len(right.args):
                return False
            if (pair := (id(left), id(right))) not in met:
                met.add(pair)
                pending += zip(left.args, right.args, strict=True)
        elif type(left) is not type(right) or left != right:
            return False
    return True


def undo(bindings: Bindings, length: int) -> None:
    """Backtrack to when `bindings` had `length` entries: a dict keeps its order, so it is its own trail."""
    while len(bindings) > length:
        bindings.popitem()


class Resolver:
    """Applies one set of bindings to any number of terms, keeping what they share shared.

    A cyclic term is cut at a variable, and `cycles` maps that variable to its value.
    """

    def __init__(self, bindings: Bindings) -> None:
        self.cycles: Bindings = {}
        self._bindings = bindings
        self._done: dict[int, tuple[Compound, Term]] = {}
        self._cuts: dict[int, Var] = {}

    def __call__(self, term: Term) -> Term:
        term = self._leaf(term)
        if type(term) is not Compound:
            return term
        if known := self._done.get(id(term)):
            return known[1]
        return self._compound(term)

    def _leaf(self, term: Term) -> Term:
        return walk(term, self._bindings)

    def _compound(self, root: Compound) -> Term:
        stack: list[tuple[Compound, list[Term]]] = [(root, [])]
        opened = {id(root)}
        while True:
            term, args = stack[-1]
            for index in range(len(args), len(term.args)):
                arg = self._leaf(term.args[index])
                if type(arg) is not Compound:
                    args.append(arg)
                elif known := self._done.get(id(arg)):
                    args.append(known[1])
                elif id(arg) in opened:
                    args.append(self._cuts.setdefault(id(arg), Var()))
                else:
                    opened.add(id(arg))
                    stack.append((arg, []))
                    break
            else:
                stack.pop()
                value = self._close(term, args)
                if not stack:
                    return value
                stack[-1][1].append(value)

    def _close(self, term: Compound, args: list[Term]) -> Term:
        value: Term = Compound(term.name, tuple(args))
        if cut := self._cuts.get(id(term)):
            self.cycles[cut] = value
            value = cut
        self._done[id(term)] = term, value  # holding the term keeps its id from being reused
        return value


class _Renamer(Resolver):
    def _leaf(self, term: Term) -> Term:
        if type(term) is not Var:
            return term
        if term not in self._bindings:
            self._bindings[term] = Var(term.name)
        return self._bindings[term]


def resolve(term: Term, bindings: Bindings) -> Term:
    """The term with its bound variables replaced by their values."""
    return Resolver(bindings)(term)


def rename(terms: Sequence[Term]) -> list[Term]:
    """Copies of the terms with fresh variables, shared between them as before."""
    return list(map(_Renamer({}), terms))


def variant_key(*terms: Term) -> Hashable:
    """A key that is equal for terms that differ only in the names of their variables."""
    numbers: dict[Var, int] = {}
    key: list[object] = []
    pending = list(terms)
    while pending:
        term = pending.pop()
        if type(term) is Compound:
            key.append((term.name, len(term.args)))
            pending += term.args
        elif type(term) is Var:
            key.append(numbers.setdefault(term, len(numbers)))
        else:
            key.append(term if type(term) is str else (type(term), term))
    return tuple(key)


# Quick matching and copying of a rule's own terms. These do recurse, so check `is_small` first.

DEEPEST = 50
MOST_PARTS = 5000


def is_small(terms: list[Term]) -> bool:
    if next(islice(subterms(terms), MOST_PARTS, None), None) is not None:
        return False
    for _ in range(DEEPEST):
        if not (terms := [arg for term in terms if type(term) is Compound for arg in term.args]):
            return True
    return False


def match(pattern: Term, term: Term, bindings: Bindings) -> None:
    """Bind the pattern's variables to the parts of a ground term that is known to match it."""
    if type(pattern) is Var:
        bindings[pattern] = term
    elif type(pattern) is Compound and type(term) is Compound:
        for inner, part in zip(pattern.args, term.args, strict=True):
            match(inner, part, bindings)


def fill(pattern: Term, bindings: Bindings) -> Term:
    """The pattern with a value from `bindings` in place of each variable."""
    if type(pattern) is Compound:
        args = [arg if type(arg) is str else fill(arg, bindings) for arg in pattern.args]
        return Compound(pattern.name, tuple(args))
    return bindings[pattern] if type(pattern) is Var else pattern
