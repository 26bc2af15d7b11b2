import pytest

from pydcg.tokens.dictionary import DICTIONARIES

look_up = DICTIONARIES["lemminflect"]


@pytest.mark.parametrize(
    ("word", "listings"),
    [
        ("geese", {("plural_noun", "goose")}),
        ("furniture", {("mass_noun", "furniture")}),
        ("forsook", {("past_verb", "forsake")}),
        ("devoured", {("past_verb", "devour"), ("past_participle", "devour")}),
        ("happiest", {("superlative_adjective", "happy")}),
        ("Chicago", {("name", "Chicago")}),
        ("Brazilians", {("plural_noun", "Brazilian")}),
        ("adj", set()),  # a column's value, not a word
        ("eese", set()),
        ("a.*", set()),
    ],
)
def test_what_lemminflect_says(word, listings):
    assert set(look_up(word)) == listings
