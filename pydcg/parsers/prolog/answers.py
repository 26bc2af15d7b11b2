"""Reading the depth-first parser's answers: a derivation's events as a parse, a port as a trace event."""

import json
import math
from collections.abc import Sequence
from typing import cast

from pydcg.compiler.events import (
    CLOSE,
    FILLER,
    FIRST_LABEL,
    GAP,
    GAP_RULE,
    MOVED_WORD,
    NODE,
    PROBABILITY,
    PUSH,
    PUSHBACK,
    WORD,
)
from pydcg.results.builder import TreeBuilder
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.trace import Event, show_category
from pydcg.results.tree import Tree
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import Compound, Term, args_of, split_list
from pydcg.terms.writer import Names

_BUILDER_EVENTS = frozenset(range(GAP, FIRST_LABEL))


def read_parse(answer: str, task: Task, labels: Sequence[str]) -> Parse:
    """The parse for an answer of `pydcg_parse:parse/5`."""
    codes, _, text = answer.partition(" ")
    terms, constraints = read_terms(text)
    names = task.start.variables
    builder = TreeBuilder(task)
    events, categories = json.loads(codes), terms[len(names) :]
    factors: list[float] = []
    if _BUILDER_EVENTS.isdisjoint(events) and not task.program.hidden and not task.program.codec:
        builder.splice(_plain_children(events, categories, labels, task), len(task.words))
    else:
        factors = _build(builder, events, categories, labels)
    bindings = dict(zip(names, terms, strict=False))
    return builder.parse(bindings, constraints, math.prod(factors) if factors else None)


def _plain_children(
    events: list[int], categories: list[Term], labels: Sequence[str], task: Task
) -> list[Tree | Term]:
    """Most trees have nothing to hide or link, and are built several times faster without the builder."""
    words, position = task.words, 0
    next_category = iter(categories).__next__
    children: list[Tree | Term] = []
    above: list[tuple[Term, int, list[Tree | Term]]] = []
    for event in events:
        if event == CLOSE:
            category, start, siblings = above.pop()
            if type(category) is Compound:
                siblings.append(Tree(category.name, category.args, tuple(children), (start, position)))
            else:
                siblings.append(Tree(str(category), (), tuple(children), (start, position)))
            children = siblings
        elif event == WORD:
            children.append(words[position])
            position += 1
        else:
            above.append(
                (next_category() if event == NODE else labels[event - FIRST_LABEL], position, children)
            )
            children = []
    return children


def _build(builder: TreeBuilder, events: list[int], terms: list[Term], labels: Sequence[str]) -> list[float]:
    """Give the events to the builder, and return the probabilities of the rules."""
    factors: list[float] = []
    terms.reverse()
    pushed_back: list[Term] = []
    filler = gap = False
    pushes = pushback = 0
    for event in events:
        if event == CLOSE:
            builder.close(pushes, pushback)
            pushes = pushback = 0
        elif event == WORD:
            builder.word(pushed_back.pop() if pushed_back else "")
        elif event >= FIRST_LABEL or event == NODE:
            category = terms.pop() if event == NODE else labels[event - FIRST_LABEL]
            builder.open(category, filler=filler, gap=gap)
            filler = gap = False
        elif event == GAP:
            builder.gap(terms.pop())
            filler = False
        elif event == MOVED_WORD:
            builder.extraposed_word(terms.pop())
        elif event == PUSHBACK:
            tokens = split_list(terms.pop())[0]
            pushed_back += reversed(tokens)
            pushback = len(tokens)
        elif event == PROBABILITY:
            factors.append(cast(float, terms.pop()))
        else:
            pushes += event == PUSH
            filler |= event == FILLER
            gap |= event == GAP_RULE
    return factors


def read_port(text: str, task: Task) -> Event:
    """The trace event for what `pydcg_trace:traced/5` reports."""
    (port, depth, left, category, fillers), _ = read_terms(text)
    assert isinstance(depth, int) and isinstance(left, int)
    program = task.program
    names: Names = {}
    fields = {"goal": show_category(program, category, names)}
    if program.extraposition:
        symbols = (show_category(program, args_of(pair)[1], names) for pair in split_list(fillers)[0])
        fields["fillers"] = f"[{', '.join(symbols)}]"
    return Event(str(port), max(0, len(task.tokens) - left), fields, depth)
