"""A loaded grammar, and the calls that use it."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from pydcg.api.counts import at_most, check_counts
from pydcg.api.result import Result
from pydcg.api.warm_up import warm_up
from pydcg.errors import Diagnostic, GrammarWarning, UsageError
from pydcg.grammar.functions import indicator
from pydcg.grammar.program import Program
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Budget
from pydcg.notations.additions import Addition, Predicates, addition, extended
from pydcg.notations.text import read_document
from pydcg.results.parses import Options
from pydcg.results.trace import Tracer
from pydcg.source import Source
from pydcg.terms.convert import from_python
from pydcg.terms.inputs import read_inputs
from pydcg.terms.model import Term

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from pydcg.api.request import Request, Sentence, Settings
    from pydcg.tools.generation.complete import NextWords

Values = Mapping[str, object] | None
"""For `inputs=`: a value for each variable that is named."""


class ParserOptions(TypedDict, total=False):
    """The keywords that only some parsers read."""

    search: Literal["auto", "depth-first", "chart"]
    strategy: Literal["depth", "breadth"]
    left_corner: bool
    fragments: bool
    table: Literal["lalr", "lr0"]
    exhaustive: bool
    on_conflict: Callable[[Any], bool] | None
    guess: bool


class Grammar:
    """A loaded grammar, from `load` or `loads`. It never changes, and threads may share it."""

    def __init__(self, program: Program, additions: tuple[Addition, ...] = ()) -> None:
        self._program = program
        self._additions = additions

    @property
    def program(self) -> Program:
        """The internal form, for pydcg's own commands. It is no part of the public API."""
        return self._program

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Likely mistakes that were found while loading."""
        return self._program.warnings

    def extend(self, text: str = "", *, predicates: Predicates | None = None) -> "Grammar":
        """A new grammar: this one, followed by text in its notation, and with any more `predicates`."""
        additions = (*self._additions, addition(self._program, text, predicates))
        return announced(extended(self._program, additions), additions, known=self.warnings)

    def parse(
        self,
        sentence: str | Source | Iterable[object],
        start: str | None = None,
        parser: str | None = None,
        tokens: str = "auto",
        timeout: float | None = DEFAULT_TIMEOUT,
        *,
        inputs: Values = None,
        memory: float | None = DEFAULT_MEMORY,
        sandbox: bool = False,
        prefer: str | Sequence[str] = (),
        trace: bool | Tracer = False,
        **options: Unpack[ParserOptions],
    ) -> Result:
        """Parse a text, or a list of tokens. A sentence with no parse gives a false result, not an error.

        `start` is any rule body, such as `"np(_, N)"`, and `inputs` gives values to its variables.
        `parser` defaults to `"prolog"`, or to `"chart"` without SWI-Prolog.
        `timeout` is in seconds and `memory` in megabytes, 0 for no limit.
        `trace=True` keeps the steps in `Result.trace`; a function is given each as it happens.
        """
        settings = self._settings(start, inputs, parser, tokens, timeout, memory, sandbox, prefer, options)
        return Result._begin(self._request(_kept(sentence), settings), trace)

    def parse_file(
        self,
        path: str | os.PathLike[str],
        start: str | None = None,
        *args: Any,
        keep_newlines: bool = False,
        **options: Any,
    ) -> Result:
        """As `parse`, with a whole file as the one input. It is decoded like a grammar file.

        Every line end is read as a line feed, unless `keep_newlines` is set.
        """
        source, notes = read_document(path, keep_newlines)
        for note in notes:
            warnings.warn(str(note), GrammarWarning, stacklevel=2)
        return self.parse(source, start, *args, **options)

    def parse_many(
        self,
        sentences: Iterable[str | Source | Iterable[object]],
        jobs: int = 1,
        executor: "Executor | None" = None,
        *,
        limit: int | None = 10,
        explain: bool = False,
        start: str | None = None,
        inputs: Values = None,
        parser: str | None = None,
        tokens: str = "auto",
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: float | None = DEFAULT_MEMORY,
        sandbox: bool = False,
        prefer: str | Sequence[str] = (),
        **options: Unpack[ParserOptions],
    ) -> Iterator[Result]:
        """Parse a stream of sentences, in order, in `jobs` processes or on an executor.

        A sentence that meets an error gives a result with `error` set, and the rest go on. The
        workers fetch `limit` parses (0 for all; None to count them instead) and, with `explain`,
        the reasons for rejections. A result that is asked for more works it out in this process.
        """
        from pydcg.api.batch import Job, parse_many

        if isinstance(sentences, str):
            raise UsageError("parse_many() takes a list of sentences; parse() takes one")
        if not isinstance(sentences, Iterable):
            raise UsageError(f"parse_many() takes a list of sentences, not {type(sentences).__name__}")
        if not isinstance(jobs, int) or jobs < 1:
            raise UsageError(f"jobs is a whole number from 1 up, not {jobs!r}")
        if executor is not None and not hasattr(executor, "submit"):
            raise UsageError(f"executor is a concurrent.futures.Executor, not {type(executor).__name__}")
        check_counts(limit=limit)
        settings = self._settings(start, inputs, parser, tokens, timeout, memory, sandbox, prefer, options)
        self._request("", settings).tokens()  # a bad start or token mode would fail every sentence
        return parse_many(self._program, map(_kept, sentences), Job(settings, limit, explain), jobs, executor)

    def query(
        self,
        goal: str,
        timeout: float | None = DEFAULT_TIMEOUT,
        *,
        inputs: Values = None,
        memory: float | None = DEFAULT_MEMORY,
        sandbox: bool = False,
    ) -> Iterator[dict[str, Term]]:
        """Run a Prolog goal against the grammar, and yield the bindings of each solution.

        `inputs` gives values to the goal's variables, as data: `query("atom_length(A, N)", inputs={"A": w})`.
        """
        from pydcg.api.request import checked_limit
        from pydcg.swipl.query import query

        self._needs_rules("run Prolog goals")
        budget = Budget(checked_limit("timeout", timeout), checked_limit("memory", memory))
        return query(self._program, goal, budget, self._program.sandboxed(sandbox), read_inputs(inputs))

    def generate(
        self,
        start: str | None = None,
        limit: int | None = None,
        *,
        inputs: Values = None,
        random: bool = False,
        seed: int | None = None,
        max_length: int | None = None,
        tokens: str = "auto",
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: float | None = DEFAULT_MEMORY,
        sandbox: bool = False,
    ) -> Iterator[str]:
        """Yield distinct sentences, shortest first, until there are no more or `limit` are given.

        With `random` or a `seed` they come in random order. Arguments in `start` are respected, so it can
        hold a meaning. `max_length` is in tokens, and `timeout` is for each sentence.
        """
        from random import Random

        from pydcg.tools.generation.generate import SentenceGenerator

        check_counts(limit=limit, max_length=max_length, seed=seed)
        settings = self._settings(start, inputs, None, tokens, timeout, memory, sandbox, (), {})
        generator = SentenceGenerator(self._request("", settings).task(), tokens, max_length)
        return at_most(generator.sentences(Random(seed) if random or seed is not None else None), limit)

    def complete(
        self,
        prefix: str | Iterable[object],
        start: str | None = None,
        *,
        inputs: Values = None,
        tokens: str = "auto",
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: float | None = DEFAULT_MEMORY,
    ) -> "NextWords":
        """The words that come after `prefix` in some sentence, sorted.

        Where not every word can be settled, the list's `exact` is false: it may then include words that
        lead nowhere. Its `tests` are the goals, such as `number(N)`, for which it has only samples.
        """
        from pydcg.tools.generation.complete import complete

        settings = self._settings(start, inputs, None, tokens, timeout, memory, False, (), {})
        request = self._request(_kept(prefix), settings)
        return complete(request.task(splitting=request.splitter().likeliest()), tokens)

    def to_prolog(self) -> str:
        """The grammar as clauses that load in plain SWI-Prolog."""
        from pydcg.compiler.listing import listing

        self._needs_rules("be compiled to Prolog")
        _refuse_functions(self._program)
        return listing(self._program)

    def _needs_rules(self, action: str) -> None:
        if formalism := self._program.formalism:
            raise UsageError(
                f"{self._program.source.path} is for the {formalism.parser} parser, and cannot {action}"
            )

    def _request(self, sentence: "Sentence", settings: "Settings") -> "Request":
        from pydcg.api.request import Request

        return Request(self._program, sentence, settings)

    def _settings(
        self,
        start: str | None,
        inputs: Values,
        parser: str | None,
        tokens: str,
        timeout: float | None,
        memory: float | None,
        sandbox: bool,
        prefer: str | Sequence[str],
        options: ParserOptions,
    ) -> "Settings":
        if parser in (None, "prolog") and not self._program.formalism:
            warm_up()
        from pydcg.api.request import Settings, checked_limit, choose_parser
        from pydcg.results.ranking import preference_names

        if unknown := options.keys() - ParserOptions.__optional_keys__:
            raise UsageError(f"there is no parsing option called {min(unknown)}")
        if not isinstance(parser, str | None):
            raise UsageError(f"parser is a name such as 'chart', not {parser!r}")
        if (choose := options.get("on_conflict")) is not None and not callable(choose):
            raise UsageError(f"on_conflict is a function, not {choose!r}")
        return Settings(
            start,
            choose_parser(self._program, parser),
            tokens,
            checked_limit("timeout", timeout),
            checked_limit("memory", memory),
            Options(
                sandbox=self._program.sandboxed(sandbox),
                prefer=preference_names(_names(prefer or ())),
                **options,
            ),
            read_inputs(inputs),
        )

    def __repr__(self) -> str:
        return f"<Grammar {self._program.source.path}>"


def _names(prefer: object) -> list[str]:
    names = list(prefer) if isinstance(prefer, Iterable) and not isinstance(prefer, str) else [prefer]
    if not all(isinstance(name, str) for name in names):
        raise UsageError(f"prefer is a name or a list of names, not {prefer!r}")
    return list(map(str, names))


def _refuse_functions(program: Program) -> None:
    from pydcg.notations.nltk.meanings import AGREE

    if AGREE in program.functions:
        raise UsageError(
            f"{program.source.path} has meanings, which NLTK works out and plain SWI-Prolog cannot"
        )
    if program.functions:
        raise UsageError(
            f"plain SWI-Prolog cannot call the Python function {indicator(min(program.functions))}"
        )


def _kept(sentence: str | Source | Iterable[object]) -> "Sentence":
    """A copy that the caller cannot change or use up, and that pickles whatever the classes of its tokens."""
    if isinstance(sentence, str | Source):
        return sentence
    if isinstance(sentence, bytes | bytearray) or not isinstance(sentence, Iterable):
        raise UsageError(f"a sentence is a str or a list of tokens, not {type(sentence).__name__}")
    tokens: list[Any] = list(sentence)
    try:
        return list(map(from_python, tokens))
    except UsageError:  # tokenising raises it again, as the error of this one sentence
        return tokens


def announced(program: Program, additions: tuple[Addition, ...], known: Iterable[Diagnostic] = ()) -> Grammar:
    """The grammar, after issuing those of its warnings that are not `known`, at the user's own call."""
    issued = set(map(str, known))
    for warning in map(str, program.warnings):
        if warning not in issued:
            warnings.warn(warning, GrammarWarning, stacklevel=3)
    return Grammar(program, additions)
