"""Limits, faults and the life of the worker, each provoked for real."""

import gc
import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import pydcg
from pydcg.errors import MemoryLimitError, PrologError, TimeLimitError
from pydcg.limits import Budget
from pydcg.swipl.module import Cursor, Module
from pydcg.swipl.process import SHARED
from tests.support.prolog import depth_first, trees, worker_of

RUNAWAY = """
fine --> [a], !.
upto(N, X) --> { between(1, N, X) }.
spin --> { forever }.
stubborn --> { repeat, catch(forever, _, fail) }.
asleep --> { block }.
stack --> { deeper([]) }.
tables --> { numbers(_), fail }.
forever :- forever.
block :- message_queue_create(Q), thread_get_message(Q, _).
slow(1) :- get_time(T0), repeat, get_time(T), T > T0 + 0.4, !.
deeper(L) :- deeper([x|L]), L = [].
:- table numbers/1.
numbers(N) :- between(1, inf, N).
"""


@pytest.fixture(scope="module")
def runaway():
    return pydcg.loads(RUNAWAY)


def still_works(grammar):
    return trees(grammar, "a", "fine") == ["(fine a)"]


def python(code, **options):
    command = [sys.executable, "-c", f"import os, pydcg\n{code}"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def ends(pid):
    for _ in range(300):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.1)
    return False


@pytest.mark.parametrize("start", ["spin", "stubborn", "asleep"])
def test_time_limit_spares_other_results(runaway, start):
    other = depth_first(runaway, "", "upto(100, X)")
    assert other.get(2).bindings == {"X": 3}
    with pytest.raises(TimeLimitError, match="--timeout"):
        depth_first(runaway, "", start, timeout=0.1).count()
    assert [parse.bindings["X"] for parse in other] == list(range(1, 101))


def test_looping_while_loading(runaway):
    with pytest.raises(TimeLimitError):
        depth_first("s --> []. :- repeat, fail.", "", timeout=0.1).count()
    assert still_works(runaway)


@pytest.mark.parametrize("start", ["stack", "tables"])
def test_memory_limit(runaway, start):
    with pytest.raises(MemoryLimitError, match="--memory"):
        depth_first(runaway, "", start, memory=8).count()
    assert still_works(runaway)


@pytest.mark.parametrize(
    "text", ["s --> { repeat, numlist(1, 1000, L), assertz(f(L)), fail }.", "s --> []. p :- p, p. :- p."]
)
def test_memory_limit_on_clauses_and_while_loading(text):
    with pytest.raises(MemoryLimitError):
        depth_first(text, "", memory=8).count()


def test_ctrl_c(runaway):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        list(runaway.query(f"process_kill({os.getpid()}, int), forever", timeout=0))
    signal.signal(signal.SIGINT, previous)
    assert still_works(runaway)


def test_a_killed_worker(runaway):
    assert still_works(runaway)
    with pytest.raises(PrologError, match="signal 9"):
        list(runaway.query(f"process_kill({worker_of(runaway).pid}, kill), forever"))
    assert still_works(runaway)


def test_parses_before_a_loop_are_all_given():
    parses = depth_first("s(X) --> { between(1, 5, X) }. s(_) --> { repeat, fail }.", "", "s(X)", timeout=0)
    assert [parses.get(index).bindings["X"] for index in range(5)] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("ways", [0, 1, 3])
def test_long_input_is_recognised_then_counted(ways):
    parses = depth_first(f"s --> l, {{ between(1, {ways}, _) }}. l --> [a], !, l ; [].", ["a"] * 300)
    assert parses.exists() == bool(ways)
    SHARED.stop()
    assert parses.count() == len(list(parses)) == ways


def test_waiting_for_another_thread_is_not_charged(runaway):
    assert still_works(runaway)
    with ThreadPoolExecutor(1) as pool:
        with worker_of(runaway).turn(Budget()):
            waiting = pool.submit(lambda: depth_first(runaway, "a", "fine", timeout=1).count())
            time.sleep(1.1)
        assert waiting.result() == 1


def test_side_effects_happen_once_and_only_when_asked_for(capsys):
    parses = depth_first("s --> { between(1, 4, X), write(X) }.", "")
    assert parses.get(2) is not None
    assert capsys.readouterr().err == "123"
    assert parses.count() == len(list(parses)) == 4
    assert capsys.readouterr() == ("", "4")


def test_the_grammar_cannot_read_our_pipes():
    assert list(pydcg.loads("t.").query("read(X), get_char(user_input, Y)")) == [
        {"X": "end_of_file", "Y": "end_of_file"}
    ]


def test_more_open_results_than_the_worker_keeps(runaway):
    results = [runaway.query(f"between({first}, inf, X)") for first in range(150)]
    for step in range(2):
        assert [next(each)["X"] for each in results] == list(range(step, 150 + step))


def test_abandoned_results_and_grammars_are_freed():
    probe = pydcg.loads("t.")

    def in_use():
        gc.collect()
        (solution,) = probe.query(
            "aggregate_all(count, current_engine(_), Engines), statistics(modules, Modules),"
            "aggregate_all(count, source_file(_), Files)"
        )
        return solution

    def churn():
        for _ in range(10):
            assert depth_first("s(X) --> t(X). t(X) --> { between(1, 9, X) }.", "").get(0)

    churn()
    before = in_use()
    churn()
    assert in_use() == before


def test_a_grammars_own_process_ends_with_it():
    grammar = pydcg.loads("s --> { flag(n, N, N + 1) }.")
    assert depth_first(grammar, "").count() == 1
    pid = worker_of(grammar).pid
    assert pid != SHARED.pid
    del grammar
    gc.collect()
    assert not psutil.pid_exists(pid)


def test_threads(runaway):
    def work(size):
        return [parse.bindings["X"] for parse in depth_first(runaway, "", f"upto({size}, X)")]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(40))) == [list(range(1, size + 1)) for size in range(40)]


def test_a_module_is_installed_again_after_a_restart():
    module = Module()
    module.install('word("cat"). word("dog").')
    cursor = Cursor(module, f"{module.name}:word")
    assert cursor.next(Budget()) == "cat"
    SHARED.stop()
    assert [cursor.next(Budget()), cursor.next(Budget())] == ["dog", None]


def test_fork_under_the_c_locale():
    script = python(
        """
grammar = pydcg.loads("t(X) :- member(X, [1, 2, 3]), upcase_atom('\\xe9', '\\xc9').")
answers = grammar.query("t(X)")
next(answers)
child = os.fork()
rest = [each["X"] for each in answers]
if child:
    os.waitpid(child, 0)
print(rest, len(list(grammar.query("t(_)"))))
""",
        env=os.environ | {"LC_ALL": "C"},
    )
    assert script.communicate(timeout=120) == ("[2, 3] 3\n" * 2, "")


def test_a_spinning_worker_ends_with_its_killed_parent():
    goal = "current_prolog_flag(pid, P), writeln(P), flush_output, repeat, fail"
    with python(f"list(pydcg.loads('t.').query({goal!r}))") as script:
        pid = script.stderr.readline().strip()
        script.kill()
    assert pid.isdigit()
    assert ends(int(pid))


SLEEPER = "import os, time; print(os.getpid(), flush=True); time.sleep(100)"
WAITS_FOR_A_PROGRAM = f"process_create('{sys.executable}', ['-c', '{SLEEPER}'], [])"


def test_what_a_grammar_started_ends_with_a_killed_parent():
    with python(f"list(pydcg.loads('t.').query({WAITS_FOR_A_PROGRAM!r}))") as script:
        pid = int(script.stderr.readline())
        script.kill()
    assert ends(pid)


def test_what_a_grammar_started_ends_when_its_worker_is_replaced(runaway, capsys):
    with pytest.raises(TimeLimitError):
        list(runaway.query(f"catch({WAITS_FOR_A_PROGRAM}, _, phrase(stubborn, []))", timeout=2))
    assert ends(int(capsys.readouterr().err))


@pytest.mark.parametrize("goal", ["forever", "block", "sleep(100)"])
def test_a_stopped_query_leaves_the_worker_running(runaway, goal):
    assert still_works(runaway)
    pid = worker_of(runaway).pid
    with pytest.raises(TimeLimitError):
        list(runaway.query(goal, timeout=0.1))
    assert worker_of(runaway).pid == pid


def test_a_late_stop_spares_the_next_query(runaway):
    assert still_works(runaway)
    process = worker_of(runaway)._process
    late = threading.Timer(0.1, process._child.interrupt, [process._requests])
    late.start()
    assert list(runaway.query("slow(N)")) == [{"N": 1}]
    late.join()


def test_much_printing_arrives_whole_and_before_the_answer(capsys):
    next(pydcg.loads("t.").query("forall(between(1, 50000, N), writeln(N))"))
    assert capsys.readouterr().err.split() == list(map(str, range(1, 50001)))


def test_half_a_megabyte_is_a_limit(runaway):
    assert list(runaway.query("numlist(1, 1000, _)", memory=0.5)) == [{}]
    with pytest.raises(MemoryLimitError, match=r"0\.5 MB"):
        list(runaway.query("numlist(1, 30000, _L), length(_L, _)", memory=0.5))
    assert list(runaway.query("numlist(1, 30000, _L), length(_L, _)", memory=4)) == [{}]


def test_a_limit_below_what_prolog_needs_to_begin(runaway):
    with pytest.raises(MemoryLimitError):
        list(runaway.query("true", memory=0.001))
    assert still_works(runaway)


def test_big_integers_inside_a_query():
    grammar = pydcg.loads("f(0, 1) :- !. f(N, F) :- M is N - 1, f(M, G), F is N * G.")
    assert list(grammar.query("f(1000, F)")) == [{"F": math.factorial(1000)}]
