import pytest

import pydcg
from pydcg.cli.display import Display, Format
from pydcg.cli.options import Parsing
from pydcg.cli.prompt import Prompt
from pydcg.swipl import process
from pydcg.tools.deduction import engine
from pydcg.tools.generation import complete, witnesses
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


@pytest.mark.parametrize(
    ("text", "prefix", "expected"),
    [
        (
            "s --> [a], n(X), { \\+ mass(X) }. n(X) --> [X], { member(X, [cat, tea]) }. mass(tea).",
            "a",
            ["cat"],
        ),
        ("s --> [a], n(X), { X > 5 } ; [b], n(X), { X < 5 }. n(1) --> [one] ; [just], n(1).", "", ["b"]),
        ("s --> \\+ [a], w, r. w --> [a] ; [b]. r --> [] ; [c], r.", "", ["b"]),
        ("s --> v, [c]. v --> [a], !. v --> [a], [b].", "a", ["c"]),
        ("s --> [a], n, { 1 > 2 } ; [b]. n --> [N], { number(N) }.", "", ["b"]),
        ("s --> [on], [D], { between(1, 3, D) }.", "on", ["1", "2", "3"]),
        (
            "s --> d(A), d(B), { 10 * A + B =< 12 }. d(W) --> [C], { code_type(C, digit(W)) }.",
            "1",
            ["0", "1", "2"],
        ),
    ],
)
def test_goals_and_cuts_rule_out_dead_ends(text, prefix, expected):
    words = pydcg.loads(text).complete(prefix, tokens="codes" if "code_type" in text else "auto")
    assert (words, words.exact) == (expected, True)


def test_a_word_is_not_struck_out_because_the_samples_fail():
    grammar = pydcg.loads("s --> [a], [N], { integer(N), N * N =:= 1369 } ; [b].")
    words = grammar.complete("")
    assert (words, words.exact) == (["a", "b"], False)
    assert grammar.parse("a 37")


def test_a_class_that_only_a_test_defines(tmp_path):
    (path := tmp_path / "g.pl").write_text("s --> ([the] ; [N], { number(N), N > 1 }), [cats].")
    words = pydcg.load(path).complete("")
    assert (words, words.tests) == (["2", "the"], ["number(N), N > 1"])
    assert "number(N), N > 1" in run("generate", path, "--complete", "").err


def test_a_terminal_that_takes_any_token(tmp_path):
    (path := tmp_path / "g.pl").write_text("s --> [_].")
    assert run("generate", path, "--complete", "") == (0, "", "note: any other token may follow too\n")


def test_at_the_time_limit_the_words_stay_unconfirmed(monkeypatch):
    monkeypatch.setattr(complete, "EFFORT", 10**9)
    grammar = pydcg.loads("s --> [a], n(X), no(X). n(0) --> []. n(s(N)) --> [a], n(N). no(f) --> [].")
    words = grammar.complete("", timeout=0.5)
    assert (words, words.exact) == (["a"], False)


def test_a_classroom_grammar_needs_no_prolog(monkeypatch):
    monkeypatch.setattr(witnesses, "prolog_problem", lambda: "it is not installed")
    monkeypatch.setattr(process.Worker, "turn", None)
    grammar = pydcg.loads("s --> n(A), n(B), { _ is A + B, A < B }. n(N) --> [N], { integer(N) }.")
    assert list(grammar.generate()) == ["0 1", "0 2", "1 2"]
    assert grammar.complete("1") == ["2"]


def test_no_side_effect_is_run(capfd):
    words = pydcg.loads("s --> [a], { write(hello) }, ([b] ; [c]).").complete("a")
    assert (words, words.exact, capfd.readouterr()) == (["b", "c"], False, ("", ""))


@pytest.mark.parametrize("batch_from", [1, 10**6])
def test_goals_solved_together_or_one_by_one(monkeypatch, batch_from):
    monkeypatch.setattr(engine, "BATCH_FROM", batch_from)
    grammar = pydcg.loads("s --> [W], { atom_length(W, 2) }. t --> [a] ; [ab] ; [cd] ; [efg].")
    assert grammar.complete("") == ["ab", "cd"]


def test_the_command():
    assert run("generate", "relatives", "--complete", "we saw")[:2] == (0, "a\nthe\nwe\nyou\n")
    assert run("generate", "relatives", "--complete", "we ran").status == 1


def test_the_prompt_offers_what_fits_and_otherwise_any_word():
    prompt = Prompt(pydcg.load("relatives"), Parsing(), Display(Format.TREE), trace=False)
    assert [word for word in prompt.next_words("the", "c") if word[0] == "c"] == ["cat", "cheese"]
    assert "squeaked" in prompt.next_words("the", "sq")
