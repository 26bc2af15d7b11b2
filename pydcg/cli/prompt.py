"""The interactive prompt of `pydcg query`."""

import os
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from pydcg.api.grammar import Grammar
from pydcg.cli.display import Display, Format, run_goal
from pydcg.cli.options import Parsing, load_grammar
from pydcg.cli.output import report
from pydcg.cli.sentences import answers
from pydcg.errors import Error, UsageError
from pydcg.limits import Budget
from pydcg.notations import read_start
from pydcg.parsers import RULE_PARSERS
from pydcg.render.text import printable, table
from pydcg.results.parses import Task
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tokens.tokenize import tokenize
from pydcg.tools.generation.complete import complete

TEXT_FORMATS = (Format.TREE, Format.BRACKETS, Format.JSON)
SWITCH = ("on", "off")
MOST_COMPLETIONS = 200
PATIENCE = 1.5
"""The seconds that Tab may spend on finding which words can come next."""
HELP = [
    [":start BODY", "parse as any rule body, such as np(_, N); alone, the default"],
    [":parser NAME", "use another parser (Tab lists them); alone, the default"],
    [":trace on|off", "show the parser's steps"],
    [":count on|off", "show only the number of parses"],
    [":deep on|off", "put each filler back at its gap"],
    [":args on|off", "show arguments and features in trees"],
    [":format NAME", f"write parses as {', '.join(TEXT_FORMATS)}"],
    [":limit N", "show up to N parses, 0 for all"],
    [":goal GOAL", "run a Prolog goal"],
    [":reload", "read the grammar again; a change to its file does this by itself"],
    [":help", "show this list"],
    [":quit", "leave, as Ctrl-D does"],
]


class Prompt:
    """Reads sentences and commands until the end of input. No error in a line ends it."""

    def __init__(self, grammar: Grammar, parsing: Parsing, display: Display, trace: bool) -> None:
        self.grammar = grammar
        self.parsing = parsing
        self.display = display
        self.trace = trace
        self.display.headings = False
        self._path = Path(grammar.program.source.path)
        self._stamps = self._read_stamps()
        self._commands: dict[str, Callable[[str], None]] = {
            ":start": self._start,
            ":parser": self._parser,
            ":trace": self._trace,
            ":count": self._count,
            ":deep": self._deep,
            ":args": self._args,
            ":format": self._format,
            ":limit": self._limit,
            ":goal": self._goal,
            ":reload": self._reload,
            ":help": self._help,
            ":quit": self._quit,
        }

    def run(self) -> None:
        session: PromptSession[str] = PromptSession(
            history=_history(), completer=_Completer(self), complete_while_typing=False
        )
        print("Type a sentence. Tab completes a word, :help lists the commands, and Ctrl-D leaves.")
        while True:
            try:
                self._obey(session.prompt(f"{printable(self._path.stem)}> ").strip())
            except EOFError:
                return
            except KeyboardInterrupt:
                report("interrupted")
            except Error as error:
                report(error)

    def _obey(self, line: str) -> None:
        # A paste may bring several lines at once.
        for text in filter(None, map(str.strip, line.splitlines())):
            name, _, argument = text.partition(" ")
            if name not in (":quit", ":help", ":reload") and self._read_stamps() != self._stamps:
                self._reload("")
            if not re.fullmatch(r":[a-z]+", name):
                self.display.show(answers(self.grammar, [text], self.parsing, trace=self.trace))
            elif name in self._commands:
                self._commands[name](argument.strip())
            else:
                raise UsageError(f"there is no command {name}; :help lists them")

    def _read_stamps(self) -> dict[str, tuple[int, int]]:
        """The time and size of the grammar's file, and of each file that it takes rules from."""
        program = self.grammar.program
        sources = {item.position.source for item in program.items if item.position} | {program.source}
        found = {source.path: Path(source.path).stat() for source in sources if Path(source.path).is_file()}
        return {path: (status.st_mtime_ns, status.st_size) for path, status in found.items()}

    def choices(self, command: str) -> list[str]:
        """What may follow a command, in alphabetical order."""
        nonterminals = [name for name, _ in self.grammar.program.rules]
        by_command = {
            ":start": nonterminals,
            ":parser": RULE_PARSERS,
            ":format": TEXT_FORMATS,
            ":": self._commands,
        }
        switches = SWITCH if command in (":trace", ":count", ":deep", ":args") else ()
        return sorted(set(by_command.get(command, switches)), key=str.casefold)

    def next_words(self, prefix: str, typed: str) -> list[str]:
        """The words that the grammar allows here. Failing those, or if it takes long, all its words."""
        program = self.grammar.program
        words: list[str] = []
        with suppress(Error):
            start = read_start(program, self.parsing.start)
            tokens = tokenize(program, start, prefix, str(self.parsing.tokens))
            words = complete(Task(program, start, *tokens, Budget(PATIENCE)), "auto", confirm=False)
        fits = any(word.casefold().startswith(typed.casefold()) for word in words)
        return sorted(words if fits else lexicon_of(program).words, key=str.casefold)

    def _start(self, body: str) -> None:
        self.parsing = replace(self.parsing, start=body or None).settled(self.grammar)
        print(f"start: {printable(body) or 'the default'}")

    def _parser(self, name: str) -> None:
        self.parsing = replace(self.parsing, parser=name or None).settled(self.grammar)
        print(f"parser: {self.parsing.parser or 'the default'}")

    def _trace(self, setting: str) -> None:
        self.trace = _switch("trace", self.trace, setting)

    def _count(self, setting: str) -> None:
        self.display.count = _switch("count", self.display.count, setting)

    def _deep(self, setting: str) -> None:
        self.display.deep = _switch("deep", self.display.deep, setting)

    def _args(self, setting: str) -> None:
        self.display.args = _switch("args", self.display.args is not False, setting)

    def _format(self, name: str) -> None:
        if name not in TEXT_FORMATS:
            raise UsageError(f":format takes one of {', '.join(TEXT_FORMATS)}")
        self.display.format = Format(name)

    def _limit(self, number: str) -> None:
        if not number.isdecimal():
            raise UsageError(":limit takes a number of parses, or 0 for all")
        self.display.limit = int(number)

    def _goal(self, goal: str) -> None:
        run_goal(self.grammar, goal, self.parsing, self.display)

    def _reload(self, _: str) -> None:
        # If loading fails the stamps stay stale, so the old rules never answer for the new file.
        reading = self.grammar.program.reading
        self.grammar = load_grammar(str(self._path), reading.sandbox, reading.skip_bad_clauses)
        self._stamps = self._read_stamps()
        report(f"reloaded {self._path}")

    def _help(self, _: str) -> None:
        print("\n".join(table(HELP)))

    def _quit(self, _: str) -> None:
        raise EOFError


def _switch(name: str, current: bool, setting: str) -> bool:
    """The new state of a switch, which flips if no setting is given."""
    if setting and setting not in SWITCH:
        raise UsageError(f":{name} takes on or off")
    state = setting == "on" if setting else not current
    print(f"{name}: {'on' if state else 'off'}")
    return state


class _Completer(Completer):
    def __init__(self, prompt: Prompt) -> None:
        self._prompt = prompt

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        *before, typed = document.text_before_cursor.lstrip().split(" ")
        first_word = before[0] if before else typed[:1]
        if first_word.startswith(":"):
            choices = self._prompt.choices(first_word)
        else:
            choices = self._prompt.next_words(" ".join(before), typed)
        prefix = typed.casefold()
        first = bisect_left(choices, prefix, key=str.casefold)
        nearest = islice(choices, first, first + MOST_COMPLETIONS)
        for choice in takewhile(lambda each: each.casefold().startswith(prefix), nearest):
            yield Completion(choice, -len(typed), display=printable(choice))


def _history() -> History:
    """Lines are kept between runs, unless there is nowhere to write them."""
    try:
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "pydcg"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").open("ab").close()
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return FileHistory(folder / "history")
