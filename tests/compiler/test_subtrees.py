"""Subtrees under `{ phrase(...) }` and under the combinators of library(dcg/high_order)."""

import pytest

import pydcg
from tests.support.prolog import trees

LEXER = """
    tokens([T|Ts]) --> [W], !, { upcase_atom(W, T) }, tokens(Ts).
    tokens([]) --> [].
    pair --> one, one.
    one --> ['A'].
"""
PAIR = "(s (tokens a (tokens a (tokens))) (pair (one A) (one A)))"


@pytest.mark.parametrize("options", [{}, {"sandbox": True}])
@pytest.mark.parametrize(
    "goal",
    [
        "phrase(pair, Ts)",
        "length(Ts, 2), phrase(pair, Ts, []), true",
        "once(phrase(pair, Ts))",
        "phrase(one, Ts) ; phrase(pair, Ts)",
        "phrase(one, Ts) -> true ; phrase(pair, Ts) -> true ; fail",
    ],
)
def test_a_second_stage_has_subtrees(goal, options):
    assert trees(f"s --> tokens(Ts), {{ {goal} }}. {LEXER}", "a a", **options) == [PAIR]


def test_its_spans_count_the_lexers_tokens():
    grammar = pydcg.loads(f"s --> [x], tokens(Ts), {{ phrase(pair, Ts) }}. {LEXER}")
    tree = grammar.parse("x a a")[0].tree
    assert (tree.span, tree[2].span, tree[2][1].span, tree[2].text) == ((0, 3), (0, 2), (1, 2), "A A")


def test_a_negated_phrase_leaves_nothing():
    assert trees(rf"s --> tokens(Ts), {{ \+ phrase(one, Ts) }}. {LEXER}", "b") == ["(s (tokens b (tokens)))"]


def test_codes_show_as_characters():
    grammar = pydcg.loads('s --> "<", [A, B], { Cs = [A, B], phrase(word, Cs) }. word --> "hi".')
    assert grammar.parse("<hi")[0].tree[3].text == "hi"


@pytest.mark.parametrize("options", [{}, {"sandbox": True}])
@pytest.mark.parametrize(
    ("body", "sentence", "expected"),
    [
        ("sequence(x, [','], _)", "a , b", ["(sequence (x a) , (x b))"]),
        ("sequence([<], x, [','], [>], _)", "< a >", ["(sequence < (x a) >)"]),
        ("sequence(x, _), [_]", "a b", ["(sequence (x a)) b"]),
        ("optional(x(b), []), [a]", "a", ["(optional) a"]),
    ],
)
def test_combinators(body, sentence, expected, options):
    grammar = f":- use_module(library(dcg/high_order)). s --> {body}. x(X) --> [X], {{ atom(X) }}."
    assert trees(grammar, sentence, **options) == [f"(s {each})" for each in expected]
