"""Trees for the terminal: drawn downwards if they fit the screen, as an outline if not, or in brackets."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

from pydcg.render.answer import Answer
from pydcg.render.diagram import Diagram, Node, figures
from pydcg.render.text import DEFAULT_WIDTH, width, wrap

UP, DOWN, LEFT, RIGHT = 1, 2, 4, 8
STROKES = " │││─┘┐┤─└┌├─┴┬┼"
"""The character for each set of directions."""
ARROW = "▲"
SPACING = 2
DROPPED = "(arguments and features are left out to fit the window; --args shows them)"
LEFT_TO_RIGHT_MARK = "\u200e"
"""Between words, it stops a terminal from reordering a row that is already laid out from the right."""
BOLD, CYAN, MAGENTA = "1", "36", "1;35"


@dataclass(frozen=True)
class Screen:
    columns: int = DEFAULT_WIDTH
    colour: bool = False

    def paint(self, text: str, node: Node) -> str:
        style = MAGENTA if node.tags else CYAN if node.tree else BOLD
        return f"\x1b[{style}m{text}\x1b[0m" if self.colour else text


def draw(diagram: Diagram, screen: Screen, if_dropped: str | None = None) -> Iterator[str]:
    """The lines of the picture. Given a remark `if_dropped`, arguments give way if that makes it fit."""
    if widths := _widths(diagram, screen, lambda node: node.caption):
        return _Drawing(diagram, widths, screen).lines()
    if if_dropped and (widths := _widths(diagram, screen, lambda node: node.name + node.suffix)):
        diagram.drop_arguments()
        return chain(_Drawing(diagram, widths, screen).lines(), wrap(if_dropped, max(screen.columns, 2)))
    return _outline(diagram, screen)


def _widths(diagram: Diagram, screen: Screen, label: Callable[[Node], str]) -> dict[Node, int] | None:
    """The columns that each subtree takes, or None if the tree is wider than the screen."""
    widths: dict[Node, int] = {}
    for node in reversed(diagram.nodes):
        widths[node] = max(width(label(node)), _row_width(node, widths), 1)
        if widths[node] > screen.columns:
            return None
    return widths


def _row_width(node: Node, widths: dict[Node, int]) -> int:
    return sum(widths[child] + SPACING for child in node.children) - SPACING


class _Drawing:
    """Each subtree has a box of columns to itself. Words lie on the last row, and arrows run below them."""

    def __init__(self, diagram: Diagram, widths: dict[Node, int], screen: Screen) -> None:
        self._screen = screen
        self._strokes: defaultdict[int, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
        self._texts: defaultdict[int, dict[int, tuple[str, int]]] = defaultdict(dict)
        self._mark = LEFT_TO_RIGHT_MARK * diagram.right_to_left
        self._bottom = 2 * diagram.height
        self._axes: dict[Node, int] = {}
        lefts = _left_edges(diagram, widths)
        for node in reversed(diagram.nodes):
            self._place(node, lefts[node], widths[node])
        self._draw_arrows(diagram)

    def _place(self, node: Node, left: int, box: int) -> None:
        size = width(node.caption)
        below = sorted(self._axes[child] for child in node.children)
        axis = self._axes[node] = (below[0] + below[-1]) // 2 if below else left + (size - 1) // 2
        row = 2 * node.depth if below else self._bottom
        column = min(max(axis - (size - 1) // 2, left), left + box - size)
        self._texts[row][column] = (self._screen.paint(node.caption, node) + self._mark, size)
        if node.parent:
            self._line(axis, 2 * node.depth - 1, row)
        if below:
            self._line(axis, row, row + 1)
            self._bar(row + 1, below[0], below[-1])

    def _draw_arrows(self, diagram: Diagram) -> None:
        ends = [(self._axes[gap], self._axes[word]) for gap, word in diagram.arrows()]
        for lane, (tail, head) in enumerate(ends, start=self._bottom + 2):
            self._line(tail, self._bottom, lane)
            self._line(head, self._bottom, lane)
            self._bar(lane, min(tail, head), max(tail, head))
            self._texts[self._bottom + 1][head] = (ARROW, 1)

    def _line(self, column: int, top: int, bottom: int) -> None:
        for row in range(top, bottom):
            self._strokes[row][column] |= DOWN
            self._strokes[row + 1][column] |= UP

    def _bar(self, row: int, left: int, right: int) -> None:
        for column in range(left, right):
            self._strokes[row][column] |= RIGHT
            self._strokes[row][column + 1] |= LEFT

    def lines(self) -> Iterator[str]:
        for row in range(max(self._strokes) + 1):
            cells = {column: (STROKES[ways], 1) for column, ways in self._strokes[row].items()}
            line, reached = self._mark, 0
            for column, (text, size) in sorted((cells | self._texts[row]).items()):
                if column >= reached:
                    line += " " * (column - reached) + text
                    reached = column + size
            yield line


def _left_edges(diagram: Diagram, widths: dict[Node, int]) -> dict[Node, int]:
    lefts = {diagram.nodes[0]: 0}
    for node in diagram.nodes:
        left = lefts[node] + (widths[node] - _row_width(node, widths)) // 2
        for child in diagram.row(node):
            lefts[child] = left
            left += widths[child] + SPACING
    return lefts


def _outline(diagram: Diagram, screen: Screen) -> Iterator[str]:
    """One node a line. Past half the screen the indent starts again, with the depth in the margin."""
    levels = max(screen.columns // 4, 2)
    fillers = diagram.movements()
    rails: list[str] = []
    for node in diagram.nodes:
        last = node.parent is None or node.parent.children[-1] is node
        if node.parent and len(node.parent.children) == 1 and not node.children:
            continue  # an only word shares its parent's line
        del rails[max(node.depth - 1, 0) :]
        skipped = len(rails) // levels * levels
        margin = (f"+{skipped} " if skipped else "") + "".join(rails[skipped:])
        branch, rail = ("", "") if node.parent is None else ("└ ", "  ") if last else ("├ ", "│ ")
        rails.append(rail)
        room = max(screen.columns - len(margin + branch), 2)
        for line in _entry(node, fillers.get(node), room, screen):
            yield margin + branch + line
            branch = rail


def _entry(node: Node, filler: Node | None, room: int, screen: Screen) -> list[str]:
    """A node's caption, with its only word and, for a gap, the first word of its filler."""
    rest = []
    if len(node.children) == 1 and not node.children[0].children:
        rest.append(f"─ {node.children[0].text}")
    if filler:
        rest.append(f"← {filler.text}")
    whole = " ".join([node.caption, *rest])
    if width(whole) > room:
        return wrap(whole, room)
    return [" ".join([screen.paint(node.caption, node), *rest])]


def tree_lines(answer: Answer, screen: Screen) -> Iterator[str]:
    """The lines are gathered before they are given out, so that a slow reader uses none of the time limit."""
    for parse in answer.parses():
        lines = ["", f"Parse {answer.found}"] if answer.found > 1 else []
        with answer.working() as budget:
            for figure in figures(parse, answer.deep, answer.args is not False, budget):
                for line in draw(figure.diagram, screen, DROPPED if answer.args is None else None):
                    budget.tick()
                    lines.append(line)
                lines += figure.captions
        yield from () if answer.error else lines


def bracket_lines(answer: Answer) -> Iterator[str]:
    for parse in answer.parses():
        with answer.working():
            line = str(parse.deep_structure() if answer.deep else parse.tree)
        yield from () if answer.error else [line]
