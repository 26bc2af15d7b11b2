"""Sentences as they are pasted and typed, for grammars as they are found."""

import pytest

import pydcg

TRANSLATED = """
say(S0, S) :- question(S0, S, [], []).
question(A, D, E, H) :- word(who, A, B, E, F), word(V, B, C, F, G), verb(V), word(?, C, D, G, H).
word(W, [W|S], S, X, X).
verb(sleeps).
"""


@pytest.mark.parametrize("text", ["who sleeps ?", "Who sleeps?", "WHO SLEEPS?"])
def test_words_are_found_in_a_translated_extraposition_grammar(text):
    result = pydcg.loads(TRANSLATED).parse(text, start="say")
    assert result.count() == 1 and result.tokens == ["who", "sleeps", "?"]


@pytest.mark.parametrize(
    "text", ["\u200fאיפה הספר?\u200f", "\u202bאיפה הספר?\u202c", "\u2067איפה\u2069 \u2067הספר\u2069"]
)
def test_marks_of_direction_are_no_part_of_a_word(text):
    [parse] = pydcg.loads("s --> ['איפה'], n. n --> ['הספר'].").parse(text)
    assert parse.tree.leaves() == ["איפה", "הספר"] and parse.tree[1].text == "הספר"


def test_only_greek_capitals_go_without_their_accents():
    grammar = pydcg.loads("s --> [ο, σκύλος] ; [café].")
    assert grammar.parse("Ο ΣΚΥΛΟΣ").tokens == ["ο", "σκύλος"]
    assert not grammar.parse("ο σκυλος") and not grammar.parse("CAFE")
