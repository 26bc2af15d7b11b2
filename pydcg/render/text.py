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
LONGEST_WHOLE_WORD = 14
DEEPEST_INDENT = 20
SHALLOWEST_INDENT = 3
GUTTER = 2
TRACE_HEADING = ("step", "at", "action")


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
    return [(" " * GUTTER).join(map(pad, row, widths)).rstrip() for row in cells]


def wrapped_table(rows: list[list[str]], cells: int, fixed: int = 0) -> list[str]:
    """Like `table`, but no wider than `cells`: the widest columns are narrowed, and their text wraps.

    The first `fixed` columns, and then whole words, give way only if nothing else can.
    """
    texts = [[printable(cell) for cell in row] for row in rows]
    columns = list(zip(*texts, strict=True))
    widths = [min(max(map(width, column)), cells) for column in columns]
    whole, words = widths[:fixed], list(map(_longest_word, columns[fixed:]))
    for floors in (whole + words, whole + [0] * len(words), [0] * len(widths)):
        _narrow(widths, floors, cells)
    return [
        (" " * GUTTER).join(map(pad, line, widths)).rstrip()
        for row in texts
        for line in zip_longest(*map(wrap, row, widths), fillvalue="")
    ]


def _longest_word(column: Sequence[str]) -> int:
    words = {word for cell in set(column) for word in cell.split()}
    return min(max(map(width, words), default=0), LONGEST_WHOLE_WORD)


def _narrow(widths: list[int], floors: list[int], cells: int) -> None:
    while sum(widths) + GUTTER * (len(widths) - 1) > cells:
        able = [index for index, floor in enumerate(floors) if widths[index] > max(floor, NARROWEST_COLUMN)]
        if not able:
            return
        widths[max(able, key=widths.__getitem__)] -= 1


def window_width() -> int:
    return shutil.get_terminal_size((DEFAULT_WIDTH, 24)).columns


def wrap(text: str, cells: int) -> list[str]:
    """The text cut into lines of at most that many cells, after a space or a comma where there is one."""
    if width(text) <= cells:
        return [text]
    lines, start, used = [], 0, 0
    for index, char in enumerate(text):
        while char != " " and used + width(char) > cells:  # a space at the end of a line is dropped
            end = max(text.rfind(" ", start, index), text.rfind(",", start, index)) + 1 or index
            lines.append(text[start:end].rstrip())
            start, used = end, sum(map(width, text[end:index]))
        used += width(char)
    return [*lines, text[start:].rstrip()]


def trace_rows(events: Sequence[Event], levels: int = DEEPEST_INDENT) -> list[list[str]]:
    """A heading and a row for each event. "at" is the number of tokens read so far."""
    names = list(dict.fromkeys(name for event in events for name in event.fields))
    rows = [
        [str(step), str(event.position), _indent(event.depth, levels) + event.action]
        + [event.fields.get(name, "") for name in names]
        for step, event in enumerate(events, start=1)
    ]
    return [[*TRACE_HEADING, *names], *rows]


def trace_lines(events: Sequence[Event]) -> list[str]:
    """An action stays on one line. Its indent takes the room to spare, or else one column's share."""
    cells = window_width()
    widths = [max(map(width, column)) for column in zip(*trace_rows(events, 0), strict=True)]
    fields = len(widths) - len(TRACE_HEADING)
    spare = cells - sum(widths) - GUTTER * (len(widths) - 1)
    share = cells // (fields + 2)
    levels = min(max(spare // 2, share // 2 - SHALLOWEST_INDENT, SHALLOWEST_INDENT), DEEPEST_INDENT)
    return wrapped_table(trace_rows(events, levels), cells, len(TRACE_HEADING))


def _indent(depth: int, levels: int) -> str:
    """A dot for each level. Past `levels` a number takes the place of the last dots: `· · (12) `."""
    if depth <= levels or not levels:
        return "· " * min(depth, levels)
    number = f"({depth}) "
    return ("· " * ((2 * levels - len(number)) // 2) + number).rjust(2 * levels)
