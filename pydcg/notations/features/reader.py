"""Turns the brackets and directives of the feature notation into rules over feature structures."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from pydcg.errors import Diagnostic, GrammarError, UsageError, nearest
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import body_terms, rewrite_body, rewrite_item, structures, terms_of
from pydcg.grammar.rules import Directive, Item, NonTerminal, Rule
from pydcg.notations.dcg.directives import feature_directives, members
from pydcg.notations.dcg.loader import MAX_FAULTS
from pydcg.notations.features.gaps import GAP, add_gap_features, link_gaps
from pydcg.notations.features.heads import HEAD, mark_heads, share_head_features, unmark_heads
from pydcg.notations.features.inference import encode_features
from pydcg.notations.features.lexicon import FeatureLexicon, spell_out_words
from pydcg.source import Position
from pydcg.terms.features.avm import MINUS, Avm, UnificationError
from pydcg.terms.features.descriptions import Describer, feature_of, is_block
from pydcg.terms.model import Compound, Key, Term, Var, args_of, compound, key_of, split_list, subterms


@dataclass(frozen=True)
class FeatureGrammar:
    """A program whose terms hold `Avm`s, with its head features shared but no gaps passed yet."""

    program: Program
    templates: dict[Key, tuple[Term, Term]]
    passes_gaps: bool

    def compiled(self) -> Program:
        program = link_gaps(add_gap_features(self.program), GAP) if self.passes_gaps else self.program
        items = [unmark_heads(item) if isinstance(item, Rule) else item for item in program.items]
        program = replace(program, items=items)
        return spell_out_words(
            encode_features(program, {GAP: MINUS} if self.passes_gaps else {}, self.templates)
        )


def uses_brackets(program: Program) -> bool:
    return any(map(is_block, subterms(_terms(program))))


def describe(program: Program) -> FeatureGrammar:
    """Raises one `GrammarError` for all the faults in the program's use of features."""
    return _FeatureReader(program).read()


def _terms(program: Program) -> list[Term]:
    terms = [term for item in program.items for term, _ in terms_of(item)]
    return terms + [term for term, _ in body_terms(program.start.body if program.start else ())]


def _feature_names(program: Program, directives: list[Directive]) -> set[str]:
    """The features named in brackets and in templates, at any depth."""
    pending = [args_of(each.goal)[1] for each in directives if key_of(each.goal) == ("template", 2)]
    pending += [args_of(term)[0] for term in subterms(_terms(program)) if is_block(term)]
    names: set[str] = set()
    while pending:
        for path, value in filter(None, map(feature_of, split_list(pending.pop())[0])):
            names.update(path)
            pending += [value, *args_of(value)[1:]] if key_of(value) == (":", 2) else [value]
    return names


class _FeatureReader:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._directives = feature_directives(program)
        self._features = _feature_names(program, self._directives)
        self._templates: dict[Key, tuple[Term, Term]] = {}
        self._head_features: dict[str, list[str]] = {}
        self._passes_gaps = False
        self._lexicon = FeatureLexicon(self._templates)
        self._faults: list[Diagnostic] = []

    @contextmanager
    def _locating(self, position: Position | None) -> Iterator[None]:
        try:
            yield
        except (UsageError, UnificationError) as error:
            self._faults.append(Diagnostic(position, str(error)))

    def read(self) -> FeatureGrammar:
        for directive in self._directives:
            with self._locating(directive.position):
                self._carry_out(directive)
        items: list[Item] = []
        ours = set(self._directives)
        for item in self._program.items:
            if item not in ours:
                with self._locating(item.position):
                    items.append(self._converted(item))
        items += self._lexicon.rules()
        if self._head_features:
            items = share_head_features(items, self._head_features)
        start = self._start(items)
        if self._faults:
            self._faults.sort(
                key=lambda each: (
                    (each.position.source.path, each.position.offset) if each.position else ("", 0)
                )
            )
            raise GrammarError(self._faults[:MAX_FAULTS])
        warnings = (*self._program.warnings, *_misspelt_features(items))
        guesser = self._lexicon.guesser()
        return FeatureGrammar(
            replace(self._program, items=items, start=start, warnings=warnings, guesser=guesser),
            self._templates,
            self._passes_gaps,
        )

    def _carry_out(self, directive: Directive) -> None:
        name, args = key_of(directive.goal)[0], args_of(directive.goal)
        if name == "template":
            self._define(*args)
        elif name == "head_features":
            for category in _names(args[0]):
                self._head_features.setdefault(category, []).extend(_names(args[1]))
        elif name == "gap_features":
            self._passes_gaps = True
        elif name in ("words", "stems", "guess"):
            getattr(self._lexicon, name)(*args, directive.position)
        else:
            getattr(self._lexicon, name)(*args)

    def _define(self, head: Term, body: Term) -> None:
        if not isinstance(head, str | Compound) or is_block(head):
            raise UsageError(f"a template's name is an atom, perhaps with parameters, not {head}")
        if key_of(head) in self._templates:
            raise UsageError(f"the template {key_of(head)[0]} is defined twice")
        self._templates[key_of(head)] = head, body

    def _converted(self, item: Item) -> Item:
        describer = Describer(self._templates, self._features)
        item = rewrite_item(item, lambda term, _: describer.convert(term))
        item = rewrite_item(item, lambda term, _: describer.resolve(term))
        return mark_heads(item) if isinstance(item, Rule) and HEAD not in self._program.rules else item

    def _start(self, items: list[Item]) -> Start | None:
        """Stated even by default, so that it has no gap, and is never a word of the lexicon."""
        start = self._program.start
        if start is None:
            first = next((item for item in items if isinstance(item, Rule)), None)
            return Start((NonTerminal(_unspecified(first.head), first.position),)) if first else None
        describer = Describer(self._templates, self._features)
        body = start.body
        with self._locating(getattr(body[0], "position", None) if body else None):
            body = rewrite_body(body, lambda term, _: describer.convert(term))
            body = rewrite_body(body, lambda term, _: describer.resolve(term))
        return Start(body, start.variables)


def _misspelt_features(items: list[Item]) -> Iterator[Diagnostic]:
    """A feature that occurs once constrains nothing, which matters if it is nearly another."""
    uses = Counter(feature for each in structures(items) for feature in each.features)
    common = [feature for feature, times in uses.items() if times > 1]
    for feature in (feature for feature, times in uses.items() if times == 1):
        if meant := nearest(feature, common, likeness=0.8):
            places = (
                item.position
                for item in items
                if any(feature in each.features for each in structures([item]))
            )
            message = f"the feature {feature} occurs only here; did you mean {meant}?"
            yield Diagnostic(next(places), message, severity="warning")


def _unspecified(category: Term) -> Term:
    name, arity = key_of(category)
    return name if isinstance(category, Avm) else compound(name, [Var() for _ in range(arity)])


def _names(term: Term) -> list[str]:
    if not all(type(name) is str for name in members(term)):
        raise UsageError("head_features takes categories and features, as in head_features([s, vp], [agr])")
    return list(map(str, members(term)))
