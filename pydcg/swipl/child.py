"""The operating system's side of a worker, in terms that Linux, macOS and Windows share.

Only a socket can be waited for with a time-out on all three, so requests and replies go over a
socket pair. What the worker and its own children print comes down a pipe that is never waited for.
"""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from typing import Any

from pydcg.installation import PROLOG_FOLDER, host_command
from pydcg.swipl.wire import CODES

FIRST_READ = 256
LARGEST_PIPE = 1 << 20
SECONDS_TO_DIE = 1


class Child:
    """A running host.py. It ends by itself when this process does, because its sockets close."""

    def __init__(self) -> None:
        if not hasattr(os, "set_blocking"):
            raise OSError("on Windows it needs Python 3.12 or later")
        codes = ",".join(f"{name}-{code}" for name, code in CODES.items())
        entry = PROLOG_FOLDER / "pydcg_worker.pl"
        locale = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
        with ExitStack() as ours, ExitStack() as theirs:
            self.channel, channel = _socket_pair(ours, theirs)
            self._control, control = _socket_pair(ours, theirs)
            self._process = subprocess.Popen(
                [*host_command(), str(entry), f"[{codes}]", str(channel), str(control)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                env=os.environ | {"LC_ALL": locale},
                **_launch_options([channel, control]),
            )
            assert self._process.stdout
            self._pipe = ours.enter_context(self._process.stdout)
            os.set_blocking(self._pipe.fileno(), False)
            self._ends = ours.pop_all()
        self.pid = self._process.pid
        self._longest_wait: float | None = None

    def status(self, seconds: float = 0) -> int | None:
        """The exit status, or None if the process is still running after so long."""
        if seconds:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)
        try:
            return self._process.poll()
        except BaseException:  # an interrupt may leave Popen's own lock held, and `wait` would never get it
            self._longest_wait = SECONDS_TO_DIE
            raise

    def printed(self) -> bytes:
        """What is in the pipe now. A program that prints for ever gets no more than a pipeful at a time."""
        first = (
            self._pipe.read(FIRST_READ) or b""
        )  # mostly there is nothing, and a large buffer is slow to get
        return first + (self._pipe.read(LARGEST_PIPE) or b"") if len(first) == FIRST_READ else first

    def interrupt(self, request: int) -> None:
        self._control.sendall(b"%d\n" % request)

    def kill_descendants(self) -> None:
        from pydcg.swipl.host import kill_descendants

        kill_descendants(self.pid)

    def kill(self) -> None:
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(self._longest_wait)
        self._ends.close()

    def disown(self) -> None:
        self._process.returncode = 0
        self._ends.close()


def _socket_pair(ours: ExitStack, theirs: ExitStack) -> tuple[socket.socket, int]:
    """Our end, and the handle of the other."""
    near, far = socket.socketpair()
    ours.enter_context(near)
    theirs.enter_context(far)
    if near.family in (socket.AF_INET, socket.AF_INET6):  # Windows makes a pair by connecting over loopback
        if near.getpeername() != far.getsockname() or far.getpeername() != near.getsockname():
            raise OSError("another program connected in its place")
        for end in (near, far):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return near, far.fileno()


def _launch_options(handles: list[int]) -> dict[str, Any]:
    """Hand on these sockets and no others, and keep Ctrl-C, which is the parent's to handle, away."""
    if sys.platform == "win32":
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW,
        }
    return {"pass_fds": handles, "start_new_session": True}
