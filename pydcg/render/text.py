"""Users' text made safe to show, measured in terminal cells and set in tables, a trace's among them."""

import shutil
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from pydcg.results.trace import Event

JOINERS = "\u200c\u200d"
DEFAULT_WIDTH = 100
WIDEST_COLUMN = 100
NARROWEST_COLUMN = 6
DEEPEST_INDENT = 20


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that they cannot act on a terminal or a page."""
    if text.isprintable():
        return text
    return "".join(char if _harmless(char) else ascii(char)[1:-1] for char in text)


def _harmless(char: str) -> bool:
    return char.isprintable() or char in JOINERS or unicodedata.category(char) == "Zs"


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def pad(text: str, cells: int) -> str:
    return text + " " * (cells - width(text))


def shorten(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def plural(number: int | float, noun: str) -> str:
    amount = "infinitely many" if number == float("inf") else number
    several = f"{noun[:-1]}ies" if noun.endswith("ry") else f"{noun}s"
    return f"{amount} {noun if number == 1 else several}"


def table(rows: list[list[str]]) -> list[str]:
    """Rows of equal length as lines of aligned columns. A very long cell sticks out, to spare the rest."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(width, column)), WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    return ["  ".join(map(pad, row, widths)).rstrip() for row in cells]


def wrapped_table(rows: list[list[str]], cells: int) -> list[str]:
    """Like `table`, but no wider than `cells`: the widest columns are narrowed, and their text wraps."""
    texts = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(width, column)), cells) for column in zip(*texts, strict=True)]
    while sum(widths) + 2 * (len(widths) - 1) > cells and max(widths) > NARROWEST_COLUMN:
        widths[widths.index(max(widths))] -= 1
    return [
        "  ".join(map(pad, line, widths)).rstrip()
        for row in texts
        for line in zip_longest(*map(wrap, row, widths), fillvalue="")
    ]


def window_width() -> int:
    return shutil.get_terminal_size((DEFAULT_WIDTH, 24)).columns


def wrap(text: str, cells: int) -> list[str]:
    """The text cut into lines of at most that many cells, after a space or a comma where there is one."""
    if width(text) <= cells:
        return [text]
    lines, start, used = [], 0, 0
    for index, char in enumerate(text):
        while used + width(char) > cells:
            end = max(text.rfind(" ", start, index), text.rfind(",", start, index)) + 1 or index
            lines.append(text[start:end].rstrip())
            start, used = end, sum(map(width, text[end:index]))
        used += width(char)
    return [*lines, text[start:]]


def trace_rows(events: Sequence[Event]) -> list[list[str]]:
    """A heading and a row for each event. "at" is the number of tokens read so far."""
    names = list(dict.fromkeys(name for event in events for name in event.fields))
    rows = [
        [str(step), str(event.position), _action(event), *(event.fields.get(name, "") for name in names)]
        for step, event in enumerate(events, start=1)
    ]
    return [["step", "at", "action", *names], *rows]


def trace_lines(events: Sequence[Event]) -> list[str]:
    return wrapped_table(trace_rows(events), window_width())


def _action(event: Event) -> str:
    depth = f"({event.depth}) " if event.depth > DEEPEST_INDENT else ""
    return "· " * min(event.depth, DEEPEST_INDENT) + depth + event.action
