"""Finds out whether a rejected sentence would have parsed with other tokens, or from another start.

A retry first has to pass the sieve, which runs no side effect. Only then is it parsed.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from pydcg.errors import Error
from pydcg.grammar.analysis import calls, elements_reached, reachable
from pydcg.grammar.nested import nested_phrases
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import Goal, NonTerminal, general
from pydcg.limits import Budget
from pydcg.parsers import find_parser
from pydcg.results.explanation import Explanation
from pydcg.results.parses import Task
from pydcg.terms.model import Key
from pydcg.terms.writer import write_atom
from pydcg.tokens.lattice import TooManySplittingsError
from pydcg.tokens.lexicon import Lexicon, lexicon_of
from pydcg.tokens.tokenize import MODES, Splitter, Splitting
from pydcg.tokens.words import typed
from pydcg.tools.explain.wording import wrong_start
from pydcg.tools.splitting.choice import runs_once
from pydcg.tools.splitting.sieve import sieve_for

SECONDS = 2.0
MOST_STARTS = 12
LONGEST = 2000
"""A longer input is not tried again: a wrong mode or start shows in its first few tokens."""


def retries(task: Task, parser: str, found: Explanation) -> Iterator[str]:
    """A line for the first change of tokens that helps, and one for the first start."""
    if task.program.formalism or not 0 < len(task.tokens) <= LONGEST:
        return
    budget = Budget(min(SECONDS, task.budget.timeout or SECONDS), task.budget.memory)
    verdict = partial(_verdict, parser, budget)
    with suppress(Error), budget:
        yield from islice(_by_tokens(task, verdict), 1)
        if not any(wrong_start(task)):
            yield from islice(_by_start(task, found, verdict), 1)


def _by_tokens(task: Task, verdict: Callable[[Task], str | None]) -> Iterator[str]:
    tried = [list(task.tokens)]
    lexicon = lexicon_of(task.program, task.start)
    for change, splitting in _other_modes(task) if task.source else _other_types(task):
        if (tokens := list(splitting.tokens)) not in tried and _may_take(lexicon, splitting):
            tried.append(tokens)
            if would := verdict(replace(task, **splitting._asdict())):
                yield f"{would} with {change}"


def _may_take(lexicon: Lexicon, splitting: Splitting) -> bool:
    """Saves preparing the sieve for the usual rejection, where characters are no words."""
    plain = (token for token in splitting.tokens if isinstance(token, str | int))
    return not lexicon.closed or all(str(token) in lexicon.words for token in plain)


def _other_modes(task: Task) -> Iterator[tuple[str, Splitting]]:
    assert task.source
    for mode in MODES:
        splitter = Splitter(task.program, task.start, task.source.text, mode, task.options.guess)
        yield f"--tokens {mode}", splitter.first()


def _other_types(task: Task) -> Iterator[tuple[str, Splitting]]:
    """For a list of tokens, as `"1 + 2".split()` makes."""
    numbers = [typed(token, Lexicon()) if type(token) is str else token for token in task.tokens]
    yield "numbers in place of the strings of digits: 1, not '1'", Splitting(numbers, task.words)
    strings = [str(token) if type(token) in (int, float) else token for token in task.tokens]
    yield "strings in place of the numbers: '1', not 1", Splitting(strings, task.words)
    if all(type(token) is str for token in task.tokens):
        text = ("" if all(len(str(each)) == 1 for each in task.tokens) else " ").join(map(str, task.tokens))
        splitter = Splitter(task.program, task.start, text, guess=task.options.guess)
        yield "the sentence as one text, not as a list of tokens", splitter.first()


def _by_start(task: Task, found: Explanation, verdict: Callable[[Task], str | None]) -> Iterator[str]:
    program = task.program
    for key in islice(_other_starts(task, found), MOST_STARTS):
        retry = replace(task, start=derived(program, _start, key))
        if task.source:  # one start may read words, and another characters
            splitter = Splitter(program, retry.start, task.source.text, guess=task.options.guess)
            if isinstance((splitting := splitter.first()).words, str) != isinstance(task.words, str):
                retry = replace(retry, **splitting._asdict())
        if would := verdict(retry):
            name = key[0] if program.source.notation.family == "nltk" else write_atom(key[0])
            yield f"{would} with --start {name}"


def _other_starts(task: Task, found: Explanation) -> Iterator[Key]:
    """What the start does not reach, roots first. Of what it reaches, a phrase that covers the sentence."""
    program = task.program
    reached = reachable(program, task.start.body)
    used = {callee for caller, callees in calls(program).items() for callee in callees if callee != caller}
    unreached = program.rules.keys() - reached
    others = sorted((key for key in program.rules if key in unreached), key=used.__contains__)
    if isinstance(task.words, str):
        others += reached[1:] if _is_a_part(task) else ()
    else:
        whole = {each.label for each in found.constituents if each.span == (0, len(task.tokens))}
        others[:0] = (key for key in reached[1:] if key[0] in whole)
    return (key for key in others if key in program.rules and _can_be_named(program, key))


def _is_a_part(task: Task) -> bool:
    """Whether characters may be a part of a sentence. A document is none, and any text suits a lexer."""
    is_document = "\n" in str(task.words).strip()
    goals = (each.term for each in elements_reached(task.program, task.start.body) if isinstance(each, Goal))
    return not is_document and not any(nested_phrases(task.program, goal) for goal in goals)


def _can_be_named(program: Program, key: Key) -> bool:
    """Whether `--start NAME` would mean this nonterminal."""
    namesake = (
        (key[0], 0) if (key[0], 0) in program.rules else next(k for k in program.rules if k[0] == key[0])
    )
    return (
        key == namesake
        and key not in program.hidden | program.borrowed
        and key[0][0] != "$"
        and key[0] not in program.renamed
    )


def _start(program: Program, key: Key) -> Start:
    return Start((NonTerminal(general(key)),))


def _verdict(parser: str, budget: Budget, task: Task) -> str | None:
    """How to say that the task parses, or None if it does not."""
    budget.check()
    task, once = replace(task, budget=budget, trace=None), runs_once(task)
    with suppress(Error, TooManySplittingsError):
        sieve = sieve_for(task)
        if sieve and not sieve.passes(task.tokens):
            return None
        if once:
            return "it may parse" if sieve else None
        if find_parser(parser)(task).exists():
            return "it would parse"
    return None
