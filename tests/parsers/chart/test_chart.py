import math
import threading
from itertools import islice

import pytest

import pydcg
from pydcg.terms.writer import writeq
from tests.support.prolog import depth_first
from tests.support.random_grammars import brute_force, random_grammar, sentences

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

ATTACHMENT = """
s(s(A, B)) --> np(A), vp(B).
np(T) --> [W], { noun(W, T) }.
np(T) --> np(A), pp(B), { T = np(A, B) }.
vp(vp(saw, A)) --> [saw], np(A).
vp(T) --> vp(A), pp(B), { join(A, B, T) }.
pp(pp(A)) --> [with], np(A).
noun(kim, n(kim)).
join(A, B, vp(A, B)).
"""
LISTS = """
cat([], L, L).
cat([H|T], L, [H|R]) :- cat(T, L, R).
elem(X, [X|_]).
elem(X, [_|T]) :- elem(X, T).
"""


def parse(text, sentence, start=None, **options):
    words = sentence.split() if isinstance(sentence, str) else sentence
    return pydcg.loads(text).parse(words, start, parser="chart", **options)


def shown(parses):
    return [(str(each.tree), writeq(list(each.bindings.values()))) for each in parses]


def peano(number):
    return "s(" * number + "0" + ")" * number


def assert_as_brute_force(random, longest):
    grammar, compared = pydcg.loads(random.text), 0
    for words in sentences(longest):
        expected = brute_force(random, words, max_steps=150)
        if not expected.complete or None in expected.answers:
            continue
        try:
            result = grammar.parse(words, random.start, parser="chart")
        except pydcg.UnsupportedGrammarError as error:
            assert "cyclic term" in str(error)
            continue
        found = [writeq(pydcg.Compound("s", tuple(p.bindings.values()))).removesuffix("()") for p in result]
        assert found == expected.answers, (random.text, words)
        compared += len(found)
    return compared


@pytest.mark.parametrize(
    "features",
    [
        {"arguments": False},
        {"left_recursion": False},
        {"empty": False},
        {"extraposition": True, "left_recursion": False},
    ],
    ids=str,
)
def test_random_grammars_give_the_answers_of_brute_force_in_order(features):
    assert sum(assert_as_brute_force(random_grammar(seed, **features), 3) for seed in range(30)) > 50


def test_leo_items_change_no_answer(monkeypatch):
    monkeypatch.setattr("pydcg.parsers.chart.chart.LEO_ITEMS_FROM", 0)
    grammars = (random_grammar(seed, left_recursion=False) for seed in range(30, 60))
    assert sum(assert_as_brute_force(random, 4) for random in grammars) > 50


@pytest.mark.parametrize(
    ("text", "start", "sentence", "count"),
    [
        ("as(0) --> []. as(s(N)) --> [a], as(N).", f"as({peano(3)})", "a a a", 1),
        ("pad(0) --> []. pad(s(N)) --> pad(N), ([] ; [a]).", f"pad({peano(5)})", "a a", 10),
        ("down(0) --> [a]. down(s(N)) --> down(N).", f"down({peano(510)})", "a", 1),
        ("m(0, K, K) --> [a]. m(s(N), K, R) --> m(N, s(K), R).", f"m({peano(40)}, 0, R)", "a", 1),
        ("b([]) --> []. b([0|T]) --> [x], b(T). b([1|T]) --> [x], b(T).", f"b({[0, 1] * 20})", "x " * 40, 1),
        ("s(L) --> [W], { elem(W, L) }, (s(L) ; [])." + LISTS, "s([a, b, a])", "a b a", 4),
        (
            "w([]) --> []. w(L) --> { cat(A, [X|B], L), cat(A, B, R) }, [X], w(R)." + LISTS,
            "w([a, b, a])",
            "b a a",
            2,
        ),
        ("s --> p(b). p(a) --> { loop }. p(b) --> [x]. loop :- loop.", "s", "x", 1),
        ("s --> p(b). p(a) --> q(_). p(b) --> [x]. q(0) --> []. q(s(N)) --> q(N).", "s", "x", 1),
        (
            "s(X, Y) --> [f(X), Y, g(X, Y)].",
            "s(X, Y)",
            [pydcg.Compound("f", (1,)), 2, pydcg.Compound("g", (1, 2))],
            1,
        ),
        ("s --> [1] ; [1.0], [] ; [1.0].", "s", [1.0], 2),
        ("s --> n(1), n(1.0). n(1) --> [a]. n(1.0) --> [b].", "s", "a a", 0),
        ("s --> p(X, X), q(X). p(Y, f(Y)) --> [a]. q(f(f(_))) --> [b]. q(f(g)) --> [b].", "s", "a b", 1),
        ("s(N) --> { w(W, N) }, [W]. w(a, 1). w(b, 2). w(a, 3). w(a, 1).", "s(N)", "a", 3),
        ("s --> a, [y, z]. a, [y] --> [x].", "s", "x z", 1),
    ],
)
def test_it_ends_with_prologs_parses_wherever_prolog_ends(text, start, sentence, count):
    found = shown(parse(text, sentence, start))
    assert len(found) == count
    assert found == shown(depth_first(text, sentence, start))


def test_hand_written_trees_do_not_defeat_packing():
    result = parse(ATTACHMENT, "kim saw kim" + " with kim" * 30, "s(T)")
    assert result.count() == math.comb(62, 31) // 32
    assert writeq(result[10**15].bindings["T"]).count("n(kim)") == 32


def test_arguments_may_grow_under_left_recursion():
    text = "s --> vp([]). vp(L) --> vp([X|L]), [X]. vp([a, b]) --> [gives]. vp([a]) --> [sees]."
    counts = [parse(text, each).count() for each in ("gives a b", "sees a", "gives a", "sees a b")]
    assert counts == [1, 1, 0, 0]


def test_a_cycle_counts_as_infinite_and_gives_trees():
    result = parse("s --> s. s --> [a].", "a")
    assert result.count() == math.inf
    assert [str(each.tree) for each in islice(result, 2)] == ["(s a)", "(s (s a))"]
    assert parse("s(f(T)) --> s(T). s(a) --> [a].", "a").count() == math.inf


def test_a_cycle_that_no_parse_uses_is_not_counted():
    assert parse("s --> c, [b] ; [a, c]. c --> c ; [a].", "a c").count() == 1


def test_endless_answers_stop_at_once_and_name_the_rule():
    text = "s --> n(N), n(N).\nn(0) --> [a].\nn(s(N)) --> n(N).\n"
    with pytest.raises(pydcg.LimitError, match=r"(?s)infinitely many answers.*:3:1"):
        parse(text, "a a", timeout=0)


def test_an_endless_goal_meets_the_time_limit_and_the_grammar_still_works():
    grammar = pydcg.loads("s --> [a], { loop } ; [b]. loop :- loop.")
    with pytest.raises(pydcg.TimeLimitError):
        grammar.parse("a", parser="chart", timeout=0.2)
    assert grammar.parse("b", parser="chart").count() == 1


def test_a_token_may_not_hold_a_variable():
    with pytest.raises(pydcg.UsageError, match="variable"):
        parse("s --> [a].", [pydcg.Var()])


ISLANDS = """
s --> np, [ran] ; np, [saw], np.
np --> [kim] ; trace ; open, np, [and], np, close ; open, np, relative, close.
relative --> marker, s.
marker ... trace --> [who].
open ... close --> [].
"""


@pytest.mark.parametrize(
    ("sentence", "count"),
    [
        ("kim who kim saw ran", 1),
        ("kim who saw kim and kim ran", 2),
        ("kim who kim saw kim and ran", 0),
        ("kim" + " and kim" * 25 + " ran", math.comb(50, 25) // 26),
    ],
)
def test_left_recursion_through_an_island(sentence, count):
    assert parse(ISLANDS, sentence).count() == count


@pytest.mark.parametrize(
    "text",
    [
        "s --> [] ; [a], s.",
        "s --> [] ; s, [a].",
        "s(n) --> []. s(s(W, T)) --> [W], { word(W) }, s(T). word(a).",
        "s --> n(N), { N = s(_) }. n(0) --> []. n(s(N)) --> [a], n(N).",
        "s --> n(0). n(s(_)) --> []. n(N) --> [a], n(s(N)).",
        "s --> list, [a, a]. list --> [] ; [a], rest. rest --> list.",
    ],
)
def test_long_deterministic_input_takes_linear_work(text):
    short, long = (parse(text, ["a"] * length) for length in (1000, 2000))
    assert (short.count(), long.count()) == (1, 1)
    assert long.steps < 2.1 * short.steps
    assert long[0].tree.span == (0, 2000)


@pytest.mark.parametrize("rule", ["n(N) --> [W], { noun(N, W) }.", "n(N) --> { noun(N, W) }, [W]."])
def test_a_lexicon_of_facts_is_not_run_through(rule):
    facts = "".join(f"noun({'sg' if n % 2 else 'pl'}, w{n}).\n" for n in range(2000))
    grammar = pydcg.loads(f"s --> n(N), n(N). {rule} {facts}")
    results = [grammar.parse(sentence, parser="chart") for sentence in ("w1 w3", "w1 w2")]
    assert [result.count() for result in results] == [1, 0]
    assert results[0].steps < 20


def test_the_trace_shows_edges_with_their_arguments():
    text = "s --> n(N), v(N).\nn(sg) --> [kim].\nv(sg) --> [runs].\n"
    trace = parse(text, "kim runs", trace=True).trace
    assert [(event.action, event.fields["span"], event.fields["edge"]) for event in trace] == [
        ("read", "0-1", "[kim]"),
        ("complete", "0-1", "n(sg)"),
        ("extend", "0-1", "s --> n(sg) • v(sg)"),
        ("read", "1-2", "[runs]"),
        ("complete", "1-2", "v(sg)"),
        ("complete", "0-2", "s"),
    ]


def test_threads_share_a_grammar_whose_automaton_keeps_being_dropped(monkeypatch):
    monkeypatch.setattr("pydcg.parsers.chart.automaton.LARGEST_AUTOMATON", 10)
    grammar, counts = pydcg.loads(ATTACHMENT), []

    def work():
        counts.extend(
            grammar.parse("kim saw kim" + " with kim" * 9, parser="chart").count() for _ in range(20)
        )

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert counts == [16796] * 80
