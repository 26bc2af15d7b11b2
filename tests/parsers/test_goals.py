"""Goals and cuts on the native parsers, against phrase/2."""

import math
import random
from collections import Counter
from itertools import product

import pytest

import pydcg
from pydcg.parsers import fallback, goals
from pydcg.terms.convert import from_python
from pydcg.terms.unify import variant_key

IN_ORDER = ["chart", "earley", "top-down", "glr"]
BOTTOM_UP = ["shift-reduce", "lr", "glr"]
PARSERS = [*IN_ORDER, "shift-reduce", "lr"]

CLASSROOM = """
s(N) --> np(N), [bark], { N \\== 1 -> true ; fail }.
np(N) --> count(N), [W], { noun(W), \\+ mass(W) }.
count(N) --> [N], { integer(N), small(N) }.
count(N) --> [twice], count(M), { N is 2 * M }.
small(N) :- N < 10.
noun(dogs). noun(rain). mass(rain).
"""
LEXICAL_CUT = """
s(N) --> np(N), [saw], np(_).
np(N) --> [the], n(N) ; np(N), [in], np(_).
n(sg) --> [W], { noun(W) }, !.
n(pl) --> [W], { atom_concat(Stem, s, W), noun(Stem) }.
n(pl) --> [sheep].
noun(man). noun(park). noun(sheep).
"""
GOALS = [
    "integer({0})", "atom({0})", "var({0})", "nonvar({0})", "{0} \\== {1}", "{0} == {1}", "{0} \\= 1",
    "{0} = {1}", "{0} = 1", "{0} < 2", "{0} is {1} + 1", "f({0})", "f({0})", "\\+ f({0})", "first({0})",
    "dif({0}, {1})", "atom_length({0}, {1})", "( {0} == a -> {1} = 1 ; true )",
    "between(1, 2, {0})", "{0} \\= {1}",
]  # fmt: skip


def random_grammar(rng, *, cuts):
    def term():
        return rng.choice(["X", "X", "X", "Y", "Y", "Z", "a", "1"])

    def part(level):
        kind = rng.random()
        if kind < 0.3:
            return f"[{rng.choice(['X', 'Y', 'a', '1'])}]"
        if kind < 0.6 and level < 2:
            return f"n{rng.randint(level + 1, 2)}({term()})"
        if cuts and kind > 0.88:
            return rng.choice(["!", "!", "\\+ [a]", f"( [{term()}] -> [] ; {{ X = 2 }} )"])
        return f"{{ {rng.choice(GOALS).format(term(), term())} }}"

    rules = []
    for level, _ in product(range(3), range(3)):
        body = [part(level) for _ in range(rng.randint(0, 2))]
        if level == 2:
            body.insert(rng.randint(0, len(body)), "[X]")
            body += ["!"] * (rng.random() < 0.2)
        elif rng.random() < 0.3:
            body += ["[Y]", f"n{level}({term()})"]
        else:
            body.insert(rng.randint(0, len(body)), f"n{level + 1}({term()})")
        rules.append(f"n{level}({term()}) --> {', '.join(body)}.")
    return "\n".join([*rules, "f(1). f(a). f(1).", "first(X) :- f(X), !."])


def outcome(values):
    """The solutions, and whether an error ended them."""
    found = []
    try:
        for value in values():
            found.append(variant_key(from_python(value)))
    except pydcg.GoalError:
        return found, True
    return found, False


def check_against_phrase(seed):
    rng = random.Random(seed)
    text = random_grammar(rng, cuts=seed % 2)
    grammar = pydcg.loads(text)
    for words in ([*each] for length in range(4) for each in product(["a", 1], repeat=length)):
        query = f"phrase(n0(V), [{', '.join(map(str, words))}])"
        expected, fails = outcome(lambda: (each["V"] for each in grammar.query(query)))  # noqa: B023
        for parser in PARSERS:
            try:
                found, stopped = outcome(
                    lambda: (each.bindings["V"] for each in grammar.parse(words, "n0(V)", parser))  # noqa: B023
                )
            except pydcg.UnsupportedGrammarError:
                assert parser in BOTTOM_UP and ("!" in text or "-> []" in text)
                continue
            assert stopped == fails, (text, words, parser)
            if parser in IN_ORDER:
                assert found == expected, (text, words, parser)
            elif parser == "lr":
                assert set(found) <= set(expected), (text, words, parser)
            else:
                assert Counter(found) == Counter(expected), (text, words, parser)


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
@pytest.mark.parametrize("inferences", [0, goals.INFERENCES_IN_PYTHON])
@pytest.mark.parametrize("seed", range(10))
def test_solutions_order_and_errors_are_those_of_phrase(seed, inferences, monkeypatch):
    monkeypatch.setattr(goals, "INFERENCES_IN_PYTHON", inferences)
    check_against_phrase(seed)


@pytest.fixture
def without_prolog(monkeypatch):
    monkeypatch.setattr(goals, "has_prolog", lambda: False)
    monkeypatch.setattr(goals.PrologGoals, "solve", None)


@pytest.mark.usefixtures("without_prolog")
@pytest.mark.parametrize("parser", PARSERS)
class TestWithoutProlog:
    def test_a_classroom_grammar_runs(self, parser):
        grammar = pydcg.loads(CLASSROOM)
        assert [each.bindings for each in grammar.parse("twice 3 dogs bark", "s(N)", parser)] == [{"N": 6}]
        for sentence in ("1 dogs bark", "12 dogs bark", "3 rain bark", "the dogs bark"):
            assert not grammar.parse(sentence, "s(N)", parser)

    def test_a_goal_may_take_as_long_as_it_needs(self, parser):
        grammar = pydcg.loads("s --> [N], { down(N) }. down(0). down(N) :- N > 0, M is N - 1, down(M).")
        assert grammar.parse([goals.INFERENCES_IN_PYTHON // 2], parser=parser).count() == 1

    def test_any_other_goal_is_named_with_its_line(self, parser):
        grammar = pydcg.loads("s --> [a], n.\nn --> [W], { atom_length(W, 3) }.")
        with pytest.raises(pydcg.UnsupportedGrammarError, match=r"atom_length\(dog, ?3\) needs SWI") as error:
            grammar.parse("a dog", parser=parser)
        assert error.value.line == 2

    def test_a_python_function_is_asked_again_for_each_sentence(self, parser):
        codes = {"oslo": "OSL"}
        functions = {"airport/2": lambda *_: codes.items()}
        grammar = pydcg.loads(
            "s(C) --> [to], city(C). city(C) --> [W], { airport(W, C) }.", predicates=functions
        )
        assert grammar.parse("to oslo", "s(C)", parser)[0].bindings == {"C": "OSL"}
        codes["oslo"] = "GEN"
        assert grammar.parse("to oslo", "s(C)", parser)[0].bindings == {"C": "GEN"}

    def test_a_function_s_error_is_reported(self, parser):
        grammar = pydcg.loads("s --> [N], { test(N) }.", predicates={"test/1": lambda n: 1 / n > 0})
        with pytest.raises(pydcg.GoalError, match="ZeroDivisionError"):
            grammar.parse([0], parser=parser)


@pytest.mark.parametrize("parser", PARSERS)
def test_a_cut_in_a_lexical_rule_sees_what_the_caller_bound(parser):
    grammar, sentence = pydcg.loads(LEXICAL_CUT), "the sheep saw the parks"
    [parse] = grammar.parse(sentence, "s(N)", parser)
    assert parse == grammar.parse(sentence, "s(N)", search="depth-first")[0]
    assert parse.bindings == {"N": "sg"}
    assert not grammar.parse("the sheep saw the the", "s(N)", parser)
    if parser != "lr":
        assert grammar.parse(sentence, "s(pl)", parser).count() == 1


@pytest.mark.parametrize("parser", ["chart", "earley", "glr"])
def test_goals_and_cuts_keep_the_forest(parser):
    result = pydcg.loads(LEXICAL_CUT).parse("the man saw the man" + " in the parks" * 20, parser=parser)
    assert result.count() == math.comb(40, 20) // 21


@pytest.mark.parametrize("parser", PARSERS)
def test_a_goal_sees_an_argument_however_deep_or_various(parser):
    calls = " ; ".join(f"deep(f(f(f(f({n})))))" for n in range(20))
    grammar = pydcg.loads(f"s --> {calls}. deep(f(X)) --> deep(X). deep(N) --> [M], {{ N == M }}.")
    assert bool(grammar.parse("19", parser=parser)) or parser == "lr"
    assert not grammar.parse("20", parser=parser)


@pytest.mark.parametrize("parser", PARSERS)
def test_an_error_comes_after_the_solutions_before_it(parser):
    result = pydcg.loads("s --> [a]. s --> [W], { W > 0 }, [b].").parse("a", parser=parser)
    assert str(result[0].tree) == "(s a)"
    assert result.notes == (fallback.DEPTH_FIRST_NOTE,)
    with pytest.raises(pydcg.GoalError):
        result.count()


@pytest.mark.parametrize("parser", PARSERS)
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("s --> t.\nt --> [a], { assertz(seen(a)) }.", "assertz/1, which has side effects"),
        (":- use_module(library(dcg/basics)).\ns --> blanks.", "blanks//0 is defined outside"),
    ],
)
def test_what_only_prolog_can_run_is_refused_with_its_line(parser, text, reason):
    with pytest.raises(pydcg.UnsupportedGrammarError, match=reason) as error:
        pydcg.loads(text).parse("a", parser=parser)
    assert error.value.line == 2


@pytest.mark.parametrize("parser", PARSERS)
def test_a_cut_after_a_phrase_needs_a_parser_that_works_top_down(parser):
    grammar = pydcg.loads("s --> many, [b].\nmany --> [a], !, many.\nmany --> [].")
    if parser in BOTTOM_UP:
        with pytest.raises(pydcg.UnsupportedGrammarError, match=f"(?s):2:.*{parser} must know.*earley"):
            grammar.parse("a a b", parser=parser)
    else:
        assert list(grammar.parse("a a b", parser=parser)) == list(grammar.parse("a a b"))


@pytest.mark.parametrize("parser", PARSERS)
def test_a_trace_shows_no_helper_of_ours(parser):
    result = pydcg.loads(LEXICAL_CUT).parse("the man saw the parks", parser=parser, trace=True)
    assert result.count() == 1
    assert result.trace and "$unit" not in str(result.trace)


@pytest.mark.parametrize("size", [499, 501, 5000])
def test_a_large_relation_is_not_taken_for_an_infinite_one(size):
    links = " ".join(f"link({n}, {n + 1})." for n in range(size))
    grammar = pydcg.loads(f"s --> is(N), [N]. is(0) --> [x]. is(N) --> is(M), {{ link(M, N) }}. {links}")
    assert grammar.parse(["x", size], parser="chart").count() == 1


def test_a_look_up_before_a_word_at_the_end_of_the_input():
    grammar = pydcg.loads("s --> [N], { N > 0 }, n. n --> { noun(W) }, [W]. noun(dogs).")
    assert [grammar.parse(each, parser="chart").count() for each in ("2", "2 dogs")] == [0, 1]
