import pytest

import pydcg
from pydcg.parsers.textbook import lr_tables


def test_it_finds_both_readings_that_lr_must_choose_between():
    result = pydcg.load("want").parse("Who do you want to succeed?", parser="glr", trace=True)
    assert sorted(parse.tree.children[3].children[1].label for parse in result) == ["vpinf", "vpinf_np"]
    splits = [event.position for event in result.trace if event.fields.get("stack") == "splits in 2"]
    assert splits == [6]
    assert "joins another" in [event.fields.get("stack") for event in result.trace]


@pytest.mark.parametrize("table", ["lalr", "lr0"])
def test_the_grammars_on_which_tomitas_own_algorithm_fails(table):
    hidden_left = pydcg.loads("s --> e, s, [b] ; [x]. e --> [].")
    hidden_right = pydcg.loads("s --> [a], s, e, e ; [a]. e --> [].")
    assert hidden_left.parse("x b b b", parser="glr", table=table).count() == 1
    assert hidden_right.parse("a a a a", parser="glr", table=table).count() == 1


def test_long_rules_stay_polynomial():
    grammar = pydcg.loads("s --> s, s, s, s, s ; [a].")
    assert grammar.parse(["a"] * 41, parser="glr").count() == 250_543_370  # a Fuss-Catalan number


def test_arguments_are_unified_after_the_backbone_is_parsed():
    result = pydcg.load("agreement").parse("this men saw Ann", parser="glr", trace=True)
    assert not result
    assert [event.action for event in result.trace if event.action not in ("shift", "reduce")] == [
        "accept",
        "unify",
    ]


def test_a_large_grammar_gets_states_on_demand(monkeypatch):
    monkeypatch.setattr(lr_tables, "LARGEST_WHOLE_TABLE", 0)
    result = pydcg.load("attachment").parse("the man kept the dog in the house by the river", parser="glr")
    assert result.count() == 4
    assert "SLR(1)" in result.notes[0]
