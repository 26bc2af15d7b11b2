"""Whole files: the values that a DCG reads from them, beside the default tree of Lark's LALR parser."""

import json
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from benchmarks.measure import Trial
from benchmarks.row import Row
from benchmarks.workloads import GRAMMARS


class Document(NamedTuple):
    """`text` makes a document of so many items; `size` of them are about 300 kB."""

    title: str
    text: Callable[[int], str]
    size: int


def _json(items: int) -> str:
    users = (
        {"id": n, "name": f"user {n}\n", "tags": ["a", "bb"], "score": n / 8, "active": True, "boss": None}
        for n in range(items)
    )
    return json.dumps(list(users), indent=1)


def _lines(template: str, items: int) -> str:
    return "".join(template.format(n=n) for n in range(items))


DOCUMENTS = {
    "json": Document("JSON", _json, 2350),
    "assignments": Document(
        "left-recursive assignments", partial(_lines, "x{n} = (y + {n}) * 2 - z / 7; % a step\n"), 7200
    ),
    "csv": Document("CSV", partial(_lines, '{n},Ann Lee,"12, High St",{n}.5,"a ""b""",yes\n'), 6200),
    "queries": Document(
        "SQL with a lexer",
        partial(_lines, "SELECT id, name FROM t{n} WHERE age > {n} AND (city = 'Oslo' OR rank < 3);\n"),
        3800,
    ),
}


def lark_tree(name: str, scale: float) -> Trial:
    from lark import Lark

    items = round(DOCUMENTS[name].size * scale)
    parser, text = Lark((GRAMMARS / f"{name}.lark").read_text(), parser="lalr"), DOCUMENTS[name].text(items)

    def run() -> int:
        children = parser.parse(text).children
        return len(children[0].children if name == "json" else children)

    return Trial(run, items)


def values(name: str, scale: float) -> Trial:
    """Within the default limits of time and memory."""
    import pydcg

    items = round(DOCUMENTS[name].size * scale)
    grammar, text = pydcg.load(GRAMMARS / f"{name}.pl"), DOCUMENTS[name].text(items)
    grammar.parse(DOCUMENTS[name].text(20), "document(V)")[0]  # compiled, as Lark's tables are
    return Trial(lambda: len(grammar.parse(text, "document(V)")[0].bindings["V"]), items)


ROWS = {
    name: Row(
        f"300 kB of {document.title}, values",
        {"Lark LALR": partial(lark_tree, name), "prolog": partial(values, name)},
        {"prolog": 1},
    )
    for name, document in DOCUMENTS.items()
}
