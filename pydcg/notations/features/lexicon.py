"""The directives that make a lexicon: `words`, `stems`, `affix`, `irregular`, `spelling` and `letters`.

Stems are inflected by affixes tied to templates, by spelling rules and by irregular forms.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from pydcg.errors import UsageError
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Item, Rule, Terminal
from pydcg.notations.dcg.directives import members
from pydcg.notations.features.guesses import Guesses
from pydcg.source import Position
from pydcg.terms.features.avm import Avm, GraphUnifier, UnificationError, signature
from pydcg.terms.features.descriptions import Describer, Templates, template_body
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Key,
    String,
    Term,
    Var,
    is_compound,
    key_of,
    make_list,
    operands,
)
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import rename
from pydcg.tokens.guessing import WordGuesser

WORD_START = "#"


class Stem(NamedTuple):
    """The word that inflects, and the words around it that do not."""

    before: tuple[str, ...]
    word: str
    after: tuple[str, ...] = ()

    def words(self) -> tuple[str, ...]:
        return (*self.before, self.word, *self.after)


class Affix(NamedTuple):
    prefix: str
    suffix: str


class SpellingRule:
    """Replaces a stem's ending and the suffix by `result`. `letters` names the classes of letters."""

    def __init__(self, ending: str, result: str, letters: Mapping[str, str]) -> None:
        if unbound := [char for char in result if char in letters and char not in ending]:
            raise UsageError(f"the letter {unbound[0]} is in the result but not in the ending")
        # Stems are matched backwards, so that the pattern is tried at one place only.
        groups: dict[str, int] = {}
        parts = []
        for char in reversed(ending):
            if char in groups:
                parts.append(f"(?:\\{groups[char]})")
            elif char in letters:
                groups[char] = len(groups) + 1
                parts.append(f"([{re.escape(letters[char])}])")
            else:
                parts.append("$" if char == WORD_START else re.escape(char))
        self._pattern = re.compile("".join(parts))
        self._result = [groups.get(char, char) for char in result if char != WORD_START]

    def apply(self, word: str) -> str | None:
        match = self._pattern.match(word[::-1])
        if not match:
            return None
        ending = "".join([match[part] if isinstance(part, int) else part for part in self._result])
        return word[: len(word) - match.end()] + ending


@dataclass
class Morphology:
    """`spelling` is keyed by suffix, and `irregular` by template and then by stem."""

    spelling: dict[str, list[SpellingRule]] = field(default_factory=dict)
    irregular: dict[object, dict[str, list[str]]] = field(default_factory=dict)

    def inflect(
        self, stems: list[Stem], template: object, affix: Affix | None
    ) -> Iterator[tuple[Stem, tuple[str, ...]]]:
        """Each stem with each of its forms for a template. With no affix, only irregular stems have any."""
        exceptions = self.irregular.get(template, {})
        for stem in stems:
            before, word, after = stem
            if before and (whole := " ".join((*before, word))) in exceptions:
                before, word = (), whole
            if word in exceptions:
                yield from ((stem, (*before, *form.split(), *after)) for form in exceptions[word])
            elif affix:
                yield stem, (*before, affix.prefix + self._suffixed(word, affix.suffix), *after)

    def _suffixed(self, word: str, suffix: str) -> str:
        for rule in self.spelling.get(suffix, ()):
            if (form := rule.apply(word)) is not None:
                return form
        return word + suffix


_Entries = dict[tuple[Term, ...], Position | None]


@dataclass(slots=True, eq=False)
class _AnyOf(Terminal):
    """Stands for all the entries of a class, so that their category is compiled once."""

    entries: _Entries = field(default_factory=dict)


def spell_out_words(program: Program) -> Program:
    """The program with a rule for each entry in place of each rule from `FeatureLexicon.rules`."""
    items: list[Item] = []
    for item in program.items:
        match item:
            case Rule(head, (_AnyOf(entries=entries),)):
                items += [Rule(head, tuple(map(Terminal, words)), place) for words, place in entries.items()]
            case _:
                items.append(item)
    return replace(program, items=items)


@dataclass
class _WordClass:
    """The entries that share a category, grouped by stem if stems are recorded."""

    category: Avm
    entries: "dict[Term | None, _Entries]" = field(default_factory=lambda: defaultdict(dict))


_Cell = tuple[Term, Affix | None, _WordClass]
"""One place in a paradigm: a template, its affix, and the class of the forms."""


class FeatureLexicon:
    """Takes the directives, `words` and `stems` last and `letters` before `spelling`, and gives rules."""

    def __init__(self, templates: Templates) -> None:
        self._templates = templates
        self._letters: dict[str, str] = {}
        self._morphology = Morphology()
        self._affixes: dict[Term, list[Affix]] = {}
        self._stem_feature: str | None = None
        self._classes: dict[Hashable, _WordClass] = {}
        self._described: dict[Term, list[Avm]] = {}
        self._paradigms: dict[int, list[_Cell]] = {}
        self._stems: dict[str, set[str]] = defaultdict(set)
        self._guesses = Guesses()

    def letters(self, name: Term, letters: Term) -> None:
        if len(_text(name)) != 1:
            raise UsageError("a class of letters is named by one capital, as in letters('V', aeiou)")
        self._letters[_text(name)] = "".join(map(_text, members(letters))) or _text(letters)

    def spelling(self, source: Term, result: Term) -> None:
        if not (isinstance(source, Compound) and is_compound(source, "+", 2)):
            raise UsageError("a spelling rule joins an ending and a suffix, as in spelling(x + s, xes)")
        ending, suffix = (_text(part, empty=True) for part in source.args)
        rule = SpellingRule(ending, _text(result), self._letters)
        self._morphology.spelling.setdefault(suffix, []).append(rule)

    def stem_feature(self, name: Term) -> None:
        self._stem_feature = _text(name)

    def affix(self, affix: Term, template: Term) -> None:
        parts = [_text(part, empty=True) for part in operands(affix, "-")]
        if len(parts) > 2:
            raise UsageError("an affix is a suffix, or Prefix-Suffix")
        self._structures(template)
        self._affixes.setdefault(template, []).append(Affix(*["", *parts][-2:]))

    def irregular(self, templates: Term, rows: Term) -> None:
        columns = members(templates)
        for template in columns:
            self._structures(template)
            self._affixes.setdefault(template, [])
        tables = [self._morphology.irregular.setdefault(template, {}) for template in columns]
        for row in members(rows):
            stem, *cells = operands(row, "-")
            if len(cells) != len(columns):
                shape = "-".join(["stem", *map(str, columns)])
                raise UsageError(f"the row {row} should have the shape {shape}")
            for table, cell in zip(tables, cells, strict=True):
                forms = [_text(form) for form in operands(cell, "/") if form is not NIL]
                table.setdefault(_text(stem), []).extend(forms)

    def words(self, description: Term, words: Term, position: Position | None) -> None:
        for structure in self._structures(description):
            entries = self._class(structure).entries
            for word in members(words):
                tokens = (word,) if isinstance(word, int | float) else _stem(word).words()
                entries[self._recorded(tokens)].setdefault(tokens, position)

    def stems(self, description: Term, stems: Term, position: Position | None) -> None:
        parsed = list(map(_stem, members(stems)))
        for structure in self._structures(description):
            paradigm = self._paradigm(structure)
            self._stems[structure.name].update(stem.word for stem in parsed if not stem.before + stem.after)
            for template, affix, word_class in paradigm:
                for stem, form in self._morphology.inflect(parsed, template, affix):
                    recorded = self._recorded(stem.words()) if self._stem_feature else None
                    word_class.entries[recorded].setdefault(form, position)
            if not any(affix for _, affix, _ in paradigm):
                entries = self._class(structure).entries
                for stem in parsed:
                    entries[self._recorded(stem.words())].setdefault(stem.words(), position)

    def dictionary(self, name: Term) -> None:
        self._guesses.dictionary(name)

    def guess(self, description: Term, sources: Term, position: Position | None) -> None:
        for structure in self._structures(description):
            for source in members(sources):
                self._guesses.add(self._class(structure).category, source, position)

    def guesser(self) -> WordGuesser | None:
        suffixes = {affix.suffix for affixes in self._affixes.values() for affix in affixes}
        return self._guesses.guesser(dict(self._stems), suffixes)

    def rules(self) -> Iterator[Rule]:
        """One rule for each class of words, to be multiplied by `spell_out_words`; then those that guess."""
        for word_class in self._classes.values():
            for stem, entries in word_class.entries.items():
                category = word_class.category
                if self._stem_feature and stem is not None and self._stem_feature not in category.features:
                    category = category.updated({self._stem_feature: stem})
                yield Rule(category, (_AnyOf("word", entries=entries),), next(iter(entries.values())))
        if guesser := self.guesser():
            yield from self._guesses.rules(guesser)

    def _recorded(self, stem: tuple[Term, ...]) -> "Term | None":
        if not self._stem_feature:
            return None
        return stem[0] if len(stem) == 1 else " ".join(map(str, stem))

    def _class(self, category: Avm) -> _WordClass:
        if not category.name:
            raise UsageError("this description names no category: give one, as in noun[+count]")
        return self._classes.setdefault(signature([category]), _WordClass(category))

    def _paradigm(self, stem: Avm) -> list[_Cell]:
        if id(stem) not in self._paradigms:
            self._paradigms[id(stem)] = [
                (template, affix, self._class(category))
                for template, affixes in self._affixes.items()
                for structure in self._structures(template)
                if (category := _unified(stem, structure))
                for affix in affixes or (None,)
            ]
        return self._paradigms[id(stem)]

    def _structures(self, description: Term) -> list[Avm]:
        """What a description stands for: one structure for each of its alternatives that is consistent."""
        if description not in self._described:
            structures, clashes = [], []
            for alternative in run(self._alternatives(description, ())):
                try:
                    structures.append(Describer(self._templates).description(*rename([alternative])))
                except UnificationError as clash:
                    clashes.append(clash)
            if not structures:
                raise clashes[0]
            self._described[description] = structures
        return self._described[description]

    def _alternatives(self, description: Term, active: tuple[Key, ...]) -> Recursion[list[Term]]:
        if is_compound(description, ";", 2) or is_compound(description, CONS, 2):
            either = is_compound(description, ";", 2)
            parts = []
            for part in operands(description, ";") if either else members(description):
                parts.append((yield self._alternatives(part, active)))
            return (
                [each for part in parts for each in part] if either else list(map(make_list, product(*parts)))
            )
        if not isinstance(description, Var) and key_of(description) in self._templates:
            body = template_body(description, self._templates, active)
            return (yield from self._alternatives(body, (*active, key_of(description))))
        return [description]


def _unified(stem: Avm, affix: Avm) -> Avm | None:
    unifier = GraphUnifier()
    try:
        unifier.unify(stem, affix)
        category = unifier.resolve(stem)
    except UnificationError:
        return None
    assert isinstance(category, Avm)
    return category


def _text(term: Term, empty: bool = False) -> str:
    if isinstance(term, str | String | int) and (empty or str(term).strip()):
        return str(term)
    advice = "quote one that has a capital, a hyphen or a space"
    raise UsageError(f"expected a word but found {term if term != '' else 'nothing'}: {advice}")


def _stem(term: Term) -> Stem:
    if type(term) is str and term.isalpha():
        return Stem((), term)
    first, *rest = (_text(part).split() for part in operands(term, "+"))
    return Stem(tuple(first[:-1]), first[-1], tuple(word for part in rest for word in part))
