"""`pydcg test`: run suites and minimal pairs, and report the rules that they leave unused."""

from collections.abc import Iterable, Iterator
from typing import Annotated, NamedTuple

import typer

from pydcg.api.grammar import Grammar
from pydcg.api.request import Request, Settings, choose_parser
from pydcg.cli.options import (
    GrammarArgument,
    JobsOption,
    Parsing,
    SkipBadClausesOption,
    load_grammar,
    with_parsing,
)
from pydcg.cli.output import Status, report, status_of
from pydcg.cli.sentences import answers
from pydcg.errors import Error, UsageError
from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import rewrite_body
from pydcg.notations import read_start
from pydcg.notations.dcg.writer import write_body
from pydcg.render.answer import Answer
from pydcg.render.text import plural, printable, shorten
from pydcg.results.parses import Options
from pydcg.terms.model import key_of
from pydcg.tools.coverage import Coverage, Unused
from pydcg.tools.suite import Agreement, Case, Suite, read_suite, suite_beside

WIDEST = 100


class Judged(NamedTuple):
    """`agrees` says that the verdict was right, even if the count of parses was not."""

    case: Case
    status: Status
    agrees: bool


Outcome = list[Judged]
"""What became of one line of a suite."""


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
    skip_bad_clauses: SkipBadClausesOption = False,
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
    grammar = load_grammar(name, parsing.sandbox, skip_bad_clauses)
    parsing = parsing.settled(grammar)
    if coverage and grammar.program.formalism:
        raise UsageError(f"--coverage counts grammar rules, and {name} has none")
    suites = [read_suite(path) for path in paths or [suite_beside(grammar.program.source.path)]]
    outcomes: list[Outcome] = []
    for suite in suites:
        found = list(_run(grammar, suite, parsing, jobs, quiet))
        _print_scores(printable(suite.name), found)
        outcomes += found
    if len(suites) > 1:
        _print_scores("total", outcomes)
    if coverage:
        _print_coverage(grammar.program, (case for suite in suites for case in suite.cases), parsing, quiet)
    raise typer.Exit(max(each.status for outcome in outcomes for each in outcome))


def _run(grammar: Grammar, suite: Suite, parsing: Parsing, jobs: int, quiet: bool) -> Iterator[Outcome]:
    for warning in suite.warnings:
        report(warning)
    # Counting can take far longer than finding one parse, so it is done only if the suite asks for it.
    limit = None if any(case.count is not None for case in suite.cases) else 1
    sentences = (case.sentence for case in suite.cases)
    results = answers(grammar, sentences, parsing, limit=limit, jobs=jobs, explain=not quiet)
    for entry in suite.entries:
        yield [_judge(case, next(results), quiet) for case in entry]
    next(results, None)  # lets the workers and the progress bar finish


def _judge(case: Case, answer: Answer, quiet: bool) -> Judged:
    try:
        if answer.result is not None and not answer.error and case.passes(answer.result):
            return Judged(case, Status.OK, agrees=True)
    except Error as error:
        answer.error = error
    status = status_of(answer.error) if answer.error else Status.FAILED
    if answer.error or not quiet:
        place = f"{case.position.source.path}:{case.position.line}"
        print(printable(f"{place}: FAIL {'' if case.good else '* '}{case.sentence}"))
        for line in _reason(case, answer).split("\n"):
            print(f"  {printable(line)}")
    return Judged(case, status, agrees=not answer.error and bool(answer.result) == case.good)


def _reason(case: Case, answer: Answer) -> str:
    if case.good and case.count is not None and (count := answer.count()):
        return f"expected {plural(case.count, 'parse')}, found {plural(count, 'parse')}"
    if not case.good and (parse := next(answer.parses(), None)):
        return f"should be rejected, but parses as {parse.tree}"
    return answer.failure() or ""


def _print_scores(name: str, outcomes: list[Outcome]) -> None:
    passed = sum(all(each.status is Status.OK for each in outcome) for outcome in outcomes)
    if all(len(outcome) == 2 for outcome in outcomes):
        score = f"{passed} of {plural(len(outcomes), 'pair')} right, accuracy {passed / len(outcomes):.1%}"
    else:
        score = f"{passed} passed, {len(outcomes) - passed} failed"
        agreement = Agreement.of((each.case.good, each.agrees) for outcome in outcomes for each in outcome)
        if agreement.bad:
            print(f"{name}: {agreement}")
    print(f"{name}: {score}", flush=True)


def _print_coverage(program: Program, cases: Iterable[Case], parsing: Parsing, quiet: bool) -> None:
    start = parsing.keywords()["start"]
    options = Options(sandbox=parsing.sandbox, guess=parsing.guess)
    parser = choose_parser(program, parsing.parser)
    settings = Settings(start, parser, str(parsing.tokens), parsing.timeout, parsing.memory, options)
    coverage = Coverage(program, read_start(program, start))
    for case in (case for case in cases if case.good):
        try:
            request = Request(program, case.sentence, settings)
            task = request.task()
            with task.budget:
                splitting = request.choose(task).splitting
            coverage.add(request.task(splitting=splitting))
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
