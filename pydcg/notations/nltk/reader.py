"""NLTK's grammar files: context-free (.cfg), probabilistic (.pcfg) and with features (.fcfg)."""

import re
from collections.abc import Collection, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from pydcg.errors import Diagnostic, GrammarError, nearest
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Item, NonTerminal, Rule, Terminal
from pydcg.source import Notation, Position, Source
from pydcg.terms.model import Term, key_of

if TYPE_CHECKING:
    from pydcg.notations.nltk.objects import SymbolReader

PROBABILITY_MARGIN = 0.01  # as in NLTK
MOST_LISTED = 8
_PLAIN_CATEGORY = re.compile(r"([\w/][\w/^<>-]*)\s*")
_ARROW = re.compile(r"\s*->\s*")
_DIRECTIVE = re.compile(r"%\s*start\s+")
_PUNCTUATION = re.compile(r"""(?:"([^"]*)"|'([^']*)'|(\|)|\[([\d.]+(?:[eE][-+]?\d+)?)\])\s*""")
_QUOTED_OR_COMMENT = re.compile(r""""[^"\n]*"|'[^'\n]*'|#.*""")
_PROBABILITY = re.compile(r"\[[\d.]+(?:[eE][-+]?\d+)?\]")
_PENN_MOTHER = re.compile(
    r"""^[ \t]*(?![\w/][\w/^<>-]*\s)(''|#(?= -> ['"])|[^\s'"#%|\[‘’“”][^\s\[]*)[ \t]+->""", re.M
)
"""A treebank's label: `PRP$`, `,`, `''`. It must have rules, so that a stray comma stays an error."""
_LABEL = re.compile(r"(\S+)\s*")
_HEADING = re.compile(r"Grammar with \d+ productions \(start state = (.*)\)")


def read(source: Source, *more: Source) -> Program:
    text = "\n".join(each.text for each in (source, *more))
    kind = source.notation.name if type(source) is not Source else _kind(source.notation, text)
    reader = _FcfgReader(source, text) if kind == "fcfg" else _CfgReader(source, text, kind == "pcfg")
    faults: list[Diagnostic] = []
    texts = more if reader.read_objects(source) else (source, *more)
    for place, line in chain.from_iterable(_lines(each, reader.labels) for each in texts):
        try:
            reader.read_line(place, line)
        except GrammarError as error:
            faults += error.diagnostics
    if not faults and not reader.rules:
        faults.append(
            Diagnostic(Position(source, 0), "the file has no rules", "a rule looks like S -> NP VP")
        )
    if faults:
        raise GrammarError(faults)
    program = reader.program()
    program.warnings += tuple(_undefined(reader.rules, reader.start))
    return program


def _undefined(rules: list[Rule], start: NonTerminal | None) -> Iterator[Diagnostic]:
    """One warning for all the categories without rules. NLTK says nothing, and finds no parse."""
    defined = {key_of(rule.head)[0] for rule in rules}
    calls = chain([start], chain.from_iterable(rule.body for rule in rules))
    missing: dict[str, NonTerminal] = {}
    for call in calls:
        if type(call) is NonTerminal and (name := key_of(call.term)[0]) not in defined:
            missing.setdefault(name, call)
    if missing:
        first, *others = missing
        listed = ", ".join(others[:MOST_LISTED]) + ", ..." * (len(others) > MOST_LISTED)
        message = f"{first} has no rules" + f" (the same goes for {listed})" * bool(others)
        meant = nearest(first, sorted(defined), likeness=0.9)
        hint = f"Did you mean {meant}?" if meant else f"If it is a word, put it in quotes: '{first}'."
        yield Diagnostic(missing[first].position, message, hint, "warning")


def read_start(program: Program, text: str) -> Start | None:
    """A start written as in NLTK, such as `NP[NUM=?n]`, or None if this one is not."""
    names = text.split()
    if program.codec is None:
        known = names and all((name, 0) in program.rules for name in names)
        return Start(tuple(map(NonTerminal, names))) if known else None
    from pydcg.notations.nltk import categories

    return categories.read_start(program, text)


def _kind(notation: Notation, text: str) -> str:
    if notation.name in ("fcfg", "pcfg"):
        return notation.name
    if "[" not in text and "?" not in text:
        return "cfg"
    bare = _QUOTED_OR_COMMENT.sub("", text)
    return "pcfg" if _PROBABILITY.search(bare) else "fcfg" if "[" in bare or "?" in bare else "cfg"


def _lines(source: Source, labels: Collection[str]) -> Iterator[tuple[Position, str]]:
    """Each line that is not blank or a comment, with its place. A final backslash joins two lines."""
    offset, begun = 0, ""
    for line in [*source.text.split("\n"), ""]:
        whole = (begun + line).lstrip()
        offset += len(line) + 1
        content = whole.rstrip()
        begun = ""
        if content.endswith("\\") and content[0] != "#":
            begun = content[:-1].ljust(len(whole) + 1)
        elif content and (content[0] != "#" or ("#" in labels and _PENN_MOTHER.match(content))):
            yield Position(source, offset - 1 - len(whole)), content


class _CfgReader:
    """Reads lines into rules, for grammars whose categories are plain names."""

    def __init__(self, source: Source, text: str = "", probabilistic: bool = False) -> None:
        self.rules: list[Rule] = []
        self.labels = set(_PENN_MOTHER.findall(text))
        self._source = source
        self._probabilistic = probabilistic
        self.start: NonTerminal | None = None
        self._line = ""
        self._place = Position(source, 0)

    def _position(self, column: int) -> Position:
        source, offset = self._place
        return Position(source, min(offset + column, len(source.text)))

    def _fault(self, column: int, message: str, hint: str = "") -> GrammarError:
        return GrammarError(Diagnostic(self._position(column), message, hint))

    def _category(self, column: int) -> tuple[Term, int]:
        match = self._penn_label(column) or _PLAIN_CATEGORY.match(self._line, column)
        if not match:
            raise self._fault(column, "expected a category or a quoted word")
        return match[1], match.end()

    def _penn_label(self, column: int) -> re.Match[str] | None:
        match = _LABEL.match(self._line, column) if self.labels else None
        return match if match and match[1] in self.labels else None

    def read_objects(self, source: Source) -> bool:
        """Take the rules of an NLTK object, if that is what the source is."""
        if type(source) is Source:
            return False
        from pydcg.notations.nltk.objects import ObjectSource

        assert isinstance(source, ObjectSource)
        symbols = self._symbol_reader()
        self.rules += source.rules(symbols)
        symbols.begin()
        self.start = NonTerminal(symbols.category(source.start, self._place), self._place)
        return True

    def _symbol_reader(self) -> "SymbolReader":
        from pydcg.notations.nltk.objects import SymbolReader

        return SymbolReader()

    def _begin(self, place: Position, line: str) -> None:
        self._place, self._line = place, line

    def read_line(self, place: Position, line: str) -> None:
        if not self.rules and (heading := _HEADING.fullmatch(line)):  # as NLTK prints a grammar
            line = f"%start {heading[1]}"
        self._begin(place, line)
        if line[0] == "%":
            self._read_directive()
            return
        head, column = self._category(0)
        arrow = _ARROW.match(line, column)
        if not arrow:
            raise self._fault(
                column, "expected ->", "a rule looks like S -> NP VP, with spaces around the arrow"
            )
        position = self._position(0)
        for body, probability in self._alternatives(arrow.end()):
            self.rules.append(Rule(head, tuple(body), position, probability=probability))

    def _read_directive(self) -> None:
        directive = _DIRECTIVE.match(self._line)
        if not directive:
            raise self._fault(
                0, "the only directive is %start, followed by a category", "comments begin with #"
            )
        category, column = self._category(directive.end())
        if self._line[column : column + 1] not in ("", "#"):
            raise self._fault(column, "%start takes one category")
        self.start = NonTerminal(category, self._position(directive.end()))

    def _alternatives(self, column: int) -> Iterator[tuple[list[Terminal | NonTerminal], float | None]]:
        line = self._line
        body: list[Terminal | NonTerminal] = []
        probability = unstated = 0.0 if self._probabilistic else None
        while column < len(line) and ((penn := self._penn_label(column)) or line[column] != "#"):
            match = None if penn else _PUNCTUATION.match(line, column)
            if not match:
                category, end = (penn[1], penn.end()) if penn else self._daughter(column)
                body.append(NonTerminal(category, self._position(column)))
            elif match[3]:
                yield body, probability
                body, probability = [], unstated
            elif match[4]:
                probability = self._probability(match[4], column)
            else:
                body.append(Terminal(match[1] or match[2] or ""))
            column = match.end() if match else end
        yield body, probability

    def _daughter(self, column: int) -> tuple[Term, int]:
        if self._line[column] in "'\"":
            raise self._fault(column, "this quote is never closed")
        if self._line[column] in "‘’“”":
            raise self._fault(column, "curly quotes do not make a word", "retype them as ' or \"")
        return self._category(column)

    def _probability(self, text: str, column: int) -> float:
        if not self._probabilistic:
            raise self._fault(column, "a grammar with features cannot have probabilities")
        if text.count(".") > 1 or not text.strip(".")[:1].isdigit() or float(text) > 1:
            raise self._fault(column, f"{text} is not a probability between 0 and 1")
        return float(text)

    def _starting(self) -> Start:
        return Start((self.start or NonTerminal(self.rules[0].head, self.rules[0].position),))

    def program(self) -> Program:
        if self._probabilistic:
            _check_totals(self.rules)
        # NLTK's chart holds an edge once, however many rules give it.
        distinct: dict[object, Rule] = {}
        for rule in self.rules:
            key = (
                rule.head,
                *[(type(each), each.term) for each in rule.body if isinstance(each, Terminal | NonTerminal)],
            )
            if (rule.probability or 0) > (distinct.setdefault(key, rule).probability or 0):
                distinct[key] = rule
        items: list[Item] = list(distinct.values())
        return Program(self._source, items, start=self._starting())


def _check_totals(rules: list[Rule]) -> None:
    totals: dict[Term, float] = {}
    for rule in rules:
        totals[rule.head] = totals.get(rule.head, 0) + (rule.probability or 0)
    positions = {rule.head: rule.position for rule in reversed(rules)}
    faults = [
        Diagnostic(positions[head], f"the probabilities of the rules for {head} add up to {total:.4g}, not 1")
        for head, total in totals.items()
        if not 1 - PROBABILITY_MARGIN < total < 1 + PROBABILITY_MARGIN
    ]
    if faults:
        raise GrammarError(faults)


class _FcfgReader(_CfgReader):
    def __init__(self, source: Source, text: str) -> None:
        from pydcg.notations.nltk.categories import CategoryReader

        super().__init__(source)
        self._categories = CategoryReader(text, self._position)

    def _begin(self, place: Position, line: str) -> None:
        self._categories.begin(line)
        super()._begin(place, line)

    def _symbol_reader(self) -> "SymbolReader":
        from pydcg.notations.nltk.objects import StructureReader

        return StructureReader(self._categories.logic, self._categories.slash)

    def _category(self, column: int) -> tuple[Term, int]:
        return self._categories.category(column), self._categories.offset

    def program(self) -> Program:
        from pydcg.notations.nltk.categories import compile_features

        return compile_features(self._source, self.rules, self._starting(), self._categories)
