"""Adds words to a compiled feature grammar without compiling it again.

`:- stems(count_noun, [wug]).` is inflected by the grammar's own morphology, and each form joins the
rules of a word class that the grammar has already. No new class means no new features or value sets,
so the encoding stays as it is. Any other text is for a full reading, which also reports its faults.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from pydcg.errors import Error
from pydcg.grammar.program import Guesser, Program
from pydcg.grammar.rewriting import Role
from pydcg.grammar.rules import Directive, Item, Rule, Terminal
from pydcg.notations.dcg.directives import members
from pydcg.notations.dcg.reader import read
from pydcg.notations.features.codec import Encoder, FeatureCodec
from pydcg.notations.features.lexicon import spell_out_words
from pydcg.notations.features.reader import describe
from pydcg.source import Source
from pydcg.terms.model import Term, args_of, key_of, operands, subterms
from pydcg.terms.syntax import Syntax
from pydcg.terms.unify import variant_key
from pydcg.tokens.guessing import WordGuesser

LISTS = frozenset([("words", 2), ("stems", 2)])
IRREGULAR = ("irregular", 2)


def with_words(program: Program, source: Source) -> Program | None:
    """The program followed by the source, or None if that does more than add words to existing classes."""
    codec = program.codec
    if not isinstance(codec, FeatureCodec) or program.syntax != Syntax():
        return None
    try:
        added = _word_directives(program, source)
        if added is None:
            return None
        morphology = [each for each in program.feature_directives if key_of(each.goal) not in LISTS]
        lexicon = spell_out_words(describe(Program(source, [*morphology, *added])).program)
        items = _merged(program, list(_entries(lexicon, added, Encoder(codec))))
    except Error:
        return None
    if items is None:
        return None
    directives = (*program.feature_directives, *added)
    return replace(program, items=items, feature_directives=directives, guesser=_guesser(program, lexicon))


def _guesser(program: Program, lexicon: Program) -> Guesser | None:
    """The old guesser, which now leaves the new stems to the lexicon too."""
    old, new = program.guesser, lexicon.guesser
    if not (isinstance(old, WordGuesser) and isinstance(new, WordGuesser)):
        return old
    joined = {category: {*old.stems.get(category, ()), *stems} for category, stems in new.stems.items()}
    return replace(old, stems={**old.stems, **joined})


def _word_directives(program: Program, source: Source) -> list[Directive] | None:
    text = read(source, reading=program.reading._replace(ask=None))
    if text.start or text.hidden or text.preferences or text.warnings or text.trespass:
        return None
    added = [each for each in text.directives if key_of(each.goal) in (*LISTS, IRREGULAR)]
    if len(added) < len(text.items) or any(key_of(each.goal) in program.clauses for each in added):
        return None
    exceptions = [each for each in added if key_of(each.goal) == IRREGULAR]
    return None if exceptions and _changes_old_words(program, exceptions) else added


def _changes_old_words(program: Program, exceptions: list[Directive]) -> bool:
    """Whether irregular forms are for a stem that the grammar has, or open a new place in its paradigms."""
    templates: set[Term] = set()
    words: set[str] = set()
    for directive in program.feature_directives:
        name, args = key_of(directive.goal)[0], args_of(directive.goal)
        if name == "stems":
            words.update(" ".join(part for part in subterms(args[1]) if type(part) is str).split())
        elif name in ("affix", "irregular"):
            templates.update(args[1:] if name == "affix" else members(args[0]))
    for columns, rows in (args_of(each.goal) for each in exceptions):
        stems = " ".join(str(operands(row, "-")[0]) for row in members(rows))
        if not templates.issuperset(members(columns)) or not words.isdisjoint(stems.split()):
            return True
    return False


def _entries(lexicon: Program, added: list[Directive], encode: Encoder) -> Iterator[Rule]:
    places = {each.position for each in added}
    for rule in lexicon.items:
        if isinstance(rule, Rule) and rule.position in places:
            yield replace(rule, head=encode(rule.head, Role.CATEGORY))


def _merged(program: Program, entries: list[Rule]) -> list[Item] | None:
    """The items with each new entry at the end of its class, or None if one has no class."""
    classes = _classes(program)
    joining: dict[range, list[Rule]] = {}
    for entry in entries:
        if (span := classes.get(variant_key(entry.head))) is None:
            return None
        joining.setdefault(span, []).append(entry)
    items = list(program.items)
    for span in sorted(joining, key=lambda span: -span.stop):
        old = [each for each in items[span.start : span.stop] if isinstance(each, Rule)]
        known = set(map(_words, old))
        # A class's rules share one head, by which later steps know them for a class.
        new = [replace(each, head=old[0].head) for each in joining[span] if _words(each) not in known]
        items[span.stop : span.stop] = new
    return items


def _classes(program: Program) -> dict[Hashable, range]:
    """Where the rules of each word class stand among the items, by their head."""
    places = {each.position for each in program.feature_directives if key_of(each.goal) in LISTS}
    classes: dict[Hashable, range] = {}
    items, start = program.items, 0
    heads = [item.head if type(item) is Rule else None for item in items]
    for stop, (head, following) in enumerate(zip(heads, [*heads[1:], None], strict=True), 1):
        if head is not following or head is None:
            if head is not None and items[stop - 1].position in places:
                classes[variant_key(head)] = range(start, stop)
            start = stop
    return classes


def _words(entry: Rule) -> tuple[Term, ...]:
    return tuple([each.term for each in entry.body if isinstance(each, Terminal)])
