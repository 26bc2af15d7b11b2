"""How trees, parses and results show themselves in Jupyter.

A tree too large to draw gives None, which makes Jupyter fall back on its text.
"""

from html import escape

from pydcg.render.answer import Answer
from pydcg.render.diagram import figures
from pydcg.render.svg import pictures, stack
from pydcg.results.parse import Parse
from pydcg.results.parses import Parsed
from pydcg.results.tree import Tree

PARSES_SHOWN = 5


def tree_svg(tree: Tree) -> str | None:
    return parse_svg(Parse(tree))


def parse_svg(parse: Parse) -> str | None:
    [figure] = figures(parse)
    return None if figure.diagram.undrawable() else stack(pictures(figure))


def result_html(result: Parsed) -> str:
    """The first few parses, or why there is none. It has no script, so an untrusted notebook shows it too."""
    answer = Answer(result.sentence, result, result.error, limit=PARSES_SHOWN)
    lines = [f"<p><b>{escape(answer.sentence)}</b></p>"]
    for parse in answer.parses():
        picture = parse_svg(parse) or "<p>The tree is too large to draw.</p>"
        opened = " open" if answer.found == 1 else ""
        lines.append(f"<details{opened}><summary>Parse {answer.found}</summary>{picture}</details>")
    remarks = [*answer.notes, answer.failure() or answer.summary]
    return "\n".join(lines + [f"<pre>{escape(remark)}</pre>" for remark in remarks if remark])
