"""Reading the depth-first parser's answers: a derivation's events as a parse, a port as a trace event."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from pydcg.compiler.events import (
    CLOSE,
    FILLER,
    FIRST_LABEL,
    GAP,
    GAP_RULE,
    MOVED_WORD,
    NESTED,
    NODE,
    PROBABILITY,
    PUSH,
    PUSHBACK,
    UNNESTED,
    WORD,
)
from pydcg.limits import bulk_allocation
from pydcg.results.builder import TreeBuilder, make_parse
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.probability import joint
from pydcg.results.trace import Event, show_category
from pydcg.results.tree import Tree
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import Compound, Term, Var, args_of, split_list
from pydcg.terms.writer import Names

_BUILDER_EVENTS = frozenset(range(GAP, FIRST_LABEL))


def read_parse(answer: str, task: Task, labels: Sequence[str]) -> Parse:
    """The parse for an answer of `pydcg_parse:parse/5`."""
    codes, _, text = answer.partition(" ")
    terms, constraints = read_terms(text)
    names = task.start.variables
    bindings, categories = dict(zip(names, terms, strict=False)), terms[len(names) :]
    if not task.program.probabilistic:
        return make_parse(
            task.program, partial(_tree, codes, categories, task, labels), bindings, constraints
        )
    builder = TreeBuilder(task)
    factors = build(builder, json.loads(codes), categories, labels)
    return builder.parse(bindings, constraints, joint(factors))


def read_values(answer: str, task: Task, labels: Sequence[str], with_tree: Callable[[], str]) -> Parse:
    """The parse for an answer of `pydcg_parse:values/5`. `with_tree` fetches the one of `parse/5`."""
    program, names = task.program, task.start.variables
    variables: list[Var] = []  # the tree has the same ones

    def tree() -> Tree:
        codes, _, text = with_tree().partition(" ")
        with bulk_allocation():
            return _tree(codes, read_terms(text, list(variables))[0][len(names) :], task, labels)

    terms, equations = read_terms(answer, variables, python_lists=not program.codec)
    bindings = dict(zip(names, terms, strict=True))
    if program.codec:
        return make_parse(program, tree, bindings, equations)
    return Parse(tree, bindings, tuple(equations), None, program.syntax)


def _tree(codes: str, categories: list[Term], task: Task, labels: Sequence[str]) -> Tree:
    program, builder = task.program, TreeBuilder(task)
    with bulk_allocation():
        events = json.loads(codes)
        if _BUILDER_EVENTS.isdisjoint(events) and not (program.hidden or program.codec or program.renamed):
            builder.splice(_plain_children(events, categories, labels, task), len(task.words))
        else:
            build(builder, events, categories, labels)
        return builder.tree()


def _plain_children(
    events: list[int], categories: list[Term], labels: Sequence[str], task: Task
) -> list[Tree | Term]:
    """Most trees have nothing to hide or link, and are built several times faster without the builder."""
    words, origin, position = task.words, task.origin, 0
    next_category = iter(categories).__next__
    children: list[Tree | Term] = []
    above: list[tuple[Term, int, list[Tree | Term]]] = []
    for event in events:
        if event == CLOSE:
            category, start, siblings = above.pop()
            label, args = (
                (category.name, category.args) if type(category) is Compound else (str(category), ())
            )
            siblings.append(Tree(label, args, tuple(children), (start, position), None, None, origin))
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


def build(builder: TreeBuilder, events: list[int], terms: list[Term], labels: Sequence[str]) -> list[float]:
    """Give the events to the builder, and return the probabilities of the rules."""
    factors: list[float] = []
    terms = terms[::-1]
    pushback: Sequence[Term] = ()
    outer: list[TreeBuilder] = []
    filler = gap = False
    pushes = 0
    for event in events:
        if event == CLOSE:
            builder.close(pushes, pushback)
            pushes, pushback = 0, ()
        elif event == WORD:
            builder.word()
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
            pushback = split_list(terms.pop())[0]
        elif event == NESTED:
            outer.append(builder)
            builder = builder.nested(split_list(terms.pop())[0])
        elif event == UNNESTED:
            outer[-1].adopt(builder)
            builder = outer.pop()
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
