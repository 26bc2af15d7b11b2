"""Finds a feature or value that is written once, and is one slip away from a usual one: `nmu` for `num`.

Any feature may be left out of any category, so such a slip is no error: it only makes the grammar accept
too much. The text is scanned, since templates and head features copy what was written once.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydcg.errors import Diagnostic
from pydcg.grammar.program import Program
from pydcg.notations.features.codec import FeatureCodec, FeatureLayout
from pydcg.source import Position, Source

SHORTEST_FEATURE, SHORTEST_VALUE = 3, 5
"""The length from which another letter is a slip. `past` and `pass` are both values of a verb's form."""

_QUOTED = r"""'[^'\n]*'|"[^"\n]*\""""
_PROLOG_COMMENT = re.compile(rf"(0'.|{_QUOTED})|%.*|/\*(?s:.*?)\*/")
_NLTK_COMMENT = re.compile(rf"({_QUOTED})|#.*")
_WORD = re.compile(r"\w+")
_FEATURE = re.compile(
    r"""(?<=[\[,:])\s*(?:[-+](?P<flag>\w+)|(?P<name>\w+)\s*(?::|=\s*(?P<values>\{[^{}]*\}|['"]?\w+['"]?(?=\s*[],]))?))"""
)


class _Mention(NamedTuple):
    word: str
    position: Position


def misspellings(program: Program) -> Iterator[Diagnostic]:
    """A warning for each."""
    if not isinstance(codec := program.codec, FeatureCodec):
        return
    known = {
        name for form in codec.forms.values() if isinstance(form, FeatureLayout) for name in form.features
    }
    is_nltk = program.source.notation.family == "nltk"
    places = (item.position for item in (*program.items, *program.feature_directives))
    texts = {each: _uncommented(each, is_nltk) for each in dict.fromkeys(p.source for p in places if p)}
    uses = Counter(word for text in texts.values() for word in _WORD.findall(text))
    features: list[_Mention] = []
    values: dict[str, list[_Mention]] = {}
    for source, text in texts.items():
        for feature, given in _mentions(source, text):
            if feature.word in known:
                features.append(feature)
                values.setdefault(feature.word, []).extend(v for v in given if is_nltk or _is_atom(v.word))
    for slip, meant in _slips(features, uses, SHORTEST_FEATURE):
        if not _has_warning(program, slip.position):  # loading finds the plainest of these
            yield _warning(slip, f"the feature {slip.word}", meant)
    for name, mentions in values.items():
        for slip, meant in _slips(mentions, uses, SHORTEST_VALUE) if _is_closed(mentions) else ():
            yield _warning(slip, f"the value {slip.word} of {name}", meant)


def _has_warning(program: Program, place: Position) -> bool:
    """Whether the rule that holds the place has one already."""
    starts = (item.position for item in program.items if item.position)
    before = [each for each in starts if each.source is place.source and each.offset <= place.offset]
    return bool(before) and max(before, key=lambda each: each.offset) in {
        w.position for w in program.warnings
    }


def _warning(slip: _Mention, what: str, meant: str) -> Diagnostic:
    return Diagnostic(slip.position, f"{what} is used only once", f"Did you mean {meant}?", "warning")


def _uncommented(source: Source, is_nltk: bool) -> str:
    """The text with blanks for its comments, so that all else keeps its place."""
    comment = _NLTK_COMMENT if is_nltk else _PROLOG_COMMENT
    return comment.sub(lambda found: found[1] or " " * len(found[0]), source.text)


def _mentions(source: Source, text: str) -> Iterator[tuple[_Mention, list[_Mention]]]:
    """Each feature, with the atoms that it is given there."""
    for found in _FEATURE.finditer(text):
        group = "flag" if found["flag"] else "name"
        atoms = _WORD.finditer(text, *found.span("values")) if found["values"] else ()
        yield (
            _Mention(found[group], Position(source, found.start(group))),
            [_Mention(each[0], Position(source, each.start())) for each in atoms],
        )


def _is_atom(word: str) -> bool:
    return not (word[0].isupper() or word[0] == "_")


def _is_closed(mentions: list[_Mention]) -> bool:
    """Whether values come again, as those of `num` do and those of a word's stem or meaning do not."""
    counts = Counter(each.word for each in mentions)
    return sum(count == 1 for count in counts.values()) <= max(2, len(mentions) // 4)


def _slips(mentions: list[_Mention], uses: Counter[str], shortest: int) -> Iterator[tuple[_Mention, str]]:
    usual = [word for word, _ in Counter(each.word for each in mentions).most_common() if uses[word] > 1]
    for mention in mentions:
        if uses[mention.word] == 1 and (meant := _meant(mention.word, usual, shortest)):
            yield mention, meant


def _meant(word: str, usual: Iterable[str], shortest: int) -> str | None:
    return next((other for other in usual if _is_slip(word.casefold(), other.casefold(), shortest)), None)


def _is_slip(one: str, other: str, shortest: int) -> bool:
    """The same but for case, two letters swapped, or one added, lost or changed. A digit is never a slip."""
    if one.count("_") == other.count("_"):  # in `sc_pass` and `oc_pass` it is two short codes that differ
        pairs = [pair for pair in zip(one.split("_"), other.split("_"), strict=True) if pair[0] != pair[1]]
        one, other = pairs[0] if len(pairs) == 1 else (one, other)
    longest = max(len(one), len(other))
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    while one and other and one[-1] == other[-1]:
        one, other = one[:-1], other[:-1]
    if len(one) == 2 and one == other[::-1]:
        return not one.isdigit()
    if len(one) > 1 or len(other) > 1 or any(map(str.isdigit, one + other)):
        return False
    return longest >= (shortest if one and other else SHORTEST_FEATURE if one or other else 0)
