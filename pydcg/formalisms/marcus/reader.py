"""Reads `.marcus` files: packets of rules for the Marcus parser, described in docs/marcus.md."""

from pydcg.formalisms.marcus.model import (
    WINDOW,
    Action,
    Activate,
    Attach,
    CellPattern,
    Create,
    Drop,
    InsertTrace,
    InsertWord,
    PacketGrammar,
    PacketRule,
    Switch,
)
from pydcg.formalisms.register_reader import RegisterReader, read_description
from pydcg.formalisms.registers import Assignment, Description, Expression, WordEntries
from pydcg.formalisms.statements import FormalismFile, Statement, listed, read_lexicon, shown, suggestion
from pydcg.grammar.program import Program, Reading
from pydcg.source import Source
from pydcg.terms.model import Compound, Term, args_of, key_of, operands

FORMS = {
    ("start", 2): ":- start(Category, Packets)",
    ("packet", 1): ":- packet(Name)",
    ("rule", 3): "rule(Name, Priority, Pattern)",
    ("attention", 3): "attention(Name, Priority, Pattern)",
}
ACTIONS = {
    "create": "create(Category) or create(Category, [Register := Value, ...])",
    "attach": "attach(Role)",
    "drop": "drop",
    "switch": "switch",
    "insert": "insert(Cell, word(Word)), insert(Cell, trace(Register)) or insert(Cell, empty(Category))",
    "activate": "activate(Packets)",
    "deactivate": "deactivate(Packets)",
    ":=": "Register := Value",
}
TOO_FAR = f"A rule may see {WINDOW} cells. Let an attention shift turn a phrase into one cell."


def read(*sources: Source, reading: Reading | None = None) -> Program:
    file = FormalismFile(sources, FORMS, reading)
    reader = _PacketReader(file, read_lexicon(file, read_description))
    starts = dict(file.each(reader.start, ("start", 2)))
    rules = list(filter(None, file.each(reader.rule, ("packet", 1), ("rule", 3), ("attention", 3))))
    reader.check_names()
    if not starts and not any(statement.key == ("start", 2) for statement in file.statements):
        file.fault(None, "the grammar does not say where to start", f"Write {FORMS['start', 2]}.")
    return file.program(PacketGrammar(sorted(rules, key=lambda rule: rule.priority), starts, reader.lexicon))


class _PacketReader:
    def __init__(self, file: FormalismFile, lexicon: WordEntries) -> None:
        self.lexicon = lexicon
        self._file = file
        self._registers = RegisterReader(file, self._cell)
        self._packets: list[str] = []
        self._mentioned: list[tuple[Statement, str]] = []
        self._phrases: set[str] = set()
        self._seen: list[int] = []  # the cells that the step being read names
        self._moved = 0  # how many cells the rule's actions so far have taken out of the buffer

    def start(self, statement: Statement) -> tuple[str, tuple[str, ...]]:
        category, packets = args_of(statement.head)
        return self._phrase(statement, category), self._packet_names(statement, packets)

    def rule(self, statement: Statement) -> PacketRule | None:
        """The rule, or None for the directive that opens a packet."""
        name, *rest = args_of(statement.head)
        if not rest:
            self._packets.append(statement.name(name, "a packet"))
            return None
        priority, cells = rest
        self._moved = 0
        terms = statement.steps
        first_action = next((index for index, term in enumerate(terms) if _is_action(term)), len(terms))
        tests = self._tests(statement, terms[:first_action], len(_cells(statement, cells)))
        actions = self._actions(statement, terms[first_action:])
        pattern = self._pattern(statement, cells)
        self._check_structure(statement, terms[first_action:])
        if type(priority) is not int:
            raise statement.error(priority, f"a priority must be a whole number, not {shown(priority)}")
        return PacketRule(
            statement.name(name, "a rule's name"),
            self._packets[-1],
            priority,
            pattern,
            tuple(test for test, sees_buffer in tests if not sees_buffer),
            tuple(test for test, sees_buffer in tests if sees_buffer),
            actions,
            statement.key[0] == "attention",
            statement.position,
        )

    def _check_structure(self, statement: Statement, actions: list[Term]) -> None:
        if not self._packets:
            raise statement.error(
                statement.head, "this rule is in no packet", f"Put {FORMS['packet', 1]}. before it."
            )
        if not actions:
            raise statement.error(
                statement.head, "this rule has no action", f"The actions are {', '.join(ACTIONS)}."
            )
        if statement.key[0] == "attention" and key_of(actions[0])[0] != "create":
            raise statement.error(
                actions[0], "the first action of an attention shift must be to create a node"
            )

    def _pattern(self, statement: Statement, term: Term) -> tuple[CellPattern, ...]:
        cells = _cells(statement, term)
        if len(cells) > WINDOW:
            raise statement.error(term, f"this pattern looks too far: it has {len(cells)} cells", TOO_FAR)
        return tuple(self._cell_pattern(statement, cell) for cell in cells)

    def _cell_pattern(self, statement: Statement, term: Term) -> CellPattern:
        wanted: list[Description | None] = []
        excluded: list[Description | None] = []
        for part in operands(term, ","):
            match part:
                case Compound("\\+", (negated,)):
                    excluded += self._options(statement, negated)
                case _ if wanted:
                    raise statement.error(
                        part, "a cell has one description", "Write (A ; B) for either of two."
                    )
                case _:
                    wanted = self._options(statement, part)
        return CellPattern(tuple(wanted or (Description("any", {}), None)), tuple(excluded))

    def _options(self, statement: Statement, term: Term) -> list[Description | None]:
        options = operands(term, ";")
        return [None if each == "end" else self._registers.pattern(statement, each) for each in options]

    def _tests(self, statement: Statement, terms: list[Term], cells: int) -> list[tuple[Expression, bool]]:
        """Each test, and whether it looks at the buffer."""
        tests = []
        for term in terms:
            self._seen = []
            with self._file.noting_faults():
                tests.append((self._registers.expression(statement, term), bool(self._seen)))
                if max(self._seen, default=0) > cells:
                    message = f"this test looks at cell {max(self._seen)}, which is not in the rule's pattern"
                    raise statement.error(
                        term, message, "Give the pattern that cell: `any` matches whatever is there."
                    )
        return tests

    def _actions(self, statement: Statement, terms: list[Term]) -> tuple[Action, ...]:
        actions = []
        for term in terms:
            with self._file.noting_faults():
                actions.append(self._buffer_action(statement, term) or self._node_action(statement, term))
        return tuple(actions)

    def _buffer_action(self, statement: Statement, term: Term) -> Action | None:
        match term:
            case "drop":
                self._moved -= 1
                return Drop()
            case "switch":
                self._look(statement, term, 2)
                return Switch()
            case Compound("attach", (role,)):
                self._look(statement, term, 1)
                self._moved += 1
                return Attach(self._registers.declare(statement.name(role, "a role")))
            case Compound("insert", (int(cell), Compound("word" | "trace" | "empty" as kind, (item,)))):
                self._look(statement, term, cell)
                action = self._insertion(statement, cell, kind, item)
                self._moved -= 1
                return action
        return None

    def _insertion(self, statement: Statement, cell: int, kind: str, item: Term) -> Action:
        if kind == "trace":
            return InsertTrace(cell, self._registers.expression(statement, item))
        if kind == "empty":
            description = read_description(statement, item)
            self._phrases.add(description.label)
            for feature in description.features:
                self._registers.declare(feature)
            return InsertTrace(cell, description)
        if statement.word(item) not in self.lexicon:
            raise statement.error(item, f"{shown(item)} is not in the lexicon")
        return InsertWord(cell, item)

    def _node_action(self, statement: Statement, term: Term) -> Action:
        match term:
            case Compound(":=", (target, value)):
                return self._registers.assignment(statement, target, value)
            case Compound("create", (category, *sent)) if len(sent) < 2:
                settings = [self._sent(statement, each) for terms in sent for each in listed(terms)]
                return Create(self._phrase(statement, category), tuple(settings))
            case Compound("activate" | "deactivate" as verb, (packets,)):
                return Activate(self._packet_names(statement, packets), verb == "activate")
        name = key_of(term)[0]
        hint = f"Write {ACTIONS[name]}." if name in ACTIONS else suggestion(name, ACTIONS)
        raise statement.error(
            term, f"{shown(term)} is not an action", hint or "A rule's tests come before its actions."
        )

    def _sent(self, statement: Statement, term: Term) -> Assignment:
        match term:
            case Compound(":=", (str(register), value)):
                return self._registers.assignment(statement, register, value)
        raise statement.error(term, f"{shown(term)} does not set a register", f"Write {ACTIONS['create']}.")

    def _cell(self, statement: Statement, term: Term) -> int | None:
        if type(term) is not int:
            return None
        self._look(statement, term, term)
        self._seen.append(term)
        return term

    def _look(self, statement: Statement, part: Term, cell: int) -> None:
        if cell < 1:
            raise statement.error(part, "cells are numbered from 1")
        if (furthest := max(cell, cell + self._moved)) > WINDOW:
            raise statement.error(part, f"this rule looks too far: it reaches cell {furthest}", TOO_FAR)

    def _phrase(self, statement: Statement, term: Term) -> str:
        self._phrases.add(name := statement.name(term, "a category"))
        return name

    def _packet_names(self, statement: Statement, term: Term) -> tuple[str, ...]:
        names = tuple(statement.name(each, "a packet") for each in listed(term))
        self._mentioned += [(statement, name) for name in names]
        return names

    def check_names(self) -> None:
        self._registers.check_names(self.lexicon, self._phrases)
        for statement, name in self._mentioned:
            if name not in self._packets:
                position = statement.read.position_of(name)
                self._file.missing(
                    name, position, f"there is no packet {name}", suggestion(name, self._packets)
                )


def _is_action(term: Term) -> bool:
    return key_of(term)[0] in ACTIONS


def _cells(statement: Statement, pattern: Term) -> list[Term]:
    return [] if pattern == "true" else listed(pattern)
