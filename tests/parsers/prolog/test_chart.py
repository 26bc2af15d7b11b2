import gc
import math
import random

import pytest

import pydcg
from pydcg.parsers.chart import filling
from pydcg.parsers.prolog import switches
from pydcg.parsers.prolog.chart import Charts
from pydcg.results.packed import PackedParses
from pydcg.swipl.process import SHARED
from tests.support.random_grammars import brute_force, random_grammar, sentences

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

ATTACHMENT = "s --> np, vp. vp --> [saw], np ; vp, pp. np --> [i] ; np, pp. pp --> [with], np."


@pytest.mark.parametrize("extraposition", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_counts_equal_brute_force_and_parses_equal_the_chart_parser_s(seed, extraposition):
    grammar = random_grammar(seed, extraposition=extraposition)
    loaded = pydcg.loads(grammar.text)
    for tokens in sentences(3):
        expected = brute_force(grammar, tokens)
        if expected.complete and None not in expected.answers:
            result = loaded.parse(tokens, grammar.start, "prolog")
            assert result.count() == len(expected.answers), (grammar.text, tokens)
            if isinstance(result._live[1], PackedParses):  # a cyclic term sends it depth first
                assert result[:5] == loaded.parse(tokens, grammar.start, "chart")[:5], (grammar.text, tokens)


def test_a_forest_too_large_to_come_with_its_count_is_fetched_later():
    result = pydcg.loads(ATTACHMENT).parse("i saw i" + " with i" * 40)
    assert isinstance(result._live[1], PackedParses)
    assert result.count() == math.comb(82, 41) // 42
    SHARED.stop()
    assert result[10**20].tree.leaves() == result.tokens


def test_arguments_that_grow_under_left_recursion():
    text = "s --> v([]). v(Needs) --> v([X|Needs]), [X]. v([c, b]) --> [a]."
    grammar = pydcg.loads(text)
    assert [grammar.parse(words).count() for words in ("a c b", "a b c", "a c")] == [1, 0, 0]


def test_an_argument_that_bounds_the_search_is_passed_down():
    text = "s --> n(s(s(z))). n(z) --> []. n(s(N)) --> n(N), { app(_, _, [a]) }."
    clauses = "app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R)."
    assert pydcg.loads(f"{text} {clauses}").parse("").count() == 4


def test_infinitely_many_different_answers_are_reported():
    text = "s --> t(X), t(X).\nt(f(X)) --> t(X).\nt(z) --> [a]."
    with pytest.raises(pydcg.LimitError, match=r"infinitely many(.|\n)*<string>:2"):
        pydcg.loads(text).parse("a a").count()


@pytest.mark.parametrize("first", ["[go]", "maybe"])
def test_a_prefix_with_very_many_branches(first):
    rules = [f"s(N) --> {first}, c{n}(N), end(N). c{n}({n % 3}) --> [w{n}]." for n in range(300)]
    grammar = pydcg.loads("\n".join([*rules, "end(1) --> [stop]. maybe --> [] ; [go]."]))
    assert [grammar.parse(f"go w{n} stop").count() for n in (7, 8, 298)] == [1, 0, 1]


@pytest.mark.parametrize("search", ["auto", "chart"])
def test_a_word_whose_entry_builds_a_cyclic_term(search):
    grammar = pydcg.loads("s --> [W], { w(W, _) }. w(a, X) :- X = f(X). w(b, c).")
    assert [grammar.parse(word, search=search).count() for word in "abac"] == [1, 1, 1, 0]


def test_predicates_may_have_any_name():
    text = "s --> [W], { move(W, _, _, _), step(W) }. move(a, 1, 2, 3). step(a). step(a)."
    assert pydcg.loads(text).parse("a").count() == 2


@pytest.mark.parametrize(
    "text", ["s --> [] ; [a], s.", "s --> [] ; s, [a].", "s --> t, [a, a]. t --> [] ; [a], t."]
)
def test_long_deterministic_input_takes_linear_work_depth_first(text):
    grammar = pydcg.loads(text)
    short, long = (grammar.parse(["a"] * size) for size in (1000, 4000))
    assert (short.count(), long.count()) == (1, 1)
    assert long.steps < 5 * short.steps
    assert long[0].tree.span == (0, 4000)


@pytest.mark.parametrize(
    "rules",
    [
        "t --> [] ; [a], t.",
        "t --> [a] ; [a], u.  u --> t.",
        "t --> t(_).  t(end) --> [].  t(X) --> [W], { atom(W) }, t(X).",
    ],
)
def test_right_recursion_takes_linear_work_in_the_chart(rules):
    grammar = pydcg.loads(f"s --> x, t, [a, a].  x --> [b] ; [b].  {rules}")
    short, long = (grammar.parse(["b"] + ["a"] * size, search="chart") for size in (300, 1200))
    assert (short.count(), long.count()) == (2, 2)
    assert isinstance(long._live[1], PackedParses)
    assert long.steps < 5 * short.steps
    assert list(short) == list(grammar.parse(short.tokens, search="depth-first"))


def test_long_ambiguous_input_is_packed():
    assert pydcg.loads("s --> [] ; [a], s ; [a], s.").parse(["a"] * 600).count() == 2**600


@pytest.mark.parametrize(
    ("limit", "error"), [({"timeout": 0.3}, pydcg.TimeLimitError), ({"memory": 8}, pydcg.MemoryLimitError)]
)
def test_a_forest_obeys_the_limits(limit, error):
    grammar = pydcg.loads("s --> [a] ; s, s.")
    with pytest.raises(error):
        grammar.parse(["a"] * 490, **limit)
    assert grammar.parse("a a a").count() == 2


def test_forests_stop_coming_while_they_go_unread(monkeypatch):
    def parses_for_trees():
        runs.clear()
        assert list(grammar.parse("i saw i with i")) == trees
        return len(runs)

    grammar, runs, exchange = pydcg.loads(ATTACHMENT), [], Charts.exchange
    monkeypatch.setattr(Charts, "exchange", lambda *args: runs.append(args[1]) or exchange(*args))
    trees = list(grammar.parse("i saw i with i"))
    assert parses_for_trees() == 1
    for _ in range(switches.MOST_UNREAD_FORESTS):
        assert grammar.parse("i saw i").count() == 1
    gc.collect()
    assert [parses_for_trees(), parses_for_trees()] == [2, 1]


def evenly_weighted(seed):
    """A PCFG whose parses often tie."""
    rng, rules = random.Random(seed), []
    for head in "SABC":
        lengths = [rng.choice([0, 1, 2, 2, 2, 3][seed % 2 :]) for _ in range(rng.randint(1, 3))]
        bodies = {"'a'", *(" ".join(rng.choices([*"SABC", "'a'", "'a'"], k=length)) for length in lengths)}
        rules += [f"{head} -> {body} [{1 / len(bodies):.12f}]" for body in sorted(bodies)]
    return pydcg.loads("\n".join(rules), "pcfg")


@pytest.mark.parametrize("seed", range(60))
def test_ranked_parses_are_the_same_wherever_the_forest_is_built(seed, monkeypatch):
    monkeypatch.setattr(switches, "LEO_FROM", 1)
    grammar, tokens = evenly_weighted(seed), ["a"] * 7
    in_prolog = grammar.parse(tokens)
    monkeypatch.setattr(switches, "MOST_EDGES_TO_RANK", 0)
    in_python = grammar.parse(tokens)
    assert (in_python.count(), in_python[:8]) == (in_prolog.count(), in_prolog[:8])


@pytest.mark.parametrize(
    ("rules", "is_handed_over"),
    [
        ("s --> [a] ; s, s.", True),
        ("s --> n(N), n(N). n(sg) --> [a].", False),
        ("s --> [a, X], { w(X) }. w(a).", False),
    ],
)
def test_only_a_context_free_forest_is_built_in_python(rules, is_handed_over, monkeypatch):
    built, find_forest = [], filling.find_forest
    monkeypatch.setattr(filling, "find_forest", lambda *args: built.append(args) or find_forest(*args))
    grammar = pydcg.loads(rules)
    assert grammar.parse("a a", prefer="minimal-attachment").count() == 1
    monkeypatch.setattr(switches, "MOST_EDGES_TO_RANK", 0)
    assert grammar.parse("a a").count() == 1
    assert not built
    assert grammar.parse("a a", prefer="minimal-attachment").count() == 1
    assert bool(built) == is_handed_over


def test_terms_with_one_hash_are_told_apart():
    clash = """
        s(A, B) --> { findall(H-N, (between(1, 30000, N), variant_hash(v(N)-[], H)), All),
                      msort(All, Sorted), nextto(Same-A, Same-B, Sorted), ! }."""
    one, other = pydcg.loads(clash).parse([], "s(A, B)")[0].bindings.values()
    grammar = pydcg.loads(f"s --> n(X), n(X). n({one}) --> [a]. n({other}) --> [b].")
    assert [grammar.parse(words).count() for words in ("a a", "a b", "b a", "b b")] == [1, 0, 0, 1]


@pytest.mark.parametrize("deeper", ["", "v(F, s(N)) --> [very], v(F, N)."], ids=["predicted", "called"])
def test_rules_that_wait_for_one_nonterminal_each_get_the_answers_that_fit(deeper):
    text = """
        s --> [go], vp(s(z)).
        vp(N) --> v(one, N), [x].  vp(N) --> v(two, N), [x].
        vp(N) --> v(two, N), [y].  vp(N) --> v(_, N), [z].
        v(one, _) --> [a].  v(two, _) --> [b].  v(_, _) --> [c].  v(two, _) --> [].
    """
    grammar = pydcg.loads(text + deeper)
    counts = {"a x": 1, "a y": 0, "a z": 1, "b x": 1, "b y": 1, "c x": 2, "c y": 1, "x": 1, "y": 1, "z": 1}
    assert {words: grammar.parse(f"go {words}").count() for words in counts} == counts
