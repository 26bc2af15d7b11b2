import random

import pytest

import pydcg
from pydcg.grammar.built_ins import FUNCTIONS, TESTS, UndecidedError
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Start
from pydcg.grammar.resolution import decide
from pydcg.limits import Budget
from pydcg.terms.convert import from_python
from pydcg.terms.model import args_of
from pydcg.terms.unify import variant_key
from pydcg.terms.writer import writeq

HELPERS = """
n(1). n(2). n(a). n(2).
big(X) :- n(X), integer(X), X > 1.
sum([], 0).
sum([X|Xs], S) :- sum(Xs, R), S is R + X.
first(X) :- n(X), !.
:- dynamic late/1.
late(1).
"""
NUMBERS = [0, 1, 2, 3, 7, -1, -2, -7, 0.0, 0.5, 2.0, -2.5, 0.1, 1.0e308, 2**53, 2**53 + 1, -(2**63), 10**30]
TERMS = [
    "X",
    "Y",
    "a",
    "[]",
    "'[]'",
    "1",
    "1.0",
    "0.0",
    "-0.0",
    "1r2",
    '"s"',
    "f(X)",
    "f(a)",
    "[a|X]",
    "[1,X]",
]


def expression(rng, depth=2):
    if not depth or rng.random() < 0.3:
        return writeq(rng.choice(NUMBERS)) if rng.random() < 0.97 else rng.choice(TERMS)
    name, arity = rng.choice(sorted(FUNCTIONS))
    if name in ("^", "**"):
        return f"{name}({expression(rng, depth - 1)}, {rng.choice([-1, 0, 1, 2, 5, 0.5])})"
    return f"{name}({', '.join(expression(rng, depth - 1) for _ in range(arity))})"


def goal(rng, depth=2):
    kind = rng.randrange(5 if depth else 3)
    if kind == 0:
        return f"is({rng.choice(['X', 'X', 'X', '2', '2.0'])}, {expression(rng)})"
    if kind == 1:
        name, arity = rng.choice(sorted(TESTS))
        numeric = name in ("<", ">", "=<", ">=", "=:=", "=\\=")
        return (
            f"{name}({', '.join(expression(rng, 1) if numeric else rng.choice(TERMS) for _ in range(arity))})"
        )
    if kind == 2:
        listed = f"member{rng.choice(['', 'chk'])}({rng.choice(TERMS)}, [a, Y, f(X), 1])"
        return rng.choice([listed, listed, "n(X)", "big(Y)", "sum([1,2], X)", "X = Y", "first(X)", "fail"])
    shape = rng.choice(["({}, {})", "({} ; {})", "({} -> {} ; {})", "({} -> {})", "\\+({})", "once({})"])
    return shape.format(*(goal(rng, depth - 1) for _ in range(3)))


def in_python(grammar, text):
    term = from_python(next(iter(grammar.query(f"G = ({text})")))["G"])
    return decide(PureGrammar(grammar.program, Start(()), [], {}), term, Budget(), None, 10_000)


@pytest.mark.parametrize("seed", range(4))
def test_what_python_decides_is_what_prolog_answers(seed):
    rng, grammar, decided = random.Random(seed), pydcg.loads(HELPERS), 0
    for text in (goal(rng) for _ in range(300)):
        try:
            found = in_python(grammar, text)
        except UndecidedError:
            continue
        decided += 1
        expected = [from_python(each["G"]) for each in grammar.query(f"G = ({text}), call(G)")]
        assert list(map(variant_key, found)) == list(map(variant_key, expected)), text
    assert decided > 180


@pytest.mark.parametrize(
    "text",
    ["X is 1 / 0", "X is Y + 1", "X is 0.0 * -1", "X is 2 ** -1", "X is 9 ^ 9 ^ 9", "dif(X, a)", "X = f(X)",
     "first(X)", "late(X)", "atom_length(a, X)", "member(a, X)", "sum(X, 1)", "X"],
)  # fmt: skip
def test_the_rest_is_left_to_prolog(text):
    with pytest.raises(UndecidedError):
        in_python(pydcg.loads(HELPERS), text)


def test_a_flag_or_a_definition_takes_a_predicate_out_of_python_s_hands():
    assert args_of(in_python(pydcg.loads(HELPERS), "X is 1 / 2")[0])[0] == 0.5
    with pytest.raises(UndecidedError):
        in_python(pydcg.loads(":- set_prolog_flag(prefer_rationals, true). a."), "X is 1 / 2")
    assert len(in_python(pydcg.loads("member(x, _)."), "member(X, [a, b])")) == 1
