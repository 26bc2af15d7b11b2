"""The text that every picture of a parse shows: labels, words, bindings and constraints."""

from functools import partial

from pydcg.render.text import printable
from pydcg.results.parse import Parse
from pydcg.results.tree import Tree
from pydcg.terms.convert import from_python
from pydcg.terms.features.one_line import are_features, feature_text
from pydcg.terms.model import Term, Var
from pydcg.terms.syntax import ARGUMENT_PRIORITY
from pydcg.terms.writer import writeq


class Labels:
    """Writes the terms of one parse, naming its variables `_A`, `_B`, ... with the bindings first."""

    def __init__(self, parse: Parse) -> None:
        self._parse = parse
        self._names: dict[Var, str] = {}
        self.bindings = {name: self.term(value) for name, value in parse.bindings.items()}
        self.constraints = [self.term(goal) for goal in parse.constraints]

    def term(self, term: Term, priority: int = 1200) -> str:
        return writeq(term, self._parse.syntax, names=self._names, priority=priority)

    def arguments(self, tree: Tree) -> list[str]:
        args, write = tree.args, partial(self.term, priority=ARGUMENT_PRIORITY)
        if are_features(args):
            return [printable(feature_text(from_python(arg), write)) for arg in args]
        return [printable(write(arg)) for arg in args]

    def facts(self) -> list[str]:
        """What there is to say about the parse beside its tree, one line each."""
        lines = [f"{name} = {value}" for name, value in self.bindings.items()] + self.constraints
        if self._parse.probability is not None:
            lines.append(f"probability {self._parse.probability:.6g}")
        return list(map(printable, lines))


def word_label(word: Term) -> str:
    """A word as a leaf shows it. White space would be invisible, so it is quoted."""
    text = printable(str(word))
    return text if text.strip() else f"'{text}'"
