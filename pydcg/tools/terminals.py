"""Finds the terminals that no token of a text can match."""

from collections.abc import Iterator

from pydcg.errors import Diagnostic
from pydcg.grammar.analysis import reachable
from pydcg.grammar.backbone import word_key
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Rule, Terminal, elements
from pydcg.terms.model import Compound, Term, Var, is_ground
from pydcg.terms.writer import writeq
from pydcg.tokens.tokenize import token_mode


def unmatchable_terminals(program: Program, start: Start) -> Iterator[Diagnostic]:
    """A warning for each. What a rule pushes back or extraposes is a token too."""
    keys = reachable(program, start.body)
    rules = [rule for key in keys for rule in program.rules.get(key, ())]
    made = [each for rule in rules for each in _made_tokens(rule)]
    mode = token_mode(program, start)
    plain_clauses = any((name, arity + 2) in program.clauses for name, arity in keys)
    if mode != "words" and (plain_clauses or not all(map(is_ground, made))):
        return  # a lexer may put any token in place of the characters
    excused = set(map(word_key, made))
    for rule in rules:
        for word in (part.term for part in elements(rule.body) if isinstance(part, Terminal)):
            if (reason := _reason(word, mode)) and word_key(word) not in excused:
                message = f"no token can match the terminal {writeq(word)}"
                yield Diagnostic(rule.position, message, reason, "warning")


def _made_tokens(rule: Rule) -> Iterator[Term]:
    """A variable stands for whatever a pushed-back body may be."""
    yield from (part.term if isinstance(part, Terminal) else Var() for part in rule.pushback)
    yield from (each.symbol.term for each in rule.extraposed if isinstance(each.symbol, Terminal))


def _reason(word: Term, mode: str) -> str | None:
    if isinstance(word, Compound | Var):
        return None  # for tokens that are given as a list
    text = str(word)
    if mode == "codes" and type(word) is not int:
        return f'The start reads character codes. Write it as a literal: "{text}".'
    if mode == "chars" and not (type(word) is str and len(text) == 1):
        return f'The start reads single characters. Write it as a literal: "{text}".'
    if mode == "words" and not text:
        return "No token is empty. For a rule that reads nothing, leave the terminal out."
    if mode == "words" and text != " ".join(text.split()):
        return "White space separates tokens: a word may hold only single spaces, between its parts."
    return None
