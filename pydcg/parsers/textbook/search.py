"""Parsing as search: an agenda, the parses that it finds one by one, and a bound on cycles."""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial, reduce
from graphlib import CycleError
from operator import or_
from typing import Protocol, TypeVar

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.parsers.textbook.earley import EarleyChart, Span
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.results.forest import Derivation, Forest, Vertex, bottom_up, ways
from pydcg.results.parses import StreamedParses
from pydcg.results.replay import replay

S = TypeVar("S")


def explore(first: S, successors: Callable[[S], Iterable[S]], strategy: str) -> Iterator[S]:
    """Every state, in the order of an agenda that is a stack ("depth") or a queue ("breadth").

    The agenda holds each state's successors unopened, so a goal with endless answers is no obstacle.
    """
    agenda = deque([iter([first])])
    end, discard = (-1, agenda.pop) if strategy == "depth" else (0, agenda.popleft)
    while agenda:
        if (state := next(agenda[end], None)) is None:
            discard()
        else:
            yield state
            agenda.append(iter(successors(state)))


class Search(Protocol):
    sentence: Sentence
    steps: int

    def derivations(self) -> Iterator[Derivation]: ...

    def notes(self) -> Sequence[str]: ...


class SearchedParses(StreamedParses):
    """Parses in the order in which a search finds them. Steps and notes cover the search so far."""

    def __init__(self, search: Search) -> None:
        grammar, task = search.sentence.grammar, search.sentence.task
        super().__init__(partial(replay, grammar, task, each) for each in search.derivations())
        self._parser = search

    def _search_for(self, wanted: float) -> bool:
        enough = super()._search_for(wanted)
        if self.steps != self._parser.steps:
            self.steps, self.notes = self._parser.steps, self._parser.notes()
        return enough


class CycleBound:
    """A bound for searches that could go round a cycle of rules for ever.

    When a phrase can contain itself with no word beside it, the length of the input does not say
    how often to try. Arguments may allow a few rounds, as a gap does, or any number. So the first
    time that a search is about to repeat itself, a chart works out how often any parse does.
    `key` says which constituents count as repeats of one another.
    """

    def __init__(self, sentence: Sentence, parser: str, key: Callable[[Span], Hashable]) -> None:
        self._sentence = sentence
        self._parser = parser
        self._key = key

    def allows(self, key: Hashable, times: int) -> bool:
        return times == 1 or times <= self._most[key]

    @cached_property
    def _most(self) -> Counter[Hashable]:
        """For each key, the most constituents with it in any one parse."""
        chart = EarleyChart(self._sentence)
        forest = chart.fill()
        # Counting only the keys that can repeat keeps the counters small.
        shared = {key for key, nodes in Counter(map(self._key, chart.spans)).items() if nodes > 1}
        shared.update(self._key(span) for span in chart.spans if span.start == span.end)
        most: dict[Vertex, Counter[Hashable]] = {}
        nothing: Counter[Hashable] = Counter()
        for vertex in self._bottom_up(forest):
            self._sentence.task.budget.tick()
            counts = (sum((most[part] for part in parts), nothing) for _, parts in ways(forest, vertex))
            most[vertex] = reduce(or_, counts)
            if vertex[0] and (key := self._key(chart.spans[vertex[1]])) in shared:
                most[vertex] = most[vertex] + Counter([key])
        return reduce(or_, (most[True, root] for root in forest.roots), nothing)

    def _bottom_up(self, forest: Forest) -> list[Vertex]:
        try:
            return bottom_up(forest, self._sentence.task.budget)
        except CycleError as error:
            raise self._refusal(forest, error.args[1]) from None

    def _refusal(self, forest: Forest, cycle: list[Vertex]) -> UnsupportedGrammarError:
        links = [link for is_node, node in cycle if is_node for link in forest.nodes[node]]
        productions = self._sentence.grammar.productions
        rules = [productions[production].rule for production, body in links if (False, body) in cycle]
        message = (
            "this rule is on a cycle that gives the sentence infinitely many parses, "
            f"so a {self._parser} search would never end"
        )
        position = next((rule.position for rule in rules if rule), None)
        return UnsupportedGrammarError(Diagnostic(position, message, "use --parser chart, earley or glr"))
