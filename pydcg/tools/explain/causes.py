"""The one constraint that stands between a sentence and a parse (after Kwasny and Sondheimer 1981).

The sentence is parsed again with leave to break one: to lose a filler, to let two values clash, or to have
a gap with no filler. The cheapest parse then shows where the leave was taken.
"""

from collections.abc import Callable, Iterator

from pydcg.grammar.backbone import skeleton_of
from pydcg.grammar.productions import Production
from pydcg.grammar.program import derived
from pydcg.limits import Budget
from pydcg.results.explanation import Cause, CauseKind
from pydcg.results.parses import Task
from pydcg.terms.features.avm import MINUS
from pydcg.terms.model import key_of
from pydcg.tools.explain.clashes import Misstep, describe
from pydcg.tools.explain.progress import gap_places, quote
from pydcg.tools.explain.relaxation import Loosened, loosen
from pydcg.tools.generation.deduction import Deduction, Edge, Leniency
from pydcg.tools.generation.transitions import Slip, borrowed, only_fillers
from pydcg.tools.generation.vocabulary import Vocabulary

# Two slips cost more than the ceiling. A failure to agree is the likelier, so it costs less than a demand.
AGREEMENT, DEMAND, CEILING, BARRED = 2, 3, 3, 4


def find_causes(task: Task, vocabulary: Vocabulary, budget: Budget) -> Iterator[Cause]:
    """A lost filler and a failure to agree are both told. A gap fits almost anywhere, so it comes last."""
    search = _Search(task, derived(vocabulary, loosen), budget)
    fillers, gaps = search.loosened.lost_fillers, search.loosened.free_gaps
    lost = list(search.movements(fillers)) or search.gap_clashes(lost=True)
    yield from lost
    clashes = search.clashes(BARRED if lost else DEMAND)
    yield from clashes
    if not lost and not clashes:
        yield from list(search.movements(gaps)) or search.gap_clashes(lost=False) or search.islands()


class _Search:
    def __init__(self, task: Task, loosened: Loosened, budget: Budget) -> None:
        self.task = task
        self.loosened = loosened
        self.budget = budget
        self._barred = dict.fromkeys([*loosened.lost_fillers, *loosened.free_gaps], BARRED)
        self._skeleton = skeleton_of(loosened.vocabulary.grammar)
        keys = enumerate(self._skeleton.keys)
        self._gap_places = {(number, place) for number, key in keys for place in gap_places(task, key[0])}

    def movements(self, allowed: dict[int, str], ceiling: int = 1) -> Iterator[Cause]:
        """The movements that go wrong in the cheapest parse that may use these productions."""
        if allowed:
            leniency = Leniency(ceiling, self._barred | dict.fromkeys(allowed, 1))
            for edge, number, parent in self._constituents(leniency):
                if number in allowed:
                    yield self._movement(edge, number, parent)

    def islands(self) -> Iterator[Cause]:
        """A filler with no gap and a later gap with no filler: they would pair up if nothing were between."""
        pair = sorted(
            self.movements(self.loosened.lost_fillers | self.loosened.free_gaps, 2), key=lambda c: c.span
        )
        if [cause.kind for cause in pair] == ["filler without gap", "gap without filler"]:
            filler, gap = pair
            message = (
                f"island: the gap {self._place(gap.span[0])} is out of reach of {self._name(filler.span)}"
            )
            yield filler._replace(kind="island", message=message, span=(filler.span[0], gap.span[1]))

    def clashes(self, demand: int) -> list[Cause]:
        def price(nonterminal: int, slip: Slip) -> int:
            if (nonterminal, slip.place) in self._gap_places or self._tests_gap(nonterminal):
                return BARRED
            return AGREEMENT if slip.shared or slip.place is None else demand

        return list(self._slips(price))

    def _tests_gap(self, nonterminal: int) -> bool:
        """The gap algorithm adds choices that read nothing, and that the author never wrote."""
        skeleton = self._skeleton
        is_empty = nonterminal >= 0 and nonterminal in skeleton.nullable
        return bool(self._gap_places) and is_empty and skeleton.keys[nonterminal][0].startswith("$")

    def gap_clashes(self, lost: bool) -> list[Cause]:
        """Where gaps are a feature: a phrase with no gap where one is due, or the reverse."""

        def price(nonterminal: int, slip: Slip) -> int:
            fits = (nonterminal, slip.place) in self._gap_places and (slip.values[1] == MINUS) == lost
            return AGREEMENT if fits else BARRED

        return list(self._slips(price)) if self._gap_places else []

    def _slips(self, price: Callable[[int, Slip], int]) -> Iterator[Cause]:
        productions = self.loosened.vocabulary.grammar.productions
        for edge, number, _ in self._constituents(Leniency(CEILING, self._barred, price)):
            steps = _steps(edge)
            for dot, step in enumerate(steps):
                if isinstance(slip := step.links[0][2], Slip):
                    misstep = Misstep(self.task, productions[number], steps, dot, slip)
                    kind, message = describe(misstep)
                    yield _cause(kind, message, (edge.table.origin, edge.end), productions[number])

    def _constituents(self, leniency: Leniency) -> Iterator[tuple[Edge, int, int]]:
        """Those of the cheapest parse that cost something, each with its production and its parent's."""
        with borrowed(self.loosened.vocabulary, only_fillers) as transitions:
            chart = Deduction(transitions, self.task.tokens, self.budget, leniency)
            for cost in range(int(leniency.ceiling) + 1):
                if not chart.roots:
                    chart.run(cost)
        pending = [(root, 0) for root in chart.roots[:1]]
        for edge, parent in pending:
            number = edge.links[0][2]
            assert isinstance(number, int)
            yield edge, number, parent
            children = (step.links[0][1] for step in _steps(edge))
            pending += [(child, number) for child in children if isinstance(child, Edge) and child.cost]

    def _movement(self, edge: Edge, number: int, parent: int) -> Cause:
        productions, span = self.loosened.vocabulary.grammar.productions, (edge.table.origin, edge.end)
        if symbol := self.loosened.lost_fillers.get(number):
            label = key_of(productions[number].head)[0]
            what = f"{label} {self._place(span[0])}" if span[0] == span[1] else f"{label} {self._name(span)}"
            message = f"filler without a gap: {what} brings in {symbol}, which nothing after it uses"
            return _cause("filler without gap", message, span, productions[number])
        symbol = self.loosened.free_gaps[number]
        message = (
            f"gap without a filler: a phrase is missing {self._place(span[0])}, and no {symbol} is waiting"
        )
        return _cause("gap without filler", message, span, productions[parent])

    def _name(self, span: tuple[int, int]) -> str:
        return f'"{quote(self.task, *span)}"' if span[0] < span[1] else f"the filler {self._place(span[0])}"

    def _place(self, position: int) -> str:
        return f'after "{quote(self.task, position - 1, position)}"' if position else "at the start"


def _steps(constituent: Edge) -> list[Edge]:
    """The edges that end after each symbol of the constituent's cheapest production."""
    steps = []
    step = constituent.links[0][0]
    while step and (before := step.links[0][0]):
        steps.append(step)
        step = before
    return steps[::-1]


def _cause(kind: CauseKind, message: str, span: tuple[int, int], production: Production) -> Cause:
    position = production.rule and production.rule.position
    return Cause(kind, message, span, *((position.source.path, position.line) if position else ()))
