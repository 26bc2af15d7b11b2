"""The tests and the arithmetic of a classroom grammar, so that it runs without SWI-Prolog.

Only the plain cases are answered here. An error, a rare function, or a number on which Python and
SWI-Prolog might differ raises `UndecidedError`, and is left to SWI-Prolog.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from pydcg.terms.model import (
    NIL,
    Compound,
    Key,
    Term,
    Var,
    identical,
    is_ground,
    key_of,
    split_list,
    subterms,
)
from pydcg.terms.unify import unify

Number: TypeAlias = int | float

EXACT_AS_FLOAT = 1 << 53
LARGEST_BITS = 4096
DEEPEST_EXPRESSION = 100


class UndecidedError(Exception):
    """Only SWI-Prolog can answer the goal."""


def solutions(goal: Compound) -> list[Term]:
    """The goal, one of `BUILT_INS`, as each of its solutions leaves it."""
    if any(type(part) is float and not _is_plain(part) for part in subterms(goal)):
        raise UndecidedError
    if (key := key_of(goal)) == ("is", 2):
        result, expression = goal.args
        value = _value(expression, DEEPEST_EXPRESSION)
        return [Compound("is", (value, expression))] if unify(result, value, {}) else []
    return [goal] if TESTS[key](*goal.args) else []


def _is_plain(number: Number) -> bool:
    """Prolog tells -0.0 from 0.0, and raises an error in place of an infinity."""
    if isinstance(number, int):
        return number.bit_length() <= LARGEST_BITS
    return math.isfinite(number) and (number != 0 or math.copysign(1, number) > 0)


def _value(expression: Term, depth: int) -> Number:
    if type(expression) is int or type(expression) is float:
        return expression
    if not depth or not isinstance(expression, Compound) or key_of(expression) not in FUNCTIONS:
        raise UndecidedError
    arguments = _comparable([_value(each, depth - 1) for each in expression.args])
    try:
        value = FUNCTIONS[key_of(expression)](*arguments)
    except ArithmeticError:
        raise UndecidedError from None
    if not _is_plain(value):
        raise UndecidedError
    return value


def _comparable(numbers: list[Number]) -> list[Number]:
    """An integer that meets a float must lose nothing in becoming one."""
    if float in map(type, numbers) and any(type(n) is int and abs(n) > EXACT_AS_FLOAT for n in numbers):
        raise UndecidedError
    return numbers


def _only(
    allowed: Callable[[Any, Any], bool], function: Callable[[Any, Any], Number]
) -> Callable[..., Number]:
    def guarded(left: Number, right: Number) -> Number:
        if not allowed(left, right):
            raise UndecidedError
        return function(left, right)

    return guarded


def _integers(left: Number, right: Number) -> bool:
    return type(left) is int and type(right) is int


def _small_power(base: Number, power: Number) -> bool:
    return (
        isinstance(base, int)
        and isinstance(power, int)
        and 0 <= power <= LARGEST_BITS // (base.bit_length() or 1)
    )


def _divided(left: Number, right: Number) -> Number:
    if _integers(left, right) and not left % right:
        return left // right
    _comparable([left, right, 0.0])
    return left / right


def _truncated(left: int, right: int) -> int:
    return math.trunc(Fraction(left, right))


FUNCTIONS: dict[Key, Callable[..., Number]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): _divided,
    ("//", 2): _only(_integers, _truncated),
    ("mod", 2): _only(_integers, operator.mod),
    ("^", 2): _only(_small_power, operator.pow),
    ("**", 2): _only(_small_power, operator.pow),
    ("min", 2): _only(lambda left, right: type(left) is type(right), min),
    ("max", 2): _only(lambda left, right: type(left) is type(right), max),
    ("-", 1): operator.neg,
    ("abs", 1): abs,
}


def _comparison(compare: Callable[[Number, Number], bool]) -> Callable[..., bool]:
    return lambda *sides: compare(*_comparable([_value(side, DEEPEST_EXPRESSION) for side in sides]))


def _differ(left: Term, right: Term) -> bool:
    """`dif/2`, where it need not wait."""
    if not unify(left, right, {}):
        return True
    if identical(left, right):
        return False
    raise UndecidedError


TESTS: dict[Key, Callable[..., bool]] = {
    ("var", 1): lambda term: isinstance(term, Var),
    ("nonvar", 1): lambda term: not isinstance(term, Var),
    ("atom", 1): lambda term: isinstance(term, str),
    ("number", 1): lambda term: isinstance(term, int | float | Fraction),
    ("integer", 1): lambda term: isinstance(term, int),
    ("float", 1): lambda term: isinstance(term, float),
    ("atomic", 1): lambda term: not isinstance(term, Var | Compound),
    ("compound", 1): lambda term: isinstance(term, Compound),
    ("is_list", 1): lambda term: split_list(term)[1] is NIL,
    ("ground", 1): is_ground,
    ("==", 2): identical,
    ("\\==", 2): lambda left, right: not identical(left, right),
    ("\\=", 2): lambda left, right: not unify(left, right, {}),
    ("dif", 2): _differ,
    ("=:=", 2): _comparison(operator.eq),
    ("=\\=", 2): _comparison(operator.ne),
    ("<", 2): _comparison(operator.lt),
    (">", 2): _comparison(operator.gt),
    ("=<", 2): _comparison(operator.le),
    (">=", 2): _comparison(operator.ge),
}
BUILT_INS = frozenset([*TESTS, ("is", 2)])
