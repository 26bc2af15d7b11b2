"""Rules with computed values (logic.py), rewritten so that a meaning is in the chart only if it constrains.

A daughter's feature that holds just a variable cannot fail, and mode analysis then leaves it out of the
chart. Two rewritings bring as many features as possible into that form.

A structure of meanings is spread over several features:

    S[SEM=[CORE=<?v(?n)>]] -> NP[SEM=[CORE=?n]] ...    S[SEM CORE=<?v(?n)>] -> NP[SEM CORE=?n] ...

And where a daughter's meaning does constrain, a goal compares values, since equal meanings may be written,
or arrived at, in different ways:

    PP -> P[SEM=<in>] NP                               PP -> P[SEM=?v] {'$agree'(?v, <in>)} NP
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydcg.grammar.graph import UnionFind
from pydcg.grammar.pickling import FunctionTable
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import rewrite_rule, terms_of
from pydcg.grammar.rules import Element, Goal, NonTerminal, Rule
from pydcg.notations.features.codec import FeatureCodec
from pydcg.notations.nltk.logic import Evaluation, Logic, is_computed
from pydcg.terms.convert import from_python
from pydcg.terms.features.avm import Avm
from pydcg.terms.model import Compound, Term, Var, args_of, compound, key_of, make_list, subterms
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import Bindings, Resolver, unify, walk

AGREE = ("$agree", 2)
JOINT = " "
"""Between the steps of a spread feature's name. No name that is written holds it."""
START = "$start"


class Meanings:
    """Rewrites a grammar's rules and its start. `features` are those whose values may be computed."""

    def __init__(self, logic: Logic, rules: list[Rule], start: Start) -> None:
        self.logic = logic
        self.spread: dict[str, list[str]] = {}
        """The features into which each has been spread."""
        self.features = _meaning_features(rules)
        self.reported = {
            name: [feature for feature in features if feature in self.features]
            for name, features in _features_by_mother(rules).items()
        }
        self._rules = [*rules, Rule(START, start.body)]
        while feature := self._spreadable():
            self._rules = [self._spread(rule, feature) for rule in self._rules]
        self._compared = _meaning_features(self._rules)

    def take_rules(self) -> list[Rule]:
        """The rewritten rules, given once: the codec keeps this object, and should not keep them too."""
        rules, self._rules = self._rules[:-1], []
        return list(map(self._with_comparisons, rules))

    def start(self, start: Start) -> Start:
        """A start of one category reports its meanings too, each under the name of its feature."""
        body, variables = start.body, dict(start.variables)
        if len(body) == 1 and isinstance(body[0], NonTerminal) and isinstance(category := body[0].term, Avm):
            wanted = {
                feature: value
                for feature in self.reported.get(category.name, ())
                if isinstance(value := category.values.get(feature, Var(feature)), Var)
                and value not in variables.values()
            }
            body, variables = (replace(body[0], term=category.updated(wanted)),), wanted | variables
        # Each named variable rides along as a feature of the head, to come out as what it was spread into.
        rule = Rule(Compound(START, tuple(variables.values())), body)
        for feature in self.spread:
            rule = self._spread(rule, feature)
        named = dict(zip(variables, args_of(rule.head), strict=True))
        equations = [
            Goal(Compound("=", (variables[name], _as_pairs(value))))
            for name, value in named.items()
            if value is not variables[name]
        ]
        return Start((*self._with_comparisons(rule).body, *equations), variables)

    def _spreadable(self) -> str | None:
        """A feature that holds only structures with meanings, and variables that stand nowhere else."""
        parts: dict[str, dict[str, None]] = {}
        refused: set[str] = set()
        for rule in self._rules:
            pairs = [pair for category in _categories(rule) for pair in category.values.items()]
            for feature, value in pairs:
                if isinstance(value, Avm) and not value.name:
                    parts.setdefault(feature, {}).update(dict.fromkeys(value.features))
                elif not isinstance(value, Var):
                    refused.add(feature)
                others = [other for name, other in pairs if name != feature or isinstance(other, Avm)]
                if isinstance(value, Var | Avm) and sum(part is value for part in subterms(others)) > (
                    isinstance(value, Avm)
                ):
                    refused.add(feature)
        for feature, names in parts.items():
            if feature not in refused and not self.features.isdisjoint(names):
                self.spread[feature] = list(names)
                return feature
        return None

    def _spread(self, rule: Rule, feature: str) -> Rule:
        structures: dict[Var, Avm] = {}

        def spread(term: Term, _: object) -> Term:
            if not isinstance(term, Avm) or (value := term.get(feature)) is None:
                return term
            if isinstance(value, Var):
                value = structures.setdefault(value, Avm("", {name: Var() for name in self.spread[feature]}))
            if not isinstance(value, Avm):
                return term
            others = {name: each for name, each in term.values.items() if name != feature}
            return Avm(
                term.name, others | {feature + JOINT + name: each for name, each in value.values.items()}
            )

        rule = rewrite_rule(rule, spread)
        if key_of(rule.head)[0] != START:
            return rule
        return replace(rule, head=compound(START, [_filled(arg, structures) for arg in args_of(rule.head)]))

    def _with_comparisons(self, rule: Rule) -> Rule:
        seen: set[Var] = set()
        body: list[Element] = []
        for element in rule.body:
            if isinstance(element, NonTerminal) and isinstance(element.term, Avm):
                pairs: list[tuple[Term, Term]] = []
                body.append(replace(element, term=self._opened(element.term, seen, pairs)))
                body += (Goal(Compound(AGREE[0], pair), element.position) for pair in pairs)
            else:
                body.append(element)
        return replace(rule, body=tuple(body))

    def _opened(self, structure: Avm, seen: set[Var], pairs: list[tuple[Term, Term]]) -> Avm:
        """The structure with a new variable for each meaning that constrains. Those are added to `pairs`."""
        values = structure.values
        for feature, value in values.items():
            if feature not in self._compared:
                continue
            if isinstance(value, Avm):
                values[feature] = self._opened(value, seen, pairs)
            elif isinstance(value, Compound) or value in seen:
                values[feature] = Var()
                pairs.append((values[feature], value))
            elif isinstance(value, Var):
                seen.add(value)
        return Avm(structure.name, values)


def _categories(rule: Rule) -> Iterator[Avm]:
    return (term for term, _ in terms_of(rule) if isinstance(term, Avm))


def _features_by_mother(rules: list[Rule]) -> dict[str, dict[str, None]]:
    features: dict[str, dict[str, None]] = {}
    for rule in rules:
        if isinstance(rule.head, Avm):
            features.setdefault(rule.head.name, {}).update(dict.fromkeys(rule.head.features))
    return features


def _meaning_features(rules: list[Rule]) -> set[str]:
    """The features that hold a computed value at some depth, or share a variable with one that does."""
    classes: UnionFind[str] = UnionFind()
    every: set[str] = set()
    holding: set[str] = set()
    for rule in rules:
        homes: dict[Var, str] = {}
        for structure in subterms(list(_categories(rule))):
            for feature, value in structure.values.items() if isinstance(structure, Avm) else ():
                every.add(feature)
                if isinstance(value, Var):
                    classes.union(feature, homes.setdefault(value, feature))
                elif any(map(is_computed, subterms(value))):
                    holding.add(feature)
    roots = set(map(classes.find, holding))
    return {feature for feature in every if classes.find(feature) in roots}


def _filled(value: Term, structures: dict[Var, Avm]) -> Term:
    if isinstance(value, Avm):
        return Avm(value.name, {name: _filled(each, structures) for name, each in value.values.items()})
    return structures.get(value, value) if isinstance(value, Var) else value


def _as_pairs(value: Term) -> Term:
    """A structure as a binding shows it."""
    if not isinstance(value, Avm):
        return value
    return make_list(Compound("=", (name, _as_pairs(each))) for name, each in value.values.items())


@dataclass(eq=False)
class MeaningCodec(FeatureCodec):
    """Decoding also evaluates meanings, and gathers the features that were spread."""

    meanings: Meanings

    def decode(self, term: Term) -> Term:
        plain = super().decode(term)
        if not isinstance(plain, Compound):
            return plain
        shown = run(_evaluated(plain, Evaluation(self.meanings.logic)))
        if self.meanings.spread and isinstance(shown, Compound) and plain.name in self.categories:
            return Compound(shown.name, tuple(_gathered(shown.args)))
        return shown

    def agree(self, one: Term, other: Term) -> list[tuple[Term, Term]]:
        """`'$agree'/2`: unification, except that computed values are compared as NLTK compares them."""
        pair = from_python(one), from_python(other)
        bindings: Bindings = {}
        evaluation, pending = Evaluation(self.meanings.logic), [pair]
        while pending:
            left, right = (walk(each, bindings) for each in pending.pop())
            if not isinstance(left, Compound) or not isinstance(right, Compound):
                agrees = unify(left, right, bindings)
            elif is_computed(left) or is_computed(right):
                values = (FeatureCodec.decode(self, Resolver(bindings)(each)) for each in (left, right))
                first, second = (evaluation.meaning(value).to_nltk() for value in values)
                agrees = type(first) is type(second) and first == second
            else:
                agrees = key_of(left) == key_of(right)
                pending += zip(left.args, right.args, strict=False)
            if not agrees:
                return []
        resolved = Resolver(bindings)
        return [(resolved(pair[0]), resolved(pair[1]))]


def _evaluated(term: Compound, evaluation: Evaluation) -> Recursion[Term]:
    if is_computed(term):
        return evaluation.meaning(term)
    args = []
    for arg in term.args:
        args.append((yield _evaluated(arg, evaluation)) if isinstance(arg, Compound) else arg)
    return Compound(term.name, tuple(args))


def _gathered(pairs: tuple[Term, ...] | list[Term]) -> list[Term]:
    """`SEM CORE=x, SEM STORE=y` is `SEM=[CORE=x, STORE=y]` again."""
    values: dict[str, Term] = {}
    inner: dict[str, list[Term]] = {}
    for name, value in map(args_of, pairs):
        first, joint, rest = str(name).partition(JOINT)
        values[first] = value
        if joint:
            inner.setdefault(first, []).append(Compound("=", (rest, value)))
    values |= {name: make_list(_gathered(parts)) for name, parts in inner.items()}
    return [Compound("=", pair) for pair in values.items()]


def with_meanings(program: Program, meanings: Meanings) -> Program:
    """The encoded program, made to evaluate its meanings."""
    plain = program.codec
    assert isinstance(plain, FeatureCodec)
    codec = MeaningCodec(plain.categories, plain.sorts, plain.defaults, plain.templates, meanings)
    functions = FunctionTable({AGREE: codec.agree})
    return replace(program, codec=codec, functions=functions, imported=program.imported | {AGREE})
