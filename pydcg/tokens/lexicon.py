"""The words that a grammar knows: its terminals, and the constants that can reach a variable terminal."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from pydcg.grammar.analysis import calls, passed_bodies
from pydcg.grammar.library import DCG_LIBRARIES
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import Call, Element, NonTerminal, Rule, Terminal, elements
from pydcg.terms.model import CONS, Compound, Key, Term, Var, args_of, is_compound, key_of, subterms
from pydcg.tokens.word_flow import word_flow

UNKNOWN_WORD = "unknown_word"
_TYPOGRAPHY = str.maketrans("’‘ʼ“”‐‑", "'''\"\"--")


@dataclass(eq=False)
class Lexicon:
    """Words by their spelling. It is `closed` if the grammar accepts no other word."""

    words: dict[str, Term] = field(default_factory=dict)
    closed: bool = True
    takes_names: bool = False
    """Whether some terminal is `unknown_word(capitalised, Word)`."""

    def find(self, text: str) -> Term | None:
        """The word with this spelling, else one that differs only in case or Unicode form."""
        word = self.words.get(text)
        if word is None:
            word = self.words.get(plain_form(text))
        return self._folded.get(fold(text)) if word is None else word

    @cached_property
    def _folded(self) -> dict[str, Term]:
        # Where spellings differ only in case, the lower-case one is the likelier meant.
        spellings = sorted(self.words, key=str.islower)
        return {fold(spelling): self.words[spelling] for spelling in spellings}

    @cached_property
    def longest_phrase(self) -> int:
        """The most space-separated parts in one word, as in 'New York'."""
        return max((len(spelling.split()) for spelling in self.words if " " in spelling), default=1)

    def nearest(self, text: str, most: int = 3) -> list[str]:
        from difflib import get_close_matches

        return [str(self._folded[match]) for match in get_close_matches(fold(text), self._folded, most, 0.7)]


def plain_form(text: str) -> str:
    """Composed accents, straight quotes and plain hyphens."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)


def fold(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", plain_form(text)).casefold()


def lexicon_of(program: Program) -> Lexicon:
    return derived(program, _lexicon)


def _lexicon(program: Program) -> Lexicon:
    lexicon = Lexicon()
    parts = elements(tuple(part for item in program.items if isinstance(item, Rule) for part in item.body))
    tokens = terminals_of(program, parts)
    variables = [token for token in tokens if isinstance(token, Var)]
    if variables:
        tokens += word_flow(program).words(variables)
        lexicon.closed = word_flow(program).lists_all(variables)
    if program.opaque or program.libraries & DCG_LIBRARIES or _reads_elsewhere(program):
        lexicon.closed = False
    for word in (*(program.formalism.words if program.formalism else ()), *tokens):
        if not isinstance(word, Compound | Var):
            lexicon.words.setdefault(str(word), word)
        elif is_compound(word, UNKNOWN_WORD, 2):
            lexicon.takes_names = True
    return lexicon


def _reads_elsewhere(program: Program) -> bool:
    """Whether some nonterminal may read tokens by other means than the file's rules."""
    declared = (key for key, (how, _) in declarations(program).items() if how != "table")
    others = {(name, arity - 2) for name, arity in (*program.clauses, *declared)}
    others |= {(name, arity - 2) for name, arity in program.imported}.difference(program.rules)
    return bool(others) and any(not others.isdisjoint(keys) for keys in calls(program).values())


def terminals_of(program: Program, parts: Iterable[Element]) -> list[Term]:
    """What elements match tokens against: in place, in bodies that they pass on, or in plain clauses."""
    passed = passed_bodies(program)
    terminals: list[Term] = []
    lists: list[Term] = []
    called: dict[Key, None] = {}
    for part in parts:
        if isinstance(part, Terminal) or (isinstance(part, Call) and isinstance(part.term, Var)):
            terminals.append(part.term)
        elif isinstance(part, NonTerminal) and (program.clauses or type(part.term) is Compound):
            called[key_of(part.term)] = None
            lists += passed.bodies(part) if type(part.term) is Compound else ()
        elif isinstance(part, Call):
            lists += passed.bodies(part)
    lists += (args_of(each.head)[-2] for name, n in called for each in program.clauses.get((name, n + 2), ()))
    return terminals + [args_of(cell)[0] for cell in subterms(lists) if is_compound(cell, CONS, 2)]
