"""What only a real process shows: pipes, signals, locales, terminals and start-up."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from subprocess import PIPE

import pytest

from pydcg.cli.sentences import BLOCK, from_file
from tests.support.cli import PYDCG, run

CHART = ["--parser", "chart"]


def complete(*arguments, **environment):
    return subprocess.run([*PYDCG, *arguments], capture_output=True, env=os.environ | environment, timeout=60)


@contextmanager
def started(*arguments):
    with subprocess.Popen([*PYDCG, *arguments], stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_line_is_answered_before_the_next_arrives(encoding):
    lines = "book\nflight\n".encode(encoding)
    cut = len("book\n".encode(encoding))
    with started("query", "flights", "--count", *CHART) as process:
        for piece, count in ((lines[:cut], b"1\n"), (lines[cut:], b"0\n")):
            process.stdin.write(piece)
            assert process.stdout.readline() == count


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_sentence_files_in_any_encoding(tmp_path, encoding, newline):
    lines = [f"le café {number}" for number in range(BLOCK // 8)]
    (tmp_path / "a.txt").write_bytes((newline * 2).join(lines).encode(encoding))
    assert list(from_file(tmp_path / "a.txt")) == lines


def test_a_closed_pipe_is_silent():
    with started(
        "query", "agreement", "I saw Ann" + " on the bus" * 20, "-n", "0", "-f", "brackets"
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(30)) == (b"", 141)


def test_ctrl_c_stops_a_looping_grammar_quietly(tmp_path):
    (tmp_path / "loop.pl").write_text("s --> [a], { write(looping), nl, flush_output, repeat, fail }.\n")
    with started("query", tmp_path / "loop.pl", "a", "--timeout", "0") as process:
        assert process.stderr.readline() == b"looping\n"
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read().strip()) == (130, b"")


def test_an_ascii_locale(tmp_path):
    (tmp_path / "fr.pl").write_text("s --> [café].\n", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = complete("query", tmp_path / "fr.pl", "café", "-s", "[café]", "-f", "json", **ascii_only)
    assert (done.returncode, json.loads(done.stdout)["tokens"]) == (0, ["café"])


def test_if_swi_prolog_will_not_start_the_chart_parser_is_used(tmp_path):
    broken = {"LIBSWIPL_PATH": str(tmp_path / "libswipl.so"), "SWI_HOME_DIR": str(tmp_path)}
    done = complete("query", "flights", "book", "book", "--count", **broken)
    assert (done.returncode, done.stdout) == (0, b"1\n1\n")
    [line] = done.stderr.splitlines()
    assert b"did not start" in line and b"chart" in line
    done = complete("query", "flights", "book", "--parser", "prolog", **broken)
    assert (done.returncode, done.stdout, b"--parser chart" in done.stderr) == (2, b"", True)


def test_a_query_imports_nothing_heavy():
    script = "import sys, pydcg.cli; pydcg.cli.main(['query', 'flights', 'book']); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").split())
    assert "pydcg.cli.query" in modules
    assert not modules & {"rich", "svgling", "prompt_toolkit", "nltk", "psutil", "pydcg.cli.compare"}


def test_compiled_clauses_run_in_plain_swipl(tmp_path):
    (tmp_path / "clauses.pl").write_text(run("compile", "flights").out, encoding="utf-8")
    goal = "phrase(s, [book, that, flight]), write(yes)"
    done = subprocess.run(["swipl", "-g", goal, "-t", "halt", tmp_path / "clauses.pl"], capture_output=True)
    assert (done.stdout, done.stderr) == (b"yes", b"")


def test_version():
    assert run("--version").out.startswith("pydcg 0.")
