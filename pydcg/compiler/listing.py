"""The standard translation, laid out for people to read and for plain SWI-Prolog to load."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from pydcg.compiler.emit import call
from pydcg.compiler.predicates import Compiler
from pydcg.compiler.side_effects import declared_module
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Directive
from pydcg.installation import PROLOG_FOLDER
from pydcg.notations.dcg.writer import follow_directive, readable_names, with_full_stop
from pydcg.terms.model import Compound, Key, Term, Var, is_compound, key_of, operands, subterms
from pydcg.terms.syntax import ARGUMENT_PRIORITY, MAX_PRIORITY, Syntax
from pydcg.terms.writer import Names, write_atom, write_source

INDENT = "    "
RUNTIME_MODULES = ("pydcg_left", "pydcg_calls")
_DECLARATIONS = ("dynamic", "discontiguous", "multifile", "table")
_BRANCHING = {(";", 2), ("->", 2), ("*->", 2)}


def listing(program: Program) -> str:
    compiler = Compiler(program, declared_module(program), tuned=False)
    terms = [term for term, _ in compiler.standard()]
    header = [term for term in terms[:1] if _is_directive(term, "module")]
    terms = [
        call(":-", call("encoding", "utf8")),
        *header,
        *_declarations(compiler, terms),
        *terms[len(header) :],
    ]
    if program.syntax.double_quotes != "string":
        terms.append(call(":-", call("set_prolog_flag", "double_quotes", program.syntax.double_quotes)))
    name = write_atom(Path(program.source.path).name).strip("'")
    parts = [f"% {name}, compiled by pydcg.\n", *_clauses(terms)]
    used = {part for part in subterms(terms) if isinstance(part, str)}
    parts += (_runtime(module) for module in RUNTIME_MODULES if module in used)
    return "".join(parts)


def _is_directive(term: Term, name: str) -> bool:
    return isinstance(term, Compound) and key_of(term) == (":-", 1) and key_of(term.args[0])[0] == name


def _declarations(compiler: Compiler, terms: list[Term]) -> Iterator[Term]:
    """What plain SWI-Prolog would otherwise complain of: undefined and scattered predicates."""
    if not compiler.program.opaque:
        yield from (call(":-", call("dynamic", call("/", *key))) for key in compiler.missing())
    keys = [key for term in terms if (key := _predicate(term))]
    starts = Counter(key for key, previous in zip(keys, [None, *keys], strict=False) if key != previous)
    scattered = (key for key, number in starts.items() if number > 1 and key[0] not in (":", "-->"))
    yield from (call(":-", call("discontiguous", call("/", *key))) for key in scattered)


def _predicate(term: Term) -> Key | None:
    match term:
        case Compound(":-", (_,)):
            return None
        case Compound(":-" | "=>" | "?=>", (head, _)):
            return key_of(head)
    return key_of(term)


def _clauses(terms: list[Term]) -> Iterator[str]:
    syntax = Syntax()
    previous: object = ""
    for term in terms:
        key = _predicate(term)
        yield "\n" * (key != previous) + with_full_stop(_Layout(term, syntax).clause(term)) + "\n"
        if key is None and isinstance(term, Compound):
            follow_directive(Directive(term.args[0]), syntax)
        previous = key


def _runtime(module: str) -> str:
    """A module's text. A file can have only one module header, so this one switches to the module instead."""
    text = (PROLOG_FOLDER / f"{module}.pl").read_text(encoding="utf-8")
    return f"\n:- '$set_source_module'({module}).\n" + text.partition("]).\n")[2]


class _Layout:
    """Writes one clause in the manner of `portray_clause/1`."""

    def __init__(self, clause: Term, syntax: Syntax) -> None:
        self._syntax = syntax
        self._names = _variable_names(clause)

    def clause(self, term: Term) -> str:
        match term:
            case Compound(":-", (Compound(name, (argument,)),)) if name in _DECLARATIONS:
                return f":- {name} " + write_source(argument, self._syntax, names=self._names, priority=1149)
            case Compound(":-", (goal,)):
                return ":- " + write_source(goal, self._syntax, names=self._names, priority=MAX_PRIORITY - 1)
            case Compound(":-", (head, body)):
                return f"{self._term(head)} :-\n{INDENT}{self._body(body, 1)}"
        return write_source(term, self._syntax, names=self._names)

    def _body(self, body: Term, depth: int) -> str:
        return f",\n{INDENT * depth}".join(self._goal(goal, depth) for goal in operands(body, ","))

    def _goal(self, goal: Term, depth: int) -> str:
        if key_of(goal) not in _BRANCHING or depth > 8:
            return self._term(goal)
        lines, mark = [], "("
        while isinstance(goal, Compound) and is_compound(goal, ";", 2):
            lines += self._branch(mark, goal.args[0], depth)
            goal, mark = goal.args[1], ";"
        return f"\n{INDENT * depth}".join([*lines, *self._branch(mark, goal, depth), ")"])

    def _branch(self, mark: str, branch: Term, depth: int) -> list[str]:
        parts = [(mark, branch)]
        if isinstance(branch, Compound) and key_of(branch) in _BRANCHING and branch.name != ";":
            parts = [(mark, branch.args[0]), (branch.name, branch.args[1])]
        return [mark.ljust(len(INDENT)) + self._body(part, depth + 1) for mark, part in parts]

    def _term(self, term: Term) -> str:
        text = write_source(term, self._syntax, names=self._names, priority=ARGUMENT_PRIORITY)
        return f"({text})" if isinstance(term, str) and self._syntax.is_operator(term) else text


def _variable_names(clause: Term) -> Names:
    """Readable names, with `_` for every singleton. The compiler's lists, `$S` and the like, are numbered."""
    occurrences = [part for part in subterms(clause) if isinstance(part, Var)]
    uses = Counter(occurrences)
    names = readable_names([each for each in occurrences if uses[each] > 1 and not each.name.startswith("$")])
    chains: dict[str, list[Var]] = {}
    for variable, number in uses.items():
        if number == 1:
            names[variable] = "_"
        elif variable not in names:
            chains.setdefault(variable.name.removeprefix("$"), []).append(variable)
    for stem, variables in chains.items():
        taken = set(names.values())
        while stem in taken:
            stem += "s"
        numbered = (candidate for number in count() if (candidate := f"{stem}{number}") not in taken)
        # As in S0, S1, S: the head's second is the last of a chain.
        last = variables.pop(1 if len(variables) > 1 else 0)
        names |= {last: stem} | dict(zip(variables, numbered, strict=False))
    return names
