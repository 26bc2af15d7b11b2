"""Python's values as tokens and inputs, and what queries assert."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

import pytest

import pydcg
from pydcg import Compound, Var

EMPTY = "s --> []."


class Token(NamedTuple):
    word: str
    tag: str


@dataclass
class Span:
    tokens: list
    score: float


class Tag(enum.StrEnum):
    NOUN = "NN"


def written(value):
    return next(pydcg.loads(EMPTY).query("format(atom(A), '~k', [V])", inputs={"V": value}))["A"]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (("the", "DT"), "-(the,'DT')"),
        (("a", "b", 1), "-(a,b,1)"),
        (Token("kite", Tag.NOUN), "token(kite,'NN')"),
        (Span([("a", 1)], 0.5), "span([-(a,1)],0.5)"),
        ("X), halt. % \\\n", "'X), halt. % \\\\\\n'"),
        ("12", "'12'"),
        (Compound(":", ("user", Compound("f", ("a",)))), ":(user,f(a))"),
    ],
)
def test_values_cross_as_data(value, text):
    assert written(value) == text


def test_values_that_are_no_terms():
    cycle = []
    cycle.append(cycle)
    for value in (None, True, {"a": 1}, Span, cycle):
        with pytest.raises(pydcg.UsageError, match=r"the input V: .* not a Prolog term"):
            written(value)


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
def test_records_as_tokens(parser):
    grammar = pydcg.loads("np(N) --> [_-'DT', token(N, 'NN'), span(_, _)].")
    tokens = [("the", "DT"), Token("kite", "NN"), Span([], 1.0)]
    assert grammar.parse(tokens, "np(N)", parser)[0].bindings == {"N": "kite"}


def test_an_input_is_reported_only_if_prolog_may_add_to_it():
    inputs = {"A": "a", "_B": 1, "C": [Var()]}
    assert list(pydcg.loads(EMPTY).query("C = [A-_B]", inputs=inputs)) == [{"C": [Compound("-", ("a", 1))]}]


def test_an_input_needs_its_variable():
    grammar = pydcg.loads("s(_) --> [].")
    with pytest.raises(pydcg.UsageError, match=r"the goal has no variable B.*it has A"):
        grammar.query("atom(A)", inputs={"B": 1})
    with pytest.raises(pydcg.UsageError, match="the start has no variable B"):
        grammar.parse("", "s(A)", inputs={"B": 1})


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_inputs_for_the_start(parser):
    grammar = pydcg.loads(":- start(s(K, V)). s(K, V) --> [K, V], { known(K) }. known(1). known(1.0).")
    for start in ("s(K, V)", None):
        results = [grammar.parse([1, "x"], start, parser, inputs={"K": key}) for key in (1, 1.0)]
        assert [[parse.bindings for parse in result] for result in results] == [[{"V": "x"}], []]


def test_inputs_for_features_generation_and_completion():
    grammar = pydcg.loads("n[num={sg, pl}] --> [sheep]. n[num=pl] --> [cats]. n[num=sg] --> [cat].")
    given = {"start": "n[num=N]", "inputs": {"N": "pl"}}
    assert sorted(grammar.generate(**given)) == grammar.complete("", **given) == ["cats", "sheep"]
    assert [bool(each) for each in grammar.parse_many(["cat", "sheep"], **given)] == [False, True]


def test_half_a_megabyte_is_a_limit():
    with pytest.raises(pydcg.MemoryLimitError, match=r"0\.5 MB"):
        list(pydcg.loads(EMPTY).query("numlist(1, 200000, _L), length(_L, N)", memory=0.5))


@pytest.mark.parametrize(
    "goal", ["assertz(greet(W, [hi, W|S], S))", "G =.. [greet, W, [hi, W|S], S], assertz(G)"]
)
def test_an_asserted_nonterminal_can_be_a_start(goal):
    grammar = pydcg.loads("s --> [bye].")
    with pytest.raises(pydcg.UsageError, match="no nonterminal called greet"):
        grammar.parse("hi kim", "greet(W)")
    next(grammar.query(goal))
    assert grammar.parse("hi kim", "greet(W)")[0].bindings == {"W": "kim"}
    assert grammar.parse("hi kim", "greet")[0].tree.label == "greet"
    assert not grammar.parse("bye", "greet")


def test_asserting_a_rule_gets_a_warning():
    with pytest.warns(pydcg.GrammarWarning, match="extend") as issued:
        list(pydcg.loads(EMPTY).query("assertz((s --> [a]))"))
    assert issued[0].filename == __file__
    with pytest.warns(pydcg.GrammarWarning, match=r"(?s):2:.*extend"):
        pydcg.loads(f"{EMPTY}\nlearn(W) :- assertz((s --> [W])).")


def test_a_grammar_s_own_interpreter_may_assert_rules():
    grammar = pydcg.loads(f"{EMPTY} learn(W) :- assertz((n --> [W])). known(W) :- (n --> [W]).")
    assert list(grammar.query("learn(a), known(W)")) == [{"W": "a"}]
    assert not grammar.warnings


def test_a_nonterminal_that_a_rule_asserts_can_be_a_start():
    grammar = pydcg.loads("s --> [learn, W], { assertz((noun(S0, S) :- S0 = [W|S])) }.")
    assert grammar.parse("learn wug")
    assert grammar.parse("wug", "noun")


@pytest.mark.parametrize("value", ["a\udc80", ["a\udc80"]])
def test_text_that_is_not_unicode_is_refused(value):
    with pytest.raises(pydcg.UsageError, match="not valid Unicode"):
        pydcg.loads("s --> [].").query("X = Y", inputs={"X": value})
    with pytest.raises(pydcg.UsageError, match="not valid Unicode"):
        pydcg.loads("s --> [W], { word(W) }.", predicates={"word/1": [value]})
