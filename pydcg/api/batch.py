"""A stream of sentences, parsed in order and in constant memory, here or on an executor."""

import math
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from threading import Lock
from typing import Any, TypeVar, cast

from pydcg.api.counts import at_most
from pydcg.api.request import Request, Sentence, Settings
from pydcg.api.result import Findings, Result
from pydcg.errors import Error, LimitError, UsageError
from pydcg.grammar.changes import changes
from pydcg.grammar.pickling import WithCause
from pydcg.grammar.program import Program
from pydcg.results.packed import PackedParses

CHUNK_SECONDS = 0.05
"""Sentences travel in chunks of about this much work, so that sending them costs little."""
LARGEST_CHUNK = 500
CHUNKS_PER_WORKER = 8
PROGRAMS_KEPT = 4
T = TypeVar("T")
PARENT_CHECK_SECONDS = 0.2


@dataclass(frozen=True)
class Job:
    """What to find out about each sentence."""

    settings: Settings
    limit: int | None
    explain: bool


def parse_many(
    program: Program, sentences: Iterator[Sentence], job: Job, jobs: int, executor: Executor | None
) -> Iterator[Result]:
    if executor is None and jobs == 1:
        return (_examine(program, sentence, job) for sentence in sentences)
    _refuse_changes(program)
    return _elsewhere(program, pickle.dumps(program), sentences, job, jobs, executor)


def _refuse_changes(program: Program) -> None:
    if changed := changes(program).describe():
        raise UsageError(
            f"a query has changed {changed}, which other workers would not see; "
            "add facts and rules with grammar.extend(...), or use jobs=1"
        )


def _elsewhere(
    program: Program,
    pickled: bytes,
    sentences: Iterator[Sentence],
    job: Job,
    jobs: int,
    executor: Executor | None,
) -> Iterator[Result]:
    _refuse_changes(program)  # results are lazy, so a query may have run since they were asked for
    with _Pool(jobs, executor) as pool:
        for sentence, findings in _Dispatcher(pickled, job, pool).findings(sentences):
            yield Result(Request(program, sentence, job.settings), findings)


def _examine(program: Program, sentence: Sentence, job: Job) -> Result:
    request = Request(program, sentence, job.settings)
    result = Result(request, Findings())
    try:
        result = Result._begin(request)
        _fetch(result, job)
    except Error as error:
        result._findings.error = error.with_traceback(None)
    return result


def _fetch(result: Result, job: Job) -> None:
    # A forest is counted at no risk; a depth-first search may never end after its first parses.
    if job.limit is None or (result._live and isinstance(result._live[1], PackedParses)):
        result.count()
    if job.limit or (job.limit == 0 and result.count() != math.inf):
        result._findings.first = list(at_most(result, job.limit))
    if job.explain and not result:
        with suppress(LimitError):  # the verdict stands without its reason
            result.explain()


_programs: dict[str, Program] = {}
_programs_lock = Lock()
Reply = tuple[list[Findings], float] | None


def examine_chunk(
    digest: str, pickled: bytes | None, job: Job, sentences: list[Sentence], _ticket: str
) -> Reply:
    """A worker's part: findings and the seconds they took, or None if it must be sent the grammar.

    The ticket makes each call unique. Dask would answer a second try with the failure of the first.
    """
    with _programs_lock:
        if digest not in _programs:
            if pickled is None:
                return None
            if len(_programs) >= PROGRAMS_KEPT:
                del _programs[next(iter(_programs))]
            _programs[digest] = pickle.loads(pickled)
        program = _programs[digest]
    began = time.perf_counter()
    findings = [_to_send(_examine(program, sentence, job)._findings) for sentence in sentences]
    return findings, time.perf_counter() - began


def _to_send(findings: Findings) -> Findings:
    """Build the trees here, where an error costs only this sentence. Pickling would otherwise do it."""
    for number, parse in enumerate(findings.first):
        try:
            _ = parse.tree
        except Error as error:
            findings.first, findings.error = findings.first[:number], error.with_traceback(None)
            break
    if findings.error and findings.error.__cause__:
        findings.error = cast(Error, WithCause(findings.error))  # it unpickles as the error
    return findings


class _Dispatcher:
    """Keeps a bounded number of chunks under way, and hands their findings back in order."""

    def __init__(self, pickled: bytes, job: Job, pool: "_Pool") -> None:
        self._job = job
        self._pool = pool
        self._pickled = pickled
        self._digest = sha256(self._pickled).hexdigest()
        self._chunk_size = 1
        self._sent = 0

    def findings(self, sentences: Iterator[Sentence]) -> Iterator[tuple[Sentence, Findings]]:
        waiting: deque[tuple[list[Sentence], Future[Reply]]] = deque()
        failure = None
        while failure is None:
            chunk: list[Sentence] = []
            try:
                chunk.extend(islice(sentences, self._chunk_size))
            except Exception as error:  # what was read before it is still parsed
                failure = error
            if not chunk:
                break
            waiting.append((chunk, self._submit(chunk, self._sent < 2 * self._pool.workers)))
            while waiting and (
                waiting[0][1].done() or len(waiting) >= CHUNKS_PER_WORKER * self._pool.workers
            ):
                yield from self._collect(*waiting.popleft())
        while waiting:
            yield from self._collect(*waiting.popleft())
        if failure:
            raise failure

    def _submit(self, chunk: list[Sentence], with_grammar: bool) -> Future[Reply]:
        self._sent += 1
        pickled = self._pickled if with_grammar else None
        return self._pool.submit(examine_chunk, self._digest, pickled, self._job, chunk, os.urandom(8).hex())

    def _collect(self, chunk: list[Sentence], future: Future[Reply]) -> Iterator[tuple[Sentence, Findings]]:
        try:
            reply = future.result() or self._submit(chunk, True).result()
        except _deaths():
            # Each sentence that the process may have held gets one more try, on its own.
            return ((sentence, self._alone(sentence)) for sentence in chunk)
        except pickle.PicklingError as error:
            raise UsageError(f"the sentences and options must pickle to reach a worker: {error}") from error
        assert reply
        findings, seconds = reply
        fitting = int(CHUNK_SECONDS * len(chunk) / max(seconds, 1e-6))
        self._chunk_size = max(1, min(fitting, 2 * self._chunk_size, LARGEST_CHUNK))
        return zip(chunk, findings, strict=True)

    def _alone(self, sentence: Sentence) -> Findings:
        self._pool.settle()  # or another sentence might kill its process again
        try:
            reply = self._submit([sentence], True).result()
        except _deaths():
            return Findings(error=Error("the process that was parsing this sentence died"))
        assert reply
        return reply[0][0]


def _deaths() -> tuple[type[Exception], ...]:
    """What a future raises if its process died. Dask has its own error, and is loaded if it is in use."""
    dask = sys.modules.get("distributed")
    return (BrokenExecutor, dask.KilledWorker) if dask else (BrokenExecutor,)


class _Pool:
    """The caller's executor, or our own processes, replaced if they break."""

    def __init__(self, jobs: int, executor: Executor | None) -> None:
        self.workers = jobs if executor is None or jobs > 1 else os.cpu_count() or 1
        self._own = executor is None
        self._executor: Any = executor or self._start()
        self._futures: set[Future[Any]] = set()

    def _start(self) -> Any:
        # Unlike multiprocessing, loky neither forks nor runs the user's script again in each worker.
        from loky import ProcessPoolExecutor

        return ProcessPoolExecutor(self.workers, initializer=_serve, initargs=(os.getpid(),))

    def submit(self, function: Callable[..., T], *args: object) -> Future[T]:
        try:
            future: Future[T] = self._executor.submit(function, *args)
        except BrokenExecutor as error:
            if not self._own:
                raise UsageError(f"the executor can take no more work: {error}") from error
            self._executor = self._start()
            future = self._executor.submit(function, *args)
        self._futures.add(future)
        future.add_done_callback(self._futures.discard)
        return future

    def settle(self) -> None:
        """Wait for the work that is under way."""
        wait(self._futures.copy())

    def __enter__(self) -> "_Pool":
        return self

    def __exit__(self, *_: object) -> None:
        if self._own:
            self._executor.shutdown(wait=True, kill_workers=bool(self._futures))
        else:
            for future in list(self._futures):
                future.cancel()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(PARENT_CHECK_SECONDS)
    os._exit(1)
