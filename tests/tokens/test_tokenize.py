import pytest

import pydcg
from pydcg.notations import loads, read_start
from pydcg.terms.model import Compound, String
from pydcg.tokens.tokenize import Splitter, tokenize, unknown_words

WORDS = """
s --> [the] ; ['Ann'] ; ['I'] ; ['p.m.'] ; ['doesn''t'] ; ['New York'] ; [café] ; [dog] ; ['''s'] ; [','].
s --> [did] ; ['n''t'] ; [3] ; ['7'] ; ["text"] ; [well] ; ['l'''] ; [will] ; ['Will'].
"""


def tokens(text, sentence, mode="auto"):
    program = loads(text)
    return list(tokenize(program, read_start(program, None), sentence, mode).tokens)


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("The DOG.", ["the", "dog"]),
        ("ann i", ["Ann", "I"]),
        ("Will will WILL", ["Will", "will", "will"]),
        ("3 p.m.?", [3, "p.m."]),
        ("Doesn’t didn't", ["doesn't", "did", "n't"]),
        ("Ann's dog, the dog?!", ["Ann", "'s", "dog", ",", "the", "dog"]),
        ("new york, (New York)", ["New York", ",", "(", "New York", ")"]),
        ("the\u00a0cafe\u0301", ["the", "café"]),
        ("\ufeffl'café", ["l'", "café"]),
        ("7 8 -2 1.5 text", ["7", 8, -2, 1.5, String("text")]),
        ("well-read O'Brien Foo", ["well-read", "O'Brien", "Foo"]),
        ("dog. the dog", ["dog", ".", "the", "dog"]),
        ("हिन्दी।", ["हिन्दी", "।"]),
        ("  ", []),
    ],
)
def test_words_follow_the_lexicon(sentence, expected):
    found = tokens(WORDS, sentence)
    assert (found, list(map(type, found))) == (expected, list(map(type, expected)))


def test_a_capital_inside_a_sentence_marks_a_name_if_the_grammar_takes_names():
    text = "s --> [the] ; [baker] ; [a] ; ['''s'] ; [unknown_word(capitalised, _)]."
    name = Compound("unknown_word", ("capitalised", "Baker"))
    assert tokens(text, "Baker Baker Baker's BAKER A") == ["baker", name, name, "'s", "baker", "a"]


def test_known_marks_are_split_off_and_kept():
    assert tokens("s --> [_], [-], [_], [?].", "10-3.5?") == [10, "-", 3.5, "?"]


def test_space_only_splits():
    assert tokens(WORDS, "The dog. 3 7", "space") == ["The", "dog.", 3, "7"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('s --> t. t --> "ab".', [97, 98]),
        (':- set_prolog_flag(double_quotes, chars). s --> "ab".', ["a", "b"]),
        (":- use_module(library(dcg/basics)). s --> string(_).", [97, 98]),
        ('s --> [ab]. unused --> "ab".', ["ab"]),
        ('s --> kw("ab"). kw(S) --> S.', [97, 98]),
        ('s --> { op(S) }, S. op("ab").', [97, 98]),
        (':- use_module(library(dcg/high_order)). s --> sequence(t, _). t(x) --> "ab".', [97, 98]),
        (":- use_module(library(dcg/basics)). s --> m(digit). m(G) --> call(G, _).", [97, 98]),
        (":- use_module(library(dcg/basics)). s --> m(n). m(G) --> call(G). n --> [ab].", ["ab"]),
        (':- set_prolog_flag(double_quotes, chars). s --> l("ab"). l([H|T]) --> [H], l(T).', ["a", "b"]),
        (':- set_prolog_flag(double_quotes, codes). s --> [C], { member(C, "ab") }.', [97, 98]),
        (":- set_prolog_flag(double_quotes, codes). s --> [N], { N > 97 }.", ["ab"]),
        (':- set_prolog_flag(double_quotes, codes). s --> [W], { format("~w", [W]) }.', ["ab"]),
        ("s --> [40], d(_). d(D) --> [D], { code_type(D, digit) }.", [97, 98]),
        ("s --> [C], { char_type(C, alpha) }.", ["a", "b"]),
        ("s --> [W], { atom_chars(W, [C|_]), char_type(C, upper) }.", ["ab"]),
        ("s --> [C], { C >= 0'a }.", [97, 98]),
        ("s --> [a], [' '], [b].", ["a", "b"]),
        ('s --> [a], [b], { _ = "ab" }.', ["ab"]),
        ("s --> [N], { member(N, [97, 98]) }. % not `ab`", ["ab"]),
    ],
)
def test_auto_reads_characters_where_the_start_does(text, expected):
    assert tokens(text, "ab") == expected


def test_characters_are_mended_only_for_a_grammar_that_could_not_take_them():
    assert tokens('s --> "é \'".', "e\u0301\u00a0’") == list(map(ord, "é '"))
    assert tokens('s --> "\'", [_].', "’") == [ord("’")]


@pytest.mark.parametrize(
    "text",
    [
        "s --> [W], { noun(W, _) }. noun(W, N) :- entry(W, N). entry(dog, sg).",
        "s --> [W], { member(W, [cat, dog]) }.",
        "s --> word(dog). word(W) --> [W].",
        "s --> { phrase_of(Ws) }, Ws. phrase_of([hot, dog]).",
        "s --> n. n([W|S], S) :- noun(W). noun(dog).",
        ":- use_module(library(dcg/high_order)). s --> optional([dog], []).",
    ],
)
def test_words_are_found_wherever_a_variable_terminal_gets_them(text):
    assert tokens(text, "Dog Sg") == ["dog", "Sg"]


def test_unknown_words_come_with_the_nearest():
    program = loads("s --> [the], [telescope].")
    found = tokenize(program, read_start(program, None), "the telescop xyz")
    assert unknown_words(program, found) == {"telescop": ["telescope"], "xyz": []}


@pytest.mark.parametrize(
    "text",
    [
        "s --> [the], [_].",
        "s --> [W], { \\+ stop(W) }. stop(the).",
        "s --> [W], { noun(W) ; atom(W) }. noun(dog).",
        ":- dynamic noun/1. s --> [W], { noun(W) }. noun(dog).",
        "term_expansion(w(W), (n --> [W])). s --> n. w(xyz).",
        "s --> [the], any. any(S0, S) :- append([_], S, S0).",
    ],
)
def test_a_grammar_that_takes_unlisted_words_has_no_unknown_ones(text):
    program = loads(text)
    assert unknown_words(program, tokenize(program, read_start(program, None), "xyz")) == {}


def test_capitalised_unknown_words_are_offered_as_names():
    text = "s --> [the] ; [unknown_word(capitalised, _)]."
    assert tokens(text, "The Zed zed") == ["the", Compound("unknown_word", ("capitalised", "Zed")), "zed"]


def test_a_list_is_taken_as_it_is():
    assert tokens(WORDS, ["The", "dog.", "8", 9]) == ["The", "dog.", "8", 9]


@pytest.mark.parametrize("sentence", ["a\udcff", ["a\udcff"], [None], [pydcg.Var()]])
def test_what_cannot_be_a_token_is_refused(sentence):
    with pytest.raises(pydcg.UsageError):
        tokens(WORDS, sentence)


def test_numbers_show_as_they_were_typed():
    grammar = pydcg.loads("s(A, B) --> [A], [B], [7], ['2.50'].")
    for mode in ("auto", "space"):
        result = grammar.parse("007 2.10 07 2.50", "s(A, B)", tokens=mode)
        assert result.tokens == result[0].tree.leaves() == ["007", "2.10", "07", "2.50"]
        assert result[0].bindings == {"A": 7, "B": 2.1}
    assert list(pydcg.loads("s --> [7].").parse("007 008 1,000").unknown_words) == ["008", "1,000"]


def test_atoms_makes_no_numbers():
    assert tokens(WORDS, "3 007 text Dog.", "atoms") == ["3", "007", "text", "Dog."]


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        ("s --> [1], ['1'].", [1, "1"], [1, "1"]),
        ("s --> [1], ['1'].", ["1", 1], None),
        ("s --> [1], [1].", [1, "1"], None),
        ("s --> [1], [2].", ["1", "2"], [1, 2]),
        ("s --> [1] ; ['1'].", ["1"], ["1"]),
        ("s --> [1]. t --> ['1'].", ["1"], [1]),
        ("s --> [X], { atom(X) }. t --> [1].", ["1"], ["1"]),
        ('s --> [1], ["a"].', [1, "a"], [1, String("a")]),
    ],
)
def test_a_list_keeps_its_types_where_the_grammar_can_use_them(text, given, expected):
    result = pydcg.loads(text).parse(given)
    assert (result.tokens if result else None) == expected


@pytest.mark.parametrize(
    "text",
    [
        "s --> [N], { number(N) }.",
        "s --> [N], { N \\== teh, N > 0, N < 100 }.",
        "s --> [N], { count(N) }. count(many). count(N) :- integer(N).",
        "s --> ( [N], { integer(N), between(1, 99, N) } ; [few] ).",
        ":- use_module(library(record)). :- record p(x). s --> [12].",
        ":- use_module(library(dcg/high_order)). s --> optional([12], []).",
    ],
)
def test_a_word_is_unknown_beside_goals_and_libraries(text):
    assert pydcg.loads(text + " s --> [the].").parse("teh 12").unknown_words == {"teh": ["the"]}


@pytest.mark.parametrize(
    "text",
    [
        "s --> [X], { number(X) ; atom(X) }.",
        "s --> [X], { number(X) } ; [X], { atom(X) }.",
        "s --> [X], { \\+ number(X) }.",
        "s --> [X], { ok(X) }. ok(X) :- number(X). ok(X) :- atom(X).",
    ],
)
def test_a_test_for_numbers_leaves_other_ways_open(text):
    assert pydcg.loads(text).parse("teh cat").unknown_words == {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s(A, B) :- A = [ab|C], t(C, B). t([x|S], S).", ["ab"]),
        ("s(A, B) :- 'C'(A, ab, B). r --> [x].", ["ab"]),
        ("s(A, B) :- append([ab], B, A).", ["ab"]),
        ('s(A, B) :- catch(t(A, B), _, fail). t --> "x".', [65, 98]),
        ('s(A, B) :- phrase((t, t), A, B). t --> "x".', [65, 98]),
        ("s([0'x|S], S).", [65, 98]),
        ('s([W|S], S) :- atom_codes(W, Cs), phrase(t, Cs). t --> "x".', ["Ab"]),
        (":- use_module(library(http/dcg_basics)). s(A, B) :- blanks(A, B).", [65, 98]),
    ],
)
def test_plain_clauses_are_followed(text, expected):
    program = loads(text)
    assert list(tokenize(program, read_start(program, "s"), "Ab").tokens) == expected


@pytest.mark.parametrize(
    ("mode", "text", "sentence", "expected"),
    [
        (
            "auto",
            WORDS,
            "\ufeffNew\n York's cafe\u0301,(007)!",
            ["New\n York", "'s", "cafe\u0301", ",", "(", "007", ")"],
        ),
        ("auto", WORDS, "we\u00adll DIDN’T", ["we\u00adll", "DID", "N’T"]),
        ("space", WORDS, " a,  b ", ["a,", "b"]),
        ("auto", 's --> "éa".', "e\u0301a", ["e\u0301", "a"]),
    ],
)
def test_spans_point_into_the_text_as_typed(mode, text, sentence, expected):
    program = loads(text)
    spans = Splitter(program, read_start(program, None), sentence, mode).first().spans
    assert [sentence[start:end] for start, end in spans] == expected


def test_rows_are_words_and_a_function_may_know_any():
    text = "s --> [to], [City], { city(City) }."
    rows = pydcg.loads(text, predicates={"city/1": [("New York",), ("Rome",)]})
    assert rows.parse("To new york.").tokens == ["to", "New York"]
    assert rows.parse("to rmoe").unknown_words == {"rmoe": ["Rome"]}
    function = pydcg.loads(text, predicates={"city/1": lambda city: city == "rome"})
    assert function.parse("to paris").unknown_words == {}


def test_a_module_s_literals_and_words_count(tmp_path):
    (tmp_path / "m.pl").write_text(
        ":- module(m, [digit//0, drink//0]). digit --> [C], { C >= 0'0 }. drink --> [tea]."
    )
    (tmp_path / "g.pl").write_text(":- use_module(m). n --> digit, digit. s --> [bring], drink.")
    grammar = pydcg.load(tmp_path / "g.pl")
    assert (grammar.parse("12", "n").tokens, grammar.parse("Bring TEA!", "s").tokens) == (
        [49, 50],
        ["bring", "tea"],
    )
