"""Writing parses and a goal's solutions in the chosen format: results to stdout, remarks to stderr."""

import math
import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from importlib import import_module

from pydcg.api.counts import at_most
from pydcg.api.grammar import Grammar
from pydcg.cli.options import Parsing
from pydcg.cli.output import Status, report, status_of, wants_colour
from pydcg.errors import Error, UsageError
from pydcg.render.answer import Answer
from pydcg.render.diagram import TermWriter
from pydcg.render.text import printable, shorten, trace_lines, window_width
from pydcg.results.probability import probability_text
from pydcg.terms.model import Var
from pydcg.terms.writer import writeq

QUOTED_LENGTH = 200


class Format(StrEnum):
    TREE = "tree"
    BRACKETS = "brackets"
    BINDINGS = "bindings"
    JSON = "json"
    SVG = "svg"
    LATEX = "latex"
    HTML = "html"


DOCUMENTS = (Format.SVG, Format.LATEX, Format.HTML)
"""Formats that put a whole batch in one file. Each is a module of `render` with `document(answers)`."""


@dataclass
class Display:
    """`status` is the worst that the `shown` answers have earned."""

    format: Format = Format.TREE
    limit: int = 10
    count: bool = False
    deep: bool = False
    args: bool | None = None
    explain: bool = True
    headings: bool = False
    shown: int = 0
    status: Status = Status.OK

    def show(self, answers: Iterable[Answer]) -> None:
        if self.format in DOCUMENTS and not self.count:
            sys.stdout.write(import_module(f"pydcg.render.{self.format}").document(self._each(answers)))
            return
        for answer in self._each(answers):
            if self.format == Format.JSON:
                self._write_json(answer)
            else:
                self._write_text(answer)
            sys.stdout.flush()

    def _each(self, answers: Iterable[Answer]) -> Iterator[Answer]:
        """Each answer, with its remarks and status settled once the caller has read it."""
        for answer in answers:
            answer.limit, answer.explain = self.limit, self.explain
            answer.deep, answer.args = self.deep, self.args
            yield answer
            self._remark(answer)
            self.shown += 1
            verdict = Status.OK if answer.found else Status.FAILED
            self.status = max(self.status, status_of(answer.error) if answer.error else verdict)

    def _write_json(self, answer: Answer) -> None:
        from pydcg.render.json_lines import count_line, parses_line

        sys.stdout.writelines([count_line(answer)] if self.count else parses_line(answer))

    def _write_text(self, answer: Answer) -> None:
        from pydcg.render.terminal import Screen, bracket_lines, tree_lines

        if self.count:
            count = answer.count()
            print("error" if count is None else "infinite" if count == math.inf else count)
        elif self.format == Format.BRACKETS:
            sys.stdout.writelines(f"{line}\n" for line in bracket_lines(answer))
        elif self.format == Format.BINDINGS:
            sys.stdout.writelines(f"{line}\n" for line in _binding_lines(answer))
        else:
            if self.headings:
                print(f"> {printable(str(answer.place) if answer.is_file else answer.sentence)}")
            screen = Screen(window_width(), wants_colour(sys.stdout))
            sys.stdout.writelines(f"{line}\n" for line in tree_lines(answer, screen))

    def _remark(self, answer: Answer) -> None:
        if self.format == Format.JSON:
            if answer.error:
                report(_about(answer, str(answer.error)))
            return
        drawn = self.format == Format.TREE and not self.count
        tell = print if drawn else report
        if answer.trace and (self.format != Format.HTML or self.count):
            tell("\n".join(["", *trace_lines(answer.trace)]))
        if answer.more and self.limit:
            tell(f"{answer.summary} --limit N shows more, and --count counts them.")
        if drawn and (log := answer.log_probability()) is not None:
            print(f"\nsentence probability {probability_text(log)}")
        for note in answer.notes:
            report(f"note: {note}")
        if (failure := answer.failure()) is not None:
            why = answer.explanation()
            report(failure if answer.is_file and why and why.line else _about(answer, failure))
        if drawn and self.headings:
            print()


def _binding_lines(answer: Answer) -> Iterator[str]:
    for parse in answer.parses():
        terms = TermWriter(parse)
        if not terms.bindings:
            answer.remarks.append("it parses, but the start names no variable; name some with --start")
            return
        yield from (printable(f"{name} = {value}") for name, value in terms.bindings.items())
        yield from map(printable, terms.constraints)


def _about(answer: Answer, message: str) -> str:
    place = f"{printable(str(answer.place))}: " if answer.place else ""
    quoted = "" if answer.is_file else f'"{shorten(printable(answer.sentence), QUOTED_LENGTH)}": '
    return place + quoted + message


def run_goal(grammar: Grammar, goal: str, parsing: Parsing, display: Display) -> Status:
    """Write the solutions of any Prolog goal."""
    if display.format in DOCUMENTS:
        raise UsageError(f"--goal gives bindings, not trees, so it has no {display.format} format")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: report(f"warning: {message}")
        return _write_solutions(goal, _solutions(grammar, goal, parsing), display)


def _write_solutions(goal: str, solutions: Iterator[dict[str, str]], display: Display) -> Status:
    if display.format == Format.JSON:
        return _write_json(goal, solutions, display)
    if display.count:
        count = sum(1 for _ in solutions)
        print(count)
        return Status.OK if count else Status.FAILED
    status = Status.FAILED
    for bindings in at_most(solutions, display.limit):
        status = Status.OK
        print(printable(", ".join(f"{name} = {value}" for name, value in bindings.items())) or "true")
    if status == Status.FAILED:
        print("false")
    elif next(solutions, None) is not None:
        print(f"There are more solutions than the {display.limit} shown: use --limit N.")
    return status


def _solutions(grammar: Grammar, goal: str, parsing: Parsing) -> Iterator[dict[str, str]]:
    for bindings in grammar.query(goal, parsing.timeout, memory=parsing.memory, sandbox=parsing.sandbox):
        names: dict[Var, str] = {}
        yield {name: writeq(value, grammar.program.syntax, names=names) for name, value in bindings.items()}


def _write_json(goal: str, solutions: Iterator[dict[str, str]], display: Display) -> Status:
    from pydcg.render.json_lines import dumps

    line: dict[str, object] = {"goal": goal}
    found: list[dict[str, dict[str, str]]] = []
    try:
        if display.count:
            line["count"] = sum(1 for _ in solutions)
        else:
            line |= {"solutions": found, "more": False}
            found.extend({"bindings": each} for each in at_most(solutions, display.limit))
            line["more"] = next(solutions, None) is not None
        status = Status.OK if found or line.get("count") else Status.FAILED
    except Error as error:
        report(error)
        line["error"], status = str(error), status_of(error)
    print(dumps(line))
    return status
