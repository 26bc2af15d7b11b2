"""How far the real grammar reads, with its cuts and goals: Prolog runs it again, and watches the input.

prolog/pydcg_furthest.pl does the watching. What runs is a copy of the rules in which a goal says that it
has failed:

    byte(N) --> integer(N), { N < 256 }.
    byte(N) --> integer(N), { N < 256 *-> true ; failed(0, N < 256) }.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, cast

from pydcg.compiler.emit import call, conjunction, runtime
from pydcg.compiler.plan import Variant
from pydcg.compiler.side_effects import runs_goals_when_loaded
from pydcg.errors import Error
from pydcg.grammar.nested import is_nested_phrase
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import (
    Body,
    Choice,
    Clause,
    Conditional,
    Directive,
    Element,
    Goal,
    Item,
    Not,
    Rule,
    Terminal,
    elements,
)
from pydcg.parsers.prolog.depth_first import Runs, may_be_noticed
from pydcg.results.explanation import Cause, cause_at
from pydcg.results.parses import Task
from pydcg.source import Position
from pydcg.swipl.loaded import LoadedProgram, loaded
from pydcg.swipl.process import prolog_problem
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import NIL, Compound, Term, Var, args_of, key_of, operands, subterms, variables
from pydcg.terms.writer import writeq
from pydcg.tools.deduction.vocabulary import spelling
from pydcg.tools.explain.progress import Progress

LEAST_INFERENCES = 2_000_000
INFERENCES_PER_TOKEN = 300
INFERENCES_PER_STEP = 20
"""The bound on a run. An ambiguous grammar that a chart has rejected could take exponential time here."""


class _Place(NamedTuple):
    """Where a goal stands, and whether it tests a token that its own rule has read."""

    position: Position | None
    tests_token: bool


def furthest(task: Task, steps: int) -> Progress | None:
    """None if the grammar cannot be run again, or not on a watched list. `steps` is what the parse took."""
    if task.program.formalism or prolog_problem():
        return None
    bound = LEAST_INFERENCES + INFERENCES_PER_TOKEN * len(task.tokens) + INFERENCES_PER_STEP * steps
    try:
        with task.budget as budget:
            if not (chosen := _runner(task)):
                return None
            program, places = chosen
            program.module.use("pydcg_furthest")
            goal = Runs(task, program, may_be_noticed(task)).goal(
                "pydcg_furthest:furthest", Variant.PLAIN, budget, bound
            )
            answer = program.module.call(goal, budget)
    except Error:
        return None
    return (
        _Reader(task, places, program.compiler.plan.separator).stop(*read_terms(answer, python_lists=True)[0])
        if answer
        else None
    )


def _runner(task: Task) -> tuple[LoadedProgram, list[_Place]] | None:
    """The grammar as it is to be run, and where each goal that it numbers stands."""
    program, sandbox = task.program, task.options.sandbox
    may_load_again = not program.opaque and not derived(program, runs_goals_when_loaded)
    is_static = all(how == "table" for how, _ in declarations(program).values())
    if may_be_noticed(task):
        if not may_load_again:
            return None
        # In the sandbox a copy can change nothing but itself, and what it prints is dropped.
        copy = derived(program, _Watched)
        return (loaded if is_static else LoadedProgram)(copy.program, True), copy.places
    if may_load_again and is_static:
        copy = derived(program, _Watched)
        return loaded(copy.program, sandbox), copy.places
    return loaded(program, sandbox), []  # it has clauses that a copy would lack


class _Watched:
    """The copy. It has no tables, which cannot hold a watched list."""

    def __init__(self, program: Program) -> None:
        self._original = program
        self.places: list[_Place] = []
        self._lexed: list[Term] = []
        self._tokens: set[Var] = set()
        items = [self._item(item) for item in program.items if not _is_table(item)]
        self.program = replace(program, items=items)

    def _item(self, item: Item) -> Item:
        if isinstance(item, Clause):
            return replace(item, body=conjunction(list(map(_measuring, operands(item.body, ",")))))
        if not isinstance(item, Rule):
            return item
        self._lexed = []
        self._tokens = set(variables(*(each.term for each in elements(item.body) if type(each) is Terminal)))
        body = self._body(item.body)
        own = set(variables(item.head))
        watches = (Goal(runtime("furthest", "lexed", each)) for each in self._lexed if each not in own)
        return replace(item, body=(*watches, *body))

    def _body(self, body: Body) -> Body:
        return tuple(map(self._element, body))

    def _element(self, element: Element) -> Element:
        match element:
            case Goal(goal, position):
                return Goal(
                    conjunction([self._goal(each, position) for each in operands(goal, ",")]), position
                )
            case Not(body, position):
                return Not((Goal(runtime("furthest", "looking_ahead")), *body), position)
            case Choice(branches):
                return Choice(tuple(map(self._body, branches)))
            case Conditional(_, then, otherwise):  # a condition that fails is no fault
                return replace(element, then=self._body(then), otherwise=otherwise and self._body(otherwise))
        return element

    def _goal(self, goal: Term, position: Position | None) -> Term:
        if isinstance(goal, Var | str) or key_of(goal) == ("=", 2) or "!" in subterms(goal):
            return goal
        if key_of(goal)[0].startswith("$"):  # the user never wrote it
            return goal
        number = len(self.places)
        self.places.append(_Place(position, not self._tokens.isdisjoint(variables(goal))))
        if is_nested_phrase(self._original, goal):
            body, tokens, rest = (*args_of(goal), NIL)[:3]
            self._lexed.append(tokens)
            note = runtime("furthest", "failed_phrase", number, body, tokens, rest)
        else:
            note = runtime("furthest", "failed", number, goal)
        return call(";", call("*->", _measuring(goal), "true"), note)


def _measuring(goal: Term) -> Term:
    return runtime("furthest", "measured", *args_of(goal)) if key_of(goal) == ("length", 2) else goal


def _is_table(item: Item) -> bool:
    return isinstance(item, Directive) and key_of(item.goal) == ("table", 1)


class _Reader:
    """Reads the answer of `pydcg_furthest:furthest/6`."""

    def __init__(self, task: Task, places: list[_Place], separator: str) -> None:
        self._task = task
        self._separator = separator
        self._places = places

    def stop(
        self, first: Term, second: Term | None = None, token: Term = NIL, origin: Term = NIL
    ) -> Progress:
        characters = isinstance(self._task.words, str)
        stop = self._stage(first, characters)
        if second is None or not stop.finished:
            return stop
        inner = self._stage(second, False)
        if isinstance(origin, int):
            words = self._task.words
            while characters and origin < len(words) - 1 and str(words[origin]).isspace():
                origin += 1  # a lexer's rule may begin with the white space before its token
            return inner._replace(reached=origin, lexeme=self._spelt(_items(token)[0]))
        if not token and stop.reached == len(self._task.tokens):
            return inner._replace(reached=stop.reached, lexeme="")
        where = (
            f"at token {inner.reached + 1}, {self._spelt(_items(token)[0])}"
            if token
            else "for want of more tokens"
        )
        goals = [each._replace(message=f"{each.message} {where}") for each in stop.goals[:1]]
        return stop._replace(goals=(*goals, *stop.goals[1:]))

    def _stage(self, stop: Term, characters: bool) -> Progress:
        outcome, reached, expectations, goals = args_of(stop)
        assert isinstance(reached, int)
        expected: dict[str, list[str]] = {}
        classes = []
        for each in _items(expectations):
            match each:
                case Compound("class", (str(name),)) if name:
                    classes.append(self._name(name))
                case Compound("words", (str(name), list(words))):
                    expected.setdefault(self._name(name), []).append(self._literal(words, characters))
        goes_on = bool(expected or classes)
        may_end = "end" in _items(expectations)
        progress = Progress(
            reached, expected, may_end, outcome == "parsed", outcome != "unfinished", tuple(classes)
        )
        return progress._replace(goals=tuple(self._causes(_items(goals)[::-1], reached, characters, goes_on)))

    def _causes(self, goals: list[Term], reached: int, characters: bool, goes_on: bool) -> Iterator[Cause]:
        for number, text, beyond in map(args_of, goals):
            place, tests_token = self._places[cast(int, number)]
            # A test of one character is told as what was expected. A word that another rule took is no fault.
            if not beyond if characters else beyond or not (tests_token and goes_on):
                span = (reached, reached + cast(int, beyond))
                yield cause_at("goal", f"the goal {text} fails", span, place)

    def _literal(self, words: list[Term], characters: bool) -> str:
        if characters:
            return "".join(spelling(word, "codes") for word in words)
        return self._spelt(words[0])

    def _spelt(self, token: Term) -> str:
        return token if isinstance(token, str) else writeq(token, self._task.program.syntax)

    def _name(self, predicate: str) -> str:
        """The nonterminal that a predicate was compiled from."""
        name = predicate.partition(self._separator)[0]
        return self._task.program.renamed.get(name, name)


def _items(term: Term) -> list[Term]:
    return cast(list[Term], term)
