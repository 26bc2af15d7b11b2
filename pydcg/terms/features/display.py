"""Attribute-value matrices, drawn as text and as HTML. A shared value is numbered and shown once."""

from dataclasses import dataclass

from pydcg.terms.features.avm import Avm, ValueSet
from pydcg.terms.features.descriptions import Bracketer, shared_nodes
from pydcg.terms.model import Compound, Term, Var
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.writer import writeq

_MATRIX_STYLE = "display:inline-table;margin:2px;border:solid;border-width:0 1px;border-radius:6px"
_CELL_STYLE = "text-align:left;padding:1px 6px"
_TAG_STYLE = "border:1px solid;padding:0 3px;margin-right:3px"


@dataclass
class _Box:
    """A value: its number if it is shared, its text or category, and its features."""

    tag: int | None
    text: str
    rows: "list[tuple[str, _Box]]"


def _boxes(root: Term) -> _Box:
    shared = shared_nodes(root)
    tags: dict[int, int] = {}

    def box(value: Term) -> Recursion[_Box]:
        if id(value) in tags:
            return _Box(tags[id(value)], "", [])
        tag = tags.setdefault(id(value), len(tags) + 1) if id(value) in shared else None
        if not isinstance(value, Avm):
            return _Box(tag, _leaf(value), [])
        rows = []
        for feature, part in value.values.items():
            rows.append((_printable(feature), (yield box(part))))
        return _Box(tag, _printable(value.name), rows)

    return run(box(root))


def _leaf(value: Term) -> str:
    if isinstance(value, Var):
        return "[ ]"
    if isinstance(value, ValueSet):
        return "{" + ", ".join(_printable(str(member)) for member in value.args) + "}"
    return writeq(Bracketer(value)(value)) if isinstance(value, Compound) else _printable(str(value))


def _printable(text: str) -> str:
    return text if text.isprintable() else writeq(text)


def as_text(root: Term) -> str:
    return "\n".join(line.rstrip() for line in run(_lines(_boxes(root))))


def _lines(box: _Box) -> Recursion[list[str]]:
    label = " ".join(filter(None, [f"#{box.tag}" if box.tag else "", box.text]))
    if not box.rows:
        return [label]
    width = max(len(feature) for feature, _ in box.rows)
    lines = []
    for feature, value in box.rows:
        drawn = yield _lines(value)
        lines += [f"{'' if index else feature:{width}}  {line}" for index, line in enumerate(drawn)]
    width = max(map(len, lines))
    sides = ["[]"] if len(lines) == 1 else ["⎡⎤", *["⎢⎥"] * (len(lines) - 2), "⎣⎦"]
    label += " " * bool(label)
    return [
        f"{'' if index else label:{len(label) or ''}}{side[0]} {line:{width}} {side[1]}"
        for index, (line, side) in enumerate(zip(lines, sides, strict=True))
    ]


def as_html(root: Term) -> str:
    return run(_html(_boxes(root)))


def _html(box: _Box) -> Recursion[str]:
    from html import escape  # its table of entities is slow to load

    label = (f'<span style="{_TAG_STYLE}">{box.tag}</span>' if box.tag else "") + escape(box.text)
    rows = []
    for feature, value in box.rows:
        cells = escape(feature), (yield _html(value))
        rows.append("<tr>" + "".join(f'<td style="{_CELL_STYLE}">{cell}</td>' for cell in cells) + "</tr>")
    return f'{label}<table style="{_MATRIX_STYLE}">{"".join(rows)}</table>' if rows else label
