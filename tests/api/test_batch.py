import math
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

import psutil
import pytest

import pydcg

PAIRS = "s --> [a] ; s, s."
FRAGILE = "s --> [N], { N > 0 -> _ is 1 / (N - 2) ; repeat, fail }."
SENTENCES = ["a " * (1 + n % 6) for n in range(40)]
CATALAN = [math.comb(2 * (n % 6), n % 6) // (n % 6 + 1) for n in range(40)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_and_go_beyond_what_was_fetched(jobs):
    grammar = pydcg.loads(PAIRS)
    results = list(grammar.parse_many(SENTENCES, jobs=jobs, limit=2))
    assert [result.sentence for result in results] == SENTENCES
    assert [result.count() for result in results] == CATALAN
    assert list(results[4]) == list(grammar.parse(SENTENCES[4]))


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_sentence_costs_only_itself(jobs):
    good, raised, endless, also_good = pydcg.loads(FRAGILE).parse_many(["1", "2", "0", "3"], jobs, timeout=2)
    assert (good.count(), also_good.count()) == (1, 1)
    assert isinstance(raised.error, pydcg.GoalError)
    assert not endless
    with pytest.raises(pydcg.TimeLimitError):
        endless.count()


def test_an_endless_stream_is_read_only_as_far_as_needed():
    with ThreadPoolExecutor(2) as threads:
        results = pydcg.loads(PAIRS).parse_many(cycle(SENTENCES), executor=threads, parser="chart")
        assert [result.count() for result in islice(results, 80)] == CATALAN * 2
        results.close()


def test_a_failing_stream_loses_nothing_already_read():
    def sentences():
        yield from SENTENCES
        raise OSError("disk")

    counts = []
    with ThreadPoolExecutor(2) as threads, pytest.raises(OSError, match="disk"):
        for result in pydcg.loads(PAIRS).parse_many(sentences(), executor=threads, parser="chart"):
            counts.append(result.count())
    assert counts == CATALAN


def test_a_killed_process_is_replaced():
    results = pydcg.loads(PAIRS).parse_many(SENTENCES * 3, jobs=2, parser="chart", limit=None)
    counts = [next(results).count()]
    workers = [child for child in psutil.Process().children() if "LokyProcess" in " ".join(child.cmdline())]
    os.kill(workers[0].pid, signal.SIGKILL)
    assert counts + [result.count() for result in results] == CATALAN * 3


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import pydcg\nprint([r.count() for r in pydcg.loads({PAIRS!r}).parse_many(['a a a'], 2)])"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True, timeout=60)
    assert (done.stdout, done.stderr) == ("[2]\n", "")


def test_a_dask_cluster_is_an_executor():
    from distributed import Client

    def grammars_held():
        from pydcg.api.batch import _programs

        return len(_programs)

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        results = pydcg.loads(PAIRS).parse_many(SENTENCES, executor=client.get_executor())
        assert [result.count() for result in results] == CATALAN
        assert max(client.run(grammars_held).values()) == 1


@pytest.mark.parametrize("arguments", [{"sentences": "a a"}, {"jobs": 0}, {"start": "nosuch"}])
def test_bad_arguments_are_refused_at_once(arguments):
    with pytest.raises(pydcg.UsageError):
        pydcg.loads(PAIRS).parse_many(**{"sentences": ["a"], **arguments})


@pytest.mark.parametrize(
    "bad",
    [
        {"sentences": None},
        {"limit": -1},
        {"limit": "all"},
        {"executor": 2},
        {"parser": ["chart"]},
        {"prefer": 3},
        {"prefer": [None]},
        {"on_conflict": True},
    ],
)
def test_a_bad_argument_is_named_at_once(bad):
    with pytest.raises(pydcg.UsageError, match=next(iter(bad))):
        pydcg.loads(PAIRS).parse_many(**{"sentences": ["a"]} | bad)


def test_phrases_after_a_lexer_keep_their_text_in_another_process():
    grammar = pydcg.loads("""
        top --> tokens(Ts), { phrase(sum, Ts) }.
        tokens([one|Ts]) --> "1", tokens(Ts).
        tokens([plus|Ts]) --> "+", tokens(Ts).
        tokens([]) --> [].
        sum --> [one, plus], last.
        last --> [one].
    """)
    (result,) = grammar.parse_many(["1+1"], jobs=2, tokens="codes")
    tree = result[0].tree
    assert (tree.text, tree[-1].text, tree[-1, -1].text) == ("1+1", "one plus one", "one")
