"""The categories of NLTK's feature grammars: `VP[AGR=?a, -INV, HEAD=(1)[F=x], SUBJ->(1)]/NP`.

First how they are written, then what they mean where that goes beyond plain unification.
"""

import re
from collections.abc import Callable, Hashable
from functools import partial

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import rewrite_body, terms_of
from pydcg.grammar.rules import NonTerminal, Rule
from pydcg.notations.features.codec import Encoder, FeatureCodec
from pydcg.notations.features.gaps import link_gaps
from pydcg.notations.features.inference import encode_features
from pydcg.notations.nltk.logic import CONCAT, UNION, Logic, is_computed
from pydcg.notations.nltk.meanings import MeaningCodec, Meanings, with_meanings
from pydcg.source import Position, Source
from pydcg.terms.features.avm import CATEGORY, MINUS, PLUS, Avm, signature
from pydcg.terms.features.meaning import SET, TUPLE
from pydcg.terms.model import Compound, String, Term, Var, is_ground, make_list, variables
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import Bindings

_NAME = r"""[^\s()<>"'\-=\[\],]+"""
_OPENING = re.compile(r"\s*(?:\((\d+)\)\s*)?(\??(?:\w|-(?!>))+)?(\[)?")
_NESTED = re.compile(r"(?:\(\d+\)\s*)?(?:\??[\w-]+)?\[")
_FEATURES = re.compile(rf"\s*(?:\]|[+-]{_NAME}|{_NAME}\s*(?:=|->))")
_SIMPLE_FEATURE = re.compile(rf"\s*(?:[+-]{_NAME}|{_NAME}\s*=\s*\??\w+)\s*,")
_FEATURE = re.compile(rf"\s*([+-]?)({_NAME})\s*")
_REFERENCE = re.compile(r"\s*->\s*\((\d+)\)")
_ATOMIC = re.compile(
    r"""\?[A-Za-z_]\w*|[uU]?[rR]?(?:'''.*?'''|"{3}.*?"{3}|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|-?\d+|[^\W\d]\w*""",
)
_OWN_SLASH = re.compile(r"slash(?<=[\[,\s+-]slash)\s*[=,\]]")
_LOGIC = re.compile(r"<(.*?)(?<!-)>")
_SPACE = re.compile(r"\s*")
_CONSTANTS = {"True": PLUS, "False": MINUS, "None": "None"}


class CategoryReader:
    """Reads the categories of a grammar line by line. Those of one line share their variables."""

    def __init__(self, grammar: str, locate: Callable[[int], Position], logic: Logic | None = None) -> None:
        self.logic = logic or Logic(grammar)
        self.slash = "*slash*" if _OWN_SLASH.search(grammar) else "slash"
        """The feature that `/` sets."""
        self._grammar = grammar
        self._locate = locate
        self._booleans: dict[str, bool] = {}
        self._mothers: dict[str, tuple[Avm, int]] = {}
        self._special = {"*slash*": self.slash, "*type*": CATEGORY}
        self._known: dict[str, tuple[str, Term]] = {}
        self._tags: dict[str, Term | None] = {}
        self.begin("")

    def begin(self, line: str) -> None:
        self._text = line
        self.variables: dict[str, Var] = {}
        self.offset = 0

    def category(self, offset: int) -> Avm:
        """The category at this offset. `self.offset` is left after it."""
        mother = "" if offset else self._text.partition("->")[0]
        if mother in self._mothers:  # the words of a class share one, which is then compiled once
            known, self.offset = self._mothers[mother]
            return known
        self.offset = offset
        self._tags = {}
        category = run(self._structure())
        if not isinstance(category, Avm) or not category.name:
            self.offset = offset
            hint = "NLTK never matches one either. Write NP[...], with no space before the bracket."
            raise self._fault("a category that is a variable or has no name is not supported", hint)
        self._skip()
        if self.offset == len(mother) and not self.variables:
            self._mothers[mother] = category, self.offset
        return category

    def _fault(self, message: str, hint: str = "") -> GrammarError:
        self._skip()
        return GrammarError(Diagnostic(self._locate(self.offset), message, hint))

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self.offset)
        if match:
            self.offset = match.end()
        return match

    def _skip(self) -> None:
        self._match(_SPACE)

    def _take(self, symbol: str) -> bool:
        self._skip()
        found = self._text.startswith(symbol, self.offset)
        self.offset += len(symbol) * found
        return found

    def _variable(self, name: str) -> Var:
        return self.variables.get(name) or self.variables.setdefault(name, Var(name))

    def _structure(self) -> Recursion[Term]:
        opening = self._match(_OPENING)
        assert opening
        tag, name, bracket = opening.groups("")
        if not name and not bracket:
            raise self._fault("expected a category or a quoted word")
        if tag in self._tags:
            raise self._fault(f"the tag ({tag}) is given twice")
        if tag:
            self._tags[tag] = None
        if name or _FEATURES.match(self._text, self.offset):
            structure = yield from self._features(name, bool(bracket))
        else:
            structure = make_list((yield from self._sequence("]"))[0])
        if tag:
            self._tags[tag] = structure
        return structure

    def _features(self, name: str, bracket: bool) -> Recursion[Term]:
        values: dict[str, Term] = {}
        if name.startswith("?"):
            values[CATEGORY], name = self._variable(name[1:]), ""
        while bracket:
            self._simple_features(values)
            start = self.offset
            if self._take("]"):
                break
            yield from self._feature(values, start)
        if self._take("/"):
            values[self.slash] = yield self._structure()
        if not name and type(values.get(CATEGORY)) is str:
            name = str(values.pop(CATEGORY))
        return Avm(name, values)

    def _simple_features(self, values: dict[str, Term]) -> None:
        """The fast path: a large grammar repeats the same few hundred features, each followed by a comma."""
        known = self._known
        for text in self._text[self.offset : self._text.find("]", self.offset)].split(",")[:-1]:
            pair = known.get(text)
            if pair is None or pair[0] in values:
                return
            name, value = pair
            values[name] = self._variable(value.name) if type(value) is Var else value
            self.offset += len(text) + 1

    def _feature(self, values: dict[str, Term], start: int) -> Recursion[None]:
        match = self._match(_FEATURE)
        if not match:
            raise self._fault("expected a feature or ]")
        name = self._special.get(match[2], match[2])
        if name in values:
            self.offset = start
            raise self._fault(f"the feature {name} is given twice")
        if match[1]:
            values[name] = match[1]
        elif (shared := self._reference()) is not None:
            values[name] = shared
        elif self._take("="):
            values[name] = yield self._structure() if name == self.slash else self._value()
            if type(values[name]) is int and values[name] in (0, 1) and self._is_boolean(name):
                values[name] = PLUS if values[name] else MINUS
        else:
            raise self._fault(
                f"expected = after the feature {name}", f"write {name}=value, +{name} or -{name}"
            )
        self._separator("]")
        if (simple := _SIMPLE_FEATURE.match(self._text, start)) and name != self.slash:
            self._known[simple[0][:-1]] = name, values[name]

    def _is_boolean(self, feature: str) -> bool:
        """NLTK's booleans are Python's, so where a feature has both, 1 is + and 0 is -."""
        if feature not in self._booleans:
            uses = rf"{re.escape(feature)}(?:(?<=[+-].{{{len(feature)}}})\s*[,\]]|\s*=\s*(?:True|False)\b)"
            self._booleans[feature] = bool(re.search(uses, self._grammar))
        return self._booleans[feature]

    def _separator(self, closing: str) -> None:
        if self._take(",") or self._text.startswith(closing, self.offset):
            return
        unfinished = self._text[self.offset - 1].isalnum() and self.offset < len(self._text)
        hint = "A value such as 3sg or non-past needs quotes." if unfinished else ""
        raise self._fault(f"expected a comma or {closing}", hint)

    def _reference(self) -> "Term | None":
        start = self.offset
        match = self._match(_REFERENCE)
        if match and self._tags.get(match[1]) is None:
            self.offset = start
            problem = "would make a structure contain itself" if match[1] in self._tags else "is not defined"
            raise self._fault(f"the tag ({match[1]}) {problem}")
        return self._tags[match[1]] if match else None

    def _value(self) -> Recursion[Term]:
        self._skip()
        start = self.offset
        if _NESTED.match(self._text, start):
            return (yield from self._structure())
        if match := self._match(_ATOMIC):
            return self._atomic(match[0], start)
        for opening, closing in ("()", "{}"):
            if self._take(opening):
                members, joined = yield from self._sequence(closing)
                return sequence(self.logic, opening == "{", joined, members, self._locate(start))
        if match := self._match(_LOGIC):
            return self.logic.read(match[1], self._variable, self._locate(start))
        unclosed = self._text.startswith("<", start)
        raise self._fault("this logic expression has no closing >" if unclosed else "expected a value")

    def _sequence(self, closing: str) -> Recursion[tuple[list[Term], bool]]:
        """The values, and whether `+` joins them."""
        values: list[Term] = []
        joined = False
        self._take("/")  # (/) and {/} are empty
        while not self._take(closing):
            shared = self._reference()
            values.append((yield self._value()) if shared is None else shared)
            if closing != "]" and self._take("+"):
                joined = True
            else:
                self._separator(closing)
        return values, joined

    def _atomic(self, text: str, start: int) -> Term:
        if text[0] == "?":
            return self._variable(text[1:])
        try:
            if text[-1] in "'\"":
                return quoted(_unquoted(text))
            return int(text) if text[0] == "-" or text[0].isdigit() else _CONSTANTS.get(text, text)
        except (SyntaxError, ValueError):
            self.offset = start
            raise self._fault("this value cannot be read") from None


def _unquoted(literal: str) -> str:
    import warnings
    from ast import literal_eval

    with warnings.catch_warnings(action="ignore"):
        text: str = literal_eval(literal)
    return text


def quoted(text: str) -> Term:
    """A quoted value equals the unquoted one, but never a boolean or None."""
    return String(text) if text in _CONSTANTS.values() else text


def sequence(logic: Logic, is_set: bool, joined: bool, members: list[Term], position: Position) -> Term:
    """A tuple or set; if `joined`, a concatenation or union. Unlike our value sets, sets must be equal."""
    if is_set and is_ground(members):
        members = sorted(set(members), key=str)
    name = (UNION if is_set else CONCAT) if joined else SET if is_set else TUPLE
    term = Compound(name, (make_list(members),))
    if is_computed(term):
        logic.require(position)
    return term


def compile_features(source: Source, rules: list[Rule], start: Start, reader: CategoryReader) -> Program:
    rules = _distinct(rules)
    meanings = Meanings(reader.logic, rules, start) if reader.logic.used else None
    if meanings:
        start = _without_meanings(start, rules[0].head, meanings.features)
        rules, start = meanings.take_rules(), meanings.start(start)
    program = link_gaps(Program(source, [*rules], start=start), reader.slash)
    # A category without a slash has none, rather than any.
    program = encode_features(program, {reader.slash: MINUS}, None)
    return with_meanings(program, meanings) if meanings else program


def _without_meanings(start: Start, first: Term, features: set[str]) -> Start:
    """With no `%start`, the first mother is the start, but how its meaning is made is no constraint."""
    (element,) = start.body
    if not isinstance(element, NonTerminal) or element.term is not first or not isinstance(first, Avm):
        return start
    values = {name: value for name, value in first.values.items() if name not in features}
    return Start((NonTerminal(Avm(first.name, values), element.position),))


def read_start(program: Program, text: str) -> Start | None:
    codec = program.codec
    if not isinstance(codec, FeatureCodec) or codec.templates is not None:
        return None
    text = text.strip()
    source = Source("<start>", text)
    meanings = codec.meanings if isinstance(codec, MeaningCodec) else None
    reader = CategoryReader(
        program.source.text, partial(Position, source), meanings.logic if meanings else None
    )
    reader.begin(text)
    categories = []
    try:
        while reader.offset < len(text):
            categories.append(reader.category(reader.offset))
    except GrammarError:
        if "[" in text and "'" not in text.partition("[")[0]:
            raise
        return None
    if not all(category.name in codec.categories for category in categories):
        return None
    start = Start(tuple(map(NonTerminal, categories)), reader.variables)
    start = meanings.start(start) if meanings else start
    return Start(rewrite_body(start.body, Encoder(codec)), start.variables) if categories else None


def _distinct(rules: list[Rule]) -> list[Rule]:
    """The rules without those that add no edge to NLTK's chart, which holds each edge once.

    `NP[NUM=pl] -> N[NUM=pl]` builds what `NP[NUM=?n] -> N[NUM=?n]` builds from a plural noun.
    """
    exact: dict[Hashable, Rule] = {}
    for rule in rules:
        exact.setdefault(signature([term for term, _ in terms_of(rule)], by_name=True), rule)
    families: dict[Hashable, list[Rule]] = {}
    for rule in exact.values():
        if any(isinstance(each, NonTerminal) for each in rule.body):
            families.setdefault(tuple(_backbone(term) for term, _ in terms_of(rule)), []).append(rule)
    redundant = set()
    for family in families.values():
        for general in family:
            bound = set(variables(*(term for term, _ in terms_of(general)[1:])))
            if bound and general not in redundant:
                redundant |= {
                    rule for rule in family if rule is not general and _instance(general, rule, bound)
                }
    return [rule for rule in exact.values() if rule not in redundant]


def _backbone(term: Term) -> object:
    return (term.name, frozenset(term.features)) if isinstance(term, Avm) else term


def _instance(general: Rule, specific: Rule, bound: set[Var]) -> bool:
    """Whether giving values to the `bound` variables of one rule makes it the other."""
    bindings: Bindings = {}
    pending = [
        (one, other) for (one, _), (other, _) in zip(terms_of(general), terms_of(specific), strict=True)
    ]
    while pending:
        one, other = pending.pop()
        if isinstance(one, Var):
            value = bindings.setdefault(one, other)
            if (one not in bound and not isinstance(other, Var)) or (
                value is not other and (isinstance(value, Compound) or value != other)
            ):
                return False
        elif isinstance(one, Avm) and isinstance(other, Avm) and _backbone(one) == _backbone(other):
            values = other.values
            pending += [(value, values[name]) for name, value in one.values.items()]
        elif isinstance(one, Avm) or isinstance(other, Avm) or one != other:
            return False
    return True
