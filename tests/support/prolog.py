"""Helpers for testing the depth-first engine, whichever route the `prolog` parser would choose."""

import json
import subprocess
from pathlib import Path

import pydcg
from pydcg.limits import Budget
from pydcg.notations import read_start
from pydcg.parsers.prolog.depth_first import DepthFirstParses
from pydcg.results.parses import Options, Task
from pydcg.swipl.loaded import loaded
from pydcg.terms.writer import writeq

ORACLE = Path(__file__).with_name("phrase_oracle.pl")
ERROR = "error"


def depth_first(grammar, sentence, start=None, *, timeout=30, memory=1024, sandbox=False, trace=None):
    """The parses of words, given as a list or separated by spaces."""
    program = (pydcg.loads(grammar) if isinstance(grammar, str) else grammar).program
    tokens = sentence.split() if isinstance(sentence, str) else sentence
    budget, options = Budget(timeout, memory), Options(sandbox=sandbox)
    return DepthFirstParses(Task(program, read_start(program, start), tokens, tokens, budget, options, trace))


def trees(*arguments, **options):
    return [str(parse.tree) for parse in depth_first(*arguments, **options)]


def values(*arguments, **options):
    """For each parse, the bindings as text."""
    return [writeq(list(parse.bindings.values()))[1:-1] for parse in depth_first(*arguments, **options)]


def worker_of(grammar):
    return loaded(grammar.program, False).module.worker


def swipl(folder, text, goal):
    """Load text in plain SWI-Prolog and run a goal."""
    file = folder / "program.pl"
    file.write_text(text, encoding="utf-8")
    command = ["swipl", "-g", goal, "-t", "halt", file]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", stdin=subprocess.DEVNULL, timeout=120
    )


def phrase_answers(folder, texts, sentences):
    """For each grammar and sentence, the values of `A` in `p(A)`; None where Prolog does not finish.

    If Prolog raises an error, the last value is `ERROR`.
    """
    files = [folder / f"g{number}.pl" for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)
    run = swipl(folder, ORACLE.read_text(), f"report({[str(file) for file in files]}, {sentences})")
    answers = [json.loads(line) for line in run.stdout.splitlines()]
    assert len(answers) == len(texts) * len(sentences), run.stderr
    return [answers[first : first + len(sentences)] for first in range(0, len(answers), len(sentences))]
