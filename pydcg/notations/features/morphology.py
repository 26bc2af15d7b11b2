"""Inflection: affixes tied to templates, spelling rules and irregular forms."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pydcg.errors import UsageError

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
