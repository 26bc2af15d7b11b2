"""A start that reaches characters through an import is given characters."""

import pytest

import pydcg

HOOKED = ":- module(m, [n//1, w//1]). term_expansion(x, y). w(X) --> [X, word]."


@pytest.mark.parametrize(
    ("main", "module", "text", "value"),
    [
        (":- use_module(library(dcg/basics), [integer//1 as n]). s(X) --> n(X).", "", "12", "12"),
        (":- use_module(library(csv)). s(X) --> csv([X]).", "", "a,1", "row(a,1)"),
        ("s(X) --> csv([X]).", "", "a,1", "row(a,1)"),
        (":- use_module(library(base64)). s(X) --> base64(L), { L = [X] }.", "", "YQ==", "97"),
        (":- use_module(m). s(X) --> n(X).", f'{HOOKED} n(1) --> "a b".', "a b", "1"),
        (":- use_module(m). s(X) --> w(X).", f'{HOOKED} n(1) --> "a b".', "a word", "a"),
        (
            ":- use_module(m). s(X) --> n(X).",
            f"{HOOKED} :- use_module(library(dcg/basics)). n(X) --> integer(X).",
            "12",
            "12",
        ),
        ("s(X) --> csv(X). csv(X) --> [X, word].", "", "a word", "a"),
        ("s(X) --> [X, _], { system:char_type(X, alpha) }.", "", "ab", "a"),
    ],
)
def test_the_mode_is_that_of_what_the_start_reaches(files, main, module, text, value):
    [parse] = pydcg.load(files(main=main, m=module)).parse(text, start="s(X)")
    assert str(parse.bindings["X"]) == value


def test_a_grammar_of_words_may_use_eos_and_remainder():
    grammar = pydcg.loads(":- use_module(library(dcg/basics)). s(R) --> [the], remainder(R), eos.")
    [parse] = grammar.parse("the cat sat", start="s(R)")
    assert parse.bindings["R"] == ["cat", "sat"]
