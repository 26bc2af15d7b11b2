"""JSON, one line a sentence. Trees are written by hand because `json.dumps` recurses."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import asdict

from pydcg.limits import Budget
from pydcg.render.answer import Answer
from pydcg.render.diagram import TermWriter
from pydcg.results.parse import Parse
from pydcg.results.tree import Tree

# Legal in JSON strings, but they would act on a terminal or split the line.
UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_encode = json.JSONEncoder(ensure_ascii=False).encode


def dumps(value: object) -> str:
    """A shallow value as one line of JSON."""
    return _escape(_encode(value))


def _escape(text: str) -> str:
    return UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def count_line(answer: Answer) -> str:
    count = answer.count()
    counted = {"count": "infinite" if count == math.inf else count}
    return dumps(_opening(answer) | counted | _closing(answer)) + "\n"


def parses_line(answer: Answer) -> Iterator[str]:
    """The line in pieces, a parse at a time."""
    yield dumps(_opening(answer))[:-1] + ', "parses": ['
    for parse in answer.parses():
        with answer.working() as budget:
            text = _escape(_parse(parse, answer.deep, budget))
        if not answer.error:
            yield (", " if answer.found > 1 else "") + text
    closing: dict[str, object] = {"more": answer.more}
    if (log := answer.log_probability()) is not None:
        closing |= {"probability": _finite(math.exp(log)), "log_probability": _finite(log)}
    yield "], " + dumps(closing | _closing(answer))[1:] + "\n"


def _finite(number: float | None) -> float | None:
    """JSON has no infinities."""
    return number if number is not None and math.isfinite(number) else None


def _opening(answer: Answer) -> dict[str, object]:
    return {"sentence": answer.sentence, "tokens": answer.tokens}


def _closing(answer: Answer) -> dict[str, object]:
    members: dict[str, object] = {}
    if answer.trace is not None:
        members["trace"] = [asdict(event) for event in answer.trace]
    if answer.notes:
        members["notes"] = answer.notes
    if (failure := answer.failure()) is not None:
        members["error"] = failure
    if position := answer.position():
        members["position"] = position
    return members


def _parse(parse: Parse, deep: bool, budget: Budget) -> str:
    labels = TermWriter(parse)
    members = {"bindings": _encode(labels.bindings), "tree": _tree(parse.tree, labels, budget)}
    if labels.constraints:
        members["constraints"] = _encode(labels.constraints)
    if parse.probability is not None:
        members["probability"] = _encode(parse.probability)
        members["log_probability"] = _encode(_finite(parse.log_probability))
    if deep:
        structure = parse.deep_structure()
        members["deep"] = _tree(structure, labels, budget)
        members["deep_tokens"] = _encode([str(word) for word in structure.leaves()])
    return "{" + ", ".join(f'"{name}": {text}' for name, text in members.items()) + "}"


def _tree(tree: Tree, labels: TermWriter, budget: Budget) -> str:
    parts: list[str] = []
    pending: list[Tree | str] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            parts.append(node)
            continue
        budget.check()  # a node's arguments may hold all the rest of a long list
        parts.append(_node_opening(node, labels))
        pending.append("]}")
        for index in reversed(range(len(node.children))):
            child = node.children[index]
            pending.append(child if isinstance(child, Tree) else _encode(str(child)))
            if index:
                pending.append(", ")
    return "".join(parts)


def _node_opening(node: Tree, labels: TermWriter) -> str:
    args = ", ".join([_encode(labels.term(arg)) for arg in node.args])
    gap = "" if node.gap is None else f', "gap": {node.gap}'
    filler = "" if node.filler is None else f', "filler": {node.filler}'
    span = f"[{node.span[0]}, {node.span[1]}]"
    return f'{{"label": {_encode(node.label)}, "args": [{args}], "span": {span}{gap}{filler}, "children": ['
