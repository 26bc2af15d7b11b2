"""Likely mistakes in a grammar that loads: undefined nonterminals, and words that needed quotes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from pydcg.errors import Diagnostic, nearest
from pydcg.grammar.program import Program
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import Call, Clause, Goal, NonTerminal, Rule, Terminal, elements
from pydcg.notations.dcg.bodies import capitalised
from pydcg.notations.dcg.imports import find_library, module_exports
from pydcg.notations.dcg.libraries import is_system_predicate
from pydcg.notations.dcg.usage import unsupplied
from pydcg.source import Position
from pydcg.terms.model import Compound, Key, Term, Var, key_of, operands, subterms
from pydcg.terms.writer import write_atom

MAX_SUGGESTIONS = 20
"""Finding the nearest name takes time in a large grammar, so only the first warnings get one."""
_FLAT = frozenset([Terminal, NonTerminal, Goal])
"""The elements that hold no others, and of which nearly all of a large grammar is made."""


def find_warnings(program: Program) -> list[Diagnostic]:
    """The warnings that the rules give rise to, beyond those already in `program.warnings`."""
    return [
        *_undefined(program),
        *_rules_called_as_goals(program),
        *_unquoted_words(program),
        *_unbound_calls(program),
    ]


def nearest_nonterminal(program: Program, name: str) -> str | None:
    return nearest(name, (known for known, _ in (*sorted(program.imported), *program.rules)), likeness=0.6)


def _undefined(program: Program) -> Iterator[Diagnostic]:
    for number, (key, call) in enumerate(unsupplied(program).items()):
        name, arity = key
        if (name, arity + 2) not in program.imported:
            if not program.opaque and not _is_bare_start(program, call):
                yield _explain(program, key, call, number < MAX_SUGGESTIONS)
        elif not arity and name.isalpha() and is_system_predicate((name, 2)):
            message = f"{name}//0 has no rules, so it calls Prolog's own {name}/2"
            yield Diagnostic(call.position, message, "Add a rule if it is meant as a category.", "warning")


def _is_bare_start(program: Program, call: NonTerminal) -> bool:
    """In a start, a bare name stands for the nonterminal of that name whatever its arity."""
    in_start = program.start is not None and call in elements(program.start.body)
    return in_start and any(name == call.term for name, _ in program.rules)


def _explain(program: Program, key: Key, call: NonTerminal, suggest: bool) -> Diagnostic:
    name, arity = key
    atom = write_atom(name)
    # The arity of a category with named features is not one that the user wrote.
    message, hint = f"{atom}{'' if program.codec else f'//{arity}'} is not defined", ""
    if suggest and (arities := sorted(other for known, other in program.rules if known == name)):
        message = f"{atom} is called with {_arguments([arity])}, but its rules have {_arguments(arities)}"
        hint = "Write _ for an argument that does not matter." if arity < arities[0] else ""
    elif clauses := program.clauses.get(key):
        message += f", but {atom}/{arity} is a plain predicate"
        hint = f"To call it as a goal, put it in braces; to define a rule, use --> and not {clauses[0].neck}."
    elif program.extraposition and (name, arity + 4) in program.clauses:
        message += f": clauses for {atom}/{arity + 4} cannot stand in for its rules"
        hint = f"Write them as rules, or as {atom}/{arity + 2} without the lists of fillers."
    elif suggest and (name, arity + 2) in _basics():
        hint = "To use the library's, add :- use_module(library(dcg/basics))."
    elif key in (("seq", 1), ("seqq", 1), ("...", 0)):
        hint = "To use Scryer's and Trealla's, add :- use_module(library(dcgs))."
    elif arity and is_system_predicate(key):
        message += f", but {atom}/{arity} is one of Prolog's predicates"
        hint = "To call it as a goal, put it in braces."
    elif suggest and (meant := nearest_nonterminal(program, name)):
        message += f"; did you mean {write_atom(meant)}?"
    elif not arity:
        hint = f"If it is a word, put it in a list: [{atom}]."
    return Diagnostic(call.position, message, hint, "warning")


def _basics() -> set[Key]:
    path = find_library("dcg/basics")
    exports = module_exports(path) if path else None
    return set(exports.predicates) if exports else set()


def _rules_called_as_goals(program: Program) -> Iterator[Diagnostic]:
    """`s :- np, vp.` and `{ noun(W) }`, where `np` and `noun` are nonterminals."""
    if program.opaque or program.codec:
        return
    for item in program.items:
        if type(item) is Clause and item.body != "true":
            if key := _nonterminal_among(program, item.body):
                hint = f"A grammar rule is written with -->, not {item.neck}. A goal can use phrase/2."
                yield _not_a_goal(key, item.position, hint)
        elif type(item) is Rule:
            for goal in item.body:
                if type(goal) is Goal and (key := _nonterminal_among(program, goal.term)):
                    yield _not_a_goal(key, goal.position, "Take it out of the braces, or use phrase/2.")


def _nonterminal_among(program: Program, goals: Term) -> Key | None:
    """The first goal that has rules as a nonterminal, and no definition as a predicate."""
    for goal in operands(goals, ","):
        if isinstance(goal, str | Compound) and (key := key_of(goal)) in program.rules:
            known = program.clauses, program.imported, declarations(program)
            supplied = program.nonterminals_called(key) or any(key in keys for keys in known)
            if not supplied and not is_system_predicate(key):
                return key
    return None


def _not_a_goal(key: Key, position: Position | None, hint: str) -> Diagnostic:
    message = f"{write_atom(key[0])}//{key[1]} is a nonterminal, but is called here as a goal"
    return Diagnostic(position, message, hint, "warning")


def _arguments(arities: list[int]) -> str:
    noun = "argument" if arities == [1] else "arguments"
    return f"{' or '.join(str(arity or 'no') for arity in arities)} {noun}"


def _unquoted_words(program: Program) -> Iterator[Diagnostic]:
    """`[Paris]` and `[well-known]`, which are a variable and a pair."""
    plain, odd = 0, []
    for rule in [item for item in program.items if type(item) is Rule]:
        for element in rule.body if _FLAT.issuperset(map(type, rule.body)) else elements(rule.body):
            if type(element) is Terminal:
                if isinstance(element.term, Var | Compound):
                    odd.append((rule, element.term))
                else:
                    plain += 1
    pairs_are_tokens = sum(isinstance(term, Compound) for _, term in odd) >= plain
    uses = cache(_variable_uses)
    for rule, term in odd:
        if isinstance(term, Var) and _looks_like_word(term.name) and uses(rule)[term] == 1:
            message = f"{term.name} starts with a capital letter, so it is a variable and matches any word"
            hint = f"Write '{term.name}' for the word itself, or _ for any word."
            yield Diagnostic(_place(rule, term.name), message, hint, "warning")
        elif not pairs_are_tokens and (word := _hyphenated(term)):
            message = f"{word} is read as a term with the operator -, so it matches no word"
            yield Diagnostic(_place(rule, word), message, f"Quote it: '{word}'.", "warning")


def _unbound_calls(program: Program) -> Iterator[Diagnostic]:
    """A variable that is only ever called can have no value, so it must be meant as a name."""
    rules = [rule for group in program.rules.values() for rule in group]
    for rule in (rule for rule in rules if not _FLAT.issuperset(map(type, rule.body))):
        calls = [each for each in elements(rule.body) if type(each) is Call and isinstance(each.term, Var)]
        uses = _variable_uses(rule) if calls else Counter()
        uses.subtract(call.term for call in calls if isinstance(call.term, Var))
        for call in calls:
            if isinstance(call.term, Var) and not uses[call.term] and not call.term.name.startswith("_"):
                yield replace(capitalised(call.term, call.position).diagnostics[0], severity="warning")


def _looks_like_word(name: str) -> bool:
    return name == "I" or (len(name) > 2 and name.isalpha() and name not in ("Word", "Token", "Any"))


def _variable_uses(rule: Rule) -> Counter[Var]:
    parts = elements((*(each.symbol for each in rule.extraposed), *rule.pushback, *rule.body))
    terms = [each.term for each in parts if isinstance(each, Terminal | NonTerminal | Goal | Call)]
    return Counter(part for part in subterms([rule.head, *terms]) if isinstance(part, Var))


def _hyphenated(term: Term) -> str | None:
    parts = operands(term, "-")
    return "-".join(map(str, parts)) if all(isinstance(part, str) for part in parts) else None


def _place(rule: Rule, text: str) -> Position | None:
    """Where the text stands in the rule. Terminals keep no positions of their own, to save memory."""
    if rule.position is None:
        return None
    source, start = rule.position
    end = source.text.find(".\n", start)
    found = source.text.find(text, start, end if end >= 0 else None)
    return Position(source, found) if found >= 0 else rule.position
