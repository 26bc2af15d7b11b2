"""The place of a rejection is the furthest that the real grammar could read."""

from pathlib import Path

import pytest

import pydcg
from pydcg.tools.explain import diagnosis, furthest

GRAMMARS = Path(__file__).parents[3] / "benchmarks" / "grammars"
BASICS = ":- use_module(library(dcg/basics)). "
DOCUMENTS = [
    ("json", "[\n", '{"a": [1, 2.5]},\n', '{"a": [1 2]}]', 10, {",", "]", "blanks"}),
    ("json", "[\n", "true,\n", "trux]", 4, {"e"}),
    (
        "assignments",
        "",
        "x = (y + 1) * 2; % a step\n",
        "x = (y + ) * 2;",
        10,
        {"(", "%", "blank", "integer", "name"},
    ),
    ("csv", "", 'a,"b ""c"""\n', 'a,"b"c\n', 6, {'"', ",", "\n"}),
    (
        "queries",
        "",
        "SELECT a FROM t WHERE a = 1;\n",
        "SELECT a FROM t WHERE (a = 1;\n",
        29,
        {")", "and", "or"},
    ),
]


@pytest.mark.parametrize("lines", [0, 4, 5, 700])
@pytest.mark.parametrize(("name", "head", "good", "bad", "column", "expected"), DOCUMENTS)
def test_the_place_does_not_depend_on_the_length(name, head, good, bad, column, expected, lines):
    why = pydcg.load(GRAMMARS / f"{name}.pl").parse(head + good * lines + bad + "\n" + good).explain()
    line = head.count("\n") + lines + 1
    assert (why.line, why.column, set(why.expected), why.approximate) == (line, column, expected, False)
    assert str(why).startswith(
        f"<string>:{line}:{column}: no parse\n    {bad.strip()}\n{' ' * (column + 3)}^"
    )


def test_every_place_around_the_end_of_a_stretch():
    grammar = pydcg.loads('s --> "abc", !, s. s --> [].')
    for place in range(122, 134):
        text = "abc" * 100
        assert grammar.parse(text[:place] + "x" + text[place + 1 :]).explain().reached == place
        assert grammar.parse(text[:place] + "x").explain().reached == place


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley", "top-down", "glr"])
@pytest.mark.parametrize("good", [1, 100])
def test_on_every_parser_and_for_lists_of_tokens(parser, good):
    grammar = pydcg.loads("s --> [] ; t(a), t(b), t(c), s. t(X) --> [t(X)].")
    tokens = [pydcg.Compound("t", (each,)) for each in "abc" * good + "acb"]
    why = grammar.parse(tokens, parser=parser).explain()
    assert (why.reached, why.expected, why.line, why.approximate) == (3 * good + 1, ["t(b)"], None, False)


def test_a_cut_decides_how_far_it_reads():
    assert pydcg.loads("s --> [a], !, [b]. s --> [a, c, d].").parse("a c c").explain().reached == 1


def test_a_negation_reads_and_expects_nothing():
    why = pydcg.loads(r"s --> [a], \+ [b, b, c], \+ [d], [e].").parse("a b b b").explain()
    assert (why.reached, why.expected) == (1, ["e"])


def test_the_goal_that_failed_there_is_shown_with_its_values():
    why = (
        pydcg.loads(BASICS + 'ip --> byte, ".", byte.\nbyte --> integer(N), { N < 256 }.')
        .parse("1.300")
        .explain()
    )
    assert [(each.message, each.line) for each in why.causes] == [("the goal 300<256 fails", 2)]
    assert "the goal number(teh) fails" in str(
        pydcg.loads("s --> [N], { number(N) }.").parse("teh").explain()
    )


@pytest.mark.parametrize("sandbox", [False, True])
def test_plain_clauses_tables_and_the_sandbox(sandbox):
    grammar = pydcg.loads(":- table e//0. e --> e, plus, [n] ; [n]. plus([+|S], S).")
    why = grammar.parse("n + " * 100 + "+ n", sandbox=sandbox).explain()
    assert (why.reached, why.expected, why.approximate) == (200, ["n"], False)


def test_clauses_that_were_asserted_count():
    grammar = pydcg.loads(":- dynamic known/1. s --> [] ; [W], { known(W) }, s.")
    list(grammar.query("assertz(known(a))"))
    assert grammar.parse("a a b").explain().reached == 2


def test_side_effects_are_not_noticed_again(capfd):
    grammar = pydcg.loads(":- dynamic seen/1. s --> [a], { assertz(seen(a)), write(ran), nl }, !, [b].")
    result = grammar.parse("a a")
    assert capfd.readouterr().err == "ran\n"
    assert (result.explain().reached, result.explain().expected) == (1, ["b"])
    assert capfd.readouterr() == ("", "")
    assert list(grammar.query("seen(X)")) == [{"X": "a"}]


def test_a_grammar_that_writes_files_gets_a_guess(tmp_path):
    log = tmp_path / "log"
    grammar = pydcg.loads(f"s --> [a], {{ open('{log}', append, S), write(S, ran), close(S) }}, [b].")
    why = grammar.parse("a\na").explain()
    assert (why.reached, why.approximate, log.read_text()) == (1, True, "ran")
    assert "perhaps here" in str(why) and "a guess" in str(why)


def test_a_grammar_that_measures_its_input_is_not_misread():
    rules = "s --> left(N), [a], { N > 0 }, [b]. left(N, S, S) :- "
    why = pydcg.loads(rules + "length(S, N).").parse("a a a").explain()
    assert (why.reached, why.approximate) == (1, False)
    assert pydcg.loads(rules + "call(length, S, N).").parse("a a a").explain().approximate


def test_an_ambiguous_grammar_falls_back_on_the_chart(monkeypatch):
    monkeypatch.setattr(furthest, "LEAST_INFERENCES", 0)
    monkeypatch.setattr(diagnosis, "LONGEST_SENTENCE", 0)
    why = pydcg.loads("s --> s, s ; [a].").parse("a " * 30 + "b a", parser="chart").explain()
    assert (why.reached, why.expected, why.approximate) == (30, ["a"], False)


def test_many_characters_are_told_by_name():
    letters = " ; ".join(f'"{each}"' for each in "qwertyuiopasdf")
    for cut in ("", "!, "):
        assert pydcg.loads(f's --> "(", {cut}letter. letter --> {letters}.').parse(
            "(1"
        ).explain().expected == ["letter"]


@pytest.mark.parametrize(("most_rules", "guess"), [(500, False), (0, True)])
def test_a_sentence_that_is_too_much_for_the_chart(monkeypatch, most_rules, guess):
    monkeypatch.setattr(diagnosis, "EXACT_STEPS", 0)
    monkeypatch.setattr(diagnosis, "MOST_RULES", most_rules)
    why = pydcg.loads("s --> [] ; [a], s.").parse("a " * 140 + "b", parser="chart").explain()
    assert (why.reached, why.approximate, "a guess" in str(why)) == (140, guess, guess)
