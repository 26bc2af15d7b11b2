import pickle
from pathlib import Path

import pytest

import pydcg
from pydcg.tools.explain import diagnosis, furthest
from tests.support.cli import run


def why(grammar, sentence, **options):
    return (pydcg.loads if "-->" in grammar else pydcg.load)(grammar).parse(sentence, **options).explain()


def rule_of(cause):
    return Path(cause.path).read_text().split("\n")[cause.line - 1]


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
def test_a_clash_is_located_and_named(parser):
    found = why("agreement", "this men saw Ann", parser=parser)
    (cause,) = found.causes
    assert (cause.kind, cause.span) == ("clash", (0, 2))
    assert "det has sg where nbar has pl" in cause.message
    assert "det(N), nbar(N)" in rule_of(cause)
    assert found.reached == 1
    assert "man" in found.expected and "men" not in found.expected
    assert found.constituents[-1] == ("vp", (2, 4), "saw Ann")
    assert str(cause) in str(found)


def test_either_value_may_be_the_one_that_the_rest_agrees_with():
    text = "s --> np(N), v(N). np(N) --> d(N), n(N). d(sg) --> [a]. n(pl) --> [men]. v(pl) --> [run]."
    assert "d has sg where n has pl" in str(why(text, "a men run"))


def test_features_are_named():
    text = """
        S -> NP[AGR=?a] VP[AGR=?a]
        NP[AGR=[NUM=sg, PER=3]] -> 'he'
        VP[AGR=[NUM=pl]] -> 'run'
    """
    found = pydcg.loads(text, "fcfg").parse("he run").explain()
    assert "NP has AGR.NUM=sg where VP has AGR.NUM=pl" in found.causes[0].message


def test_a_constant_and_a_goal():
    assert "the rule wants subj where np has obj" in str(why("agreement", "me saw Ann"))
    text = "s --> n(A), n(B), { likes(A, B) }. n(a) --> [a]. n(b) --> [b]. likes(a, b)."
    assert why(text, "b a").causes[0][:2] == ("goal", "the goal likes(b,a) fails")


@pytest.mark.parametrize(
    ("grammar", "sentence", "kind"),
    [
        ("relatives", "the mouse that the cat chased the dog ran", "filler without gap"),
        ("relatives", "the cat chased", "gap without filler"),
        ("relatives", "the mouse that the cat that chased ate the cheese ran", "island"),
        ("questions_gap", "who did you see the man", "filler without gap"),
        ("s --> np[-gap], [ran]. np[gap=np] --> []. np[-gap] --> [we].", "ran", "gap without filler"),
        ("english", "who did you see the man", "filler without gap"),
    ],
)
def test_movement_is_named_as_such(grammar, sentence, kind, monkeypatch):
    monkeypatch.setattr(diagnosis, "SHARE", 10)
    assert why(grammar, sentence, parser="chart").causes[0].kind == kind


def test_unknown_words_and_unfinished_sentences():
    found = why("agreement", "I saw the telescop")
    assert found.unknown_words["telescop"][0] == "telescope"
    assert (found.reached, found.causes) == (3, [])
    assert "not complete" in str(why("agreement", "I saw the"))
    assert "expected: on, with or the end" in str(why("agreement", "I saw Ann Ann"))


def test_a_start_that_was_probably_not_meant():
    text = "det --> [the]. n --> [cat]. s --> det, n."
    assert "did you mean --start s?" in str(why(text, "the cat"))
    assert "did you mean --start" not in str(why(text, "the cat", start="n"))


def test_characters():
    text = str(why('s --> "(", s, ")" ; "x".', "(y)"))
    assert '"y" (character 2) cannot follow "("' in text and 'expected: "(" or "x"' in text


def test_a_procedural_grammar():
    grammar = pydcg.loads("s --> [a], !, [b], \\+ [c], ([c] ; [d]).")
    early, late = grammar.parse("a a").explain(), grammar.parse("a b c").explain()
    assert (early.approximate, early.expected, late.reached) == (False, ["b"], 2)
    assert why("arithmetic", "1+*2").reached == 2


def test_nothing_misleading_for_other_kinds_of_parser():
    assert why("marcus", "the the").without_notes() == "no parse"
    text = "s --> a, [x] ; b, [y]. a --> [w], [w]. b --> [w], [w]."
    found = why(text, "w w y", parser="lr", table="lr0")
    assert "the lr parser did not find it" in str(found) and not found.causes


def test_a_long_sentence_gets_a_few_lines():
    found = why("attachment", "I saw the man" + " with the telescope" * 30 + " the", parser="chart")
    assert len(str(found)) < 500


def test_when_time_runs_out_it_says_what_it_has(monkeypatch):
    monkeypatch.setattr(diagnosis, "SHARE", 0.01)
    monkeypatch.setattr(diagnosis, "PARSES", 0)
    monkeypatch.setattr(furthest, "prolog_problem", lambda: "SWI-Prolog is not installed")
    found = why("s --> [] ; s, [a].", "a " * 30_000 + "b", parser="chart")
    assert found.cut_short and found.unknown_words == {"b": []}
    assert "cut short" in str(found) and "at least as far as word" in str(found)


def test_it_is_public_and_pickles():
    found = why("agreement", "this men saw Ann")
    assert isinstance(found, pydcg.Explanation) and pickle.loads(pickle.dumps(found)) == found
    assert why("agreement", "Ann died").accepted


def test_the_command_line_explains_by_default():
    assert "det has sg where nbar has pl" in run("query", "agreement", "this men saw Ann").err
