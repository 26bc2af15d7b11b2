"""How trees, parses and results draw themselves, in Jupyter and through `Tree`'s methods.

A parse too large to draw gives None, which makes Jupyter fall back on its text.
"""

from html import escape

from pydcg.errors import UsageError
from pydcg.render.answer import Answer
from pydcg.render.diagram import Figure, figures
from pydcg.render.latex import forest
from pydcg.render.svg import pictures, stack
from pydcg.render.terminal import Screen, draw
from pydcg.render.text import window_width
from pydcg.results.parse import Parse
from pydcg.results.parses import Parsed
from pydcg.results.tree import Tree

PARSES_SHOWN = 5
DROPPED = "(arguments and features are left out to fit the width; args=True shows them)"


def tree_text(tree: Tree, width: int | None, args: bool | None) -> str:
    if width is not None and (not isinstance(width, int) or width < 1):
        raise UsageError(f"width is a whole number from 1 up, not {width!r}")
    diagram, screen = _figure(tree, args is not False).diagram, Screen(width or window_width())
    return "\n".join(draw(diagram, screen, DROPPED if args is None else None))


def tree_svg(tree: Tree, args: bool) -> str:
    return stack(pictures(_drawable(tree, args)))


def tree_latex(tree: Tree, args: bool) -> str:
    return "\n".join(forest(_drawable(tree, args).diagram)) + "\n"


def _figure(tree: Tree, args: bool) -> Figure:
    return figures(Parse(tree, syntax=tree.origin.syntax), args=args)[0]


def _drawable(tree: Tree, args: bool) -> Figure:
    figure = _figure(tree, args)
    if reason := figure.diagram.undrawable():
        raise UsageError(reason)
    return figure


def parse_svg(parse: Parse) -> str | None:
    [figure] = figures(parse)
    return None if figure.diagram.undrawable() else stack(pictures(figure))


def result_html(result: Parsed) -> str:
    """The first few parses, or why there is none. It has no script, so an untrusted notebook shows it too."""
    answer = Answer(result.sentence, result, result.error, limit=PARSES_SHOWN)
    lines = [f"<p><b>{escape(answer.title)}</b></p>"]
    for parse in answer.parses():
        picture = parse_svg(parse) or "<p>The tree is too large to draw.</p>"
        opened = " open" if answer.found == 1 else ""
        lines.append(f"<details{opened}><summary>Parse {answer.found}</summary>{picture}</details>")
    remarks = [*answer.notes, answer.failure() or answer.summary]
    return "\n".join(lines + [f"<pre>{escape(remark)}</pre>" for remark in remarks if remark])
