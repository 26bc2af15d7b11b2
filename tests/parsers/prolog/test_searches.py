"""How a query is run may change its cost, never its answer: random grammars with goals, cuts and errors."""

import itertools
import random
import re

import pytest

import pydcg
from pydcg.grammar.tables import deepening
from pydcg.parsers.prolog import chart_facts, switches
from pydcg.results.packed import PackedParses
from pydcg.terms.writer import writeq
from tests.support.prolog import ERROR, phrase_answers
from tests.support.random_grammars import brute_force, random_grammar, sentences

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

NAMES = ("p", "q", "r", "s")
SENTENCES = [list(words) for length in range(4) for words in itertools.product(["a", 1], repeat=length)]
GOALS = [
    *("X = {t}", "Y = {t}", "{t} = {t}", "member(Y, [a, 1])", "pick({t})", "pick({t}), !", "first({t})"),
    *("var(X)", "nonvar(Y)", "atom(X)", "number(Y)", "X == Y", "X \\== a", "X \\= {t}", "\\+ pick(X)"),
    *("dif(X, {t})", "( var(X) -> Y = a ; Y = X )", "( pick(X) *-> true ; Y = 1 )", "between(1, 2, Y)"),
    *("( integer(X) -> Y is X + 1 ; true )", "findall(Z, pick(Z), [Y|_])", "fail"),
    *("Y =.. [f, {t}]", "append([{t}], X, Y)"),
]
ERRING = ["X > 0", "Y is X + 1", "atom_length(X, Y)", "Y =.. [X, {t}]"]
EXTERNAL = ["any(X)", "skip", "sequence(any, Y)", "optional([a], [])", "twice({c})", "twice([a])"]
EXTERNAL += ["sequence({n}, Y)", "sequence({n}, [a], _)", "sequence({n}, {c}, Y)", "optional({c}, [_])"]
CLAUSES = """
:- use_module(library(dcg/high_order)).
pick(a). pick(1). pick(f(_)). pick(a).
first(X) :- pick(X), !.
any(X, [X|S], S).
skip(S, S) :- !.
skip([_|S], S).
twice(G) --> G, G.
some(X) --> [X] ; [_], some(X) ; [a].
"""
LOWEST = [
    (switches, "DEPTH_FIRST_FROM", 0),
    (switches, "INFERENCES_PER_SENTENCE", 1),
    (switches, "INFERENCES_PER_TOKEN", 0),
    (switches, "INFERENCES_PER_CONDITION", 1),
    (switches, "MOST_NESTED_CHARTS", 0),
    (switches, "LEO_FROM", 1),
    (switches, "SMALL_FOREST", 0),
    (chart_facts, "WHOLE_CALLS", 0),
    (chart_facts, "RESTRICTION_DEPTH", 0),
    (deepening, "FIRST_BOUND", 1),
]


def grammar_with_goals(seed, left_recursion=False):
    """A rule calls later nonterminals, or reads a word first, unless it is to be left-recursive."""
    rng = random.Random(seed)
    goals = GOALS + ERRING * (rng.random() < 0.4)
    reader = rng.choice(["some", "any"])
    external = EXTERNAL * (rng.random() < 0.4)

    def term():
        return rng.choice(["X", "X", "Y", "Y", "a", "1", "f(X)", "_"])

    def filled(text, callee="skip"):
        return re.sub("{t}", lambda _: term(), text).replace("{c}", callee).replace("{n}", reader)

    def element(level, depth):
        later = NAMES[level + 1 :]
        callee = f"{rng.choice(later)}({term()}, {term()})" if later else "[_]"
        if depth < 2 and rng.random() < 0.15:
            form = rng.choice(["({} ; {})", "({} -> {} ; {})", "({} *-> {} ; {})", "({} -> {})", "\\+ ({})"])
            return form.format(*(body(level, depth + 1) for _ in range(3)))
        simple = ["[a]", "[X]", "[Y]", "[_]", "[]", "!", f"[_], {rng.choice(NAMES)}({term()}, {term()})"]
        simple += [callee] * 5 + [f"{{ {filled(rng.choice(goals))} }}" for _ in range(4)]
        simple += [f"call({rng.choice(later)}({term()}), {term()})"] if later else []
        return rng.choice(
            simple + [filled(each, callee) for each in rng.sample(external, 2 * bool(external))]
        )

    def body(level, depth=0):
        return ", ".join(element(level, depth) for _ in range(rng.choice([1, 1, 2, 2, 3])))

    def rule(level):
        name = NAMES[level]
        pushback = (
            rng.choice([", [a]", ", [X]"]) if level and rng.random() < 0.05 * (not left_recursion) else ""
        )
        corner = f"{name}({term()}, {term()}), [_], " if left_recursion and rng.random() < 0.25 else ""
        return f"{name}({term()}, {term()}){pushback} --> {corner}{body(level)}."

    rules = [rule(level) for level in range(len(NAMES)) for _ in range(rng.randint(2, 4))]
    return "\n".join([f"p(t(X, Y)) --> p(X, Y), {rng.choice(['[]', '[]', '([] ; [_])'])}.", *rules]) + CLAUSES


def shown(term):
    return re.sub(r"_[A-Z]\d*", "_", writeq(term))


def sides(constraint):
    """Prolog writes the sides of a `dif/2` in an order that depends on where its variables lie."""
    return sorted(re.findall(r"\w+", shown(constraint)))


def outcome(grammar, tokens, start, **options):
    """The values of the parses up to any error, their trees, the count, and whether a forest gave them."""
    values, trees, packed = [], [], False
    try:
        result = grammar.parse(tokens, start, timeout=10, **options)
        for parse in result:
            values.append(shown(parse.bindings["A"]))
            trees.append((parse.tree, sorted(map(sides, parse.constraints))))
        packed = isinstance(result._live[1], PackedParses)
    except pydcg.GoalError:
        values.append(ERROR)
    try:
        count = grammar.parse(tokens, start, timeout=10, **options).count()
    except pydcg.GoalError:
        count = ERROR
    return values, (trees, count), packed


def outcomes(text, tokens_list, start="p(A)"):
    """For each sentence, the outcome of every way to run it."""
    grammar = pydcg.loads(text)
    ways = {search: {"search": search} for search in ("depth-first", "auto", "chart")}
    found = [{way: outcome(grammar, tokens, start, **ways[way]) for way in ways} for tokens in tokens_list]
    with pytest.MonkeyPatch.context() as patch:
        for switch in LOWEST:
            patch.setattr(*switch)
        lowest = pydcg.loads(text)
        for each, tokens in zip(found, tokens_list, strict=True):
            each["lowest"] = outcome(lowest, tokens, start)
    try:
        for each, tokens in zip(found, tokens_list, strict=True):
            each["native chart"] = outcome(grammar, tokens, start, parser="chart")
    except pydcg.UnsupportedGrammarError:
        pass
    return found


def compare(folder, seeds, left_recursion=False):
    """How many sentences had parses from a forest, and how many an error."""
    texts = [grammar_with_goals(seed, left_recursion) for seed in seeds]
    packed = errors = 0
    for text, answers in zip(texts, phrase_answers(folder, texts, SENTENCES), strict=True):
        cases = [
            case for case in zip(SENTENCES, answers, strict=True) if case[1] is not None or left_recursion
        ]
        for (tokens, expected), found in zip(cases, outcomes(text, [t for t, _ in cases]), strict=True):
            values, rest, _ = found["depth-first"]
            if not left_recursion:
                assert values == expected, (text, tokens)
                assert rest[1] == (ERROR if ERROR in expected else len(expected)), (text, tokens)
            for way, other in found.items():
                assert other[:2] == (values, rest), (way, text, tokens)
            packed += bool(values) and found["chart"][2]
            errors += ERROR in values
    return packed, errors


def test_every_search_gives_the_solutions_and_errors_of_phrase(tmp_path):
    packed, errors = compare(tmp_path, range(16))
    assert packed > 20 and errors > 5


def test_left_recursion_has_one_order_whatever_the_search(tmp_path):
    packed, _ = compare(tmp_path, range(8), left_recursion=True)
    assert packed > 10


def with_printing(text, rng):
    """Some rules print at their start, or before a cut, and a helper prints now and then."""

    def printing(place):
        goal = rng.choice([f"write({place.start()})", "tell_of(X)"])
        return rng.choice([f"{place[0]}{{ {goal} }}, ", *[place[0]] * 5])

    return re.sub(r"--> |, (?=![,.])", printing, text) + "\ntell_of(X) :- X == 1 -> write(one) ; true."


@pytest.mark.parametrize("seed", range(12))
def test_the_chart_prints_what_the_depth_first_search_does(seed, capfd):
    rules = grammar_with_goals(seed).removesuffix(CLAUSES)
    grammar = pydcg.loads(with_printing(rules, random.Random(seed)) + CLAUSES)
    for tokens in SENTENCES:
        depth_first, chart = (
            (outcome(grammar, tokens, "p(A)", search=search)[:2], capfd.readouterr().err)
            for search in ("depth-first", "chart")
        )
        assert chart == depth_first, tokens


def test_a_bound_that_is_met_while_a_predicate_is_autoloaded(monkeypatch):
    monkeypatch.setattr(switches, "INFERENCES_PER_TOKEN", 0)
    for bound in range(1, 100, 5):
        monkeypatch.setattr(switches, "INFERENCES_PER_SENTENCE", bound)
        assert pydcg.loads("s --> [W], { last([a, b], W) }.").parse("b").count() == 1


def with_tests_and_cuts(text, rng):
    """The rules of a pure grammar, some with a test or a cut at either end."""

    def extended(rule):
        extra = rng.choice(["!", "{ var(X) }", "{ X \\== u }", "{ dif(Y, v) }", "\\+ [b]"])
        return rng.choice([f"---> {extra}, {rule[1]}.", f"---> {rule[1]}, {extra}.", *[rule[0]] * 4])

    return re.sub(r"---> (.*)\.", extended, text)


def compare_extraposition(seeds):
    packed = 0
    for seed in seeds:
        sample = random_grammar(seed, extraposition=True, left_recursion=False)
        text = f"top(t(A, B)) ---> {sample.start}.\n{with_tests_and_cuts(sample.text, random.Random(seed))}"
        finite = [tokens for tokens in sentences(3) if brute_force(sample, tokens).complete]
        for tokens, found in zip(finite, outcomes(text, finite, "top(A)"), strict=True):
            assert all(each[:2] == found["depth-first"][:2] for each in found.values()), (text, tokens)
            packed += bool(found["chart"][0]) and found["chart"][2]
    return packed


def test_extraposition_with_goals_and_cuts():
    assert compare_extraposition(range(12)) > 5
