import pytest

import pydcg
from pydcg.cli.display import Display, Format
from pydcg.cli.options import Parsing
from pydcg.cli.prompt import Prompt
from tests.support.cli import run


@pytest.mark.parametrize("name", ["relatives", "threading"])
def test_the_next_words_are_those_of_the_sentences_that_begin_so(name):
    grammar = pydcg.load(name)
    following = {}
    for words in map(str.split, grammar.generate(max_length=7)):
        for length in range(min(len(words), 4)):
            following.setdefault(tuple(words[:length]), set()).add(words[length])
    for prefix in list(following)[::9]:
        words = grammar.complete(prefix)
        assert (words, words.exact) == (sorted(following[prefix]), True), prefix


def test_agreement_narrows_the_choice():
    words = pydcg.load("agreement").complete("He")
    assert {"arrives", "is"} <= set(words) and not {"arrive", "am", "are"} & set(words)


def test_a_word_that_leads_nowhere_is_left_out():
    grammar = pydcg.loads(
        "s --> [go], x(N), [and], y(N). x(1) --> [a]. x(2) --> [b]. y(1) --> [c] ; [c], y(1)."
    )
    assert grammar.complete("go") == ["a"]
    assert grammar.complete("go b") == grammar.complete("nonsense") == []
    assert grammar.complete("") == ["go"]


def test_characters_and_procedural_grammars():
    assert pydcg.loads('s --> "ab" ; "ac".').complete("a") == ["b", "c"]
    words = pydcg.loads("s --> [a], !, ([b] ; [c]).").complete("a")
    assert (words, words.exact) == (["b", "c"], True)


def test_the_command():
    assert run("generate", "relatives", "--complete", "we saw")[:2] == (0, "a\nthe\nwe\nyou\n")
    assert run("generate", "relatives", "--complete", "we ran").status == 1


def test_the_prompt_offers_what_fits_and_otherwise_any_word():
    prompt = Prompt(pydcg.load("relatives"), Parsing(), Display(Format.TREE), trace=False)
    assert [word for word in prompt.next_words("the", "c") if word[0] == "c"] == ["cat", "cheese"]
    assert "squeaked" in prompt.next_words("the", "sq")
