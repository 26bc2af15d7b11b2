"""The words that a grammar knows: its terminals, and the constants that can reach a variable terminal."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from pydcg.grammar.analysis import called, calls, passed_bodies
from pydcg.grammar.library import HIGHER_ORDER
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.purity import EXPANSIONS, is_dynamic
from pydcg.grammar.rules import Call, Element, NonTerminal, Rule, Terminal, elements
from pydcg.terms.model import CONS, Compound, Key, Term, Var, args_of, is_compound, key_of, subterms
from pydcg.tokens.plain_clauses import as_rules
from pydcg.tokens.word_flow import word_flow
from pydcg.tokens.word_tests import WordTests

UNKNOWN_WORD = "unknown_word"
_TYPOGRAPHY = str.maketrans("’‘ʼ“”‐‑", "'''\"\"--")
_TURKISH = str.maketrans("Iİ", "ıi")


@dataclass(eq=False)
class Lexicon:
    """Words by their spelling."""

    words: dict[str, Term] = field(default_factory=dict)
    homographs: dict[str, list[Term]] = field(default_factory=dict)
    """Words that are spelt as an earlier one is, but have another type: `'1'` after `1`."""
    lists_all: bool = True
    """Whether the grammar accepts no other word, numbers apart."""
    takes_numbers: bool = False
    """Whether some terminal is tested for being a number, as in `[N], {number(N)}`."""
    unknown_kinds: set[Term] = field(default_factory=set)
    """The `Kind` of each terminal `unknown_word(Kind, Word)`."""

    @property
    def closed(self) -> bool:
        """Whether the grammar accepts no other token."""
        return self.lists_all and not self.takes_numbers

    @property
    def takes_names(self) -> bool:
        return "capitalised" in self.unknown_kinds

    def add(self, word: Term) -> None:
        first = self.words.setdefault(spelling := str(word), word)
        if type(first) is not type(word) and word not in self.homographs.setdefault(spelling, []):
            self.homographs[spelling].append(word)

    def spelt(self, text: str) -> list[Term]:
        """The words with exactly this spelling."""
        return [self.words[text], *self.homographs.get(text, ())] if text in self.words else []

    def find(self, text: str) -> Term | None:
        """The word with this spelling, else the likeliest that differs only in case or Unicode form."""
        word = self.words.get(text)
        if word is None:
            word = self.words.get(plain_form(text))
        if word is None and (spellings := self._folded.get(fold(text))):
            word = self.words[spellings[0]]
        return word

    def in_any_case(self, text: str) -> list[Term]:
        """All the words that differ from the text at most in case, Turkish case too, or Unicode form."""
        spellings = self._folded.get(folded := fold(text), [])
        if self._turkish or not text.isascii() or "I" in text:
            turkish = turkish_fold(text)
            others = self._folded.get(turkish, []) if turkish != folded else []
            spellings = list(dict.fromkeys([*spellings, *others, *self._turkish.get(turkish, ())]))
        if not spellings and text.isupper() and _is_greek(folded):  # Greek drops its accents in capitals
            spellings = [
                each
                for key in self._unaccented.get(_without_accents(folded), ())
                for each in self._folded[key]
            ]
        return [word for spelling in spellings for word in self.spelt(spelling)]

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        # Where spellings differ only in case, the lower-case one is the likelier meant.
        folded: dict[str, list[str]] = {}
        for spelling in sorted(self.words, key=str.islower)[::-1]:
            folded.setdefault(fold(spelling), []).append(spelling)
        return folded

    @cached_property
    def _turkish(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for spelling in (each for each in self.words if "I" in each or "İ" in each):
            folded.setdefault(turkish_fold(spelling), []).append(spelling)
        return folded

    @cached_property
    def longest(self) -> int:
        """The most characters in one word."""
        return max(map(len, self.words), default=0)

    @cached_property
    def longest_phrase(self) -> int:
        """The most space-separated parts in one word, as in 'New York'."""
        return max([1, *(len(spelling.split()) for spelling in self.words if " " in spelling)])

    @cached_property
    def phrase_openers(self) -> set[str]:
        """The first part of each such word, in lower case."""
        return {part for spelling in self.words if " " in spelling for part in fold(spelling).split()[:1]}

    def nearest(self, text: str, most: int = 3) -> list[str]:
        from difflib import get_close_matches

        folded = fold(text)
        matches = [
            *self._unaccented.get(_without_accents(folded), ()),
            *(each for each in _transpositions(folded) if each in self._folded),
            *get_close_matches(folded, self._folded, most, 0.7),
        ]
        return [self._folded[match][0] for match in dict.fromkeys(matches)][:most]

    @cached_property
    def _unaccented(self) -> dict[str, list[str]]:
        plain: dict[str, list[str]] = {}
        for folded in self._folded:
            plain.setdefault(_without_accents(folded), []).append(folded)
        return plain


def plain_form(text: str) -> str:
    """Composed accents, straight quotes and plain hyphens."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)


def fold(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", plain_form(text)).casefold()


def turkish_fold(text: str) -> str:
    """In Turkish and Azeri the capital of `i` is `İ`, and `I` is that of `ı`."""
    return fold(plain_form(text).translate(_TURKISH))


def _is_greek(folded: str) -> bool:
    return "α" <= folded[0] <= "ω"


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(char for char in unicodedata.normalize("NFD", text) if not unicodedata.combining(char))


def _transpositions(text: str) -> Iterable[str]:
    """The commonest slip, which difflib rates too low in a short word: `teh`."""
    return (text[:n] + text[n + 1] + text[n] + text[n + 2 :] for n in range(len(text) - 1))


def lexicon_of(program: Program, start: Start | None = None) -> Lexicon:
    """The words of the grammar's rules and, if `start` names plain clauses, of those too."""
    return derived(start, _lexicon_from, program) if start else derived(program, _lexicon)


def _lexicon_from(start: Start, program: Program) -> Lexicon:
    names_others = any(key not in program.rules for key in called(start.body))
    if names_others and (program.clauses or program.imported):
        return _lexicon(program, start)
    return lexicon_of(program)


def _lexicon(program: Program, start: Start | None = None) -> Lexicon:
    lexicon = Lexicon()
    roots = {key for keys in calls(program).values() for key in keys} if _has_others(program) else set()
    roots.update(called(start.body) if start else ())
    view = as_rules(program, roots)
    rules = [item for item in view.items if isinstance(item, Rule)]
    tokens = terminals_of(view, elements(tuple(part for rule in rules for part in rule.body)))
    variables = [token for token in tokens if isinstance(token, Var)]
    if variables:
        tests = WordTests(program)
        tested = tests.limited_terminals(rules)
        tokens += word_flow(program).words(variables)
        lexicon.lists_all = word_flow(program).lists_all(each for each in variables if each not in tested)
        lexicon.takes_numbers = tests.met_numbers
    if _rewrites_rules(program) or any(_reads_elsewhere(program, key) for key in roots):
        lexicon.lists_all = False
    for word in (*(program.formalism.words if program.formalism else ()), *tokens):
        if not isinstance(word, Compound | Var):
            lexicon.add(word)
        elif is_compound(word, UNKNOWN_WORD, 2):
            kind = args_of(word)[0]
            lexicon.unknown_kinds.add("capitalised" if isinstance(kind, Var) else key_of(kind)[0])
    return lexicon


def _has_others(program: Program) -> bool:
    """Whether anything but rules could define a nonterminal. Most large grammars have nothing else."""
    return bool(program.clauses or program.imported or program.directives or program.opaque)


def _rewrites_rules(program: Program) -> bool:
    """Other directives, such as `:- record`, may add predicates, but not to a nonterminal that has rules."""
    return bool(program.rewritten) or any(
        name in EXPANSIONS or (name == ":" and program.opaque) for name, _ in program.clauses
    )


def _reads_elsewhere(program: Program, key: Key) -> bool:
    """Whether the nonterminal may read tokens by other means than the file's rules."""
    predicate = key[0], key[1] + 2
    if key in program.rules and not program.shares_predicate(key):
        return False
    if predicate in program.clauses or is_dynamic(program, predicate):
        return True
    undefined = key not in program.rules and key not in HIGHER_ORDER and key not in program.gaps
    return undefined and (predicate in program.imported or program.opaque)


def terminals_of(program: Program, parts: Iterable[Element]) -> list[Term]:
    """What elements match tokens against: in place, or in bodies that they pass on."""
    passed = passed_bodies(program)
    terminals: list[Term] = []
    lists: list[Term] = []
    for part in parts:
        if isinstance(part, Terminal) or (isinstance(part, Call) and isinstance(part.term, Var)):
            terminals.append(part.term)
        elif isinstance(part, Call) or (isinstance(part, NonTerminal) and type(part.term) is Compound):
            lists += passed.bodies(part)
    return terminals + [args_of(cell)[0] for cell in subterms(lists) if is_compound(cell, CONS, 2)]
