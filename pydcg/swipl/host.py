"""The worker process: a script that hands its pipes to `pydcg_worker:serve/3` through pyswip.

It is run by path, and imports nothing of pydcg, so that it starts quickly. Its arguments are the
parent's process id, the folder that holds pyswip, the Prolog file to load, and the codes for Prolog.
"""

import os
import signal
import sys
import threading
import time
import traceback

C_STACK_BYTES = 1 << 30  # only reserved; Prolog reads, writes and compiles nested terms by recursion
SECONDS_PER_PARENT_CHECK = 0.1


def take_pipes() -> tuple[int, int]:
    """Move the pipes out of the grammar's way: it reads nothing, and what it prints goes to stderr."""
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def run_prolog(entry: str, codes: str, requests: int, replies: int) -> None:
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
    try:
        from pyswip import Prolog

        os.environ["PYDCG_WORKER"] = entry  # spares quoting the path
        list(Prolog.query("getenv('PYDCG_WORKER', File), use_module(File)"))
        list(Prolog.query(f"pydcg_worker:serve({requests}, {replies}, {codes})"))
    except BaseException as error:
        sys.stderr.writelines(traceback.format_exception_only(error))
        sys.stderr.flush()
    finally:
        os._exit(0)


def main() -> None:
    parent, packages, entry, codes = sys.argv[1:]
    sys.path.append(packages)
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])  # "stop" is for Prolog's thread alone
    threading.stack_size(C_STACK_BYTES)
    threading.Thread(target=run_prolog, args=(entry, codes, *take_pipes()), daemon=True).start()
    # A busy Prolog never notices that its pipe has closed, so this thread watches the parent.
    while os.getppid() == int(parent):
        time.sleep(SECONDS_PER_PARENT_CHECK)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    main()
