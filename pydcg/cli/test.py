"""`pydcg test`: run suites and minimal pairs, and report the rules that they leave unused."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from pydcg.api.grammar import Grammar
from pydcg.cli.options import GrammarArgument, JobsOption, Parsing, load_grammar, with_parsing
from pydcg.cli.output import Status, report, status_of
from pydcg.cli.sentences import answers
from pydcg.errors import Error, UsageError
from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import rewrite_body
from pydcg.limits import Budget
from pydcg.notations import read_start
from pydcg.notations.dcg.writer import write_body
from pydcg.render.answer import Answer
from pydcg.render.text import plural, printable, shorten
from pydcg.results.parses import Options, Task
from pydcg.terms.model import key_of
from pydcg.tokens.tokenize import tokenize
from pydcg.tools.coverage import Coverage, Unused
from pydcg.tools.suite import Case, Suite, read_suite, suite_beside

WIDEST = 100


@with_parsing
def command(
    name: GrammarArgument,
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="SUITE", help="Default: the .suite file beside the grammar."),
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only the scores.")] = False,
    coverage: Annotated[bool, typer.Option("--coverage", help="List the rules that no parse used.")] = False,
    jobs: JobsOption = 1,
    *,
    parsing: Parsing,
) -> None:
    """Check a grammar against suites of sentences.

    \b
    The lines of a suite:
      sentence        must parse
      * sentence      must not parse
      2: sentence     has exactly 2 parses
      good<TAB>bad    a minimal pair: the first must parse and the second must not
      # comment

    \b
    Examples:
      pydcg test agreement --coverage
      pydcg test mine.pl mine.suite --parser chart
      pydcg test english pairs/*.tsv --quiet --jobs 2
    """
    grammar = load_grammar(name)
    parsing = parsing.settled(grammar)
    if coverage and grammar.program.formalism:
        raise UsageError(f"--coverage counts grammar rules, and {name} has none")
    suites = [read_suite(path) for path in paths or [suite_beside(grammar.program.source.path)]]
    passed, status = 0, Status.OK
    for suite in suites:
        statuses = list(_run(grammar, suite, parsing, jobs, quiet))
        passed += statuses.count(Status.OK)
        status = max(status, *statuses)
        print(f"{printable(suite.name)}: {_score(statuses.count(Status.OK), [suite])}", flush=True)
    if len(suites) > 1:
        print(f"total: {_score(passed, suites)}")
    if coverage:
        _print_coverage(grammar.program, (case for suite in suites for case in suite.cases), parsing, quiet)
    raise typer.Exit(status)


def _run(grammar: Grammar, suite: Suite, parsing: Parsing, jobs: int, quiet: bool) -> Iterator[Status]:
    """The status of each line of the suite."""
    for warning in suite.warnings:
        report(warning)
    # Counting can take far longer than finding one parse, so it is done only if the suite asks for it.
    limit = None if any(case.count is not None for case in suite.cases) else 1
    sentences = (case.sentence for case in suite.cases)
    results = answers(grammar, sentences, parsing, limit=limit, jobs=jobs, explain=not quiet)
    for entry in suite.entries:
        yield max(_judge(case, next(results), quiet) for case in entry)
    next(results, None)  # lets the workers and the progress bar finish


def _judge(case: Case, answer: Answer, quiet: bool) -> Status:
    try:
        if answer.result is not None and not answer.error and case.passes(answer.result):
            return Status.OK
    except Error as error:
        answer.error = error
    status = status_of(answer.error) if answer.error else Status.FAILED
    if answer.error or not quiet:
        place = f"{case.position.source.path}:{case.position.line}"
        print(printable(f"{place}: FAIL {'' if case.good else '* '}{case.sentence}"))
        for line in _reason(case, answer).split("\n"):
            print(f"  {printable(line)}")
    return status


def _reason(case: Case, answer: Answer) -> str:
    if case.good and case.count is not None and (count := answer.count()):
        return f"expected {plural(case.count, 'parse')}, found {plural(count, 'parse')}"
    if not case.good and (parse := next(answer.parses(), None)):
        return f"should be rejected, but parses as {parse.tree}"
    return answer.failure() or ""


def _score(passed: int, suites: list[Suite]) -> str:
    entries = [entry for suite in suites for entry in suite.entries]
    if all(len(entry) == 2 for entry in entries):
        return f"{passed} of {plural(len(entries), 'pair')} right, accuracy {passed / len(entries):.1%}"
    return f"{passed} passed, {len(entries) - passed} failed"


def _print_coverage(program: Program, cases: Iterable[Case], parsing: Parsing, quiet: bool) -> None:
    start = read_start(program, parsing.keywords()["start"])
    coverage = Coverage(program, start)
    for case in (case for case in cases if case.good):
        try:
            tokens = tokenize(program, start, case.sentence, str(parsing.tokens))
            budget = Budget(parsing.timeout, parsing.memory)
            coverage.add(Task(program, start, *tokens, budget, Options(sandbox=parsing.sandbox)))
        except Error as error:
            report(f"{case.position.source.path}:{case.position.line}: left out of the coverage: {error}")
    unused = list(coverage.unused())
    for each in () if quiet else unused:
        assert each.rule.position
        place = f"{each.rule.position.source.path}:{each.rule.position.line}"
        print(printable(f"{place}: {shorten(_described(program, each), WIDEST)}"))
    used = coverage.rules - sum(not each.alternatives for each in unused)
    partly = sum(len(each.alternatives) for each in unused)
    remark = f", but for {plural(partly, 'alternative')}" if partly else ""
    print(f"coverage: {used} of {plural(coverage.rules, 'rule')} used{remark}")


def _described(program: Program, unused: Unused) -> str:
    if unused.alternatives:
        bodies = (rewrite_body(body, lambda term, _: program.decode(term)) for body in unused.alternatives)
        texts = (" ".join(write_body(body, program.syntax).split()) for body in bodies)
        return f"unused in {key_of(unused.rule.head)[0]}: {' ; '.join(texts)}"
    assert unused.rule.position
    return f"unused: {unused.rule.position.line_text[unused.rule.position.column - 1 :].strip()}"
