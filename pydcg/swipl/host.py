"""The worker process: a script that starts SWI-Prolog through pyswip and runs `pydcg_worker:serve/3`.

It is run by path, and imports nothing of pydcg, so that it starts quickly. Its arguments are the
folders that hold pyswip and psutil, the Prolog file to load, the codes for Prolog, and two sockets:
one for requests and replies, one for the numbers of requests that must stop. With only the
folders, it prints SWI-Prolog's home.
"""

import ctypes
import os
import socket
import sys
import threading
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any, NoReturn

# Only reserved; Prolog reads, writes and compiles nested terms by recursion. Windows allows the second.
C_STACK_BYTES = (1 << 30, 255 << 20)
SIO_FBUF, SIO_INPUT, SIO_OUTPUT = 0x01, 0x40, 0x80  # from SWI-Stream.h

Transfer = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)


class Prolog:
    """SWI-Prolog in this process. Importing the whole of pyswip would start it with the user's init.pl."""

    def __init__(self) -> None:
        package = PathFinder.find_spec("pyswip")
        spec = package and PathFinder.find_spec("pyswip.core", package.submodule_search_locations)
        if not spec or not spec.loader:
            raise ImportError("pyswip is not installed")
        self._core: Any = module_from_spec(spec)
        spec.loader.exec_module(self._core)
        home = [f"--home={self._core.SWI_HOME_DIR}"] if self._core.SWI_HOME_DIR else []
        arguments = ["./", "-q", "-f", "none", "--no-tty", *home]
        self._kept: list[object] = [vector := self._core.list_to_bytes_list(arguments)]  # C points at these
        if not self._core.PL_initialise(len(arguments), vector):
            raise OSError("it could not be initialised")

    def call(self, goal: str, *streams: int) -> None:
        """Run the goal, whose first arguments are variables for the streams."""
        core = self._core
        term = core.PL_new_term_ref()
        core.PL_chars_to_term(goal, term)
        for index, stream in enumerate(streams, 1):
            core.PL_get_arg(index, term, argument := core.PL_new_term_ref())
            core.PL_unify_stream(argument, ctypes.cast(stream, ctypes.POINTER(core.IOSTREAM)))
        core.PL_call(term, None)

    def attach_thread(self) -> None:
        if self._core.PL_thread_self() < 0:
            self._core.PL_thread_attach_engine(None)

    def streams(self, channel: socket.socket) -> tuple[int, int]:
        """Prolog streams that read and write the socket."""
        if channel.family != getattr(socket, "AF_UNIX", None):
            return self._relayed_streams(channel)
        create = self._core._lib.Sfdopen
        create.argtypes, create.restype = (ctypes.c_int, ctypes.c_char_p), ctypes.c_void_p
        return create(channel.fileno(), b"r"), create(channel.fileno(), b"w")

    def _relayed_streams(self, channel: socket.socket) -> tuple[int, int]:
        """On Windows a socket is no file, so these call back into Python, in Prolog's own thread."""

        def read(_: int, buffer: int, size: int) -> int:
            try:
                data = channel.recv(size)
            except OSError:
                return 0
            ctypes.memmove(buffer, data, len(data))
            return len(data)

        def write(_: int, buffer: int, size: int) -> int:
            try:
                return channel.send(ctypes.string_at(buffer, size))
            except OSError:
                end()

        functions = (Transfer * 6)(Transfer(read), Transfer(write))  # an IOFUNCTIONS; the rest are NULL
        self._kept.append(functions)
        create = self._core._lib.Snew
        create.argtypes, create.restype = (ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p), ctypes.c_void_p
        return create(None, SIO_INPUT | SIO_FBUF, functions), create(None, SIO_OUTPUT | SIO_FBUF, functions)


class Host:
    def __init__(self, entry: str, codes: str, channel: str, control: str) -> None:
        self._codes = codes
        self._channel, self._control = inherited(channel), inherited(control)
        self._prolog: Prolog | None = None
        os.environ["PYDCG_WORKER"] = entry  # spares quoting the path

    def run(self) -> NoReturn:
        for size in C_STACK_BYTES:
            with suppress(ValueError, RuntimeError):
                threading.stack_size(size)
                threading.Thread(target=self._serve, daemon=True).start()
                break
        # A busy Prolog never notices that its socket has closed, so this thread watches the other.
        with suppress(OSError):
            for number in self._control.makefile("rb"):
                if self._prolog:
                    self._prolog.attach_thread()
                    self._prolog.call(f"pydcg_worker:interrupt({int(number)})")
        end()

    def _serve(self) -> None:
        try:
            self._prolog = prolog = Prolog()
            prolog.call("getenv('PYDCG_WORKER', Os), prolog_to_os_filename(File, Os), use_module(File)")
            prolog.call(f"serve(_, _, {self._codes})", *prolog.streams(self._channel))
        except BaseException as error:
            print(error, file=sys.stderr, flush=True)
        finally:
            end()


def inherited(handle: str) -> socket.socket:
    connection = socket.socket(fileno=int(handle))
    connection.setblocking(True)
    connection.set_inheritable(False)
    return connection


def kill_descendants(pid: int) -> None:
    """End whatever a grammar has started in that process."""
    import psutil

    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


def end() -> NoReturn:
    try:
        kill_descendants(os.getpid())
    finally:
        os._exit(0)


def main() -> None:
    folders, *arguments = sys.argv[1:]
    sys.path += folders.split(os.pathsep)
    if arguments:
        Host(*arguments).run()
    Prolog().call("current_prolog_flag(home, Home), set_stream(user_output, encoding(utf8)), writeln(Home)")


if __name__ == "__main__":
    main()
