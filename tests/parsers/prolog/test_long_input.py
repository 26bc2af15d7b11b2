"""Values without a tree, the tree when it is read, and the memory that long input saves."""

import dataclasses
import pickle
from pathlib import Path

import pytest

import pydcg
from pydcg.parsers.prolog import answers, depth_first
from pydcg.swipl.wire import write_tokens
from tests.support.prolog import depth_first as parses_of

GRAMMARS = Path(__file__).parents[3] / "benchmarks" / "grammars"
MIXED = """
    s(Items, Open) --> items(Items, Open), !.
    items([item(W, "text\\n\\a", 1.5, [x|Open], [])|Ws], Open) --> [W], items(Ws, Open).
    items([], _) --> [].
"""


@pytest.fixture
def built(monkeypatch):
    """The trees that have been built."""
    made, build = [], answers._tree
    monkeypatch.setattr(answers, "_tree", lambda *args: made.append(tree := build(*args)) or tree)
    return made


@pytest.mark.parametrize("size", [3, 300])
def test_a_tree_is_built_once_when_it_is_read(size, built):
    parse = parses_of(MIXED, ["a"] * size, "s(Items, Open)").get(0)
    assert len(parse.bindings["Items"]) == size and not built
    assert parse.tree is parse.tree and len(built) == 1
    assert parse.tree.args[1] is parse.bindings["Open"]


@pytest.mark.parametrize(
    "rules",
    [
        MIXED,
        "s(X, Y) --> [X] ; [X], s(_, Y).",
        "s(X, _) --> t(Y), { dif(Y, a), X = f(X) }. t(_) --> [] ; [a], t(_).",
    ],
)
def test_both_ways_give_equal_parses(rules, monkeypatch):
    grammar = pydcg.loads(rules)
    eager = list(parses_of(grammar, "a a a", "s(A, B)"))
    monkeypatch.setattr(depth_first, "VALUES_FIRST_FROM", 0)
    lazy = list(parses_of(grammar, "a a a", "s(A, B)"))
    assert eager and eager == lazy == pickle.loads(pickle.dumps(lazy))


def test_a_parse_is_still_a_dataclass():
    parse = parses_of(MIXED, ["a"] * 300, "s(_, _)").get(0)
    assert pydcg.Parse(parse.tree) == pydcg.Parse(tree=parse.tree, bindings={}) == parse
    assert dataclasses.replace(parse, probability=0.5).tree is parse.tree
    with pytest.raises(TypeError):
        pydcg.Parse()


def test_side_effects_run_once(capfd):
    grammar = pydcg.loads(
        "s(N) --> l(L), { length(L, N), write(ran), nl }. l([a|T]) --> [a], !, l(T). l([]) --> []."
    )
    result = grammar.parse(["a"] * 1000, "s(N)")
    assert (result[0].bindings, result[0].tree.span, result.count()) == ({"N": 1000}, (0, 1000), 1)
    assert capfd.readouterr().err == "ran\n"


@pytest.mark.parametrize("rows", [2, 5000])
def test_items_that_are_run_again_keep_their_solutions_and_order(rows):
    grammar = pydcg.loads("""
        rows([R|Rs]) --> row(R), [;], rows(Rs).
        rows([]) --> [].
        row([W|Ws]) --> word(W), row(Ws).
        row([]) --> [].
        word(1) --> [x].  word(2) --> [x].  word(a) --> [a].
    """)
    tokens = "x ; " + "a a a ; " * rows + "x a x ;"
    parses = parses_of(grammar, tokens, "rows(R)")
    ends = [(each.bindings["R"][0], each.bindings["R"][-1]) for each in parses]
    assert ends == [([a], [b, "a", c]) for a in (1, 2) for b in (1, 2) for c in (1, 2)]
    assert parses_of(grammar, tokens, "rows(R)").count() == 8


def test_a_grammar_without_cuts_needs_little_memory():
    grammar = pydcg.load(GRAMMARS / "csv.pl")
    result = grammar.parse("a long field,and another one\n" * 10_000, "document(Rows)", memory=80)
    assert result[0].bindings["Rows"][-1] == ["a long field", "and another one"]


def test_a_bound_that_is_reached_loses_no_parse():
    parses = parses_of(
        "s(N) --> { between(1, 3, N), forall(between(1, 1000, _), N > 0) }, l. l --> [] ; [a], l.",
        ["a"] * 300,
        "s(N)",
    )
    assert not parses.find_within(0, 10) and parses.find_within(0, 4000)
    assert [parse.bindings["N"] for parse in parses] == [1, 2, 3]


@pytest.mark.parametrize(
    "tokens", ['a\\"\n\r\t\x7f😀', ["a", " ", "\n"], ["ab", "c"], ["a b"], [0, 1], [-1], [0xD800], ["", "ab"]]
)
def test_tokens_arrive_unchanged(tokens):
    tokens = list(map(ord, tokens)) if isinstance(tokens, str) else tokens
    (solution,) = pydcg.loads("s --> [].").query(f"pydcg_terms:tokens({write_tokens(tokens)}, T)")
    assert solution["T"] == tokens
