"""Terms on their way from the worker, and calls that go back and forth."""

import subprocess
import sys
from fractions import Fraction

import pytest

import pydcg
from pydcg import Compound, String, Var
from pydcg.limits import Budget
from pydcg.swipl.module import Module
from pydcg.swipl.wire import read_terms

SIZES = [1, 999, 1000, 1001, 2500]  # a piece holds a thousand


def answer(goal):
    """The text that the goal leaves in `Text`."""
    module = Module()
    module.install(f"answer(Text) :- {goal}.")
    return module.call(f"{module.name}:answer", Budget())


def test_every_kind_of_step():
    terms = """[f(), g(a), h(1, 2.5), i(a, b, c), [], "x\\ny", 1r3, 100000000000000000000]"""
    assert read_terms(answer(f"pydcg_terms:terms_text({terms}, Text)"), python_lists=True)[0] == [
        Compound("f", ()),
        Compound("g", ("a",)),
        Compound("h", (1, 2.5)),
        Compound("i", ("a", "b", "c")),
        [],
        String("x\ny"),
        Fraction(1, 3),
        10**20,
    ]


@pytest.mark.parametrize("size", SIZES)
def test_sharing_and_constraints_hold_across_pieces(size):
    make = f"length(Ts, {size}), dif(X, a), maplist(=(f(X)), Ts)"
    terms, constraints = read_terms(answer(f"{make}, pydcg_terms:terms_text(Ts, Text)"))
    (variable,) = terms[0].args
    assert isinstance(variable, Var)
    assert [term is terms[0] for term in terms] == [True] * size
    assert constraints == [Compound("dif", (variable, "a"))]


@pytest.mark.parametrize("size", [0, *SIZES])
def test_a_list_of_integers(size):
    text = answer(f"findall(N, between(1, {size}, N), Ns), pydcg_terms:integers_text(Ns, Text)")
    assert text == str(list(range(1, size + 1))).replace(" ", "")


def test_queries_that_wait_for_python_take_turns():
    grammar = pydcg.loads("s --> [].", predicates={"twice/2": lambda n, _: [(n, 2 * n)]})
    one, other = (grammar.query(f"between({low}, {low + 19}, N), twice(N, M)") for low in (1, 101))
    pairs = [(left["M"], right["M"]) for left, right in zip(one, other, strict=True)]
    assert pairs == [(2 * n, 2 * n + 200) for n in range(1, 21)]


@pytest.mark.parametrize("way", [{"search": "chart"}, {"search": "depth-first"}, {"parser": "chart"}])
def test_a_function_may_have_a_library_predicate_s_name(way):
    grammar = pydcg.loads("s --> [W], { member(W, [a]) }.", predicates={"member/2": lambda w, _: w == "z"})
    assert [bool(grammar.parse(word, **way)) for word in "az"] == [False, True]


def test_a_native_parser_starts_no_worker():
    script = (
        "import psutil, pydcg.cli; pydcg.cli.main(['query', 'flights', 'book', '--parser', 'chart']);"
        "pydcg.load('flights').parse('book', parser='earley'); print(psutil.Process().children())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").endswith("[]\n")
