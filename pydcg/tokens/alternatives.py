"""The other ways to split a text, as arcs beside those of its first splitting.

The text is cut into units that no token divides: runs of letters, runs of digits, marks of punctuation, and
the single characters of scripts without spaces. A token is a run of units. The lattice's nodes are the
offsets at which units begin.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pydcg.terms.model import Term, identical
from pydcg.tokens.lattice import Lattice, TokenArc
from pydcg.tokens.lexicon import Lexicon, plain_form
from pydcg.tokens.scripts import closes_sentence, is_greek, opens_sentence, shape
from pydcg.tokens.spans import Span
from pydcg.tokens.unlisted import Unlisted
from pydcg.tokens.words import INVISIBLE, shown

UNIT = re.compile(r"um*|0+|[am][am0]*|\.m*")
NEGATION = re.compile(r"(?<=\w)n['’]t\b", re.IGNORECASE)
NUMERALS = [
    re.compile(rf"[-−]?{digits}(?!\d)")
    for digits in (r"\d{1,4000}", r"\d{1,300}\.\d+", r"\d{1,3}(,\d{3}){1,99}", r"\d{1,3}(,\d{3}){1,99}\.\d+")
]
LONGEST_TEXT = 20_000
"""In tokens. The lattice of a longer text would cost many times as much as parsing it."""
LONGEST_UNKNOWN = 12
"""The most characters in an unknown word that stands between known ones without spaces."""


def lattice_of(
    text: str, tokens: Sequence[Term], words: Sequence[Term], spans: Sequence[Span], unlisted: Unlisted
) -> Lattice | None:
    """The first splitting, which costs nothing, among the others; or None if there is no other."""
    if not 0 < len(tokens) <= LONGEST_TEXT or _is_plain(text, unlisted.lexicon):
        return None
    if any(before[1] > after[0] for before, after in pairwise(spans)):
        return None  # a few symbols decompose into two tokens, with no offset between them
    lattice = _Builder(text, unlisted).lattice(zip(tokens, words, spans, strict=True))
    return lattice if lattice.count(2) > 1 else None


def _is_plain(text: str, lexicon: Lexicon) -> bool:
    """A quick way past most texts: each unit stands between spaces, and can be only one word."""
    chunks = text.split()
    if not text.isascii() or lexicon.homographs:
        return False
    if chunks[-1][-1] in ".?!" and chunks[-1][:-1].isalpha() and not lexicon.in_any_case(chunks[-1]):
        chunks[-1:] = chunks[-1][:-1], chunks[-1][-1]
    return all(_is_plain_chunk(chunk, lexicon) for chunk in set(chunks))


def _is_plain_chunk(chunk: str, lexicon: Lexicon) -> bool:
    if lexicon.longest_phrase > 1 and chunk.lower() in lexicon.phrase_openers:
        return False
    if chunk.isdigit():
        return type(lexicon.words.get(chunk, 0)) is int
    if not chunk.isalpha():
        return len(chunk) == 1
    if chunk.islower() and chunk in lexicon.words:
        return True
    words = lexicon.in_any_case(chunk)
    return not words or words == [lexicon.find(chunk)]


class _Builder:
    def __init__(self, text: str, unlisted: Unlisted) -> None:
        self._text, self._lexicon, self._unlisted = text, unlisted.lexicon, unlisted
        self._shape = shape(text) + " "  # the space also stands before the first character
        self._ends = {match.start(): match.end() for match in UNIT.finditer(self._shape)}
        self._cut_negations()
        self._first_word = next((start for start in self._ends if self._shape[start] != "."), 0)
        self._arcs: dict[int, list[TokenArc]] = {start: [] for start in self._ends}
        self._known: list[Span] = []

    def _cut_negations(self) -> None:
        """`didn't` may be `did` and `n't`."""
        cuts = {match.start() + 1: match.start() for match in NEGATION.finditer(self._text)}
        for start, end in list(self._ends.items()) if cuts else ():
            if cuts.get(end, start) > start:
                self._ends[start], self._ends[cuts[end]] = cuts[end], end

    def lattice(self, first: Iterable[tuple[Term, Term, Span]]) -> Lattice:
        for token, word, (start, end) in first:
            unknown = 0 if self._is_known(token, word) else end - start
            self._arcs.setdefault(start, []).append(
                TokenArc(self._node(end), token, word, (start, end), 0, unknown)
            )
        self._arcs[start][-1].target = len(self._text)  # past any marks that it dropped
        for start in self._ends:
            self._add_known(start)
            self._add_numbers(start)
        self._add_unknown()
        self._drop_hyphens()
        self._drop_closing_marks()
        self._drop_opening_marks()
        return Lattice(self._arcs, self._node(0), [len(self._text)])

    def _is_known(self, token: Term, word: Term) -> bool:
        return isinstance(token, int | float) or str(word) in self._lexicon.words

    def _node(self, offset: int) -> int:
        while offset < len(self._text) and (
            self._shape[offset] == " " or ord(self._text[offset]) in INVISIBLE
        ):
            offset += 1
        return offset

    def _spelling(self, start: int, end: int) -> str:
        text = self._text[start:end]
        return text if text.isalnum() else " ".join(text.translate(INVISIBLE).split())

    def _add(self, start: int, end: int, value: Term, word: Term, unknown: int = 0) -> None:
        token = self._unlisted.token(value, start == self._first_word)
        arcs = self._arcs[start]
        if not any(arc.span[1] == end and identical(arc.token, token) for arc in arcs):
            arcs.append(
                TokenArc(self._node(end), token, word, (start, end), self._cost(end, unknown), unknown)
            )

    def _cost(self, end: int, unknown: int) -> int:
        """Few tokens come before many, known before unknown, and then the longest match from the left."""
        size = len(self._text)
        return (1 + 2 * unknown) * size * size + size - end

    def _add_known(self, start: int) -> None:
        unit, spaces = start, 0
        while unit in self._ends and spaces < self._lexicon.longest_phrase:
            end = self._ends[unit]
            spelling = self._spelling(start, end)
            if len(plain_form(spelling)) > 2 * self._lexicon.longest:  # a word may be written decomposed
                break
            for word in self._words(spelling, start):
                self._add(start, end, word, shown(word, spelling))
                self._known.append((start, end))
            unit = self._node(end)
            spaces += unit > end

    def _words(self, spelling: str, start: int) -> list[Term]:
        """A word that is known as typed keeps its case, unless that may be the sentence's or a heading's."""
        exact = self._lexicon.spelt(spelling) or self._lexicon.spelt(plain_form(spelling))
        opens, shouted = start == self._first_word, spelling.isupper() and len(spelling) > 1
        if spelling[:1].isupper() and (opens or shouted):
            return exact + self._lexicon.in_any_case(spelling)
        is_name = self._lexicon.takes_names and spelling.isalpha() and spelling.istitle()
        return exact if exact or is_name else self._lexicon.in_any_case(spelling)

    def _add_numbers(self, start: int) -> None:
        """A hyphen that follows an operand is no sign: `8-3` is never `8` and `-3`."""
        signed = self._text[start] in "-−"
        after_operand = start and (self._shape[start - 1] not in " .u" or self._text[start - 1] in ")]}")
        if after_operand if signed else self._shape[start] != "0":
            return
        for match in filter(None, (numeral.match(self._text, start) for numeral in NUMERALS)):
            digits = match[0].replace(",", "").replace("−", "-")
            value = float(digits) if "." in digits else int(digits)
            self._add(start, match.end(), value, shown(value, match[0]))
            self._known.append(match.span())

    def _add_unknown(self) -> None:
        """An unknown word reaches from one boundary to another: a space, a mark, or else a known word."""
        begins, ends = {start for start, _ in self._known}, {end for _, end in self._known}
        known = set(self._known)
        for start in self._ends:
            if self._shape[start] in "au" and (self._is_break(start, -1) or self._may_meet(start, ends)):
                for end in self._unknown_ends(start):
                    if (start, end) not in known and (self._is_break(end, 0) or self._may_meet(end, begins)):
                        word = plain_form(self._spelling(start, end))
                        self._add(start, end, word, word, end - start)

    def _is_break(self, offset: int, side: int) -> bool:
        return self._shape[offset + side] in " ."

    def _may_meet(self, offset: int, known: set[int]) -> bool:
        """Whether a known word touches this place, in a script that needs no space there."""
        return offset in known and "u" in self._shape[max(offset - 3, 0) : offset + 1]

    def _unknown_ends(self, start: int) -> Iterator[int]:
        end = self._ends[start]
        yield end
        while self._shape[end] in "au0" and end in self._ends and end - start < LONGEST_UNKNOWN:
            yield (end := self._ends[end])

    def _drop_hyphens(self) -> None:
        """`sixty-two` may be two known words, but `x-y` and `8-3` are never a pair."""
        longest: dict[int, int] = {}
        for start, end in self._known:
            longest[start] = max(longest.get(start, 0), end - start)
        for start, end in dict.fromkeys(self._known):
            between_letters = self._shape[end - 1] in "aum" and self._shape[end + 1 : end + 2] in ("a", "u")
            hyphen = between_letters and plain_form(self._text[end]) == "-"
            if hyphen and end + 1 in longest and end - start + longest[end + 1] > 2:
                arcs = [arc for arc in self._arcs[start] if arc.span[1] == end and not arc.unknown]
                self._arcs[start] += (replace(arc, target=end + 1, cost=self._cost(end, 0)) for arc in arcs)

    def _drop_closing_marks(self) -> None:
        """The word before the marks that close the sentence may be its last, if the grammar lacks them."""
        marks = set()
        for start in sorted(self._ends, reverse=True):
            mark = self._text[start]
            greek_question = mark == ";" and start and is_greek(self._text[start - 1])
            if not (closes_sentence(mark) or greek_question) or self._lexicon.find(mark) is not None:
                break
            marks.add(start)
        for arcs in self._arcs.values() if marks else ():
            last = [arc for arc in arcs if arc.target in marks]
            arcs += (replace(arc, target=len(self._text), cost=arc.cost + 1) for arc in last)

    def _drop_opening_marks(self) -> None:
        for start in sorted(self._ends, reverse=True) if not self._text.isascii() else ():
            mark = self._text[start]
            if self._shape[start] == "." and opens_sentence(mark) and self._lexicon.find(mark) is None:
                following = self._arcs.get(self._node(self._ends[start]), ())
                self._arcs[start] += [replace(arc, cost=arc.cost + 1) for arc in following]
