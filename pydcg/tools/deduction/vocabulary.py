"""A grammar with its lexicon folded up, and its words in classes that it cannot tell apart."""

import string
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pydcg.grammar.backbone import GOAL, OpenTerminal, backbone_of, word_key
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Clause, Goal, NonTerminal, Terminal
from pydcg.limits import Budget
from pydcg.terms.model import (
    Compound,
    Term,
    Var,
    args_of,
    chain,
    is_compound,
    is_ground,
    key_of,
    subterms,
    variables,
)
from pydcg.terms.unify import Bindings, resolve, unify, variant_key
from pydcg.tokens.lexicon import UNKNOWN_WORD, lexicon_of
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.approximation import Approximation
from pydcg.tools.deduction.open_words import near_numbers

ENTRY = "$entry"
ANY_WORD = "word"
UNLISTED_WORDS: dict[Term, Term] = {"capitalised": "Name", "number": 21}
"""What stands in a terminal that no word of the grammar fits."""
SAMPLE_NUMBERS: tuple[Term, ...] = (0, 1, 2)
SAMPLE_CHARACTERS = string.ascii_lowercase + string.digits + string.ascii_uppercase + " " + string.punctuation
"""What is tried where only a goal could name the tokens."""
MOST_SAMPLES = 12


@dataclass(eq=False)
class Vocabulary:
    """`grammar` has one lexical entry for each category, with a terminal of its own in place of the words.

    `entries` gives those terminals for each word. The words in `made_up` are not the grammar's own.
    """

    grammar: PureGrammar
    entries: dict[Hashable, list[Term]]
    classes: list[list[Term]]
    made_up: list[Term]


def vocabulary_of(grammar: PureGrammar, budget: Budget) -> Vocabulary:
    kept: list[Vocabulary] = derived(grammar, _slot)  # the budget must be no part of the key
    if not kept:
        kept.append(_vocabulary(grammar, budget))
    return kept[0]


def _slot(grammar: PureGrammar) -> list[Vocabulary]:
    return []


def spelling(word: Term, mode: str) -> str:
    """A token as it is typed, in one of the modes of `token_mode`."""
    if mode == "codes" and type(word) is int and 0 <= word < 0x110000:
        return chr(word)
    return str(args_of(word)[1] if is_compound(word, UNKNOWN_WORD, 2) else word)


def _vocabulary(grammar: PureGrammar, budget: Budget) -> Vocabulary:
    grammar = _with_look_ups(grammar)
    productions, words, entries = _merged(grammar, _unfolded(grammar, budget))
    terminals = [symbol.term for each in productions for symbol in each.body if type(symbol) is Terminal]
    patterns = list({variant_key(term): term for term in terminals if not is_ground(term)}.values())
    for_words = list({variant_key(term): term for term in _untyped_terminals(productions)}.values())
    made_up: list[Term] = []
    if patterns:
        for word in _other_words(grammar, budget):
            words.setdefault(word_key(word), word)
        unfilled = (each for each in patterns if not any(_fits(each, word) for word in words.values()))
        made_up = [word for each in unfilled for word in _instances(each)]
        if isinstance(grammar, Approximation) and ANY_WORD not in words and _takes_any_word(grammar):
            made_up.append(ANY_WORD)
        words |= {word_key(word): word for word in made_up}
    named = set(map(word_key, terminals))
    classes: dict[Hashable, list[Term]] = {}
    for key, word in words.items():
        if not can_be_typed(word, grammar):
            continue
        # A variable may carry the very word elsewhere, so a word that fits one is a class of its own.
        fitting = (
            pattern for pattern in (for_words if type(word) is str else patterns) if _fits(pattern, word)
        )
        alone = key in named or key not in entries or any(True for _ in fitting)
        classes.setdefault(key if alone else frozenset(map(id, entries[key])), []).append(word)
    return Vocabulary(replace(grammar, productions=productions), entries, list(classes.values()), made_up)


def wants_number(production: Production, dot: int) -> bool:
    """Whether a terminal is tested for being a number at once, so that no word need be tried on it."""
    terminal, *rest = production.body[dot : dot + 2]
    tests: list[Term] = [Compound(name, (terminal.term,)) for name in ("number", "integer", "float")]
    return bool(rest) and type(rest[0]) is Goal and rest[0].term in tests


def _untyped_terminals(productions: list[Production]) -> Iterator[Term]:
    for production in productions:
        for dot, symbol in enumerate(production.body):
            if type(symbol) is Terminal and not is_ground(symbol.term) and not wants_number(production, dot):
                yield symbol.term


def _mode(grammar: PureGrammar) -> str:
    return token_mode(grammar.program, grammar.start)


def can_be_typed(word: Term, grammar: PureGrammar) -> bool:
    """No text has an empty word, as NLTK's `A -> ''` asks for, or one that white space would split off."""
    if type(word) is not str or word.isalnum() or word == " ".join(word.split()) != "":
        return True
    return len(word) == 1 and _mode(grammar) != "words"


def _takes_any_word(grammar: PureGrammar) -> bool:
    return _mode(grammar) == "words" and not lexicon_of(grammar.program, grammar.start).lists_all


def _with_look_ups(grammar: PureGrammar) -> PureGrammar:
    """`[W], {member(W, [a, b])}` was flattened to a choice of empty rules. Here it becomes a look-up."""
    productions, clauses = list(grammar.productions), dict(grammar.clauses)
    for number, production in enumerate(productions if backbone_of(grammar).patterns else ()):
        body = list(production.body)
        words = set(variables(*(s.term for s in body if type(s) is Terminal))) if body[1:] else set()
        for place, symbol in enumerate(body if words else ()):
            key = key_of(symbol.term)
            choices = [grammar.productions[n] for n in grammar.alternatives.get(key, ())]
            is_test = key[0].startswith("$or") and not any(each.body for each in choices)
            if type(symbol) is NonTerminal and is_test and not words.isdisjoint(variables(symbol.term)):
                clauses[key], body[place] = [Clause(each.head) for each in choices], Goal(symbol.term)
                productions[number] = replace(production, body=tuple(body))
    return (
        grammar
        if len(clauses) == len(grammar.clauses)
        else replace(grammar, productions=productions, clauses=clauses)
    )


def _unfolded(grammar: PureGrammar, budget: Budget) -> Iterator[Production]:
    """The productions, with a lexical entry for each answer of one like `n --> [W], {noun(W)}`."""
    backbone = backbone_of(grammar)
    for production, symbols in zip(grammar.productions, backbone.bodies, strict=True):
        if production.rule and symbols.count(GOAL) == len(symbols) - 1 > 0 and min(symbols) < GOAL:
            goals = [symbol.term for symbol in production.body if type(symbol) is Goal]
            if all(map(grammar.is_pure, goals)) and backbone.recursive_predicates.isdisjoint(
                map(key_of, goals)
            ):
                words = [symbol.term for symbol in production.body if type(symbol) is Terminal]
                # The equation carries the head and the word out with each solution.
                wanted = Compound("entry", (production.head, *words))
                for proof in solve(grammar, chain([Compound("=", (wanted, Var())), *goals], ","), budget):
                    head, *found = args_of(args_of(args_of(proof)[0])[0])
                    yield replace(production, head=head, body=tuple(map(Terminal, found)))
                continue
        yield production


def _merged(
    grammar: PureGrammar, productions: Iterable[Production]
) -> tuple[list[Production], dict[Hashable, Term], dict[Hashable, list[Term]]]:
    """The productions with one entry for each category, all the words, and the entries of each word."""
    kept = dict(zip(backbone_of(grammar).keys, kept_arguments(grammar), strict=True))
    merged: list[Production] = []
    words: dict[Hashable, Term] = {}
    entries: dict[Hashable, list[Term]] = {}
    by_category: dict[Hashable, Term] = {}
    by_head: dict[int, tuple[Term, Term]] = {}  # a lexicon made from templates has a few heads for many words
    for production in productions:
        head, body = production.head, production.body
        found = {word_key(s.term): s.term for s in body if type(s) is Terminal and is_ground(s.term)}
        words |= found
        if not (found and len(body) == 1 and production.rule):
            merged.append(production)
            continue
        if id(head) not in by_head:
            category = key_of(head), variant_key(*(args_of(head)[place] for place in kept[key_of(head)]))
            if category not in by_category:
                by_category[category] = Compound(ENTRY, (len(by_category),))
                merged.append(replace(production, body=(Terminal(by_category[category]),)))
            by_head[id(head)] = head, by_category[category]  # holding the head keeps its id from being reused
        entries.setdefault(word_key(body[0].term), []).append(by_head[id(head)][1])
    return merged, words, entries


def _other_words(grammar: PureGrammar, budget: Budget) -> Iterator[Term]:
    """What a terminal with variables may be: by its look-up, by the lexicon, or by the start's arguments."""
    patterns = backbone_of(grammar).patterns.values()
    for pattern in patterns:
        yield from _looked_up(grammar, pattern, budget)
    if any(type(pattern.term) is Var for pattern in patterns):
        given = [
            arg for symbol in grammar.productions[0].body for arg in args_of(grammar.category(symbol.term))
        ]
        words = [
            *lexicon_of(grammar.program, grammar.start).words.values(),
            *(part for part in subterms(given) if isinstance(part, str | int | float)),
            *(_samples(grammar) if isinstance(grammar, Approximation) else ()),
        ]
        yield from (word for word in words if is_token(word, _mode(grammar)))


def is_token(word: Term, mode: str) -> bool:
    """Whether splitting a text in this mode could give the term."""
    if mode == "codes":
        return type(word) is int and 0 < word < 0x110000 and (chr(word).isprintable() or chr(word).isspace())
    if mode == "chars":
        return type(word) is str and len(word) == 1
    return word != "" and (
        isinstance(word, str | int | float) or (type(word) is Compound and is_ground(word))
    )


def _samples(grammar: PureGrammar) -> list[Term]:
    """A test that is not next to its terminal may apply to any, so the numbers that it names are tried."""
    if (mode := _mode(grammar)) != "words":
        return [ord(each) if mode == "codes" else each for each in SAMPLE_CHARACTERS + "\n"]
    if lexicon_of(grammar.program, grammar.start).closed:
        return []
    distant = [
        symbol.term
        for production in grammar.productions
        if any(type(each) is NonTerminal for each in production.body)
        for symbol in production.body
        if type(symbol) is Goal
    ]
    return list(dict.fromkeys([*SAMPLE_NUMBERS, *near_numbers(distant)]))[:MOST_SAMPLES]


def _looked_up(grammar: PureGrammar, pattern: OpenTerminal, budget: Budget) -> Iterator[Term]:
    if pattern.guard is None:
        return
    for proof in solve(grammar, pattern.guard, budget):
        bindings: Bindings = {}
        if unify(pattern.guard, proof, bindings) and is_ground(word := resolve(pattern.term, bindings)):
            yield word


def _fits(pattern: Term, word: Term) -> bool:
    return type(pattern) is Var or (type(word) is Compound and unify(pattern, word, {}))


def _instances(pattern: Term) -> Sequence[Term]:
    """A word to stand in the terminal. Any that a guesser would have to place is left to the lexicon."""
    if not is_compound(pattern, UNKNOWN_WORD, 2):
        return [resolve(pattern, dict.fromkeys(variables(pattern), ANY_WORD))]
    tokens = (Compound(UNKNOWN_WORD, pair) for pair in UNLISTED_WORDS.items())
    return [token for token in tokens if unify(pattern, token, {})][:1]
