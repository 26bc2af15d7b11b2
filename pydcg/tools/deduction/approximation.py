"""Over-approximation: a pure grammar that allows all that a procedural one does, and maybe more.

Cuts, negations and procedural goals are left out. A nonterminal that has no rules to read stands for any
text, unless it is one of library(dcg/basics) whose characters are known. No Prolog is run.
"""

import string
from collections.abc import Iterator
from dataclasses import replace

from pydcg.errors import Diagnostic, UnsupportedGrammarError
from pydcg.grammar.analysis import branches
from pydcg.grammar.flatten import as_pure
from pydcg.grammar.library import BASICS
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import declarations, impurity
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Element,
    Goal,
    NonTerminal,
    Rule,
    Terminal,
)
from pydcg.terms.model import Compound, Term, Var, key_of, make_list, operands
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tokens.tokenize import token_mode

ANY_TEXT = NonTerminal("$any")
ANY_TOKEN = "$token"
# What stands for the tokens that only a goal could name.
SAMPLE_WORDS: tuple[Term, ...] = (0, 1, 2, "word")
SAMPLE_CHARACTERS = string.ascii_lowercase + string.digits + string.ascii_uppercase + " " + string.punctuation

WIDEST_RANGE = 128
TYPES = {"digit": string.digits, "space": string.whitespace, "white": " \t"}


def over_approximation(program: Program, start: Start) -> PureGrammar | None:
    """The grammar itself if it is pure, or None if not even its rules can be known without running it."""
    grammar = as_pure(program, start)
    return grammar if isinstance(grammar, PureGrammar) else derived(start, _approximate, program)


def required_approximation(program: Program, start: Start) -> PureGrammar:
    """The same, or an error that says why there is none."""
    if program.formalism:
        message = (
            f"{program.source.path} is for the {program.formalism.parser} parser, which only reads sentences"
        )
        raise UnsupportedGrammarError(Diagnostic(None, message))
    if grammar := over_approximation(program, start):
        return grammar
    fault = impurity(program, start)
    assert fault
    message = f"{fault.message}, so only Prolog can tell what the sentences are"
    hint = "Try pydcg query with --goal 'length(Words, _), phrase(START, Words)'."
    raise UnsupportedGrammarError(Diagnostic(fault.position, message, hint))


def is_approximate(grammar: PureGrammar, program: Program) -> bool:
    return grammar.program is not program


def _approximate(start: Start, program: Program) -> PureGrammar | None:
    # Rules that are added as the file loads are out of sight, unless they are declared dynamic.
    if program.opaque and not any(kind == "dynamic" for kind, _ in declarations(program).values()):
        return None
    approximator = _Approximator(program, token_mode(program, start))
    rules = [replace(r, body=approximator.body(r.body)) for group in program.rules.values() for r in group]
    start = Start(approximator.body(start.body), start.variables)
    clauses = [item for item in program.items if isinstance(item, Clause) and not approximator.is_rule(item)]
    approximation = replace(
        program, items=[*rules, *approximator.helpers(), *clauses], opaque=False, libraries=frozenset()
    )
    grammar = as_pure(approximation, start)
    return grammar if isinstance(grammar, PureGrammar) else None


class _Approximator:
    def __init__(self, program: Program, mode: str) -> None:
        self._program = program
        self._mode = mode
        self._library: dict[str, Body] = {}

    def is_rule(self, clause: Clause) -> bool:
        name, arity = key_of(clause.head)
        return (name, arity - 2) in self._program.rules

    def body(self, body: Body) -> Body:
        return tuple(part for element in body for part in self._element(element))

    def _element(self, element: Element) -> Iterator[Element]:
        if isinstance(element, Terminal):
            yield element
        elif isinstance(element, NonTerminal):
            yield self._nonterminal(element)
        elif isinstance(element, Call):
            yield ANY_TEXT
        elif isinstance(element, Choice | Conditional):
            yield Choice(tuple(map(self.body, branches(element))))
        elif isinstance(element, Goal):
            goals = (replace(element, term=goal) for goal in self._plain(operands(element.term, ",")))
            yield from (goal for goal in goals if not impurity(self._program, Start((goal,))))

    def _nonterminal(self, call: NonTerminal) -> NonTerminal:
        program = self._program
        name, arity = key = key_of(call.term)
        predicate = name, arity + 2
        declared = declarations(program).get(predicate, ("table",))[0]
        if predicate in program.clauses or declared != "table":
            return ANY_TEXT
        if key in program.rules or not (predicate in program.imported or program.opaque):
            return call
        entry = BASICS.get(key) if "dcg/basics" in program.libraries else None
        if not entry or not entry.characters or self._mode == "words":
            return ANY_TEXT
        first, later = entry.characters
        whole, rest = NonTerminal(f"${name}"), NonTerminal(f"${name} goes on")
        for helper, characters, may_end in ((whole, first, entry.nullable), (rest, later, True)):
            ways = [(self._character(each), rest) for each in characters]
            self._library[str(helper.term)] = (Choice((*ways, *[()] * may_end)),)
        return whole

    def _character(self, character: str) -> Terminal:
        return Terminal(ord(character) if self._mode == "codes" else character)

    def _plain(self, goals: list[Term]) -> Iterator[Term]:
        """The goals, with pure ones in place of the usual tests on a word or character."""
        lowest: dict[Var, int] = {}
        for goal in goals:
            match goal:
                case Compound("memberchk" | "==" as name, (_, _) as args):
                    yield Compound("=" if name == "==" else "member", args)
                case Compound(">=", (Var() as code, int(low))) | Compound("=<", (int(low), Var() as code)):
                    lowest[code] = low
                case Compound("=<", (Var() as code, int(high))) if code in lowest and self._mode == "codes":
                    yield _between(lowest[code], high, code)
                case Compound("between", (int(low), int(high), Var() as code)):
                    yield _between(low, high, code)
                case Compound("code_type" | "char_type", (code, kind)) if self._mode != "words":
                    members = [self._character(each).term for each in TYPES.get(key_of(kind)[0], "")]
                    yield Compound("member", (code, make_list(members))) if members else goal
                case _:
                    yield goal

    def helpers(self) -> Iterator[Rule]:
        yield from (Rule(name, body) for name, body in self._library.items())
        yield Rule(ANY_TEXT.term, (Choice(((), (ANY_TEXT, Terminal(Var())))),))
        # Nothing calls these: they put samples in the lexicon, for the terminals that take any token.
        if self._mode != "words":
            yield from (Rule(ANY_TOKEN, (self._character(each),)) for each in SAMPLE_CHARACTERS)
        else:
            lexicon = lexicon_of(self._program)
            words = (*lexicon.words.values(), *(() if lexicon.closed else SAMPLE_WORDS))
            yield from (Rule(ANY_TOKEN, (Terminal(word),)) for word in words)


def _between(low: int, high: int, number: Var) -> Term:
    return (
        Compound("member", (number, make_list(range(low, high + 1)))) if high - low < WIDEST_RANGE else "true"
    )
