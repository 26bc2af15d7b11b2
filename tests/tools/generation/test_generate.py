import itertools

import pytest

import pydcg
from tests.support.cli import run
from tests.support.random_grammars import brute_force, random_grammar, sentences

LOGIC = """
    s(F) --> np(X, P, F), [W], { verb(W, X, Y, Q) }, np(Y, Q, P).
    np(X, P, P) --> [X], { name(X) }.
    np(X, P, all(X, R, P)) --> [every], [W], { noun(W, X, R) }.
    name(ada). name(kim).
    noun(robot, X, robot(X)). noun(poem, X, poem(X)).
    verb(likes, X, Y, likes(X, Y)).
"""


def generated(text, *arguments, **options):
    return list(pydcg.loads(text).generate(*arguments, **options))


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
@pytest.mark.parametrize("extraposition", [False, True])
def test_random_grammars_give_just_the_sentences_that_brute_force_finds(extraposition):
    compared = 0
    for seed in range(30):
        made = random_grammar(seed, extraposition=extraposition)
        searches = {" ".join(tokens): brute_force(made, tokens) for tokens in sentences(3)}
        if not all(search.complete or search.answers for search in searches.values()):
            continue
        if not any(search.complete for search in searches.values()):
            continue
        grammar = pydcg.loads(made.text)
        try:
            found = list(grammar.generate(made.start, max_length=3))
        except pydcg.UnsupportedGrammarError as refusal:
            assert "cyclic term" in str(refusal)
            continue
        assert len(found) == len(set(found))
        assert found == sorted(found, key=lambda text: len(text.split()))
        assert set(found) & set(searches) == {text for text, s in searches.items() if s.answers}, made.text
        assert set(grammar.generate(made.start, max_length=3, seed=seed)) == set(found), made.text
        compared += bool(found)
    assert compared >= 3


@pytest.mark.parametrize(
    "name", ["agreement", "relatives", "threading", "questions_gap", "subcat", "arithmetic"]
)
def test_every_generated_sentence_parses(name):
    grammar = pydcg.load(name)
    for sentence in [*grammar.generate(limit=15), *grammar.generate(limit=8, seed=3)]:
        assert grammar.parse(sentence), sentence


def test_the_english_grammar_generates():
    grammar = pydcg.load("english")
    found = [*grammar.generate(limit=3), *grammar.generate(limit=3, seed=1, max_length=3)]
    assert [bool(grammar.parse(sentence, parser="chart")) for sentence in found] == [True] * 6


def test_shortest_first_misses_no_sentence_with_gaps():
    grammar = pydcg.loads("""
        s --> np, [v].  s --> np, [v], np.
        np --> [n].  np --> [n], marker, s.  np --> trace.
        marker ... trace --> [that].
    """)
    every = (words for n in range(7) for words in itertools.product(["n", "v", "that"], repeat=n))
    expected = {" ".join(words) for words in every if grammar.parse(words, parser="chart")}
    assert set(grammar.generate(max_length=6)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s --> [a] ; [b], ([] ; [c]).", ["a", "b", "b c"]),
        ("s --> t ; [a]. t --> s.", ["a"]),
        ("s --> [] ; s, s.", [""]),
        ("s --> s, [a].", []),
        ("s --> [a] ; x(1), [b]. x(2) --> [c] ; [c], x(2).", ["a"]),
        ("s --> n(s(s(0))). n(0) --> []. n(s(N)) --> n(N), [a].", ["a a"]),
        ("s --> [X], [X], { member(X, [a, b]) }.", ["a a", "b b"]),
        ('s --> "ab" ; "c".', ["c", "ab"]),
    ],
)
def test_a_finite_language_comes_to_an_end(text, expected):
    assert generated(text) == expected
    assert sorted(generated(text, seed=0)) == sorted(expected)


def test_ambiguity_costs_nothing():
    assert generated("s --> s, s ; [a].", limit=30) == [" ".join("a" * n) for n in range(1, 31)]


def test_a_bound_start_generates_from_a_meaning():
    assert generated(LOGIC, "s(likes(kim, ada))") == ["kim likes ada"]
    assert generated(LOGIC, "s(all(x, robot(x), likes(x, kim)))") == ["every robot likes kim"]
    tree = "np(np(A, B)) --> np(A), [and], np(B). np(N) --> [N], { member(N, [a, b]) }."
    assert generated(tree, "np(np(np(np(np(a, b), a), b), b))") == ["a and b and a and b and b"]


def test_it_stops_though_the_meaning_reaches_the_subject_only_through_the_verb():
    text = "s(S) --> np(X), vp(X, S). np(j) --> [jo]. np(f(X)) --> [son, of], np(X). vp(X, ran(X)) --> [ran]."
    assert generated(text, "s(ran(f(j)))") == ["son of jo ran"]


def test_a_seed_gives_the_same_distinct_sentences():
    grammar = pydcg.load("agreement")
    first, again, other = (list(grammar.generate(limit=30, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert len(set(first)) == 30


def test_prolog_has_the_last_word_on_a_procedural_grammar():
    assert generated("s --> \\+ [a], w, w, !. w --> [a] ; [b].") == ["b a", "b b"]
    assert generated(":- dynamic w/1. w(a). w(b). s --> [X], { w(X) }.") == ["a", "b"]
    counted = "n(0) --> []. n(N) --> [a], { N > 0, M is N - 1 }, n(M)."
    assert generated(counted, "n(3)", max_length=5) == ["a a a"]


COUNTED = """
    s --> as(0, N), bs(N).
    as(N, N) --> [].
    as(A, N) --> [a], { B is A + 1 }, as(B, N).
    bs(0) --> !.
    bs(N) --> [b], { M is N - 1 }, bs(M).
"""


def test_arithmetic_guides_the_search_and_ends_it():
    assert generated(COUNTED, limit=20) == [" ".join("a" * n + "b" * n) for n in range(20)]
    assert generated(COUNTED, "bs(3)") == ["b b b"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('s --> kw("begin"), " ", kw("end"). kw(Text) --> Text.', ["begin end"]),
        ("s --> twice(([a] ; w)). twice(B) --> B, B. w --> [b].", ["a a", "a b", "b a", "b b"]),
        ("s --> with(w, b). with(C, X) --> call(C, X). w(a) --> [a]. w(b) --> [b].", ["b"]),
        (
            ":- use_module(library(dcg/high_order)). s --> sequence(w, [and], [_, _]). w(a) --> [a].",
            ["a and a"],
        ),
        ("s --> peek(_), [_]. peek(W), [W] --> [W]. t --> [hi].", ["hi"]),
        ("s --> [N], { integer(N), N > 9, N =< 12 }.", ["10", "11", "12"]),
        ("s --> [N], { number(N), N > 1000 }.", ["1001"]),
        ("s --> [W], { plural(W) }. plural(W) :- atom_concat(S, s, W), n(S), !. n(cat).", ["cats"]),
        ("s --> n(3). n(0) --> []. n(N) --> { N > 0, M is N - 1 }, w(N), n(M). w(W) --> [W].", ["3 2 1"]),
        ("s --> [A], [/], [B], { member(A-B, [1-0, 1-1]), _ is A / B }.", ["1 / 1"]),
    ],
)
def test_bodies_as_arguments_and_words_that_goals_make(text, expected):
    assert sorted(generated(text)) == expected
    assert sorted(generated(text, seed=0)) == expected


def test_the_library_s_nonterminals_give_their_values():
    text = ':- use_module(library(dcg/basics)). s --> "x", integer(N), { N > 7, N < 11 }.'
    assert sorted(generated(text, max_length=2)) == ["x8", "x9"]


def test_python_predicates_and_rows():
    predicates = {"city/1": [("rome",), ("oslo",)], "code/2": lambda city, code: [(city, city[:2])]}
    grammar = pydcg.loads("s --> [C], { city(C) }, [K], { code(C, K) }.", predicates=predicates)
    assert sorted(grammar.generate()) == ["oslo os", "rome ro"]


def test_only_names_and_numbers_are_made_up_for_unknown_words():
    kinds = ("capitalised", "number", "clues(verb)")
    text = "s --> " + " ; ".join(f"[unknown_word({kind}, _)]" for kind in kinds) + "."
    assert generated(text) == ["Name", "21"]


def test_an_empty_terminal_is_in_no_sentence():
    grammar = pydcg.loads("S -> 'a' B\nB -> 'b' | '' | 'c' ''", "cfg")
    assert list(grammar.generate()) == list(grammar.generate(seed=1)) == ["a b"]


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_an_error_that_leaves_no_sentence_is_raised():
    with pytest.raises(pydcg.GoalError, match="1:12: unknown procedure undefined/1"):
        generated("s --> [a], {undefined(1)}.")


def test_a_search_without_end_stops_at_the_time_limit():
    with pytest.raises(pydcg.TimeLimitError, match="found no sentence"):
        generated("s --> n(X), no(X). n(0) --> []. n(s(N)) --> [a], n(N). no(f) --> [].", timeout=0.2)


def test_the_command():
    assert run("generate", "relatives", "-n", 2)[:2] == (0, "we cried\nwe ran\n")
    assert "--limit" in run("generate", "relatives").err
    assert run("generate", "agreement", "-s", "det(pl)").out == "the\nthese\n"
    assert run("generate", "agreement", "-s", "det(du), name(pl)").status == 1
    refused = run("generate", "marcus")
    assert refused.status == 2 and "only reads sentences" in refused.err
