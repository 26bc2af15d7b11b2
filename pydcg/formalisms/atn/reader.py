"""Reads `.atn` files: augmented transition networks, described in docs/atn.md."""

from collections import Counter
from dataclasses import replace
from typing import TypeGuard, cast

from pydcg.formalisms.atn.model import LOOP_ADVICE, Arc, Hide, Hold, Kind, Network, Step
from pydcg.formalisms.register_reader import RegisterReader, read_description
from pydcg.formalisms.registers import Assignment, Description, InputItem, Meet
from pydcg.formalisms.statements import FormalismFile, Statement, listed, read_lexicon, shown, suggestion
from pydcg.grammar.graph import closure, components
from pydcg.grammar.program import Program, Reading
from pydcg.source import Source
from pydcg.terms.model import NIL, Compound, Term, args_of, key_of

FORMS = {
    ("arc", 3): "arc(From, Label, To)",
    ("arc", 2): "arc(From, pop)",
    ("start", 1): ":- start(Network)",
    ("disable", 1): ":- disable(hide)",
}
LABELS = "The labels are cat(Category), wrd(Word), push(Network), vir(Category), jump and pop."


def read(*sources: Source, reading: Reading | None = None) -> Program:
    file = FormalismFile(sources, FORMS, reading)
    lexicon = read_lexicon(file, read_description)
    reader = _ArcReader(file)
    states: dict[str, list[Arc]] = {}
    for arc in file.each(reader.arc, ("arc", 3), ("arc", 2)):
        states.setdefault(arc.source, []).append(arc)
    starts = file.each(reader.start, ("start", 1))
    network = Network(states, starts[-1] if starts else next(iter(states), ""), lexicon)
    reader.check_names(network)
    for arc in _endless_arcs(network):
        what = "is a left-recursive push" if arc.kind == "push" else "is on a loop that reads nothing"
        file.fault(arc.position, f"arc {arc.name} {what}", LOOP_ADVICE)
    return file.program(network)


class _ArcReader:
    def __init__(self, file: FormalismFile) -> None:
        self._file = file
        self._registers = RegisterReader(file, _item)
        self._hides = not file.each(_disabled, ("disable", 1))
        self._leaving: Counter[str] = Counter()
        self._mentioned: list[tuple[Statement, str]] = []

    def start(self, statement: Statement) -> str:
        return self._state(statement, args_of(statement.head)[0])

    def arc(self, statement: Statement) -> Arc:
        origin, label, *target = args_of(statement.head)
        source = statement.name(origin, "a state")
        self._leaving[source] += 1
        kind = _kind(statement, label, has_target=bool(target))
        steps = self._steps(statement, statement.steps)
        arc = Arc(
            source,
            self._leaving[source],
            kind,
            self._state(statement, target[0]) if target else "",
            " ".join([kind.upper(), *map(shown, args_of(label)[:1])]),
            statement.position,
            Description(kind, {}),
            steps=steps,
            role=next((step.name for step in steps if _takes_item(step)), None),
        )
        return self._with_argument(statement, arc, *args_of(label)) if args_of(label) else arc

    def _with_argument(self, statement: Statement, arc: Arc, argument: Term, entry: Term = NIL) -> Arc:
        if arc.kind == "wrd":
            return replace(arc, words=tuple(map(statement.word, listed(argument))))
        if arc.kind != "push":
            return replace(arc, wanted=self._registers.pattern(statement, argument))
        wanted = read_description(statement, argument)
        self._state(statement, wanted.label)
        return replace(arc, wanted=wanted, entry=self._steps(statement, listed(entry)))

    def _state(self, statement: Statement, term: Term) -> str:
        name = statement.name(term, "a state")
        self._mentioned.append((statement, name))
        return name

    def _steps(self, statement: Statement, terms: list[Term]) -> tuple[Step, ...]:
        steps = []
        for term in terms:
            with self._file.noting_faults():
                steps.append(self._step(statement, term))
        return tuple(step for step in steps if self._hides or not isinstance(step, Hide))

    def _step(self, statement: Statement, term: Term) -> Step:
        match term:
            case "hide" | "unhide":
                return Hide(term == "hide")
            case Compound("hold", (held,)):
                return Hold(self._registers.expression(statement, held))
            case Compound(":=", (target, value)):
                return self._registers.assignment(statement, target, value)
        return self._registers.expression(statement, term)

    def check_names(self, network: Network) -> None:
        self._registers.check_names(network.lexicon, set(network.networks))
        for statement, state in self._mentioned:
            if state not in self._leaving:
                hint = suggestion(state, self._leaving) or f"To end a network there, add arc({state}, pop)."
                self._file.missing(
                    state, statement.read.position_of(state), f"no arc leaves the state {state}", hint
                )
        if not self._leaving and self._file.sound:
            self._file.fault(None, "the grammar has no arcs", f"Write {FORMS['arc', 3]}.")


def _item(statement: Statement, term: Term) -> int | None:
    if term == "*":  # the traditional name, but Prolog would read `*.` as one token
        raise statement.error(term, "what an arc takes is called `it` here, not *")
    return 1 if term == "it" else None


def _disabled(statement: Statement) -> bool:
    if args_of(statement.head) != ("hide",):
        raise statement.error(statement.head, "only hide can be disabled")
    return True


def _kind(statement: Statement, label: Term, has_target: bool) -> Kind:
    name, _ = key = key_of(label)
    if key not in {("cat", 1), ("wrd", 1), ("push", 1), ("push", 2), ("vir", 1), ("jump", 0), ("pop", 0)}:
        raise statement.error(label, f"{shown(label)} is not the label of an arc", LABELS)
    if has_target == (name == "pop"):
        problem = "leads to no state" if has_target else "needs a state to lead to"
        raise statement.error(
            label, f"a {name} arc {problem}", f"Write {FORMS['arc', 2 if has_target else 3]}."
        )
    return cast(Kind, name)


def _takes_item(step: Step) -> TypeGuard[Assignment]:
    return isinstance(step, Assignment) and step.item is None and step.expression == InputItem(1)


def _endless_arcs(network: Network) -> list[Arc]:
    """One arc from each cycle that can be followed for ever, with no word read and no test to stop it."""
    empty = _empty_networks(network)
    moves = {
        state: [(arc, to) for arc in arcs for to in _free_moves(arc, empty)]
        for state, arcs in network.states.items()
    }
    found = []
    for component in map(set, components({state: [to for _, to in each] for state, each in moves.items()})):
        arcs = [arc for state in component for arc, to in moves.get(state, ()) if to in component]
        if arcs:
            found.append(min(arcs, key=lambda arc: (arc.kind != "push", arc.position.offset)))
    return found


def _free_moves(arc: Arc, empty: set[str]) -> list[str]:
    """The states that the arc is sure to enter at the same word."""
    if arc.kind == "push" and _untested(arc.entry):
        returns = arc.wanted.label in empty and not arc.wanted.features and _untested(arc.steps)
        return [arc.wanted.label, arc.target] if returns else [arc.wanted.label]
    return [arc.target] if arc.kind == "jump" and _untested(arc.steps) else []


def _empty_networks(network: Network) -> set[str]:
    """The networks that can pop after nothing but jumps."""

    def jumps(state: str) -> list[str]:
        return [
            arc.target for arc in network.states.get(state, ()) if arc.kind == "jump" and _untested(arc.steps)
        ]

    final = {arc.source for arc in network.arcs() if arc.kind == "pop" and _untested(arc.steps)}
    return {name for name in network.networks if final.intersection(closure([name], jumps))}


def _untested(steps: tuple[Step, ...]) -> bool:
    return all(
        isinstance(step, Hide) or (isinstance(step, Assignment) and not isinstance(step.expression, Meet))
        for step in steps
    )
