"""Explanations of grammars with goals and cuts."""

import pytest

import pydcg
from pydcg.tools.explain import commitments, furthest

PETS = r"""s --> np(N), vp(N).
np(N) --> det(N), n(N, S), { \+ (mass(S), N == pl) }.
det(_) --> [the].
det(sg) --> [this].
det(pl) --> [N], { number(N), N > 1 }.
n(N, S) --> [W], { noun(W, N, S) }.
vp(sg) --> [sees], !.
vp(pl) --> [see].
noun(cat, sg, cat). noun(tea, sg, tea).
noun(W, pl, S) :- atom_concat(S, s, W), noun(S, sg, _), !.
mass(tea).
"""


def why(text, sentence, notation=None, **options):
    return pydcg.loads(text, notation).parse(sentence, **options).explain()


def causes(found):
    return [(each.kind, each.line, each.message) for each in found.causes]


@pytest.fixture(params=["run again", "chart"])
def either_way(request, monkeypatch):
    if request.param == "chart":
        monkeypatch.setattr(furthest, "furthest", lambda *_: None)


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
@pytest.mark.parametrize(
    ("sentence", "cause"),
    [
        ("teh cat sees", ("goal", 5, "the goal number(teh) fails")),
        ("1 cats see", ("goal", 5, "the goal 1>1 fails")),
        ("the teas see", ("goal", 2, r"the goal \+ (mass(tea),pl==pl) fails")),
        ("this cats see", ("clash", 2, 'det has sg where n has pl, in "this cats"')),
        ("3 cats sees", ("clash", 1, 'np has pl where vp has sg, in "3 cats sees"')),
    ],
)
def test_the_cause_is_found_with_the_real_goals(either_way, parser, sentence, cause):
    assert causes(why(PETS, sentence, parser=parser)) == [cause]


def test_a_word_that_no_goal_accepts_is_unknown(either_way):
    found = why(PETS, "teh cta see cats")
    assert found.unknown_words == {"teh": ["the"], "cta": ["cat"]}


def test_the_words_that_goals_would_accept_are_expected(either_way):
    assert why(PETS, "3 see").expected == ["cats", "teas"]
    assert "expected: the, this or det (such as 2)" in str(why(PETS, "see"))


def test_a_test_of_a_word_that_another_rule_took_is_no_cause(either_way):
    assert not why(PETS, "the").causes


@pytest.mark.parametrize(
    ("text", "kind", "line"),
    [
        ("s --> o, a, [b].\no --> [], !.\na --> [a], [b], !.\na --> [a].", "cut", 3),
        ("s --> o, a, [b].\no --> [], !.\na --> [a], [b] -> [] ; [a].", "cut", 3),
        ("s --> o, [b].\no --> \\+ [a], w, !.\nw --> [a] ; [c].", "negation", 2),
    ],
)
def test_the_guilty_cut_or_negation_is_named(either_way, text, kind, line):
    assert [cause[:2] for cause in causes(why(text, "a b"))] == [(kind, line)]


def test_where_nothing_can_be_run_again_the_suspects_are_named(monkeypatch):
    monkeypatch.setattr(furthest, "furthest", lambda *_: None)
    monkeypatch.setattr(commitments, "MOST_TRIED", 0)
    assert "<string>:2: the rule for a//0 uses a cut" in str(
        why("s --> a, [b].\na --> [a], [b], ! ; [a].", "a b")
    )


def test_a_clash_behind_a_condition_and_a_goal_that_waits():
    text = (
        "s --> [N], { N =:= 1 -> Number = sg ; Number = pl }, n(Number). n(sg) --> [cat]. n(pl) --> [cats]."
    )
    assert causes(why(text, "1 cats")) == [("clash", 1, 'a goal has sg where n has pl, in "1 cats"')]
    text = "s --> { dif(A, B) }, n(A), n(B). n(a) --> [a]."
    assert causes(why(text, "a a")) == [("goal", 1, "the goal dif(a,a) fails")]


def test_a_slip_where_plain_clauses_read_the_words():
    text = "s --> np, [runs]. np([W|Rest], Rest) :- name(W). name(kim)."
    assert "did you mean kim?" in str(why(text, "kimm runs"))


def test_meanings_that_disagree_are_a_clash():
    rules = r"""S -> A[SEM=?s] A[SEM=?s]
        S[SEM=<?f(x)>] -> A[SEM=?f]
        A[SEM=<\x.dog(x)>] -> 'a'
        A[SEM=<\x.cat(x)>] -> 'b'
    """
    found = why(rules, "a b", "fcfg")
    assert causes(found) == [
        ("clash", 1, r"the rule wants the meaning <\x.dog(x)> where it finds <\x.cat(x)>")
    ]
    assert "$" not in str(found)


@pytest.mark.parametrize("name", ["questions_atn", "marcus", "lexicat"])
@pytest.mark.parametrize("sentence", ["", "the the"])
def test_a_formalism_always_gives_a_reason(name, sentence):
    result = pydcg.load(name).parse(sentence)
    lines = str(result.explain()).split("\n")
    assert lines[1:] and set(result.notes) <= set(lines)
