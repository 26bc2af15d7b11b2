"""The start of a parse: the one that the user names, the one declared, or the first rule's head."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.grammar.changes import changes
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import declarations
from pydcg.grammar.rewriting import rewrite_body
from pydcg.grammar.rules import Body, Call, Choice, Conditional, Element, Goal, NonTerminal, Not
from pydcg.source import Position, Source
from pydcg.terms.inputs import Inputs, bind_inputs, unanswered
from pydcg.terms.model import Compound, Key, Term, Var, compound, key_of
from pydcg.terms.reader import read_term
from pydcg.terms.unify import Resolver

STARTS_KEPT = 16
"""Each start keeps the tables made for it, so only the latest are remembered."""


def read_start(program: Program, text: str | None, inputs: Inputs = ()) -> Start:
    if text is not None and not isinstance(text, str):
        raise UsageError(f"a start is a str such as 'np(N)', not {type(text).__name__}")
    return derived(program, _cached_reader)(text, inputs)


def _cached_reader(program: Program) -> Callable[[str | None, Inputs], Start]:
    return lru_cache(STARTS_KEPT)(partial(_read_start, program))


def _read_start(program: Program, text: str | None, inputs: Inputs) -> Start:
    if text is None:
        if inputs and program.codec:  # its features are encoded already, and a value could not be
            raise UsageError("in a grammar with features, inputs= needs start= too")
        return _given(_default(program), inputs)
    try:
        start = _given(_read(program, text.strip()), inputs)
    except GrammarError as error:
        raise UsageError(str(error)) from None
    return start if program.formalism else Start(_resolved(program, start.body), start.variables)


def _given(start: Start, inputs: Inputs) -> Start:
    if not inputs:
        return start
    values = bind_inputs(inputs, start.variables, "the start")
    resolved = Resolver(values)
    body = rewrite_body(start.body, lambda term, _: resolved(term))
    reported = unanswered(start.variables, values)
    equations = [Goal(Compound("=", (each, values[each]))) for each in reported.values() if each in values]
    return Start((*equations, *body), reported)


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
    # As it is spelt, even where Prolog wants quotes.
    if not program.scope and any(name == text for name, _ in program.rules):
        return Start((NonTerminal(text),))
    read = read_term(Source("--start", text), program.syntax)
    if program.formalism:
        return Start((NonTerminal(read.term.name if isinstance(read.term, Var) else read.term),))
    if isinstance(read.term, Var):
        raise UsageError(_undefined(program, (text, 0)))
    named = {name: variable for name, variable in read.variables.items() if not name.startswith("_")}
    body = read_body(read, program.syntax)
    return Start(program.scope.body(body) if program.scope else body, named)


def _resolved(program: Program, body: Body) -> Body:
    return tuple(_resolved_element(program, element) for element in body)


def _resolved_element(program: Program, element: Element) -> Element:
    inside = partial(_resolved, program)
    match element:
        case NonTerminal(term):
            return _nonterminal(program, element, program.codec.encode(term) if program.codec else term)
        case Choice(branches):
            return Choice(tuple(map(inside, branches)))
        case Not(body):
            return replace(element, body=inside(body))
        case Conditional(condition, then, otherwise):
            otherwise = None if otherwise is None else inside(otherwise)
            return replace(element, condition=inside(condition), then=inside(then), otherwise=otherwise)
    return element


def _nonterminal(program: Program, element: NonTerminal, term: Term) -> Element:
    predicates = [*program.clauses, *sorted(program.imported), *declarations(program)]
    if (category := _among(term, [*program.rules, *_as_nonterminals(predicates)])) is not None:
        return replace(element, term=category)
    from pydcg.notations.dcg.usage import asserted

    added = changes(program).predicates | asserted(program)
    if (category := _among(term, _as_nonterminals(sorted(added)))) is not None:
        return Call(category, element.position)  # only Prolog knows of it
    if program.opaque:
        return replace(element, term=term)
    raise UsageError(_undefined(program, key_of(term)))


def _among(term: Term, defined: list[Key]) -> Term | None:
    """The term if it is defined. A bare name stands for the first nonterminal of that name."""
    if key_of(term) in defined:
        return term
    return next((_general(key) for key in defined if key[0] == term), None)


def _as_nonterminals(predicates: list[Key]) -> list[Key]:
    return [(name, arity - 2) for name, arity in predicates if arity >= 2]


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
