"""prolog/pydcg_table.pl, against a dict."""

import json
import random

import pytest

from pydcg.limits import Budget
from pydcg.swipl.module import Module

MULTIPLIER = 40503
CLAUSES = """
firsts(Expected, Keys, Text) :-
    pydcg_table:new_table(Expected, Table), firsts(Keys, Table, 0, Firsts), term_string(Firsts, Text).
firsts([], _, _, []).
firsts([[One, Other]|Keys], Table, Place, [First|Firsts]) :-
    pydcg_table:value(Table, One, Other, First),
    ( var(First) -> First = Place ; true ),
    succ(Place, Next),
    firsts(Keys, Table, Next, Firsts).

depth(Keys, Depth) :-
    pydcg_table:new_table(0, Table), firsts(Keys, Table, 0, _), term_depth(Table, Depth).
term_depth(Term, Depth) :-
    (   compound(Term)
    ->  aggregate_all(max(D), ( arg(_, Term, Argument), term_depth(Argument, D) ), Below), succ(Below, Depth)
    ;   Depth = 0
    ).

after_backtracking(Answer) :-
    pydcg_table:new_table(0, Table),
    pydcg_table:value(Table, 0, 0, Kept), Kept = kept(Shared),
    \\+ \\+ ( pydcg_table:value(Table, 0, 7, Undone), Undone = undone ),
    Shared = bound,
    pydcg_table:value(Table, 0, 0, One), pydcg_table:value(Table, 0, 7, Other),
    ( var(Other) -> Other = new ; true ),
    term_string([One, Other], Answer).
"""
rng = random.Random(0)
KEYS = {
    "random": [(rng.randint(-40, 40), rng.randint(-40, 40)) for _ in range(3000)],
    "one bucket": [(0, 7 * n) for n in range(-200, 200)],
    "one hash": [(n, -MULTIPLIER * n) for n in range(-30, 30)],
    "large": [(sign * 2**bits, bits) for sign in (1, -1) for bits in range(70)],
}


def call(goal):
    module = Module(["pydcg_table"])
    module.install(CLAUSES)
    return module.call(f"{module.name}:{goal}", Budget())


@pytest.mark.parametrize("expected", [0, 64, 10_000])
@pytest.mark.parametrize("kind", KEYS)
def test_each_key_keeps_its_first_value(kind, expected):
    keys, firsts = KEYS[kind] + KEYS[kind][::-1], {}
    found = call(f"firsts({expected},{json.dumps(keys)})")
    assert json.loads(found) == [firsts.setdefault(key, place) for place, key in enumerate(keys)]


@pytest.mark.parametrize("key", [lambda n: (n, 0), lambda n: (0, -n), lambda n: (n // 64, n % 64)])
def test_an_overfull_table_deepens_by_a_logarithm(key):
    assert int(call(f"depth({json.dumps([key(n) for n in range(2**12)])})")) < 2 * 12


def test_values_are_shared_and_backtracking_takes_them_back():
    assert call("after_backtracking") == "[kept(bound),new]"
