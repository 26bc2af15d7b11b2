"""The report of `pydcg test --coverage`."""

from collections.abc import Iterable

from pydcg.cli.options import Parsing
from pydcg.cli.output import report
from pydcg.errors import Error
from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import rewrite_body
from pydcg.limits import Budget
from pydcg.notations import read_start
from pydcg.notations.dcg.writer import write_body
from pydcg.render.text import plural, printable, shorten
from pydcg.results.parses import Options, Task
from pydcg.terms.model import key_of
from pydcg.tokens.tokenize import tokenize
from pydcg.tools.coverage import Coverage, Unused
from pydcg.tools.suite import Case

WIDEST = 100


def print_coverage(program: Program, cases: Iterable[Case], parsing: Parsing, quiet: bool) -> None:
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
