"""The start of a parse: the one that the user names, the one declared, or the first rule's head."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import Body, Choice, Conditional, Element, NonTerminal, Not
from pydcg.source import Position, Source
from pydcg.terms.model import Key, Term, Var, compound, key_of
from pydcg.terms.reader import read_term

STARTS_KEPT = 16
"""Each start keeps the tables made for it, so only the latest are remembered."""


def read_start(program: Program, text: str | None) -> Start:
    if text is not None and not isinstance(text, str):
        raise UsageError(f"a start is a str such as 'np(N)', not {type(text).__name__}")
    return derived(program, _cached_reader)(text)


def _cached_reader(program: Program) -> Callable[[str | None], Start]:
    return lru_cache(STARTS_KEPT)(partial(_read_start, program))


def _read_start(program: Program, text: str | None) -> Start:
    if text is None:
        return _default(program)
    try:
        start = _read(program, text.strip())
    except GrammarError as error:
        raise UsageError(str(error)) from None
    return start if program.formalism else Start(_resolved(program, start.body), start.variables)


def _default(program: Program) -> Start:
    if program.formalism:
        return program.start or Start(())
    if program.start:
        return Start(_resolved(program, program.start.body), program.start.variables)
    if not program.rules:
        raise GrammarError(
            Diagnostic(
                Position(program.source, 0),
                "the file has no grammar rules",
                "A rule looks like `s --> np, vp.` To use plain clauses, name one with --start or --goal.",
            )
        )
    return Start((NonTerminal(_general(next(iter(program.rules)))),))


def _read(program: Program, text: str) -> Start:
    from pydcg.notations.dcg.reader import read_body

    if program.source.notation.family == "nltk":
        from pydcg.notations.nltk import reader as nltk

        if start := nltk.read_start(program, text):
            return start
    if any(name == text for name, _ in program.rules):  # as it is spelt, even where Prolog wants quotes
        return Start((NonTerminal(text),))
    read = read_term(Source("--start", text), program.syntax)
    if program.formalism:
        return Start((NonTerminal(read.term.name if isinstance(read.term, Var) else read.term),))
    if isinstance(read.term, Var):
        raise UsageError(_undefined(program, (text, 0)))
    named = {name: variable for name, variable in read.variables.items() if not name.startswith("_")}
    return Start(read_body(read, program.syntax), named)


def _resolved(program: Program, body: Body) -> Body:
    return tuple(_resolved_element(program, element) for element in body)


def _resolved_element(program: Program, element: Element) -> Element:
    inside = partial(_resolved, program)
    match element:
        case NonTerminal(term):
            return replace(element, term=_nonterminal(program, term))
        case Choice(branches):
            return Choice(tuple(map(inside, branches)))
        case Not(body):
            return replace(element, body=inside(body))
        case Conditional(condition, then, otherwise):
            otherwise = None if otherwise is None else inside(otherwise)
            return replace(element, condition=inside(condition), then=inside(then), otherwise=otherwise)
    return element


def _nonterminal(program: Program, term: Term) -> Term:
    if program.codec:
        term = program.codec.encode(term)
    key, defined = key_of(term), _defined(program)
    if key in defined:
        return term
    if isinstance(term, str) and (namesake := next((each for each in defined if each[0] == term), None)):
        return _general(namesake)
    if program.opaque:
        return term
    raise UsageError(_undefined(program, key))


def _defined(program: Program) -> dict[Key, None]:
    """What can be called as a nonterminal, the grammar's own rules first."""
    predicates = [*program.clauses, *sorted(program.imported)]
    return dict.fromkeys([*program.rules, *((name, arity - 2) for name, arity in predicates if arity >= 2)])


def _general(key: Key) -> Term:
    return compound(key[0], [Var() for _ in range(key[1])])


def _undefined(program: Program, key: Key) -> str:
    from pydcg.notations.dcg.warnings import nearest_nonterminal

    name, arity = key
    arities = [str(each[1]) for each in program.rules if each[0] == name]
    if arities:
        return f"the start gives {name} {arity} argument(s), but its rules have {' or '.join(arities)}"
    nearest = nearest_nonterminal(program, name)
    hint = f"; did you mean {nearest}?" if nearest else ""
    return f"{program.source.path} has no nonterminal called {name}{hint}"
