"""Whether a start reads characters rather than words."""

import re
from collections.abc import Iterable

from pydcg.grammar.analysis import called, elements_reached, passed_bodies
from pydcg.grammar.library import ANY_TOKENS
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Call, Element, NonTerminal, Rule, Terminal
from pydcg.terms.model import Compound, String, Term, Var, args_of, key_of, subterms
from pydcg.tokens.lexicon import terminals_of
from pydcg.tokens.plain_clauses import as_rules
from pydcg.tokens.word_flow import word_flow

CODE_TESTS = frozenset([("code_type", 0), ("atom_codes", 1), ("number_codes", 1), ("string_codes", 1)])
"""Library predicates, each with the argument in which it takes character codes."""
CHAR_TEST = ("char_type", 0)
ORDERINGS = frozenset(["<", ">", "=<", ">=", "=:=", "=\\=", "between"])
QUOTED = re.compile(r"""\b0'(.)|`(.*?)`|"(.*?)"|%.*""")


def character_mode(start: Start, program: Program) -> str | None:
    """The kind of character, "codes" or "chars", or None for words."""
    view = as_rules(program, called(start.body))
    reached = elements_reached(view, start.body)
    has_words = any(type(element) is Terminal and _is_word(element.term) for element in reached)
    for element in reached:
        if has_words and isinstance(element, NonTerminal) and key_of(element.term) in ANY_TOKENS:
            continue
        if isinstance(element, Terminal) and element.literal:
            return "codes" if type(element.term) is int else "chars"
        if program.character_readers and (mode := _imported_mode(program, element)):
            return mode
    plain = (rule for rule in view.items[len(program.items) :] if isinstance(rule, Rule))
    in_clauses = [part.term for rule in plain for part in rule.body if isinstance(part, Terminal)]
    return None if has_words else _inferred(program, reached, in_clauses)


def _imported_mode(program: Program, element: Element) -> str | None:
    keys = [key_of(element.term)] if isinstance(element, NonTerminal) else []
    return next(
        filter(None, map(program.character_readers.get, (*keys, *passed_bodies(program).named(element)))),
        None,
    )


def _inferred(program: Program, reached: list[Element], in_clauses: list[Term]) -> str | None:
    """With no literal in a body, go by how the tokens are used, provided that none is plainly a word."""
    tokens = terminals_of(program, reached)
    variables = [token for token in tokens if isinstance(token, Var)]
    flow, names = word_flow(program), {name for name, _ in program.rules}
    # These reach the tokens through arguments, where the reader has already made lists of literals.
    passed = [each for each in flow.words(variables) if each not in names]
    passed += in_clauses + terminals_of(program, (each for each in reached if not isinstance(each, Terminal)))
    constants = [token for token in (*tokens, *passed) if not isinstance(token, Var)]
    if any(map(_is_word, constants)):
        return None
    if "dcgs" in program.libraries and all(type(each) is str for each in constants):
        return "chars"  # in Scryer Prolog's style, text is characters
    if _runs_a_string(program, reached):
        return "codes"
    tests = flow.tests(variables)
    tested = {(key_of(goal)[0], place) for goal, place in tests} & {*CODE_TESTS, CHAR_TEST}
    flag = program.syntax.double_quotes
    if constants and all(type(each) is str for each in constants):
        spaced = any(str(each).isspace() for each in constants)
        return "chars" if tested or spaced or (flag == "chars" and _quoted(program, passed)) else None
    if not all(type(each) is int and each >= ord("\t") for each in constants):
        return None
    if tested:
        by_default = "chars" if tested == {CHAR_TEST} else "codes"
        return "codes" if constants else flag if flag in ("chars", "codes") else by_default
    bounds = (arg for goal, _ in tests if key_of(goal)[0] in ORDERINGS for arg in args_of(goal))
    return "codes" if _quoted(program, [*passed, *bounds]) else None


def _is_word(token: Term) -> bool:
    return isinstance(token, Compound) or (isinstance(token, str) and len(token) > 1)


def _runs_a_string(program: Program, reached: list[Element]) -> bool:
    """As a body, a string stands for its codes."""
    bodies = [body for element in reached for body in passed_bodies(program).bodies(element)]
    variables = [each.term for each in reached if isinstance(each, Call) and isinstance(each.term, Var)]
    return any(isinstance(each, String) for each in (*subterms(bodies), *word_flow(program).words(variables)))


def _quoted(program: Program, terms: Iterable[Term]) -> bool:
    """Whether the file writes any of these characters in a literal, or as `0'c`."""
    groups = 3 if program.syntax.double_quotes in ("chars", "codes") else 2
    sources = {program.source, *(item.position.source for item in program.items if item.position)}
    text = "".join(part for each in sources for match in QUOTED.findall(each.text) for part in match[:groups])
    characters = {*text, *map(ord, text)}
    return any(type(term) in (int, str) and term in characters for term in terms)
