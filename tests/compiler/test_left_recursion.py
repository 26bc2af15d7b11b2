"""Left recursion in the depth-first parser."""

import math

import pytest

import pydcg
from tests.support.prolog import depth_first, trees, values

CATALAN = [1, 1, 2, 5, 14, 42, 132]
RECURSION_FIRST = "e(V) --> e(A), [-], !, t(B), { V is A - B }. e(V) --> t(V)."
BASE_FIRST = "e(V) --> t(V). e(V) --> e(A), [-], t(B), { V is A - B }."
INDIRECT = "e(V) --> t(V) ; minus(V). minus(V) --> e(A), [-], t(B), { V is A - B }."
CALLED = "e(V) --> call(e, A), [-], t(B), { V is A - B }. e(V) --> t(V)."
PASSED = "e(V) --> minus(e, t, V) ; t(V). minus(L, R, V) --> call(L, A), [-], call(R, B), { V is A - B }."
TERM = " t(V) --> [V], { integer(V) }. t(V) --> [<], e(V), [>]."


@pytest.mark.parametrize("rules", [RECURSION_FIRST, BASE_FIRST, INDIRECT, CALLED, PASSED])
def test_arithmetic_associates_to_the_left(rules):
    grammar = pydcg.loads(rules + TERM)
    assert values(grammar, [10, "-", 3, "-", 2], "e(V)") == ["5"]
    assert depth_first(grammar, [10, "-", 3, "-", 2], "e(5)").count() == 1
    assert depth_first(grammar, [10, "-", 3, "-", 2], "e(9)").count() == 0
    assert values(grammar, ["<"] * 60 + [1] + ["-", 1, ">"] * 60, "e(V)") == ["-59"]


def test_every_derivation_is_found_once():
    grammar = pydcg.loads("e --> e, e, { true }. e --> [a].")
    for size, expected in enumerate(CATALAN, 1):
        assert (
            len(set(trees(grammar, ["a"] * size))) == depth_first(grammar, ["a"] * size).count() == expected
        )


@pytest.mark.parametrize("options", [{}, {"sandbox": True}, {"trace": lambda event: None}])
def test_through_a_library_nonterminal(options):
    text = ":- use_module(library(dcg/high_order)). np --> optional(owner, []), [cat]. owner --> np, [s]."
    assert trees(text, "cat s cat s cat", **options) == [
        "(np (optional (owner (np (optional (owner (np (optional) cat) s)) cat) s)) cat)"
    ]
    assert depth_first(text, "cat s cat s cat", **options).count() == 1


def test_equal_derivations_are_not_merged():
    assert depth_first("e --> e, [b]. e --> e, [b]. e --> [a]. e --> [a].", "a b b").count() == 8


def test_behind_an_empty_rule():
    assert depth_first("h --> m, h, [b] ; [a]. m --> [] ; [m].", "m a b b").count() == 2


def test_a_gap_as_the_left_corner():
    grammar = "s ---> wh, np. wh ... np ---> [who]. np ---> np, [too] ; [kim]."
    assert trees(grammar, "who too too") == ["(s (wh who) (np (np (np) too) too))"]


def test_an_empty_constituent_before_an_inner_recursion():
    assert depth_first("s --> r, [b] ; []. r --> [b] ; s, r, [a].", "b a b").count() == 1


def test_inherited_arguments_reach_the_goals():
    grammar = """
        sum(Env, V) --> sum(Env, A), [+], name(Env, B), { V is A + B }.
        sum(Env, V) --> name(Env, V).
        name(Env, V) --> [N], { memberchk(N=V, Env) }.
    """
    assert values(grammar, "x + y + x", "sum([x=1, y=10], V)") == ["12"]


@pytest.mark.parametrize("test", ["true", "is_list(Needs)"])
def test_arguments_that_grow_on_the_way_down(test):
    grammar = pydcg.loads(
        f"vp(Needs) --> vp([X|Needs]), [X]. vp(Needs) --> [v], {{ {test}, Needs = [a, b] }}."
    )
    assert depth_first(grammar, "v a b", "vp([])").count() == 1
    assert depth_first(grammar, "v b a", "vp([])").count() == 0


def test_a_counter_that_grows_on_the_way_down():
    grammar = "x(D, M) --> { E is D + 1 }, x(E, M), [a]. x(D, D) --> [a]."
    assert values(grammar, "a a a", "x(0, M)") == ["2"]


def test_a_descent_that_ends_by_itself_runs_as_in_prolog():
    grammar = "n(0) --> []. n(N) --> { N > 0, M is N - 1 }, n(M), o. o --> [] ; [a]."
    assert depth_first(grammar, "a", "n(12)").count() == 12
    assert (
        depth_first("n(0) --> []. n(s(N)) --> n(N), [a].", ["a"] * 50, f"n({'s(' * 50}0{')' * 50})").count()
        == 1
    )


def test_a_cycle_counts_only_where_it_is_part_of_a_parse():
    grammar = pydcg.loads("s --> c, [x] ; [a, y]. c --> c ; [a].")
    parses = depth_first(grammar, "a x")
    assert [str(parse.tree) for parse in parses] == ["(s (c a) x)"]
    assert parses.count() == depth_first(grammar, "a x").count() == math.inf
    assert parses.notes
    assert depth_first(grammar, "a y").count() == 1


@pytest.mark.parametrize("rules", ["s --> p. p --> [] ; p, s.", "s --> [] ; e, s. e --> []."])
def test_cycles_through_empty_constituents(rules):
    assert depth_first(rules, "").count() == math.inf


def test_plain_clauses_and_goals_can_use_it():
    grammar = pydcg.loads(RECURSION_FIRST + TERM + " value(L, V) :- e(V, L, []).")
    assert list(grammar.query("value([5, -, 1, -, 1], V)")) == [{"V": 3}]
    generated = pydcg.loads("l --> l, [b]. l --> [a].").query("phrase(l, L)")
    assert [next(generated)["L"] for _ in range(3)] == [["a"], ["a", "b"], ["a", "b", "b"]]


def test_a_table_directive_gives_one_parse_for_each_answer():
    grammar = pydcg.loads(":- table e//1. e(N) --> e(A), e(B), { N is A + B }. e(N) --> e(N). e(1) --> [a].")
    (parse,) = depth_first(grammar, "a a a a", "e(N)")
    assert parse.bindings == {"N": 4}
    assert parse.tree.leaves() == ["a"] * 4
    assert len(list(parse.tree.subtrees())) == 7
    assert depth_first(grammar, ["a"] * 20, "e(N)").count() == 1


@pytest.mark.parametrize(
    "rules",
    [
        "l([a|T]) --> l(T), [a]. l([]) --> [].",
        "l([]) --> []. l([a|T]) --> l(T), [a].",
        "l([a|T]) --> [a], !, l(T). l([]) --> [].",
    ],
)
def test_long_input_takes_linear_work(rules):
    grammar = pydcg.loads("s --> l(_), [end]. " + rules)
    short, long = (depth_first(grammar, ["a"] * size + ["end"]) for size in (500, 5000))
    assert short.count() == long.count() == 1
    assert long.steps < 11 * short.steps
    assert len(long.get(0).tree.leaves()) == 5001
