"""Constraint relaxation (after Kwasny and Sondheimer 1981): what stands between a sentence and a parse.

    np --> det(N), noun(N).     det(sg) --> [this].     noun(pl) --> [men].

"this men" has no parse, since N cannot be both sg and pl. So it is parsed again, and this time a daughter
may be attached although one of its arguments does not unify, at a cost. The cheapest parse has

    np --> det(sg), noun(pl)    with one violation: at noun's first argument, sg was wanted and pl found

and that is the cause: "det has sg where noun has pl". A goal that fails, a filler with no gap and a gap
with no filler are relaxed in the same way, the last two by extra productions.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.extraposition import filler_list, pushed_fillers
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import NonTerminal
from pydcg.limits import Budget
from pydcg.results.explanation import Cause, CauseKind, cause_at
from pydcg.results.parses import Task
from pydcg.terms.features.avm import MINUS
from pydcg.terms.model import CONS, Compound, Var, args_of, key_of
from pydcg.tools.deduction.engine import Deduction, Edge, Penalties
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.transitions import Violation, borrowed, only_fillers
from pydcg.tools.deduction.vocabulary import Vocabulary
from pydcg.tools.explain.progress import gap_places, quote
from pydcg.tools.explain.violations import LocatedViolation, describe

# Two violations cost more than the ceiling. A failure to agree is likelier than a demand, so it costs less.
AGREEMENT, DEMAND, CEILING, BARRED = 2, 3, 3, 4


class RelaxedGrammar(NamedTuple):
    """A grammar with extra productions that lose a filler, or leave a gap without one.

    Their numbers are listed, each with the name of the symbol that it concerns.
    """

    vocabulary: Vocabulary
    lost_fillers: dict[int, str]
    free_gaps: dict[int, str]


def _relax(vocabulary: Vocabulary) -> RelaxedGrammar:
    grammar = vocabulary.grammar
    productions, moved = list(grammar.productions), _moved_symbols(grammar)
    lost_fillers, free_gaps = {}, {}
    for production in grammar.productions:
        name, args = key_of(production.head)[0], args_of(production.head)
        if production.gap and name in moved:
            fillers = Var()
            free_gaps[len(productions)] = name
            productions.append(Production(Compound(name, (*args[:-2], fillers, fillers)), ()))
        pushed, rest = pushed_fillers(production)
        for place, lost in enumerate(pushed):
            if (symbol := key_of(lost.symbol)[0]) in moved:
                kept = pushed[:place] + pushed[place + 1 :]
                head = Compound(name, (*args[:-1], filler_list(kept, rest)))
                lost_fillers[len(productions)] = symbol
                productions.append(replace(production, head=head, pushes=len(kept)))
    if free_gaps:
        vocabulary = replace(vocabulary, grammar=replace(grammar, productions=productions))
    return RelaxedGrammar(vocabulary, lost_fillers, free_gaps)


def _moved_symbols(grammar: PureGrammar) -> set[str]:
    """The extraposed nonterminals, but for brackets like `close`, which only sisters of `open` use."""
    pushers: dict[str, set[str]] = {}
    for production in grammar.productions:
        for _, symbol in pushed_fillers(production)[0]:
            pushers.setdefault(key_of(symbol)[0], set()).add(key_of(production.head)[0])
    pushers.pop(CONS, None)  # a word
    moved = set()
    for production in grammar.productions if pushers else ():
        names = [key_of(symbol.term)[0] for symbol in production.body if isinstance(symbol, NonTerminal)]
        moved |= {
            name for at, name in enumerate(names) if name in pushers and pushers[name].isdisjoint(names[:at])
        }
    return moved


def find_causes(task: Task, vocabulary: Vocabulary, budget: Budget) -> Iterator[Cause]:
    """A lost filler and a failure to agree are both told. A gap fits almost anywhere, so it comes last."""
    search = _Relaxation(task, derived(vocabulary, _relax), budget)
    fillers, gaps = search.relaxed.lost_fillers, search.relaxed.free_gaps
    lost = list(search.movements(fillers)) or search.gap_clashes(lost=True)
    yield from lost
    clashes = search.clashes(BARRED if lost else DEMAND)
    yield from clashes
    if not lost and not clashes:
        yield from list(search.movements(gaps)) or search.gap_clashes(lost=False) or search.islands()


class _Relaxation:
    def __init__(self, task: Task, relaxed: RelaxedGrammar, budget: Budget) -> None:
        self.task = task
        self.relaxed = relaxed
        self.budget = budget
        self._judge = Judge(relaxed.vocabulary.grammar, task, trusting=True)
        self._barred = dict.fromkeys([*relaxed.lost_fillers, *relaxed.free_gaps], BARRED)
        self._backbone = backbone_of(relaxed.vocabulary.grammar)
        keys = enumerate(self._backbone.keys)
        self._gap_places = {(number, place) for number, key in keys for place in gap_places(task, key[0])}

    def movements(self, allowed: dict[int, str], ceiling: int = 1) -> Iterator[Cause]:
        """The movements that go wrong in the cheapest parse that may use these productions."""
        if allowed:
            penalties = Penalties(ceiling, self._barred | dict.fromkeys(allowed, 1))
            for edge, number, parent in self._constituents(penalties):
                if number in allowed:
                    yield self._movement(edge, number, parent)

    def islands(self) -> Iterator[Cause]:
        """A filler with no gap and a later gap with no filler: they would pair up if nothing were between."""
        pair = sorted(
            self.movements(self.relaxed.lost_fillers | self.relaxed.free_gaps, 2), key=lambda c: c.span
        )
        if [cause.kind for cause in pair] == ["filler without gap", "gap without filler"]:
            filler, gap = pair
            message = (
                f"island: the gap {self._place(gap.span[0])} is out of reach of {self._name(filler.span)}"
            )
            yield filler._replace(kind="island", message=message, span=(filler.span[0], gap.span[1]))

    def clashes(self, demand: int) -> list[Cause]:
        def price(nonterminal: int, violation: Violation) -> int:
            if (nonterminal, violation.place) in self._gap_places or self._tests_gap(nonterminal):
                return BARRED
            return AGREEMENT if violation.shared or violation.place is None else demand

        return list(self._violations(price))

    def _tests_gap(self, nonterminal: int) -> bool:
        """The gap algorithm adds choices that read nothing, and that the author never wrote."""
        backbone = self._backbone
        is_empty = nonterminal >= 0 and nonterminal in backbone.nullable
        return bool(self._gap_places) and is_empty and backbone.keys[nonterminal][0].startswith("$")

    def gap_clashes(self, lost: bool) -> list[Cause]:
        """Where gaps are a feature: a phrase with no gap where one is due, or the reverse."""

        def price(nonterminal: int, violation: Violation) -> int:
            fits = (nonterminal, violation.place) in self._gap_places and (
                violation.values[1] == MINUS
            ) == lost
            return AGREEMENT if fits else BARRED

        return list(self._violations(price)) if self._gap_places else []

    def _violations(self, price: Callable[[int, Violation], int]) -> Iterator[Cause]:
        productions = self.relaxed.vocabulary.grammar.productions
        for edge, number, _ in self._constituents(Penalties(CEILING, self._barred, price)):
            steps = _steps(edge)
            for dot, step in enumerate(steps):
                if isinstance(violation := step.links[0][2], Violation):
                    located = LocatedViolation(self.task, productions[number], steps, dot, violation)
                    kind, message = describe(located)
                    span, rule = (edge.table.origin, edge.end), productions[number].rule
                    yield cause_at(
                        kind, message, span, violation.position or (rule.position if rule else None)
                    )

    def _constituents(self, penalties: Penalties) -> Iterator[tuple[Edge, int, int]]:
        """Those of the cheapest parse that cost something, each with its production and its parent's."""
        with borrowed(self.relaxed.vocabulary, only_fillers) as transitions:
            chart = Deduction(transitions, self.task.tokens, self.budget, penalties, judge=self._judge)
            for cost in range(int(penalties.ceiling) + 1):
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
        productions, span = self.relaxed.vocabulary.grammar.productions, (edge.table.origin, edge.end)
        if symbol := self.relaxed.lost_fillers.get(number):
            label = key_of(productions[number].head)[0]
            what = f"{label} {self._place(span[0])}" if span[0] == span[1] else f"{label} {self._name(span)}"
            message = f"filler without a gap: {what} brings in {symbol}, which nothing after it uses"
            return _cause("filler without gap", message, span, productions[number])
        symbol = self.relaxed.free_gaps[number]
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
    return cause_at(kind, message, span, production.rule.position if production.rule else None)
