"""A stream of sentences: read as they arrive and in any encoding, and parsed in order whatever fails."""

import codecs
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from io import BufferedReader
from itertools import tee
from pathlib import Path
from typing import NamedTuple, cast

from pydcg.api.grammar import Grammar
from pydcg.api.result import Result
from pydcg.cli.options import Parsing
from pydcg.cli.output import report
from pydcg.errors import Error, UnsupportedGrammarError, UsageError
from pydcg.limits import Budget
from pydcg.notations.text import decode, decode_document, read_document
from pydcg.render.answer import Answer, Place
from pydcg.results.trace import Event
from pydcg.source import Source

STDIN = "<stdin>"
BLOCK = 1 << 16
LONGEST_LINE = 1 << 26
WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LONGEST_TRACE = 20_000


class Input(NamedTuple):
    sentence: str | Source
    place: Place | None = None
    error: Error | None = None
    """Why the file could not be read. The other inputs still are."""


def from_file(path: Path) -> Iterator[str]:
    """The lines of a file, or of standard input if the path is "-"."""
    return (str(line.sentence) for line in numbered_lines(path))


def numbered_lines(path: Path) -> Iterator[Input]:
    """The same, each with its place."""
    if str(path) == "-":
        if sys.stdin:
            yield from _lines(cast(BufferedReader, sys.stdin.buffer), STDIN)
        return
    try:
        with path.open("rb") as stream:
            yield from _lines(stream, str(path))
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None


def whole_file(path: Path, keep_newlines: bool) -> Input:
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read() if sys.stdin else b""
            source, warnings = decode_document(data, STDIN, keep_newlines)
        else:
            source, warnings = read_document(path, keep_newlines)
    except Error as error:
        return Input("", Place(str(path)), error)
    for warning in warnings:
        report(warning)
    return Input(source, Place(source.path))


def _lines(stream: BufferedReader, name: str) -> Iterator[Input]:
    warned, number, after_return = False, 1, False
    for block in _whole_lines(_narrowed(stream), name):
        # A block may end between the two characters of a line end.
        source, warnings = decode(block.removeprefix(b"\n") if after_return else block, name)
        after_return = block.endswith(b"\r")
        if warnings and not warned:
            warned = True
            report(f"{name}: warning: {warnings[0].message}")
        lines = source.text.split("\n")
        for offset, line in enumerate(lines):
            if text := line.strip():
                yield Input(text, Place(name, number + offset, line.index(text)))
        number += len(lines) - 1


def _narrowed(stream: BufferedReader) -> Iterator[bytes]:
    """The stream's bytes as they arrive. UTF-16 cannot be cut at a newline byte, so it becomes UTF-8."""
    blocks = iter(lambda: stream.read1(BLOCK), b"")
    head = stream.peek(4)[:4]
    encoding = next((name for mark, name in WIDE_MARKS.items() if head.startswith(mark)), None)
    if encoding is None and 0 in head:
        encoding = "utf-16-le" if head.index(0) % 2 else "utf-16-be"
    if encoding is None:
        return blocks
    return (text.encode() for text in codecs.iterdecode(blocks, encoding, errors="replace"))


def _whole_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    held = bytearray()
    for block in blocks:
        end = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
        if end:
            yield bytes(held + block[:end])
            held.clear()
        held += block[end:]
        if len(held) > LONGEST_LINE:
            raise UsageError(f"{name} has a line of more than {LONGEST_LINE >> 20} MB; is it a text file?")
    yield bytes(held)


def answers(
    grammar: Grammar,
    sentences: Iterable[str | Input],
    parsing: Parsing,
    *,
    limit: int | None = None,
    jobs: int = 1,
    trace: bool = False,
    explain: bool = False,
) -> Iterator[Answer]:
    """`limit` is how many parses will be read: 0 for all, None if they will only be counted."""
    inputs = (Input(each) if isinstance(each, str) else each for each in sentences)
    if jobs == 1 or trace:
        return (_checked(_answer(grammar, each, parsing, trace)) for each in inputs)
    # One parse past the limit tells whether there are more.
    wanted = limit and limit + 1
    sent, kept = tee(inputs)
    texts = (each.sentence for each in sent)
    results = grammar.parse_many(texts, jobs, limit=wanted, explain=explain, **parsing.keywords())
    return _with_progress(_checked(_filled(_blank(next(kept), parsing), result)) for result in results)


def _blank(given: Input, parsing: Parsing) -> Answer:
    text = given.sentence if isinstance(given.sentence, str) else given.sentence.text
    return Answer(text, None, given.error, place=given.place, budget=Budget(parsing.timeout, parsing.memory))


def _filled(answer: Answer, result: Result) -> Answer:
    return answer if answer.error else replace(answer, result=result, error=result.error)


def _checked(answer: Answer) -> Answer:
    """A parser that refuses the grammar would refuse it for every other sentence too."""
    if isinstance(answer.error, UnsupportedGrammarError):
        raise answer.error
    return answer


def _answer(grammar: Grammar, given: Input, parsing: Parsing, trace: bool) -> Answer:
    answer = _blank(given, parsing)
    if answer.error:
        return answer
    events: list[Event] = []

    def record(event: Event) -> None:
        if len(events) < LONGEST_TRACE:
            events.append(event)
        elif not answer.remarks:
            answer.remarks.append(f"the trace shows only the first {LONGEST_TRACE} steps")

    answer.trace = events if trace else None
    try:
        answer.result = grammar.parse(given.sentence, trace=record if trace else False, **parsing.keywords())
    except Error as error:
        answer.error = error
    return answer


def _with_progress(answers: Iterator[Answer]) -> Iterator[Answer]:
    if not sys.stderr.isatty():
        yield from answers
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = (BarColumn(), "{task.completed} sentences", TimeElapsedColumn())
    # Results that go to the same terminal are printed above the bar; a file gets them untouched.
    shared = sys.stdout.isatty()
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=shared) as progress:
        task = progress.add_task("", total=None)
        for answer in answers:
            yield answer
            progress.advance(task)
