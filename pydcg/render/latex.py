"""Trees for LaTeX's forest package, as a document that compiles as it stands."""

from collections.abc import Iterable, Iterator

from pydcg.render.answer import Answer
from pydcg.render.diagram import EMPTY, Diagram, Node

PREAMBLE = (
    r"\documentclass[varwidth=\maxdimen,border=8pt]{standalone}",
    r"\usepackage{iftex}",
    r"\ifPDFTeX\usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi",
    r"\usepackage[linguistics]{forest}",
    r"\begin{document}",
)
ESCAPES = str.maketrans(
    {char: "\\" + char for char in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
        '"': r"\textquotedbl{}",
        "[": "{[}",
        "]": "{]}",
        "-": "-{}",
        EMPTY: r"$\varepsilon$",
    }
)


def document(answers: Iterable[Answer]) -> str:
    lines = [*PREAMBLE, *(line for answer in answers for line in _answer(answer)), r"\end{document}"]
    return "\n".join(lines) + "\n"


def _answer(answer: Answer) -> Iterator[str]:
    yield rf"\textbf{{{_text(answer.title)}}}\par\medskip"
    for drawing in answer.drawings():
        for figure in drawing:
            yield from forest(figure.diagram)
            yield from (rf"{_text(caption)}\par" for caption in figure.captions)
            yield r"\bigskip"
    if answer.summary and not answer.more:
        yield rf"{_text(answer.summary)}\par\bigskip"


def forest(diagram: Diagram) -> Iterator[str]:
    arrows = diagram.arrows()
    ends = dict.fromkeys(end for arrow in arrows for end in arrow)
    names = {node: f"n{number}" for number, node in enumerate(ends, start=1)}
    yield r"\begin{forest}"
    nodes = list(diagram.on_the_page())
    for node, next_depth in zip(nodes, [*(node.depth for node in nodes[1:]), 0], strict=True):
        options = ("" if node.children else ", tier=word") + (
            f", name={names[node]}" if node in names else ""
        )
        yield f"{'  ' * node.depth}[{{{_label(node)}}}{options}{']' * (node.depth - next_depth + 1)}"
    for lane, (gap, word) in enumerate(arrows, start=1):
        yield rf"\draw[->, rounded corners] ({names[gap]}.south) -- ++(0,-{lane}em) -| ({names[word]}.south);"
    yield r"\end{forest}\par"


def _label(node: Node) -> str:
    tags = ",".join(map(str, node.tags))
    heading, *args = map(_text, node.lines)
    subscript = f"$_{{{tags}}}$" if tags else ""
    return heading + subscript + "".join(rf"\\{{\scriptsize {arg}}}" for arg in args)


def _text(text: str) -> str:
    return text.translate(ESCAPES)
