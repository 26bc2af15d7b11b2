"""The chart's edges as trace events."""

from collections.abc import Iterator, Sequence

from pydcg.grammar.productions import dotted_rule
from pydcg.grammar.rules import Goal, Terminal
from pydcg.parsers.chart.automaton import Automaton
from pydcg.parsers.chart.chart import Chart
from pydcg.parsers.chart.states import Category, DottedState
from pydcg.parsers.goals import as_written
from pydcg.results.trace import Event, show_category
from pydcg.terms.hash_consing import decode
from pydcg.terms.model import Term, Var, compound
from pydcg.terms.unify import Bindings, Resolver, unify
from pydcg.terms.writer import writeq


def events(chart: Chart, automaton: Automaton, words: Sequence[Term]) -> Iterator[Event]:
    """The edges that end at the chart's position, in the order in which they were added.

    Arguments that the chart does without show as variables.
    """
    if chart.position:
        word = writeq(words[chart.position - 1], automaton.grammar.program.syntax)
        yield Event(
            "read", chart.position, {"span": f"{chart.position - 1}-{chart.position}", "edge": f"[{word}]"}
        )
    for found, origin, number, _ in chart.edges:
        span = f"{origin}-{chart.position}"
        if isinstance(found, Category):
            if found.call.nonterminal:
                line = _line(automaton, chart.forest.nodes[number][0][0])
                edge = _write(automaton, _category(automaton, found), {})
                yield Event("complete", chart.position, {"span": span, "edge": edge, "line": line})
            continue
        for production in _unfinished(automaton, found, chart.predicted[origin]):
            if rule := _rule_so_far(automaton, found, production):
                fields = {"span": span, "edge": rule, "line": _line(automaton, production)}
                yield Event("extend" if found.prefix.dot else "predict", chart.position, fields)


def _unfinished(automaton: Automaton, state: DottedState, predicted: int) -> list[int]:
    """The productions of a state that are wanted and have more to find. A lexicon's are not predictions."""
    backbone, dot = automaton.backbone, state.prefix.dot
    return sorted(
        production
        for symbol, productions in state.prefix.branches.items()
        if dot or symbol >= 0
        for production in productions
        if production and predicted >> backbone.heads[production] & 1
    )


def _category(automaton: Automaton, category: Category) -> Term:
    nonterminal = category.call.nonterminal
    name, arity = automaton.backbone.keys[nonterminal]
    known = dict(zip(automaton.trees.kept[nonterminal], decode(category.args), strict=True))
    return compound(name, [known.get(place, Var()) for place in range(arity)])


def _rule_so_far(automaton: Automaton, state: DottedState, number: int) -> str | None:
    """The production as far as the state knows it, or None if its head does not match the call."""
    production, layout = automaton.grammar.productions[number], automaton.trees.layout(number)
    order = list(layout.numbers)
    known = [order[index] for index in state.prefix.live] if state.prefix.dot else layout.entry
    bindings: Bindings = {}
    if not all(unify(term, value, bindings) for term, value in zip(known, decode(state.values), strict=True)):
        return None
    resolved, names = Resolver(bindings), dict[Var, str]()
    head, parts = _write(automaton, resolved(production.head), names), []
    for symbol in production.body:
        if isinstance(symbol, Terminal | Goal):
            term = as_written(automaton.grammar, resolved(symbol.term))
            text = writeq(term, automaton.grammar.program.syntax, names=names)
            parts.append(f"[{text}]" if isinstance(symbol, Terminal) else f"{{{text}}}")
        else:
            parts.append(_write(automaton, resolved(symbol.term), names))
    return dotted_rule(head, parts, state.prefix.dot, arrow="-->")


def _write(automaton: Automaton, category: Term, names: dict[Var, str]) -> str:
    grammar = automaton.grammar
    shown = grammar.category(category)
    return show_category(grammar.program, shown, names)


def _line(automaton: Automaton, production: int) -> str:
    rule = automaton.grammar.productions[production].rule
    return str(rule.position.line) if rule and rule.position else ""
