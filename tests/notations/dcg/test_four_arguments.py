"""In an extraposition grammar a nonterminal has four more arguments, as in Pereira's translation."""

import pytest

import pydcg

WH = "s --> np, [left]. s --> wh, s. wh ... np --> [who]. "
PRON = "np --> pron(_). pron(G) --> [W], { pron(W, G, _) }. "


def solutions(text, goal):
    return list(pydcg.loads(text, "xg").query(goal))


@pytest.mark.parametrize(
    "words",
    [
        "pron(she, fem, sg). pron(you, _, _).",
        ":- dynamic pron/3. pron(she, fem, sg). pron(you, _, _).",
        ":- dynamic pron/3. :- assertz(pron(she, fem, sg)), assertz(pron(you, _, _)).",
    ],
)
@pytest.mark.parametrize("rules", [WH, "s --> np, [left]. s --> [who, left]. "])
@pytest.mark.parametrize("trace", [False, True])
def test_a_word_list_is_no_part_of_its_namesake(rules, words, trace):
    grammar = pydcg.loads(rules + PRON + words, "xg")
    counts = [grammar.parse(text, trace=trace).count() for text in ("she left", "who left", "zzz zzz left")]
    assert counts == [1, 1, 0]
    [found] = grammar.query("findall(W, pron(W, _, _), Ws), phrase(pron(G), [she])")
    assert found["Ws"] == ["she", "you"]
    assert not list(grammar.query("phrase(pron(_), [zzz])"))


def test_facts_are_no_part_of_a_gap():
    grammar = pydcg.loads("s --> wh, trace. wh ... trace --> [who]. trace(_, _).", "xg")
    assert [grammar.parse(text, trace=True).count() for text in ("who", "who zzz")] == [1, 0]


def test_clauses_call_a_nonterminal_with_four_arguments():
    assert solutions(WH + "np --> [kim].", "s([who, left], [], [], [])") == [{}]
    assert solutions(WH + "np --> [kim].", "wh([who, left], _S, [], _F), s(_S, [], _F, [])") == [{}]
    assert solutions("s(X) --> [X].", "s(X, [a], [], [], F)") == [{"X": "a", "F": []}]


def test_a_gap_can_be_called_with_four_arguments():
    assert solutions(WH, "wh([who], [], [], _F), np([], [], _F, [])") == [{}]


def test_two_arguments_and_phrase_still_serve():
    text = WH + "s(a, b) --> [c]. det([the|S], S). np --> det."
    assert solutions(text, "s([who, left], []), phrase(s, [the, left]), s([who, left], [], [], [])") == [{}]
    assert solutions(text, "s(X, _, [c], []), phrase(s(X, _), [c])") == [{"X": "a"}]
    assert not solutions(text, "phrase(s([who, left], []), [])")


@pytest.mark.parametrize("other", ["wh(1, 2, 3, 4).", ":- assertz(wh(1, 2, 3, 4))."])
def test_a_predicate_of_that_arity_stays_as_it_is(other):
    assert solutions(WH + other, "wh(A, _, _, _)") == [{"A": 1}]


def test_clauses_with_four_arguments_are_said_to_be_no_rules():
    with pytest.warns(pydcg.GrammarWarning, match="clauses for n/4 cannot stand in"):
        pydcg.loads("s --> n. n([cat|S], S, X, X).", "xg")
