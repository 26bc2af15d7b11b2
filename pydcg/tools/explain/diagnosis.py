"""Works out why a sentence was rejected, whichever parser rejected it, and without running any Prolog.

Each question gets a share of a little time.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pydcg.errors import Error
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passable_arguments, passed_arguments
from pydcg.limits import Budget, bulk_allocation
from pydcg.results.explanation import Explanation
from pydcg.results.parses import Task
from pydcg.tokens.tokenize import Tokens, unknown_words
from pydcg.tools.deduction.approximation import is_approximate, over_approximation
from pydcg.tools.deduction.vocabulary import Vocabulary, vocabulary_of
from pydcg.tools.explain import wording
from pydcg.tools.explain.progress import Progress, constituents, progress
from pydcg.tools.explain.relaxation import find_causes
from pydcg.tools.explain.retries import retries

SHARE = 0.5
"""The seconds of processor time that each question may take."""
EXACT_STEPS = 3000


class _Share(Budget):
    """Counts processor time, so that a busy machine gives the same explanation as an idle one."""

    def __init__(self, seconds: float, steps: float = math.inf) -> None:
        super().__init__(seconds, 0)
        self._steps = steps
        self._begun = time.thread_time()

    @property
    def spent(self) -> float:
        return time.thread_time() - self._begun

    def check(self) -> None:
        if self._ticks > self._steps:
            raise self.out_of_time()
        super().check()


def explain(task: Task, parser: str, accepted: bool) -> Explanation:
    if accepted:
        return Explanation(accepted=True)
    found = Explanation(unknown_words=unknown_words(task.program, Tokens(task.tokens, task.words)))
    found.lines += wording.unknown(found.unknown_words)
    found.lines += wording.wrong_start(task)
    grammar = None if task.program.formalism else over_approximation(task.program, task.start)
    if grammar:
        found.approximate = is_approximate(grammar, task.program)
        with _share(task, found, 4 * SHARE) as budget:  # done once for a grammar
            vocabulary = vocabulary_of(grammar, budget)
        if not found.cut_short:
            with bulk_allocation():
                _investigate(task, parser, vocabulary, found)
    found.lines += retries(task, parser, found)
    if found.cut_short:
        found.lines.append("(the search for a reason was cut short)")
    return found


def _investigate(task: Task, parser: str, vocabulary: Vocabulary, found: Explanation) -> None:
    read = _progress(task, vocabulary, found)
    if read and read.parses:
        found.reached = read.reached
        found.lines.append(wording.allowed(parser, found.approximate))
        return
    if read and not read.finished:
        found.cut_short = True
        found.lines.append(wording.so_far(task, read.reached))
        return
    if read and not found.unknown_words:
        with _share(task, found, 2 * SHARE) as budget:
            found.causes += find_causes(task, vocabulary, budget)
    found.lines += map(str, found.causes)
    if read:
        found.reached, found.expected = read.reached, sorted(set().union(*read.expected.values()))
        found.lines += wording.progress(task, read)
    if not isinstance(task.words, str):
        with _share(task, found, SHARE) as budget:
            for constituent in constituents(task, vocabulary, budget):
                found.constituents.append(constituent)
        found.lines += wording.constituents(found.constituents, len(task.tokens), found.approximate)
    if found.approximate:
        found.lines.append("(judged from the rules alone, without their cuts and procedural goals)")


def _progress(task: Task, vocabulary: Vocabulary, found: Explanation) -> Progress | None:
    """Passing every argument down stops the parse at the first wrong word, but may cost far more."""
    with suppress(Error, BoundExceededError):
        if (read := progress(task, vocabulary, passable_arguments, _Share(SHARE, EXACT_STEPS))).finished:
            return read
    with _share(task, found, SHARE) as budget:
        return progress(task, vocabulary, passed_arguments, budget)
    return None


@contextmanager
def _share(task: Task, found: Explanation, seconds: float) -> Iterator[Budget]:
    try:
        yield _Share(min(seconds, task.budget.timeout or seconds))
    except (Error, BoundExceededError):
        found.cut_short = True
