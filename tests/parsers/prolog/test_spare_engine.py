"""Charts without goals take turns in one engine, and nothing that one of them did reaches the next."""

import gc
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import pydcg
from pydcg.parsers.prolog.chart_facts import ChartFacts
from pydcg.swipl.process import SHARED

PAIRS = "s --> [a] ; s, s."


def catalan(words):
    return math.comb(2 * words - 2, words - 1) // words


def counts_right(grammar, words, **options):
    return grammar.parse(["a"] * words, search="chart", **options).count() == catalan(words)


@pytest.fixture
def pairs():
    """A grammar that has just left a spare engine."""
    grammar = pydcg.loads(PAIRS)
    assert counts_right(grammar, 3)
    return grammar


@pytest.fixture
def spares(in_worker):
    """Each spare engine's time of birth, since a new one may get the name of an old one."""
    return lambda: in_worker("pydcg_cursors:spare(_E), thread_statistics(_E, epoch, X)")


def test_one_engine_serves_every_grammar(pairs, spares):
    before = spares()
    assert counts_right(pairs, 20)
    assert pydcg.loads("s --> n(X), n(X). n(a) --> [a].").parse("a a").count() == 1
    assert not pairs.parse("a b")
    assert spares() == before and len(before) == 1


def test_it_outlives_the_grammar_that_it_last_served(pairs, spares):
    before = spares()
    for words in range(1, 6):
        assert counts_right(pydcg.loads(PAIRS), words)
        gc.collect()
    assert spares() == before


def test_it_does_not_grow_with_use(pairs, in_worker):
    def size_after(sentences):
        assert all(counts_right(pairs, 8) for _ in range(sentences))
        return in_worker("pydcg_cursors:spare(_E), thread_property(_E, size(X))")[0]

    assert size_after(10) * 2 > size_after(300)


@pytest.mark.parametrize(
    ("limit", "error"), [({"timeout": 0.3}, pydcg.TimeLimitError), ({"memory": 2}, pydcg.MemoryLimitError)]
)
def test_an_engine_that_met_a_limit_is_not_kept(pairs, spares, limit, error):
    assert counts_right(pairs, 5) and spares()
    with pytest.raises(error):
        pairs.parse(["a"] * 490, **limit)
    assert not spares()
    assert counts_right(pairs, 20) and spares()


def test_an_engine_that_was_left_waiting_for_facts_is_not_kept(pairs, spares, in_worker, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    grammar = pydcg.loads("s --> a, [x]. a --> b, [x]. b --> [x].")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ChartFacts, "answer", interrupt)
        grammar.parse("x x x")
    gc.collect()
    assert not in_worker("pydcg_cursors:reusable(_E), X = 1")
    assert grammar.parse("x x x").count() == 1 and spares()


def test_a_low_limit_does_not_hold_for_the_next_sentence():
    grammar = pydcg.loads("s --> [] ; s, [a].")
    assert grammar.parse("a a", memory=0.5).count() == 1
    assert grammar.parse(["a"] * 30_000, search="chart").count() == 1


def test_grown_stacks_neither_break_a_low_limit_nor_lift_it(pairs, spares):
    assert counts_right(pairs, 70) and spares()
    assert counts_right(pairs, 3, memory=0.5)
    assert counts_right(pairs, 70) and spares()
    with pytest.raises(pydcg.MemoryLimitError):
        counts_right(pairs, 70, memory=2)


def test_no_limit_is_so_low_that_it_ends_the_worker(pairs, capsys):
    assert counts_right(pairs, 30)
    pid = SHARED.pid
    for kilobytes in range(60, 200, 4):
        assert counts_right(pairs, 3)
        with pytest.raises(pydcg.MemoryLimitError):
            counts_right(pairs, 30, memory=kilobytes / 1024)
    assert (SHARED.pid, capsys.readouterr().err) == (pid, "")


def test_a_chart_with_goals_has_an_engine_of_its_own(spares):
    SHARED.stop()
    grammar = pydcg.loads("s --> [W], { atom(W) } ; s, s.")
    assert counts_right(grammar, 5)
    assert not spares()


@pytest.mark.parametrize(("largest", "kept"), [(0, [0, 0, 0]), (1_000_000, [1, 0, 1]), (10**9, [1, 1, 1])])
def test_a_large_engine_is_not_kept(set_in_prolog, spares, largest, kept):
    set_in_prolog("pydcg_cursors:largest_spare", largest)
    grammar, found = pydcg.loads(PAIRS), []
    for words in (4, 60, 5):
        assert counts_right(grammar, words)
        found.append(len(spares()))
    assert found == kept


def test_open_results_do_not_hold_the_engine(pairs):
    """These forests are too large to come with their counts."""
    first, second = pairs.parse(["a"] * 40), pairs.parse(["a"] * 41)
    assert [len(each[7].tree.leaves()) for each in (second, first, second)] == [41, 40, 41]


def test_threads_take_turns(pairs, spares):
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda words: counts_right(pairs, words), range(1, 30)))
    assert len(spares()) == 1
