import pytest

import pydcg

NUMBER = "s --> [N], { number(N) }."


def hints(result):
    return [line for line in result.explain().lines if " parse with " in line]


@pytest.mark.parametrize(
    ("rules", "notation", "sentence", "keywords", "hint"),
    [
        ("s --> [x], s, [y] ; [x, y].", "pl", "xxyy", {}, "--tokens chars"),
        ("S -> '0' S | '1'", "cfg", "001", {}, "--tokens chars"),
        ("s --> [97], [98].", "pl", "ab", {}, "--tokens codes"),
        ('s --> [the], [cat] ; "x".', "pl", "the cat", {}, "--tokens space"),
        ('s --> "ab".', "pl", "ab", {"tokens": "space"}, "--tokens auto"),
        ("s --> [A], { atom(A) }.", "pl", "12", {}, "--tokens atoms"),
        (NUMBER, "pl", ["12"], {}, "numbers in place of the strings of digits: 1, not '1'"),
        ("S -> '0' S | '1'", "cfg", [0, 1], {}, "strings in place of the numbers: '1', not 1"),
        ('s --> "ab".', "pl", ["a", "b"], {}, "the sentence as one text, not as a list of tokens"),
        ("s --> np, [ran]. np --> [a], [dog].", "pl", "a dog", {}, "--start np"),
        ("s --> [go]. 'Wh'(x) --> [who].", "pl", "who", {}, "--start 'Wh'"),
        ("S -> 'go'\nWh-Q -> 'who'", "cfg", "who", {"parser": "earley"}, "--start Wh-Q"),
        ('s --> "(", d, ")". d --> "1".', "pl", "1", {}, "--start d"),
        ('s --> [go]. d --> "1+".', "pl", "1+", {}, "--start d"),
    ],
)
def test_a_rejection_says_what_would_have_parsed(rules, notation, sentence, keywords, hint):
    assert hints(pydcg.loads(rules, notation).parse(sentence, **keywords)) == [f"it would parse with {hint}"]


def test_nothing_is_suggested_that_would_fail_too():
    assert hints(pydcg.loads("s --> [x], [y]. t --> [y], [x], { 1 > 2 }.").parse("y x")) == []


def test_side_effects_are_not_run_to_find_out():
    grammar = pydcg.loads(":- dynamic ran/0. s --> [x], [y], { assertz(ran) }.")
    assert hints(grammar.parse("xy")) == ["it may parse with --tokens chars"]
    assert list(grammar.query("ran")) == []


def test_a_note_says_when_a_grammar_without_words_read_one_token():
    palindromes = pydcg.loads("p --> [] ; [_] ; [X], p, [X].")
    assert '"abca" was one token; --tokens chars' in palindromes.parse("abca").notes[0]
    quiet = [
        palindromes.parse("a b a"),
        palindromes.parse(["abca"]),
        palindromes.parse("abca", tokens="space"),
    ]
    assert [each.notes for each in (*quiet, pydcg.loads(NUMBER).parse("42"))] == [()] * 4
