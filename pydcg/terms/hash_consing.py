"""Terms laid out for a chart: hash-consed (Goto 1974), with integers for variables.

Equal terms are one object, so a term of any size is hashed and compared in one step, and a ground term is
never copied. Variables are numbered in order of appearance, which makes variants equal too. They come from
three pools, so that a rule, a state and an answer can be unified without renaming. Nothing here recurses
more than a fixed depth.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, TypeAlias

from pydcg.terms.model import Compound, Term, Var

RULE, STATE, ANSWER = range(3)
POOLS = 3
UNUSED = -1
"""This and the numbers below it are variables of no pool."""


class Consed:
    """A hash-consed compound or, with `constant`, an atomic term other than an atom, held in `name`."""

    __slots__ = ("args", "constant", "ground", "name")

    def __init__(self, name: Any, args: "Values", ground: bool, constant: bool = False) -> None:
        self.name = name
        self.args = args
        self.ground = ground
        self.constant = constant


Value: TypeAlias = str | int | Consed
Values: TypeAlias = tuple[Value, ...]
Environment: TypeAlias = dict[Value, Value]


def walk(value: Value, environment: Environment) -> Value:
    """Follow a variable to its value. The inner loops below do the same in line."""
    while value in environment:
        value = environment[value]
    return value


def unify(lefts: Iterable[Value], rights: Iterable[Value], environment: Environment) -> bool:
    """Unify two sequences pairwise, with no occurs check. After a failure the environment is of no use."""
    pending = [zip(lefts, rights, strict=True)]
    met = set()  # meeting a pair twice means sharing or a cycle
    for pairs in pending:
        for left, right in pairs:
            while left in environment:
                left = environment[left]
            while right in environment:
                right = environment[right]
            if left == right:
                continue
            if type(left) is int:
                environment[left] = right
            elif type(right) is int:
                environment[right] = left
            elif not (type(left) is Consed and type(right) is Consed and _may_unify(left, right)):
                return False
            elif (left, right) not in met:
                met.add((left, right))
                pending.append(zip(left.args, right.args, strict=True))
    return True


def _may_unify(left: Consed, right: Consed) -> bool:
    return (
        not (left.ground and right.ground) and left.name == right.name and len(left.args) == len(right.args)
    )


class TermTable:
    """Makes hash-consed terms, and keeps one of each."""

    def __init__(self) -> None:
        self._terms: dict[object, Consed] = {}

    def __len__(self) -> int:
        return len(self._terms)

    def _compound(self, name: str, args: Values) -> Consed:
        consed = self._terms.get((name, args))
        if consed is None:
            ground = all(type(arg) is str or (type(arg) is Consed and arg.ground) for arg in args)
            consed = self._terms[name, args] = Consed(name, args, ground)
        return consed

    def _constant(self, term: Term) -> Consed:
        return self._terms.setdefault((type(term), term), Consed(term, (), ground=True, constant=True))

    def encode(self, terms: Iterable[Term], numbers: dict[Var, int], pool: int) -> Values:
        """The terms as values. Variables that `numbers` lacks are added to it."""
        done: dict[int, Consed] = {}
        stack: list[tuple[Compound, Iterator[Term], list[Value]]] = []
        pending, values = iter(terms), list[Value]()
        while True:
            for term in pending:
                if type(term) is str:
                    values.append(term)
                elif type(term) is Var:
                    values.append(numbers.setdefault(term, len(numbers)) * POOLS + pool)
                elif type(term) is not Compound:
                    values.append(self._constant(term))
                elif id(term) in done:
                    values.append(done[id(term)])
                else:
                    stack.append((term, pending, values))
                    pending, values = iter(term.args), []
                    break
            else:
                args = tuple(values)
                if not stack:
                    return args
                term, pending, values = stack.pop()
                values.append(done.setdefault(id(term), self._compound(term.name, args)))

    def instantiate(self, terms: Iterable[Value], environment: Environment, pool: int) -> Values:
        """The values with the environment applied and the remaining variables numbered afresh."""
        renamed: dict[int, int] = {}
        done: dict[Consed, Consed | None] = {}  # None while a term is being rebuilt
        stack: list[tuple[Consed, Iterator[Value], list[Value]]] = []
        pending, values = iter(terms), list[Value]()
        while True:
            for term in pending:
                while term in environment:
                    term = environment[term]
                if type(term) is int:
                    values.append(renamed.setdefault(term, len(renamed) * POOLS + pool))
                elif type(term) is not Consed or term.ground:
                    values.append(term)
                elif term not in done:
                    done[term] = None
                    stack.append((term, pending, values))
                    pending, values = iter(term.args), []
                    break
                else:
                    # A term met inside itself is cyclic: its copy is made now and filled in later.
                    done[term] = copy = done[term] or Consed(term.name, (), ground=False)
                    values.append(copy)
            else:
                args = tuple(values)
                if not stack:
                    return args
                consed, pending, values = stack.pop()
                done[consed] = copy = self._close(consed, done[consed], args)
                values.append(copy)

    def _close(self, consed: Consed, begun: Consed | None, args: Values) -> Consed:
        if begun:
            begun.args = args
            return begun
        return self._compound(consed.name, args)

    def restrict(self, values: Values, depth: int, pool: int) -> Values:
        """The values with a new variable for each compound that lies inside `depth` others."""
        unused = count(UNUSED, -1)

        def cut(value: Value, depth: int) -> Value:
            if not isinstance(value, Consed) or not value.args:
                return value
            if not depth:
                return next(unused)
            return self._compound(value.name, tuple(cut(arg, depth - 1) for arg in value.args))

        return self.instantiate([cut(value, depth) for value in values], {}, pool)


def decode(values: Iterable[Value]) -> list[Term]:
    """The values as terms. A cyclic one is cut short with a variable."""
    done: dict[Value, Term] = {}
    stack: list[tuple[Consed, Iterator[Value], list[Term]]] = []
    pending, terms = iter(values), list[Term]()
    while True:
        for value in pending:
            if isinstance(value, str):
                terms.append(value)
            elif isinstance(value, int) or value in done:
                terms.append(done.setdefault(value, Var()))
            elif value.constant:
                terms.append(value.name)
            else:
                done[value] = Var()
                stack.append((value, pending, terms))
                pending, terms = iter(value.args), []
                break
        else:
            if not stack:
                return terms
            args = tuple(terms)
            consed, pending, terms = stack.pop()
            done[consed] = Compound(consed.name, args)
            terms.append(done[consed])


def size_of(values: Values) -> int:
    """The number of subterms, where what is inside a shared one counts once."""
    size, seen, pending = 0, set(), [values]
    for args in pending:
        size += len(args)
        for value in args:
            if isinstance(value, Consed) and value not in seen:
                seen.add(value)
                pending.append(value.args)
    return size
