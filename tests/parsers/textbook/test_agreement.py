"""What earley, top-down, shift-reduce, lr and glr must all do."""

import math
from collections import Counter

import pytest

import pydcg
from pydcg.installation import GRAMMAR_FOLDER
from pydcg.tools.suite import read_suite
from tests.support.random_grammars import brute_force, random_grammar, sentences

PACKING = ["earley", "glr"]
SEARCHING = ["top-down", "shift-reduce"]
COMPLETE = PACKING + SEARCHING
SETTINGS = [
    *({"parser": parser} for parser in COMPLETE),
    {"parser": "glr", "table": "lr0"},
    {"parser": "top-down", "strategy": "breadth", "left_corner": False},
    {"parser": "shift-reduce", "strategy": "breadth"},
]
ATTACHMENT = "s --> np, vp. np --> [i] ; [men] ; np, pp. vp --> [saw], np ; vp, pp. pp --> [with], np."

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")


def trees(result):
    return Counter(parse.tree for parse in result)


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def agree_with_prolog(grammar, start, tokens):
    """Check every parser's trees, and say whether there were any."""
    expected = trees(grammar.parse(tokens, start, "prolog"))
    for settings in SETTINGS:
        assert trees(grammar.parse(tokens, start, **settings)) == expected, settings
    one = grammar.parse(tokens, start, "lr")
    assert trees(one) <= expected
    assert bool(one) or any("garden path" in note for note in one.notes) == bool(expected)
    return bool(expected)


@pytest.mark.parametrize("extraposition", [False, True])
def test_the_same_trees_as_prolog_on_random_grammars(extraposition):
    accepted = 0
    for seed in range(20):
        random = random_grammar(seed, arguments=bool(seed % 4), extraposition=extraposition)
        grammar = pydcg.loads(random.text)
        for tokens in sentences(3):
            enumeration = brute_force(random, tokens, max_steps=100)
            if enumeration.complete and None not in enumeration.answers:
                accepted += agree_with_prolog(grammar, random.start, tokens)
    assert accepted > 20


@pytest.mark.parametrize("parser", COMPLETE)
@pytest.mark.parametrize(
    "name", ["agreement", "attachment", "flights", "oracle", "relatives", "threading", "want"]
)
def test_the_bundled_suites(name, parser):
    grammar, suite = pydcg.load(name), read_suite(GRAMMAR_FOLDER / f"{name}.suite")
    assert [
        each.sentence for each in suite.cases if not each.passes(grammar.parse(each.sentence, parser=parser))
    ] == []


@pytest.mark.parametrize("parser", COMPLETE)
def test_catalan_numbers(parser):
    phrases = 30 if parser in PACKING else 4
    result = pydcg.loads(ATTACHMENT).parse("i saw men" + " with men" * phrases, parser=parser)
    assert result.count() == catalan(phrases + 1)


@pytest.mark.parametrize("parser", PACKING)
def test_hand_written_trees_do_not_defeat_packing(parser):
    result = pydcg.loads("t(a) --> [a]. t(n(L, R)) --> t(L), t(R).").parse(["a"] * 25, "t(T)", parser)
    assert result.count() == catalan(24)
    assert str(result[0].bindings["T"]).count("a") == 25


@pytest.mark.parametrize("parser", [*COMPLETE, "lr"])
@pytest.mark.parametrize(
    ("rules", "good", "bad"),
    [
        # An argument that grows on the way down.
        ("s --> v([]). v(L) --> v([X|L]), [X]. v([a, b]) --> [w].", "w a b", "w b a"),
        # A recursive goal whose input comes from above.
        ("s --> w([a, b]). w(L) --> [X], {in(X, L)}. in(X, [X|_]). in(X, [_|L]) :- in(X, L).", "b", "c"),
        # A lexicon of facts, looked up before the word is read.
        ("s --> n(N), n(N). n(N) --> {n(W, N)}, [W]. n(a, sg). n(b, pl).", "b b", "a b"),
        # A cyclic term.
        ("s --> p(X, X), q(X). p(Y, f(Y)) --> [a]. q(f(f(_))) --> [b]. q(f(g)) --> [c].", "a b", "a c"),
        # Numbers of different types.
        ("s --> p(X), p(X). p(1) --> [a]. p(1.0) --> [b].", "a a", "a b"),
        # The same empty constituent twice.
        ("s --> e, e, [a]. e --> [].", "a", "a a"),
    ],
)
def test_arguments_and_goals(parser, rules, good, bad):
    grammar = pydcg.loads(rules)
    assert [grammar.parse(text, parser=parser).count() for text in (good, bad)] == [1, 0]


@pytest.mark.parametrize("parser", COMPLETE)
def test_a_cycle_that_fillers_bound(parser):
    grammar = pydcg.loads("s --> wh, wh, vp. wh ... pp --> [where]. vp --> vp, pp ; [go]. pp --> [home].")
    sentence = "where where go home"
    assert trees(grammar.parse(sentence, parser=parser)) == trees(grammar.parse(sentence, parser="prolog"))
    assert grammar.parse(sentence, parser=parser).count() == 3


@pytest.mark.parametrize("parser", COMPLETE)
def test_a_true_cycle_is_counted_or_refused(parser):
    grammar = pydcg.loads("s --> [a] ; c.\nc --> [b].\nc --> c.")
    assert grammar.parse("a", parser=parser).count() == 1
    if parser in PACKING:
        assert grammar.parse("b", parser=parser).count() == math.inf
    else:
        with pytest.raises(pydcg.UnsupportedGrammarError, match="infinitely many parses") as caught:
            grammar.parse("b", parser=parser).count()
        assert caught.value.line == 3


@pytest.mark.parametrize("parser", [*COMPLETE, "lr"])
def test_the_time_limit(parser):
    with pytest.raises(pydcg.TimeLimitError):
        pydcg.loads("s --> [a], {loop}. loop :- loop.").parse("a", parser=parser, timeout=0.05)


@pytest.mark.parametrize("parser", [*COMPLETE, "lr"])
def test_deep_trees(parser):
    rules = "s --> [a], s, [b] ; [c]."
    assert pydcg.loads(rules).parse(["a"] * 1100 + ["c"] + ["b"] * 1100, parser=parser)[0].tree.span == (
        0,
        2201,
    )


@pytest.mark.parametrize("parser", [*COMPLETE, "lr"])
def test_traces_show_no_internal_names(parser):
    grammar = pydcg.loads("s --> p, ([x] ; [y], [y]), [the].\np ... [the] --> [to].")
    result = grammar.parse("to x", parser=parser, trace=True)
    text = " ".join(value for event in result.trace for value in event.fields.values())
    assert result
    assert "([x] | [y] [y])" in text
    assert "$" not in text


@pytest.mark.parametrize("parser", ["prolog", *COMPLETE])
@pytest.mark.parametrize(
    ("sentence", "prefer", "mother"),
    [
        ("the man kept the dog in the house", "minimal-attachment", "kept"),
        ("the man kept the dog in the house", "right-association", "the"),
        ("the man kept the dog in the house", "minimal-attachment,right-association", "kept"),
        ("we painted all the walls with cracks", "minimal-attachment", "painted"),
        ("George said that Henry left in his car", "right-association", "left"),
        ("I wanted the dog in the house", "lexical,right-association", "the"),
        ("I kept the dog in the house", "lexical,right-association", "kept"),
        ("I kept the dog with the telescope", "lexical,right-association", "the"),
        ("I put the dog in the house", "right-association", "put"),
    ],
)
def test_attachment_preferences(parser, sentence, prefer, mother):
    best = pydcg.load("attachment").parse(sentence, parser=parser, prefer=prefer)[0].tree
    [phrase] = [node for node in best.subtrees() if str(node.children[-1]).startswith("(pp")]
    assert phrase.leaves()[0] == mother


def test_minimal_attachment_prefers_14_nodes_to_15():
    result = pydcg.load("attachment").parse(
        "the man kept the dog in the house", parser="earley", prefer="minimal-attachment"
    )
    assert [len(list(parse.tree.subtrees())) for parse in result] == [14, 15]
