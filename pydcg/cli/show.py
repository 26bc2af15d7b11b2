"""`pydcg show`: the tables that parsers make from a grammar."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, NamedTuple

import typer

from pydcg.cli.options import GrammarArgument, MemoryOption, SkipBadClausesOption, StartOption, load_grammar
from pydcg.errors import UsageError
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.lookahead import bits_of
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Budget
from pydcg.notations import read_start
from pydcg.parsers.goals import native_grammar
from pydcg.parsers.textbook.cfg import CFG, END, BareRule
from pydcg.parsers.textbook.labels import Labels
from pydcg.parsers.textbook.lr_tables import ANYTHING, LRState, LRTable
from pydcg.render.text import plural, table


class What(StrEnum):
    LEFT_CORNERS = "left-corners"
    LR0 = "lr0"
    LALR = "lalr"
    NETWORK = "network"


def command(
    name: GrammarArgument,
    what: Annotated[
        What, typer.Argument(metavar="WHAT", help=f"One of {', '.join(What)}.", show_default=False)
    ],
    start: StartOption = None,
    conflicts: Annotated[
        bool, typer.Option("--conflicts", help="Print only an LR table's conflicts.")
    ] = False,
    timeout: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="Time allowed for an LR table, 0 for no limit.")
    ] = DEFAULT_TIMEOUT,
    memory: MemoryOption = DEFAULT_MEMORY,
    skip_bad_clauses: SkipBadClausesOption = False,
) -> None:
    """Print a grammar's left corners, LR table or network.

    \b
    WHAT is one of:
      left-corners   what can begin each phrase
      lr0, lalr      the oracle table of lr and glr, with its conflicts
      network        an ATN, in Graphviz's dot language

    \b
    Examples:
      pydcg show flights left-corners
      pydcg show want lalr
      pydcg show questions_atn network | dot -Tsvg > network.svg
    """
    program = load_grammar(name, skip_bad_clauses=skip_bad_clauses).program
    if what is What.NETWORK:
        from pydcg.render.dot import network_dot

        print(network_dot(program).rstrip("\n"))
        return
    if program.formalism:
        raise UsageError(f"{name} is for the {program.formalism.parser} parser, and has no {what} table")
    grammar = native_grammar(program, read_start(program, start))
    derived(grammar, CFG).units.require_known_words("a table")
    if what is What.LEFT_CORNERS:
        print("\n".join(table(_left_corner_rows(grammar))))
        return
    with Budget(timeout, memory) as budget:
        _print_oracle(Oracle(grammar, str(what), budget), conflicts)


def _left_corner_rows(grammar: PureGrammar) -> list[list[str]]:
    """Each phrase with the parts of speech and words that can begin it, and ε if it can be empty."""
    cfg = derived(grammar, CFG)
    labels = Labels(cfg)
    rows = [["category", "left corners"]]
    for phrase in cfg.rules_for:
        if not labels.is_helper(cfg.terms[phrase]):
            corners = sorted(map(labels.symbol, bits_of(cfg.first([phrase]))))
            rows.append([labels.symbol(phrase), ", ".join(corners + ["ε"] * cfg.nullable([phrase]))])
    return rows


class ConflictRow(NamedTuple):
    state: str
    before: str
    kind: str
    outcome: str


class Oracle:
    """A whole LR table. Of two rules that are equally long, `lr` takes the one that is written first."""

    def __init__(self, grammar: PureGrammar, kind: str, budget: Budget) -> None:
        self._cfg = derived(grammar, CFG)
        self._labels = Labels(self._cfg)
        self._budget = budget
        self._table = derived(self._cfg, LRTable, kind)
        self._table.build(budget)
        self.states = list(self._table.numbers)

    def rows(self) -> list[list[str]]:
        """A block for each state: the dotted rules that it stands for, beside its actions."""
        rows = [["state", "items", "next", "action"]]
        for state in self.states:
            self._budget.check()
            items = [self._labels.rule(rule, dot) for rule, dot in state.kernel]
            actions = list(self._actions(state))
            for line in range(max(len(items), len(actions))):
                item = items[line] if line < len(items) else ""
                action = actions[line] if line < len(actions) else ("", "")
                rows.append(["" if line else self._table.label(state), item, *action])
        return rows

    def _actions(self, state: LRState) -> Iterator[tuple[str, str]]:
        for symbol in sorted(state.moves, key=self._cfg.is_phrase):
            verb = "go to" if self._cfg.is_phrase(symbol) else "shift"
            yield self._labels.symbol(symbol), f"{verb} {self._table.label(state.gotos[symbol])}"
        for rule in state.complete:
            if lookaheads := self._table.lookaheads(state, rule):
                before = "any" if lookaheads == ANYTHING else self._symbols(bits_of(lookaheads))
                yield before, self._reduce(rule)

    def _symbols(self, symbols: list[int]) -> str:
        return ", ".join(map(self._labels.symbol, sorted(symbols, key=lambda symbol: symbol == END)))

    def _reduce(self, rule: BareRule) -> str:
        return "accept" if rule is self._cfg.rules[0] else f"reduce {self._labels.rule(rule)}"

    def conflicts(self) -> list[ConflictRow]:
        cfg = self._cfg
        used = {symbol for rule in cfg.rules for symbol in rule.body if not cfg.is_phrase(symbol)}
        terminals, conflicts = [*sorted(used), END], []
        for state in self.states:
            self._budget.check()
            groups: dict[tuple[bool, tuple[BareRule, ...]], list[int]] = defaultdict(list)
            for symbol in terminals if len(state.complete) + bool(state.moves) > 1 else ():
                shifts, rules = symbol in state.moves, self._table.reductions(state, 1 << symbol)
                if shifts + len(rules) > 1:
                    groups[shifts, tuple(rules)].append(symbol)
            for (shifts, rivals), symbols in groups.items():
                kind = "shift-reduce" if shifts else "reduce-reduce"
                outcome = self._outcome(shifts, rivals)
                conflicts.append(ConflictRow(self._table.label(state), self._symbols(symbols), kind, outcome))
        return conflicts

    def _outcome(self, shifts: bool, rules: tuple[BareRule, ...]) -> str:
        """What Shieber and Pereira's rules make of a conflict."""
        start = self._cfg.rules[0]
        ranked = sorted(rules, key=lambda rule: (rule is not start, -len(rule.body)))
        actions = ["shift"] * shifts + [self._reduce(rule) for rule in ranked]
        if shifts or ranked[0] is start or len(ranked[0].body) > len(ranked[1].body):
            return f"{actions[0]}, not {' or '.join(actions[1:])}"
        return f"left open: {' or '.join(actions)}"


def _print_oracle(oracle: Oracle, only_conflicts: bool) -> None:
    if not only_conflicts:
        print("\n".join(table(oracle.rows())), end="\n\n")
    conflicts = oracle.conflicts()
    print(f"{plural(len(oracle.states), 'state')}, {plural(len(conflicts), 'conflict')}")
    if conflicts:
        print("\n".join(table([["state", "next", "conflict", "lr's choice"], *map(list, conflicts)])))
