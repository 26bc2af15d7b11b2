"""Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from pydcg.errors import Diagnostic, GrammarError
from pydcg.source import Position
from pydcg.terms.model import Compound, Term, args_of, is_ground, key_of, operands
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import write_canonical

CONDITIONALS = {("if", 1), ("elif", 1), ("else", 0), ("endif", 0)}
_FLAGS = {"dialect": "swi", "bounded": "false"}
_FIXED_FLAGS = ("version", "version_data", "unix", "windows", "apple", "arch", "max_integer", *_FLAGS)
"""They tell of the installation, and no file can change them."""
_COMPARISON_NAMES = r"= \= == \== < > =< >= =:= =\= @< @> @=< @>="
_COMPARISONS = frozenset((name, 2) for name in _COMPARISON_NAMES.split())
_MAX_CONDITION_DEPTH = 20


@dataclass
class _Block:
    position: Position
    reading: bool = False
    taken: bool = False
    """Whether an earlier branch holds, so that no later one can."""
    undecided: bool = False


class Conditions:
    """The `:- if` blocks that are open in one file, decided without running anything of the file's.

    One that only Prolog can decide is left in the program for it.
    """

    def __init__(
        self,
        exists: Callable[[Term, Position], bool | None],
        ask: Callable[[str], Mapping[str, Term] | None],
        syntax: Syntax,
    ) -> None:
        self._exists = exists
        self._ask = ask
        self._syntax = syntax
        self._blocks: list[_Block] = []

    @property
    def skipping(self) -> bool:
        return bool(self._blocks) and not self._blocks[-1].reading

    @property
    def decided_true(self) -> bool:
        """Whether what comes next is certainly part of the program."""
        return not self._blocks or all(block.reading and not block.undecided for block in self._blocks)

    def follow(self, goal: Term, position: Position) -> "Term | None":
        """Act on one of the four directives, and give the directive that Prolog must see in its place."""
        name = key_of(goal)[0]
        if name == "if":
            self._blocks.append(_Block(position, taken=self.skipping))
        if not self._blocks:
            raise GrammarError(Diagnostic(position, f"this :- {name} has no :- if before it"))
        block = self._blocks.pop() if name == "endif" else self._blocks[-1]
        if block.undecided:
            return goal
        is_open = name != "endif" and not block.taken
        holds = is_open and (name == "else" or self._decide(args_of(goal)[0], position))
        if holds is None and _is_about_installation(condition := args_of(goal)[0]):
            answer = self._ask(f"(catch({write_canonical(condition)}, _, fail) -> Holds = 1 ; Holds = 0)")
            holds = answer["Holds"] == 1 if answer else None
        block.reading, block.undecided = holds is not False, holds is None
        block.taken |= block.reading
        return Compound("if", args_of(goal)) if block.undecided else None

    def unclosed(self) -> list[Diagnostic]:
        return [Diagnostic(block.position, "this :- if has no :- endif") for block in self._blocks]

    def _decide(self, goal: Term, position: Position, depth: int = 0) -> bool | None:
        """Whether the condition holds, or None if it cannot be told."""
        match goal:
            case "true" | "false" | "fail":
                return goal == "true"
            case Compound("\\+" | "not", (inner,)) if depth < _MAX_CONDITION_DEPTH:
                holds = self._decide(inner, position, depth + 1)
                return None if holds is None else not holds
            case Compound("," | ";" as name, (_, _)) if depth < _MAX_CONDITION_DEPTH:
                answers = {self._decide(part, position, depth + 1) for part in operands(goal, name)}
                decisive = name == ";"
                return decisive if decisive in answers else None if None in answers else not decisive
            case Compound("current_prolog_flag", (str(flag), str(value))):
                actual = {**_FLAGS, "double_quotes": self._syntax.double_quotes}.get(flag)
                return None if actual is None else actual == value
            case Compound("exists_source", (spec,)) if is_ground(spec):
                return self._exists(spec, position)
        return None


def _is_about_installation(condition: Term) -> bool:
    """As `current_prolog_flag(version, V), V >= 90000` is."""
    pending = [condition]
    while pending:
        match goal := pending.pop():
            case Compound("," | ";" | "->", (_, _) as parts) | Compound("\\+", (_,) as parts):
                pending += parts
            case Compound("current_prolog_flag", (str(flag), _)) if flag in _FIXED_FLAGS:
                pass
            case _ if key_of(goal) not in _COMPARISONS:
                return False
    return True
