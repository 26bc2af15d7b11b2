import pytest

import pydcg

ANN = """
    s --> np, vp. np --> name ; det, n. vp --> v, np.
    name --> ['Ann'] ; ['Ben']. det --> [the]. n --> [saw]. v --> [saw].
"""
BUSES = """
    s --> np, vp. np --> det, n ; pro. n --> n, n. vp --> vbe, adj ; vbe, np.
    det --> [this] ; [these] ; [the]. pro --> [this] ; [these]. vbe --> [is] ; [are]. adj --> [busy].
    n --> [airport] ; [airports] ; [bus] ; [buses] ; [stop] ; [stops].
"""


def searched(grammar, sentence, **options):
    result = grammar.parse(sentence, parser="shift-reduce", trace=True, **options)
    result.count()
    return result


def test_the_conflicts_in_ann_saw_ben():
    result = searched(pydcg.loads(ANN), "Ann saw Ben")
    choices = {(e.fields["stack"], e.fields["buffer"]): e.fields["choice"] for e in result.trace}
    assert choices["name", "saw Ben"] == "shift-reduce conflict"
    assert choices["np [saw]", "Ben"] == "shift-reduce and reduce-reduce conflict"
    assert choices["np n", "Ben"] == "dead end"
    assert [str(parse.tree) for parse in result] == ["(s (np (name Ann)) (vp (v saw) (np (name Ben))))"]


@pytest.mark.parametrize(
    ("sentence", "count"),
    [
        ("this bus stop is busy", 1),
        ("this is the airport bus stop", 2),
        ("this stops the airport bus", 0),
        ("these is the stop bus", 1),
    ],
)
def test_the_bus_exercise(sentence, count):
    assert pydcg.loads(BUSES).parse(sentence, parser="shift-reduce").count() == count


def test_the_whole_breadth_first_search_tree_of_the_bus_exercise():
    trace = searched(pydcg.loads(BUSES), "the bus is busy", strategy="breadth", exhaustive=True).trace
    steps = {str(number): event.fields for number, event in enumerate(trace, start=1)}
    level = [n for n, fields in steps.items() if (fields["stack"], fields["buffer"]) == ("np", "is busy")]
    levels = []
    while level := [number for number, fields in steps.items() if fields["after"] in level]:
        levels.append([steps[number]["stack"] for number in level])
    assert levels == [
        ["np [is]"],
        ["np vbe", "np [is] [busy]"],
        ["np vbe [busy]", "np [is] adj"],
        ["np vbe adj"],
        ["np vp"],
        ["s"],
        [""],
    ]


def test_dead_ends_save_steps_and_lose_no_parse():
    pruned, blind = (
        searched(pydcg.loads(BUSES), "this is the bus stop", exhaustive=on) for on in (False, True)
    )
    assert pruned.count() == blind.count() == 1
    assert pruned.steps < blind.steps


def test_a_reduction_unifies_the_arguments():
    stacks = [event.fields["stack"] for event in searched(pydcg.load("agreement"), "the men died").trace]
    assert stacks.index("det(_A) nbar(pl)") < stacks.index("np(_A,3,pl)")


def test_fragments_of_any_category():
    grammar = pydcg.loads(ANN + "aside --> [oh], name.")

    def labels(sentence):
        return sorted(parse.tree.label for parse in searched(grammar, sentence, fragments=True))

    assert labels("saw Ben") == ["vp"]
    assert labels("Ben") == ["name", "np"]
    assert labels("oh Ben") == ["aside"]
    assert labels("Ben the") == []
    assert not grammar.parse("saw Ben", parser="shift-reduce")
