import pytest

import pydcg
from pydcg.terms.writer import writeq
from tests.support.random_grammars import random_grammar, sentences

GRAMMAR = """
:- prefers(kept, in).
s --> np, vp.
vp --> v, ( np ; np, pp ) ; [said], s.
np --> [men] ; np, pp.
pp --> ( [in] ; [on] ), np.
v --> [kept] ; [wanted].
"""
ORDERS = ["minimal-attachment", "right-association", "lexical,right-association"]


def verb_takes_the_phrase(sentence, prefer, parser):
    tree = pydcg.loads(GRAMMAR).parse(sentence, parser=parser, prefer=prefer)[0].tree
    return len(tree.children[1].children) == 3


@pytest.mark.parametrize("parser", ["prolog", "chart", "top-down"])
@pytest.mark.parametrize(
    ("sentence", "prefer", "expected"),
    [
        ("men wanted men in men", "minimal-attachment", True),
        ("men kept men in men", "right-association", False),
        ("men kept men in men", ["minimal-attachment", "right-association"], True),
        ("men kept men in men", "lexical, right-association", True),
        ("men kept men on men", "lexical, right-association", False),
        ("men wanted men in men", "lexical, right-association", False),
    ],
)
def test_the_first_parse_is_the_preferred_one(parser, sentence, prefer, expected):
    assert verb_takes_the_phrase(sentence, prefer, parser) == expected


def test_minimal_attachment_orders_every_parse_by_its_size():
    grammar, sentence = pydcg.loads(GRAMMAR), "men said men kept men in men on men in men"
    ranked = [parse.tree for parse in grammar.parse(sentence, parser="chart", prefer="minimal-attachment")]
    sizes = [len(list(tree.subtrees())) for tree in ranked]
    assert sizes == sorted(sizes)
    assert sorted(map(str, ranked)) == sorted(str(p.tree) for p in grammar.parse(sentence, parser="chart"))


@pytest.mark.parametrize("prefer", ORDERS)
def test_ranking_a_forest_agrees_with_scoring_its_trees(prefer):
    from pydcg.results.ranking import Costs

    result = pydcg.loads(GRAMMAR).parse("men kept men in men on men in men", parser="chart", prefer=prefer)
    costs = list(map(Costs(result._request.task()).parse, result))
    assert costs == sorted(costs)
    assert costs[0] < costs[-1]


@pytest.mark.parametrize("prefer", ORDERS)
@pytest.mark.parametrize("options", [{"parser": "chart"}, {"search": "chart"}])
def test_the_trees_that_a_cut_commits_to_count_too(prefer, options):
    from pydcg.results.ranking import Costs

    cuts = """
    vp --> deep, np ; committed.
    committed --> v, list, !, pps.      list --> noun, [in], list ; noun.     pps --> [] ; pp, pps.
    deep --> deeper, noun, [in], !.     deeper --> v.                         noun --> [men].
    """
    text = GRAMMAR.replace("np --> [men]", cuts + "np --> [men]")
    result = pydcg.loads(text).parse("men kept men in men on men on men", prefer=prefer, **options)
    costs = list(map(Costs(result._request.task()).parse, result))
    assert costs == sorted(costs)
    assert all(any(name in str(parse.tree) for parse in result) for name in ("deep", "committed"))


def test_the_best_of_very_many_parses_needs_no_listing():
    sentence = "men kept men" + " in men" * 25
    tree = pydcg.loads(GRAMMAR).parse(sentence, parser="chart", prefer="right-association")[0].tree
    assert {node.span[1] for node in tree.subtrees() if node.label == "pp"} == {53}


def first_few(grammar, words, start, prefer, **options):
    result = grammar.parse(words, start, prefer=prefer, **options)
    return [(str(parse.tree), writeq(list(parse.bindings.values()))) for parse in result[:8]]


@pytest.mark.parametrize("leo_from", [1, 99])
@pytest.mark.parametrize("options", [{"parser": "chart"}, {"parser": "earley"}, {"search": "chart"}])
def test_a_tie_goes_to_the_first_answer_of_a_goal(monkeypatch, leo_from, options):
    monkeypatch.setattr("pydcg.parsers.prolog.switches.LEO_FROM", leo_from)
    monkeypatch.setattr("pydcg.parsers.chart.chart.LEO_ITEMS_FROM", leo_from)
    grammar = pydcg.loads("""
    s(Y) --> [X], { lex(X, Y) }, p(Y, Y).
    p(Y, g) --> [a], [a], { lex(a, Y) }.    p(Y, Y) --> [a], p(Y, _).
    lex(a, v).    lex(a, w).    lex(a, u).
    """)
    found = first_few(grammar, "a a a a", "s(A)", "minimal-attachment", **options)
    assert [values for _, values in found] == ["[v]", "[w]", "[u]"]


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
@pytest.mark.parametrize("prefer", ORDERS[:2])
@pytest.mark.parametrize("features", [{"left_recursion": False}, {"arguments": False}], ids=str)
def test_ties_do_not_depend_on_the_parser(features, prefer):
    ambiguous = 0
    for seed in range(25):
        random = random_grammar(seed, **features)
        grammar = pydcg.loads(random.text)
        for words in sentences(3):
            try:
                expected = first_few(grammar, words, random.start, prefer, parser="chart")
            except pydcg.UnsupportedGrammarError:  # a cyclic term
                break
            for options in {"parser": "earley"}, {"search": "chart"}:
                assert first_few(grammar, words, random.start, prefer, **options) == expected, random.text
            ambiguous += len(expected) > 1
    assert ambiguous > 10


def test_an_unknown_preference_is_refused():
    with pytest.raises(pydcg.UsageError, match="minimal-attachment"):
        pydcg.loads(GRAMMAR).parse("men", prefer="smallest")
