"""One self-contained page on which to page through parses, compare them and step through a trace."""

import re
from collections.abc import Hashable, Iterable, Iterator
from html import escape
from importlib.resources import files

from pydcg.render.answer import Answer
from pydcg.render.diagram import Diagram, Figure, Node, word_label
from pydcg.render.text import printable, trace_rows
from pydcg.results.trace import Event
from pydcg.results.tree import Tree


def document(answers: Iterable[Answer]) -> str:
    parts = {
        "style": _asset("page.css"),
        "script": _asset("tree.js") + _asset("page.js"),
        "body": "\n".join(map(_section, answers)),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))


def _asset(name: str) -> str:
    return (files("pydcg.render") / "page" / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape("\n".join(map(printable, text.split("\n"))))


def _section(answer: Answer) -> str:
    classes = _Classes()
    drawn = [_figure(drawing, classes) for drawing in answer.drawings()]
    remarks = [*answer.notes, *filter(None, [answer.failure() or answer.summary])]
    lines = [
        f'<section><h2 dir="auto">{escape(answer.title)}</h2>',
        *(f'<pre class="remark">{_text(remark)}</pre>' for remark in remarks),
        *([_asset("pager.html")] if len(drawn) > 1 else []),
        *([_asset("view.html")] if drawn else []),
        *drawn,
        *(_trace(answer.trace, answer.tokens) if answer.trace else []),
        "</section>",
    ]
    return "\n".join(lines)


def _figure(drawing: list[Figure], classes: "_Classes") -> str:
    """The browser lays the trees out, so that folding can change them. tree.js adds the lines."""
    parts = []
    for figure in drawing:
        tree = "".join(_tree(figure.diagram, classes if figure is drawing[0] else None))
        direction = "rtl" if figure.diagram.right_to_left else "ltr"
        parts.append(f'<div class="window"><div class="tree" dir="{direction}">{tree}</div></div>')
        parts += (f'<p class="fact">{escape(caption)}</p>' for caption in figure.captions)
    return f"<figure>{''.join(parts)}</figure>"


def _tree(diagram: Diagram, classes: "_Classes | None") -> Iterator[str]:
    numbers = {node: number for number, node in enumerate(diagram.nodes)}
    arrows = {gap: f' data-filler="{numbers[word]}"' for gap, word in diagram.arrows()}
    following = [node.depth for node in diagram.nodes[1:]] + [0]
    for node, next_depth in zip(diagram.nodes, following, strict=True):
        if node.tree:
            yield f'<div class="phrase">{_label(node, classes)}<div class="row">'
        else:
            kind = "word" if node.is_word else "empty"
            yield f'<span class="leaf {kind}" dir="auto"{arrows.get(node, "")}>{escape(node.name)}</span>'
            yield "</div></div>" * (node.depth - next_depth)


def _label(node: Node, classes: "_Classes | None") -> str:
    kinds = (classes.of(node) if classes else "") + " label" + " linked" * bool(node.tags)
    features = "".join(f"<span>{escape(arg)}</span>" for arg in node.args)
    return (
        f'<div class="{kinds}" dir="ltr" title="{escape(node.text)}">'
        f'<button class="name">{escape(node.name + node.suffix)}</button>'
        + (f'<div class="features">{features}</div>' if features else "")
        + '<button class="fold" aria-label="Fold or unfold"></button></div>'
    )


class _Classes:
    """Nodes of different parses share a class if they have the same label and divide the same words alike."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def of(self, node: Node) -> str:
        assert node.tree
        daughters = tuple((c.label, c.span) if isinstance(c, Tree) else None for c in node.tree.children)
        # A variable's name depends on the rest of the tree, so it is no difference.
        key = (re.sub(r"\b_[A-Z]\w*", "_", node.text), node.tree.span, daughters)
        return f"node c{self._numbers.setdefault(key, len(self._numbers))}"


def _trace(events: Iterable[Event], tokens: list[str]) -> Iterator[str]:
    heading, *rows = trace_rows(list(events))
    yield '<div class="trace"><h3>Trace</h3>'
    yield _asset("stepper.html")
    yield '<p class="tokens">' + " ".join(f"<span>{escape(word_label(t))}</span>" for t in tokens) + "</p>"
    yield f'<div class="steps"><table><thead>{_row(heading, "th")}</thead><tbody>'
    yield from (_row(row, "td") for row in rows)
    yield "</tbody></table></div></div>"


def _row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"
