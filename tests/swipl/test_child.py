"""Starting the worker: where SWI-Prolog is found, what it reads, and what happens when it will not run."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from pydcg import limits
from pydcg.errors import MemoryLimitError, PrologError, TimeLimitError
from pydcg.installation import prolog_library
from pydcg.limits import MEGABYTE, Budget
from pydcg.swipl import child
from pydcg.swipl.module import Module

NOT_NEEDED = shutil.ignore_patterns("doc", "http")
WHERE = """
import pydcg, pydcg.installation
(answer,) = pydcg.loads("t.").query("absolute_file_name(library('lists.pl'), F)")
print(answer["F"], pydcg.installation.prolog_library() / "lists.pl", sep="\\n")
"""


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=120)


def ask(module, goal, **limit):
    return module.call(f"'>>'([yes], ({goal}))", Budget(**limit))


@pytest.fixture
def libswipl():
    maps = psutil.Process(started().worker.pid).memory_maps()
    return next(each.path for each in maps if "libswipl" in each.path)


@pytest.fixture
def broken(tmp_path):
    (tmp_path / "libswipl.so").write_text("not a library")
    return {"LIBSWIPL_PATH": str(tmp_path / "libswipl.so"), "SWI_HOME_DIR": str(tmp_path)}


def started(isolated=False):
    module = Module(isolated=isolated)
    assert ask(module, "true") == "yes"
    return module


@pytest.mark.parametrize("on_path", [True, False])
def test_the_libraries_are_those_of_the_prolog_that_runs(on_path, tmp_path):
    used, read = python(WHERE, **({} if on_path else {"PATH": str(tmp_path)})).stdout.splitlines()
    assert Path(used).samefile(read)


def test_an_installation_named_in_the_environment(libswipl, tmp_path):
    home = tmp_path / "home"
    shutil.copytree(prolog_library().parent, home, ignore_dangling_symlinks=True, ignore=NOT_NEEDED)
    done = python(WHERE, PATH=str(tmp_path), LIBSWIPL_PATH=libswipl, SWI_HOME_DIR=str(home))
    assert done.stdout.splitlines() == [str(home / "library" / "lists.pl")] * 2


def test_the_users_init_file_is_not_loaded(tmp_path):
    (tmp_path / "swi-prolog").mkdir()
    (tmp_path / "swi-prolog" / "init.pl").write_text(f":- open('{tmp_path}/marker', write, S), close(S).")
    environment = {"XDG_CONFIG_HOME": str(tmp_path)}
    assert python(WHERE, **environment).returncode == 0
    assert not (tmp_path / "marker").exists()
    subprocess.run(["swipl", "-g", "halt"], env=os.environ | environment, check=True)
    assert (tmp_path / "marker").exists()


def test_a_broken_installation(broken, monkeypatch):
    for name, value in broken.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(PrologError, match=r"did not start.*libswipl.*install it"):
        started(isolated=True)


def test_the_default_parser_falls_back_with_one_notice(broken):
    script = "import pydcg\nfor _ in 'ab': print(pydcg.loads('s --> [a].').parse('a').parser)"
    done = python(script, **broken)
    assert (done.stdout, done.stderr.count("so the chart parser is used")) == ("chart\nchart\n", 1)


def loopback_pair(stranger=None):
    """What `socket.socketpair` does on Windows."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        if stranger:
            stranger.connect(server.getsockname())
        client = socket.create_connection(server.getsockname())
        return server.accept()[0], client


def test_over_the_kind_of_socket_pair_that_windows_has(monkeypatch):
    monkeypatch.setattr(socket, "socketpair", loopback_pair)
    module = started(isolated=True)
    pid = module.worker.pid
    with pytest.raises(TimeLimitError):
        ask(module, "repeat, fail", timeout=0.1)
    assert (ask(module, "true"), module.worker.pid) == ("yes", pid)
    assert {each.status for each in psutil.Process(pid).net_connections()} == {psutil.CONN_ESTABLISHED}


def test_a_stranger_in_the_socket_pair_is_refused(monkeypatch):
    with socket.socket() as stranger, pytest.raises(PrologError, match="another program connected"):
        monkeypatch.setattr(socket, "socketpair", lambda: loopback_pair(stranger))
        started(isolated=True)


def test_a_default_time_out_for_sockets_does_not_matter():
    assert python(f"import socket; socket.setdefaulttimeout(0.001)\n{WHERE}").returncode == 0


def test_memory_is_measured_without_proc(monkeypatch, tmp_path):
    module = started(isolated=True)
    size = limits.resident_bytes(module.worker.pid)
    monkeypatch.setattr(limits, "PROCESS_SIZES", str(tmp_path / "{}"))
    assert limits.resident_bytes(module.worker.pid) == pytest.approx(size, abs=MEGABYTE)
    with pytest.raises(MemoryLimitError):
        ask(module, "repeat, numlist(1, 1000, L), assertz(f(L)), fail", memory=8)


def test_a_worker_can_be_replaced_after_an_interrupt_inside_popen(monkeypatch):
    def interrupted_poll():
        popen._waitpid_lock.acquire()
        raise KeyboardInterrupt

    monkeypatch.setattr(child, "SECONDS_TO_DIE", 0.01)
    module = started(isolated=True)
    popen = module.worker._process._child._process
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(popen, "poll", interrupted_poll)
        ask(module, "true")
    module.worker.stop()
    assert ask(module, "true") == "yes"
    popen._waitpid_lock.release()
    assert popen.wait() < 0
