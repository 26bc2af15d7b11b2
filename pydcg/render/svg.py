"""Trees as SVG, laid out by svgling, with an arrow from each gap to its filler."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any, NamedTuple

from svgling import core
from svgwrite.container import SVG
from svgwrite.text import Text

from pydcg.render.answer import Answer
from pydcg.render.diagram import Diagram, Figure, Node
from pydcg.render.text import width, wrap

FONT = "font-family: 'DejaVu Sans Mono', Menlo, Consolas, monospace;"
FONT_SIZE = 14
CELL = 0.61
"""The width of a character in ems. A fixed-width font is what lets labels be measured without a renderer."""
SMALL = 0.75
LINE = 22
MARGIN = 8
SHORTEST_CAPTION_LINE = 100
LEAST_SLOPE = 0.2
LINK_COLOUR = "#b3236b"
LABEL_COLOUR = "#14508c"


class Picture(NamedTuple):
    """SVG elements, and the pixels that they take up."""

    markup: str
    width: float
    height: float


def document(answers: Iterable[Answer]) -> str:
    """One image with every parse of every sentence."""
    return stack(picture for answer in answers for picture in _answer_pictures(answer)) + "\n"


def _answer_pictures(answer: Answer) -> Iterator[Picture]:
    yield _caption(answer.title, "bold")
    for drawing in answer.drawings():
        if answer.found > 1:
            yield _caption(f"Parse {answer.found}")
        yield from (picture for figure in drawing for picture in pictures(figure))
    if answer.summary and not answer.more:  # that is said on stderr, so that the picture can be published
        yield _caption(answer.summary)


def pictures(figure: Figure) -> list[Picture]:
    """The tree and the lines under it."""
    tree = _tree(figure.diagram)
    cells = max(SHORTEST_CAPTION_LINE, int(tree.width / (CELL * FONT_SIZE)))
    return [tree, *(_caption(line) for caption in figure.captions for line in wrap(caption, cells))]


def stack(parts: Iterable[Picture]) -> str:
    """An `<svg>` element with the pictures one under another, on white so that it shows in a dark theme."""
    groups, right, top = [], 0.0, float(MARGIN)
    for part in parts:
        groups.append(f'<g transform="translate({MARGIN},{top:.0f})">{part.markup}</g>')
        right, top = max(right, part.width), top + part.height
    wide, high = f"{right + 2 * MARGIN:.0f}", f"{top + MARGIN:.0f}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{wide}" height="{high}" viewBox="0 0 {wide} {high}" '
        f'style="{FONT} font-size: {FONT_SIZE}px"><rect width="100%" height="100%" fill="white"/>'
        f"{''.join(groups)}</svg>"
    )


def _caption(text: str, weight: str = "normal") -> Picture:
    markup = f'<text y="{FONT_SIZE}" font-weight="{weight}">{escape(text)}</text>'
    return Picture(markup, width(text) * CELL * FONT_SIZE, LINE)


def _tree(diagram: Diagram) -> Picture:
    options = core.TreeOptions(
        font_style=FONT,
        font_size=FONT_SIZE,
        distance_to_daughter=1.6,
        vert_align=core.VertAlign.TOP,
        leaf_nodes_align=True,
        descend_direct=False,
    )
    nested: dict[Node, tuple[Any, ...]] = {}
    for node in reversed(diagram.nodes):
        nested[node] = (_label(node, options), *(nested[child] for child in diagram.row(node)))
    layout = core.TreeLayout(nested[diagram.nodes[0]], options)
    _steepen(layout, options.distance_to_daughter)
    for gap, word in diagram.arrows():
        layout.movement_arrow(_path(diagram, gap), _path(diagram, word), stroke=LINK_COLOUR, stroke_width=1.5)
    return Picture(layout.svg_build_tree().tostring(), layout.width(), layout.height() + MARGIN)


def _steepen(layout: Any, usual_gap: float) -> None:
    """Move each row down until no edge into it is nearly flat. svgling gives places in percentages."""
    gaps: dict[int, float] = {}
    pending = [(layout.layout, layout.width() / FONT_SIZE, 1)]
    while pending:
        (_, *children), ems, depth = pending.pop()
        for child in children:
            run = abs(child[0].x + child[0].width / 2 - 50) / 100 * ems
            gaps[depth] = max(gaps.get(depth, usual_gap), run * LEAST_SLOPE)
            pending.append((child, child[0].width / 100 * ems, depth + 1))
    for depth, gap in gaps.items():
        layout.level_ys[depth] += gap - usual_gap


def _label(node: Node, options: Any) -> Any:
    """svgling's own labels count characters, which is too narrow for East Asian scripts."""
    colour = LINK_COLOUR if node.tags else LABEL_COLOUR if node.tree else "black"
    heading, *args = node.lines
    heading += node.suffix
    text = Text(heading, insert=("50%", FONT_SIZE), text_anchor="middle", fill=colour)
    box = SVG(x=0, y=0, width="100%")
    box.add(text)
    for row, arg in enumerate(args, start=1):
        place = ("50%", FONT_SIZE * (1 + row))
        box.add(Text(arg, insert=place, text_anchor="middle", fill="#555", font_size=FONT_SIZE * SMALL))
    ems = (max([width(heading), *(width(arg) * SMALL for arg in args)]) + 2) * CELL
    return core.NodePos(box, x=50, width=ems, height=1 + len(args), options=options, text=heading)


def _path(diagram: Diagram, node: Node) -> list[int]:
    steps = []
    while node.parent:
        steps.append(diagram.row(node.parent).index(node))
        node = node.parent
    return steps[::-1]
