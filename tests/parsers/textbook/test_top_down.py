import pytest

import pydcg

QUESTION = "Does this flight include a meal?"


def expansions(result):
    return [event.fields["rule"] for event in result.trace if event.action == "expand"]


def test_the_left_corner_filter_leaves_one_rule_for_does():
    grammar = pydcg.load("flights")
    blind, filtered = (
        grammar.parse(QUESTION, parser="top-down", left_corner=setting, trace=True)
        for setting in (False, True)
    )
    assert blind.count() == filtered.count() == 1
    assert expansions(blind)[:4] == [
        "s → • np vp",
        "np → • det nominal",
        "np → • proper_noun",
        "s → • aux np vp",
    ]
    assert [rule for rule in expansions(filtered) if rule.startswith("s ")] == ["s → • aux np vp"]
    assert filtered.steps < blind.steps


def test_breadth_first_opens_every_rule_for_s_before_going_deeper():
    options = {"parser": "top-down", "left_corner": False, "strategy": "breadth", "trace": True}
    result = pydcg.load("flights").parse(QUESTION, **options)
    assert expansions(result)[:3] == ["s → • np vp", "s → • aux np vp", "s → • vp"]


def test_the_trace_shows_the_partial_tree():
    result = pydcg.load("flights").parse("book that flight", parser="top-down", trace=True)
    assert "(s (vp (verb book) (np (det that) nominal)))" in [event.fields["tree"] for event in result.trace]


def test_it_reports_the_textbook_counts_of_rebuilt_subtrees():
    grammar = pydcg.loads("""
        np --> det, noun ; np, pp.
        pp --> prep, name.
        det --> [a]. noun --> [flight]. prep --> [from] ; [to] ; [on].
        name --> ['Indianapolis'] ; ['Houston'] ; ['TWA'].
    """)
    result = grammar.parse("a flight from Indianapolis to Houston on TWA", parser="top-down")
    assert result.count() == 1
    assert result.notes == (
        'subtrees built more than once: np "a flight" 4 times, pp "from Indianapolis" 3 times, '
        'np "a flight from Indianapolis" 3 times, pp "to Houston" 2 times, '
        'np "a flight from Indianapolis to Houston" 2 times',
    )


def test_depth_first_gives_the_parses_in_prologs_order():
    grammar, sentence = pydcg.load("attachment"), "the man kept the dog in the house by the river"
    orders = [[str(each.tree) for each in grammar.parse(sentence, parser=p)] for p in ("top-down", "prolog")]
    assert orders[0] == orders[1]


def test_the_first_parse_does_not_wait_for_the_others():
    grammar = pydcg.loads("s --> [] ; w, s. w --> [a] ; [a].")
    assert grammar.parse(["a"] * 60, parser="top-down")[0].tree.span == (0, 60)


def test_a_search_that_was_stopped_does_not_pass_for_finished():
    result = pydcg.loads("s --> [] ; w, s. w --> [a] ; [a].").parse(
        ["a"] * 40, parser="top-down", timeout=0.3
    )
    for _ in range(2):
        with pytest.raises(pydcg.TimeLimitError):
            result.count()
